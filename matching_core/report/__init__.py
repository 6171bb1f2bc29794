"""Figures and findings as files that need no server: the brief, the slides and the explorer."""
