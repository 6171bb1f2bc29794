"""One simulated `Scenario`, its `Results`, and what the pages, the brief and the command derive from them."""
