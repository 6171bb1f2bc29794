"""From rosters, rules and a baseline to a plan for each group, and on to a draw, prices and winners."""
