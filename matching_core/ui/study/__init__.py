"""The tabs of the study page."""
