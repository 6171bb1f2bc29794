"""Rough times of simulated work, by which the number of reruns is chosen.

An estimate decides, and never a clock, so that a scenario gives the same figures on any machine.
"""

from matching_core.simulation.scenario import Scenario

FIT_SECONDS = {"xgboost": (0.15, 1.5), "xgboost_tuned": (1.0, 12.0)}
OTHER_FIT_SECONDS = (0.02, 0.8)
"""For any history, and for each million matches. Measured on two cores, as are the figures below."""

SORTED_SECONDS_PER_MILLION = 0.3
"""What it adds to draw a history from a practice that sorts."""

PLAN_SECONDS = 0.005
"""To estimate every pair's cost and solve one plan, at 200 people a side. It grows with the pairs."""

FITS_TO_CHOOSE_ETA = 12
"""Choosing eta from the history takes about as long as this many fits."""


def fit_seconds(scenario: Scenario) -> float:
    """To draw the scenario's history and fit its learner."""
    fixed, per_million = FIT_SECONDS.get(scenario.learner, OTHER_FIT_SECONDS)
    if scenario.sorting:
        per_million += SORTED_SECONDS_PER_MILLION
    return fixed + per_million * scenario.train_size / 1e6


def rerun_seconds(scenario: Scenario, plans: int = 1) -> float:
    """To go from a new history to the gains of so many `plans`."""
    fits = FITS_TO_CHOOSE_ETA if scenario.eta == "auto" else 1
    return fits * fit_seconds(scenario) + plans * PLAN_SECONDS * (scenario.market_size / 200) ** 2
