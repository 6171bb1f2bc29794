"""A story as a PowerPoint deck. Its charts are PowerPoint's own, and nothing in it needs a browser."""

from matching_core.report.slides.deck import MIME_TYPE, deck

__all__ = ["MIME_TYPE", "deck"]
