"""How often `evaluate`'s interval holds the truth.

    python -m benchmarks.coverage [--learner auto] [--case NAME ...] [--repetitions 200] [--first-seed S]

Each row of the table is one case at one eta. "Scored" is the true gain of the plans that were scored,
which is what the interval is for. "Final" is the true gain of the model fitted on the whole history, in
markets of 200 (or whole groups), at the same eta or at `choose_eta`'s. The people in those markets are
new; so are the providers of the binary cases, while an agency keeps its own.
"""

import argparse
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import matching_core as mc
from matching_core._utils.arrays import Floats, Ints
from matching_core.transport.entropic.batch import solve_blocks
from matching_core.welfare.held_out import hold_out

Rng = np.random.Generator
ROSTER, ROSTER_PAIRS = 200, 80_000


@dataclass(frozen=True)
class Sample:
    """A history. `cost(i, j)` is the true cost of row i's person with row j's provider."""

    x: Floats
    w: Floats
    costs: Floats
    cost: Callable[[Ints, Ints], Floats]
    groups: Floats | Ints | None = None
    provider_ids: Ints | None = None
    unit: float = 0.01


Case = Callable[[Rng, Rng], Sample]


def binary(rng: Rng, _: Rng, size: int, gamma: float | None, rate: float = 1.0, tidy: bool = False) -> Sample:
    """The French market, or the one without complementarity. `rate` scales every chance of a job."""
    market = mc.no_complementarity_market() if gamma is None else mc.french_market(gamma)
    history = market.sample(size, seed=int(rng.integers(2**32)))
    history["y"] *= rng.random(size) < rate
    if tidy:
        history = history.sort_values(["y", "x"])
    x, w, y = history.to_numpy().T
    return Sample(x, w, 1 - y, lambda i, j: 1 - rate * market.chance(x[i], w[j]))


def agency(
    rng: Rng,
    staff: Rng,
    size: int,
    strength: float,
    group_size: int | None = None,
    caseload: int | None = None,
    slopes: float = 0.0,
    classes: float = 0.0,
    roaming: bool = False,
    gaps: float = 0.0,
    scale: float = 1.0,
    skewed: bool = False,
) -> Sample:
    """Continuous costs x + w - strength * xw + noise of variance 1, in rows sorted by group and provider.

    A group's level shifts x, w and the cost together. A provider adds a level of its own, and a slope
    on x with standard deviation `slopes`; `classes` is that of a shift in x that its people share.
    If `roaming`, providers work in every group, and a tenth of their features are misrecorded. A share
    `gaps` of the outcomes, and of the groups, is missing. `staff` draws the groups and the providers.
    """
    rows = np.arange(size)
    groups, ids = rows // (group_size or size), rows // (caseload or 1)
    level = staff.standard_normal(size)[groups] * (group_size is not None)
    if roaming:
        ids = staff.permutation(ids)
    x = level + rng.standard_normal(size) + classes * rng.standard_normal(size)[ids]
    w = level * (not roaming) + staff.standard_normal(size)[ids]
    own = staff.standard_normal(size)[ids] * (caseload is not None)
    slope = slopes * staff.standard_normal(size)[ids]

    def cost(i: Ints, j: Ints) -> Floats:
        return scale * (3 * level[i] + x[i] + w[j] + own[j] + (slope[j] - strength * w[j]) * x[i])

    noise = (rng.lognormal(size=size) - math.exp(0.5)) / 2.16 if skewed else rng.standard_normal(size)
    costs = np.where(rng.random(size) < gaps, np.nan, cost(rows, rows) + scale * noise)
    recorded = np.where(roaming & (rng.random(size) < 0.1), rng.standard_normal(size), w)
    labels = np.where(rng.random(size) < gaps, np.nan, groups) if group_size else None
    return Sample(x, recorded, costs, cost, labels, ids if caseload else None, scale / 100)


