"""The lesson's market with two characteristics a side: job seekers have a sector, caseworkers a speciality.

Its plan is learned as a user would learn it: `fit_cost` on two tables, then `solve`.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.learners import fit_cost
from matching_core.markets import Market
from matching_core.simulation.decision.policies import BandRule
from matching_core.simulation.repeats import Repeats
from matching_core.simulation.results import Results
from matching_core.transport import solve
from matching_core.transport.blocks import shrink

SECTORS = np.array(["Building", "Care", "Retail"])

TYPICAL_CHANCE = 0.3
"""The French market's average. `fit` is measured at this chance."""

FOUR_BANDS = BandRule(partners=(0, 1, 2, 3), is_supported=True)
"""Top with top: the rule that is told about sectors follows this within each."""

HISTORIES = 4
"""As many as can be learned from in about half a second."""

CELLS_A_SECTOR = 8
"""In the plan's picture: enough to show the order within a block, and wide enough to see on a phone."""


@dataclass(frozen=True)
class SectorMarket:
    """`base`, in which a shared sector raises the logit by as much as lifts a typical chance by `fit`.

    Any other pair loses a little, so that under random matching the mean logit stays as it was.
    """

    base: Market
    fit: float

    def chance(self, x: Floats, w: Floats, is_shared: np.ndarray | bool) -> Floats:
        lift = special.logit(TYPICAL_CHANCE + self.fit) - special.logit(TYPICAL_CHANCE)
        return special.expit(special.logit(self.base.chance(x, w)) + lift * (is_shared - 1 / len(SECTORS)))

    def sample(self, train_size: int, seed: int) -> pd.DataFrame:
        """Past matches, made at random. With one seed, every `fit` has the same people and the same luck."""
        past, rng = self.base.sample(train_size, seed), np.random.default_rng(seed)
        sector, speciality = rng.choice(SECTORS, (2, train_size))
        chance = self.chance(past["x"].to_numpy(), past["w"].to_numpy(), sector == speciality)
        return past.assign(sector=sector, speciality=speciality, y=rng.random(train_size) < chance)

    def roster(self, market_size: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each side in order of rank. Sectors are dealt in turn, so that a rank says nothing of them.

        Each round of specialities starts one further on. Otherwise equal ranks would always share a sector.
        """
        (x, w), rank, count = self.base.roster(market_size), np.arange(market_size), len(SECTORS)
        return (
            pd.DataFrame({"x": x, "sector": SECTORS[rank % count]}),
            pd.DataFrame({"w": w, "speciality": SECTORS[(rank + rank // count) % count]}),
        )

    def success_rates(self, market_size: int) -> tuple[float, float]:
        """The mean chance of a job with a specialist in one's own sector, and with any other caseworker."""
        x, w = self.base.roster(market_size)
        own, other = (float(self.chance(x[:, None], w, is_shared).mean()) for is_shared in (True, False))
        return own, other


@dataclass(frozen=True, eq=False, kw_only=True)
class SectorPlans:
    """True gains over random matching, and what the learned plan looks like."""

    ranking: float
    """The gain of positive assortative matching on x and w, which ignores sectors."""
    told_rule: float
    """The gain of a rule that is told the sectors, and follows `FOUR_BANDS` within each."""
    learned: float
    best: float
    shares: Floats
    """Of each sector's job seekers, in rows, the share whom the learned plan sends to each speciality."""
    picture: Floats
    """The learned plan against random matching. Each side is in order of sector, and then of rank."""

    @classmethod
    def of(cls, results: Results, fit: float) -> "SectorPlans":
        """Means over `HISTORIES`, with sectors added to the market of `results`."""
        each = [vars(plans) for plans in Repeats(results, HISTORIES, WithSectors(fit)).values()]
        return cls(**{name: np.mean([plans[name] for plans in each], axis=0) for name in each[0]})

    @property
    def in_own_sector(self) -> float:
        return float(self.shares.diagonal().mean())


@dataclass(frozen=True)
class WithSectors:
    """A `Measure`: the plans from one history."""

    fit: float

    def __call__(self, history: Results) -> SectorPlans:
        market = SectorMarket(history.market, self.fit)
        size, seed = history.scenario.market_size, history.scenario.seed
        past = market.sample(history.scenario.train_size, seed)
        people, providers = market.roster(size)

        model = fit_cost(past[["x", "sector"]], past[["w", "speciality"]], 1 - past["y"], seed=seed)
        learned = solve(model.cost(people, providers), math.inf, seed=seed).chances

        is_shared = people[["sector"]].to_numpy() == providers["speciality"].to_numpy()
        truth = market.chance(people[["x"]].to_numpy(), providers["w"].to_numpy(), is_shared)
        rows = [np.flatnonzero(people["sector"] == sector) for sector in SECTORS]
        columns = [np.flatnonzero(providers["speciality"] == sector) for sector in SECTORS]
        told_rule = np.zeros((size, size))
        for members, specialists in zip(rows, columns, strict=True):
            told_rule[np.ix_(members, specialists)] = FOUR_BANDS.chances(len(members))

        def gain(chances: Floats) -> float:
            return float((chances * truth).sum() / size - truth.mean())

        blocks = [[learned[np.ix_(members, specialists)] for specialists in columns] for members in rows]
        return SectorPlans(
            ranking=gain(np.eye(size)),
            told_rule=gain(told_rule),
            learned=gain(learned),
            best=gain(solve(1 - truth, math.inf).chances),
            shares=np.array([[block.sum() / len(block) for block in row] for row in blocks]),
            picture=size * np.block([[shrink(block, CELLS_A_SECTOR) for block in row] for row in blocks]),
        )
