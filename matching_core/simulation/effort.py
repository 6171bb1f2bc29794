"""How slow a scenario is. Whoever asks has a threshold of their own.

An estimate decides, and never a clock, so that a scenario gives the same figures on any machine.
"""

from matching_core.simulation.scenario import Scenario

FIT_SECONDS = {"xgboost": (0.05, 1.5), "xgboost_tuned": (1.0, 12.0)}
OTHER_FIT_SECONDS = (0.02, 0.8)
"""Seconds: a fixed part, and a part for each million matches. Measured on one core, as are those below."""

SORTED_SECONDS_PER_MILLION = 0.3
"""What it adds to draw a history from a practice that sorts."""

PLAN_SECONDS = 0.005
"""To estimate every pair's cost and solve one plan, at 200 people a side. It grows with the pairs."""

FITS_TO_HOLD_OUT = 12
"""Choosing eta or testing the plan on held-out matches takes about as long as this many fits."""

SWEEP = 10
"""The learned and the oracle plans at every eta are solved together, in the time of this many plans."""


def estimated_seconds(
    scenario: Scenario, *, plans: float = 1, refits: bool = True, holds_out: bool = False
) -> float:
    """The time to draw the history and fit a model, if `refits`, and then to solve so many `plans`.

    `holds_out` adds the fits that a test on held-out matches needs. Choosing eta always needs them.
    """
    solving = plans * PLAN_SECONDS * (scenario.market_size / 200) ** 2
    if not refits:
        return solving
    fixed, per_million = FIT_SECONDS.get(scenario.learner, OTHER_FIT_SECONDS)
    if scenario.sorting:
        per_million += SORTED_SECONDS_PER_MILLION
    fits = FITS_TO_HOLD_OUT if holds_out or scenario.eta == "auto" else 1
    return fits * (fixed + per_million * scenario.train_size / 1e6) + solving
