"""Simulated agencies whose world changes, or whose outcomes are not all in."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.agencies import draw_people, draw_staff, lottery, need, plain_mean, recorded, skill
from benchmarks.agency import Agency
from benchmarks.exports import DAYS, on_day


def changing(
    seed: int, real: float = 0.06, since: float = 1.0, then: float = 1.0, size: int = 6_000
) -> Agency:
    """Three dated years. After the share `since` of them, the complementarity is `then` times what it was."""
    rng, day = np.random.default_rng(seed), np.random.default_rng([seed, 1]).integers(DAYS, size=size)
    staff, at_the_time = draw_staff(rng, 40), real * np.where(day < since * DAYS, 1, then)
    history = recorded(
        rng, draw_people(rng, size), staff, rng.integers(40, size=size), partial(plain_mean, at_the_time)
    )
    return Agency(history.assign(opened=on_day(day)), staff, partial(plain_mean, real * then))


def lost(seed: int, real: float = 0.0, by_pair: bool = True, size: int = 6_000) -> Agency:
    """Juniors lose track of half of their older clients who found no job.

    Without `by_pair`, juniors lose more people, and everyone loses more of the old, whatever became of them.
    """
    rng = np.random.default_rng(seed)
    agency = lottery(rng, real, size)
    history = agency.history
    junior, older = history["years"] < 10, history["age"] > 45
    chance = 0.5 * (junior & older & (history["y"] == 0)) if by_pair else 0.03 + 0.08 * junior + 0.08 * older
    return replace(agency, history=history.assign(y=history["y"].mask(rng.random(size) < chance)))


def open_cases(seed: int, size: int = 6_000) -> Agency:
    """Days to a job, which no matching changes. Cases that are still open after 180 days are empty."""
    rng = np.random.default_rng(seed)
    agency = lottery(rng, 0.0, size)
    history = agency.history
    days = (140 + 30 * need(history) - 20 * skill(history) + rng.normal(0, 35, size)).round().clip(1)
    history = history.assign(y=np.where(days > 180, np.nan, days))
    return replace(agency, history=history, columns=agency.columns | {"higher_is_better": False})
