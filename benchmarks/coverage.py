"""How often `evaluate`'s interval holds the truth.

    python -m benchmarks.coverage [--learner auto] [--case NAME ...] [--runs 200] [--first-seed S]

Each row of the table is one case at one eta. "Scored" is the true gain of the plans that were scored,
which is what the interval is for. "Final" is the true gain of the model fitted on the whole history, in
markets of 200 (or whole groups), at the same eta or at `choose_eta`'s. The people in those markets are
new; so are the providers of the binary cases, while the others keep their own.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import matching_core as mc
from benchmarks.agency import Agency, columns_for, formula
from benchmarks.harness import Row, repeat, seeded_command_line
from matching_core.transport.entropic.batch import solve_blocks
from matching_core.welfare.held_out import hold_out

Rng = np.random.Generator
ROSTER, ROSTER_PAIRS = 200, 80_000


class Case(NamedTuple):
    make: Callable[[Rng, Rng], Agency]
    """Takes two generators. The second draws the groups and the providers."""
    point: float = 0.01
    """The cost that is printed as 1."""


def binary(rng: Rng, _: Rng, size: int, gamma: float | None, rate: float = 1.0, tidy: bool = False) -> Agency:
    """The French market, or the one without complementarity. `rate` scales every chance of a job.

    The outcome is that no job was found. Each match has a provider of its own.
    """
    market = mc.no_complementarity_market() if gamma is None else mc.french_market(gamma)
    history = market.sample(size, seed=int(rng.integers(2**32)))
    history["y"] *= rng.random(size) < rate
    if tidy:
        history = history.sort_values(["y", "x"])
    history = history.assign(y=1.0 - history["y"], worker=range(size))

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        return 1 - rate * market.chance(people["x"].to_numpy(), staff["w"].to_numpy())

    return Agency(history, history[["worker", "w"]], mean, columns_for(["x"], ["w"], higher_is_better=False))


def continuous(
    rng: Rng,
    staff_rng: Rng,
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
) -> Agency:
    """Continuous costs x + w - strength * xw + noise of variance 1, in rows sorted by group and provider.

    A group's level shifts x, w and the cost together. A provider adds a level of its own, and a slope
    on x with standard deviation `slopes`; `classes` is that of a shift in x that its people share.
    If `roaming`, providers work in every group, and a tenth of their features are misrecorded. A share
    `gaps` of the outcomes, and of the groups, is missing.
    """
    rows = np.arange(size)
    groups, ids = rows // (group_size or size), rows // (caseload or 1)
    level = staff_rng.standard_normal(size)[groups] * (group_size is not None)
    if roaming:
        ids = staff_rng.permutation(ids)
    x = level + rng.standard_normal(size) + classes * rng.standard_normal(size)[ids]
    w = level * (not roaming) + staff_rng.standard_normal(size)[ids]
    own = staff_rng.standard_normal(size)[ids] * (caseload is not None)
    slope = slopes * staff_rng.standard_normal(size)[ids]
    people = pd.DataFrame({"x": x, "group_level": level})
    staff = pd.DataFrame({"worker": ids, "w": w, "own_level": own, "slope": slope})
    mean = formula(f"{scale} * (3 * group_level + x + w + own_level + (slope - {strength} * w) * x)")

    noise = (rng.lognormal(size=size) - math.exp(0.5)) / 2.16 if skewed else rng.standard_normal(size)
    history = people.assign(
        worker=ids,
        y=np.where(rng.random(size) < gaps, np.nan, mean(people, staff) + scale * noise),
        w=np.where(roaming & (rng.random(size) < 0.1), rng.standard_normal(size), w),
    )
    columns = columns_for(["x"], ["w"], higher_is_better=False, provider_id="worker" if caseload else None)
    if group_size:
        history["group"], columns["group"] = np.where(rng.random(size) < gaps, np.nan, groups), "group"
    return Agency(history, staff.drop_duplicates("worker"), mean, columns)


def _cases() -> dict[str, Case]:
    cases: dict[str, Case] = {}
    binaries: dict[str, dict] = {
        "binary-200": {"size": 200},
        "binary-2000": {"size": 2_000},
        "binary-20000": {"size": 20_000},
        "rare-sorted": {"size": 2_000, "rate": 0.1, "tidy": True},
    }
    others: dict[str, dict] = {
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
        for kind, gamma in ("none", None), ("real", 0.10):
            cases[f"{name}/{kind}"] = Case(partial(binary, gamma=gamma, **settings))
    for name, settings in others.items():
        for kind, strength in ("none", 0.0), ("real", 0.3):
            make = partial(continuous, size=2_000, strength=strength, **settings)
            cases[f"{name}/{kind}"] = Case(make, point=settings.get("scale", 1.0) / 100)
    return cases


CASES = _cases()


def final_gains(model: mc.CostModel, roster: Agency, etas: list[float], rng: Rng) -> np.ndarray:
    """The model's true gain at each eta, in markets with up to `ROSTER_PAIRS` pairs in all."""
    x, w = roster.history[["x", "w"]].to_numpy().T
    rows = rng.permutation(x.size)
    labels = roster.history["group"].to_numpy()[rows] if "group" in roster.columns else np.zeros(x.size)
    markets = [own for _, own in pd.Series(rows).groupby(labels, sort=False)]
    size = min(ROSTER, *map(len, markets))
    blocks = np.concatenate([own.to_numpy()[: len(own) // size * size].reshape(-1, size) for own in markets])
    blocks = rng.permutation(blocks)[: ROSTER_PAIRS // size**2]
    estimate = model.encoded_costs(x[blocks, None], w[blocks, None])
    cost = roster.true_cost(blocks[:, :, None], blocks[:, None, :])
    return np.array([((1 - size * solve_blocks(estimate, eta, rng)) * cost).mean() for eta in etas])


def run(case: Case, learner: str, seed: int) -> list[Row]:
    rng = np.random.default_rng(seed)
    agency, roster = (case.make(rng, np.random.default_rng([seed, 1])) for _ in range(2))
    x, w, costs = agency.matches
    groups, ids = (agency.history.get(agency.columns.get(role)) for role in ("group", "provider_id"))
    held_out = hold_out(x, w, costs, learner, groups, ids, seed)
    model = mc.fit_cost(x, w, costs, learner, seed)
    # 100 for chances of a job; 10 for the continuous costs, whose interactions are ten times as large.
    moderate = 100.0 if np.isin(costs, (0, 1)).all() else 0.1 / case.point
    finals = final_gains(model, roster, [moderate, math.inf, held_out.choose_eta().eta], rng)
    gains = [held_out.gain(eta, true_cost=agency.true_cost) for eta in (moderate, math.inf)]
    gains.append(held_out.gain("auto", true_cost=agency.true_cost))
    slack = 1e-9 * case.point
    return [
        {
            "eta": name,
            "covers scored": 100 * (gain.low - slack <= (gain.truth or 0) <= gain.high + slack),
            "covers final": 100 * (gain.low - slack <= final <= gain.high + slack),
            "finds a gain": 100 * (gain.low > 0),
            "estimate": gain.estimate / case.point,
            "scored": (gain.truth or 0) / case.point,
            "final": final / case.point,
            "width": (gain.high - gain.low) / case.point,
        }
        for name, gain, final in zip(("moderate", "inf", "auto"), gains, finals, strict=True)
    ]


def main() -> None:
    parser = seeded_command_line(__doc__, runs=200, first_seed=100_000, cases=CASES)
    parser.add_argument("--learner", default="auto")
    options = parser.parse_args()
    for index, name in enumerate(options.case):
        rows = repeat(partial(run, CASES[name], options.learner), options, block=list(CASES).index(name))
        means = rows.groupby("eta", sort=False).mean().round(2).reset_index()
        means.insert(0, "case", name)
        print(means.to_csv(index=False, header=index == 0), end="", flush=True)


if __name__ == "__main__":
    main()