def _cases() -> dict[str, Case]:
    cases: dict[str, Case] = {}
    binaries: dict[str, dict] = {
        "binary-200": {"size": 200},
        "binary-2000": {"size": 2_000},
        "binary-20000": {"size": 20_000},
        "rare-sorted": {"size": 2_000, "rate": 0.1, "tidy": True},
    }
    agencies: dict[str, dict] = {
        "skewed-large": {"skewed": True, "scale": 1e4},
        "groups-of-2": {"group_size": 2},
        "groups-of-5": {"group_size": 5},
        "4-groups-gaps": {"group_size": 500, "gaps": 0.1},
        "8-providers": {"caseload": 250},
        "100-providers": {"caseload": 20},
        "provider-slopes": {"caseload": 40, "slopes": 0.5},
        "intact-classes": {"caseload": 20, "classes": 0.7},
        "schools": {"group_size": 80, "caseload": 20},
        "roaming": {"group_size": 200, "caseload": 40, "roaming": True},
    }
    for name, settings in binaries.items():
        cases[f"{name}/none"] = partial(binary, gamma=None, **settings)
        cases[f"{name}/real"] = partial(binary, gamma=0.10, **settings)
    for name, settings in agencies.items():
        cases[f"{name}/none"] = partial(agency, size=2_000, strength=0.0, **settings)
        cases[f"{name}/real"] = partial(agency, size=2_000, strength=0.3, **settings)
    return cases


CASES = _cases()


def final_gains(model: mc.CostModel, roster: Sample, etas: list[float], rng: Rng) -> Floats:
    """The model's true gain at each eta, in markets with up to `ROSTER_PAIRS` pairs in all."""
    rows = rng.permutation(roster.x.size)
    labels = np.zeros(rows.size) if roster.groups is None else roster.groups[rows]
    markets = [own for _, own in pd.Series(rows).groupby(labels, sort=False)]
    size = min(ROSTER, *map(len, markets))
    blocks = np.concatenate([own.to_numpy()[: len(own) // size * size].reshape(-1, size) for own in markets])
    blocks = rng.permutation(blocks)[: ROSTER_PAIRS // size**2]
    estimate = model.encoded_costs(roster.x[blocks, None], roster.w[blocks, None])
    cost = roster.cost(blocks[:, :, None], blocks[:, None, :])
    return np.array([((1 - size * solve_blocks(estimate, eta, rng)) * cost).mean() for eta in etas])


def repetition(case: Case, learner: str, seed: int) -> list[dict]:
    rng = np.random.default_rng(seed)
    sample, roster = (case(rng, np.random.default_rng([seed, 1])) for _ in range(2))
    held_out = hold_out(sample.x, sample.w, sample.costs, learner, sample.groups, sample.provider_ids, seed)
    model = mc.fit_cost(sample.x, sample.w, sample.costs, learner, seed)
    # 100 for chances of a job; 10 for the continuous costs, whose interactions are ten times as large.
    moderate = 100.0 if np.isin(sample.costs, (0, 1)).all() else 0.1 / sample.unit
    finals = final_gains(model, roster, [moderate, math.inf, held_out.choose_eta().eta], rng)
    gains = [held_out.gain(eta, true_cost=sample.cost) for eta in (moderate, math.inf)]
    gains.append(held_out.gain("auto", true_cost=sample.cost))
    slack = 1e-9 * sample.unit
    return [
        {
            "eta": name,
            "covers scored": 100 * (gain.low - slack <= (gain.truth or 0) <= gain.high + slack),
            "covers final": 100 * (gain.low - slack <= final <= gain.high + slack),
            "finds a gain": 100 * (gain.low > 0),
            "estimate": gain.estimate / sample.unit,
            "scored": (gain.truth or 0) / sample.unit,
            "final": final / sample.unit,
            "width": (gain.high - gain.low) / sample.unit,
        }
        for name, gain, final in zip(("moderate", "inf", "auto"), gains, finals, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--learner", default="auto")
    parser.add_argument("--case", nargs="+", default=list(CASES), choices=CASES, metavar="NAME")
    parser.add_argument("--repetitions", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=100_000)
    options = parser.parse_args()
    warnings.simplefilter("ignore", mc.DataWarning)
    for index, name in enumerate(options.case):
        first = options.first_seed + options.repetitions * list(CASES).index(name)
        seeds = range(first, first + options.repetitions)
        rows = [row for seed in seeds for row in repetition(CASES[name], options.learner, seed)]
        means = pd.DataFrame(rows).groupby("eta", sort=False).mean().round(2).reset_index()
        means.insert(0, "case", name)
        print(means.to_csv(index=False, header=index == 0), end="", flush=True)


if __name__ == "__main__":
    main()
