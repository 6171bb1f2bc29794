"""The entropic plan, by Sinkhorn's steps and Newton's."""
