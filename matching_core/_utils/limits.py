"""The largest problems that are accepted. Each is checked before anything is allocated."""

MAX_MARKET_SIZE = 10_000
"""People a side in a simulated roster."""

MAX_PAIRS = MAX_MARKET_SIZE**2
"""Cells in a cost matrix: 800 MB a copy."""

MAX_TRAIN_SIZE = 50_000_000
"""Past matches in a history."""

MAX_BIRKHOFF_PAIRS = 40_000
"""Pairs with a chance above zero in a plan to be decomposed: it may need a term for each."""

MAX_CAPPED_PROVIDERS = 5_000
"""Providers in a plan with a cap on loss: each step factorises a matrix with that many rows and columns."""

MAX_SCENARIO_MARKET_SIZE = 5_000
"""People a side in a `Scenario`, and so in the command. Its results hold about ten matrices."""

MAX_STUDY_ROWS = 1_000_000
"""Rows in one study."""
