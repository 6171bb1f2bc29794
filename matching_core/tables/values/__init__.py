"""From a column's cells to numbers, dates, answers or words."""
