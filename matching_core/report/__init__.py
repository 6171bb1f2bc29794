"""Figures and findings as one HTML file that works offline and prints on a few pages."""
