"""Finds the table in a grid: its header, its rows of data, and the rows that only look like data."""

from matching_core.tables.layout.body import Body, find_table

__all__ = ["Body", "find_table"]
