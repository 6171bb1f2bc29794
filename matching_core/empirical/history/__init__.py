"""From the history's table to one description of each column, and on to a `History`."""
