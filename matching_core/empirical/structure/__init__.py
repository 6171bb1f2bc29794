"""Clusters and periods in the history, and what its unused columns say."""
