"""Each group's market: its costs, its baseline, its rules, and those who are still to come."""

from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.streams import Stream
from matching_core.transport import solve
from matching_core.your_data.assignment.baseline import Baseline
from matching_core.your_data.assignment.matching import Future, Market, baseline_costs
from matching_core.your_data.assignment.requirements import Requirement, having
from matching_core.your_data.assignment.rosters import Group, Rosters
from matching_core.your_data.assignment.rules import Constraints
from matching_core.your_data.settings import Terms
from matching_core.your_data.verdict.evaluation import Evaluation
from matching_core.your_data.verdict.practice import CERTAIN

_NEVER = 0.02
"""Practice is taken never to make a pair that it makes this many times as often as chance, or less."""

_STAND_INS = 400
"""People of the history who stand for those still to come, in each group."""


@dataclass(frozen=True, eq=False)
class Markets:
    evaluation: Evaluation
    rosters: Rosters
    baseline: Baseline
    constraints: Constraints
    requirements: tuple[Requirement, ...]
    terms: Terms

    def of(self, group: Group, seed: int) -> Market:
        side = self.evaluation.protocol.history.person_side
        cost = self._cost(self.rosters.people.encoded(side, group.people), group)
        fixed = self.constraints.fixed[group.people]
        count, rows = self._still_to_come(group, seed)
        base, later = self._bases(group, count, rows)
        future = None
        if count:
            history = self.evaluation.protocol.history
            future = Future(
                count,
                self._cost(history.people[rows], group),
                self._barred_later(group, rows, self.requirements),
                later,
            )
        market = Market(
            cost,
            self.rosters.capacity[group.providers],
            self.terms.share_evenly,
            self._barred(group, self.requirements),
            np.where(fixed < 0, -1, np.searchsorted(group.providers, fixed)),
            base,
            self.terms.max_loss,
            future=future,
            uneven=bool(self.requirements),
        )
        return replace(market, baseline_cost=baseline_costs(market, seed))

    def without(self, requirement: Requirement, market: Market, group: Group, seed: int) -> Market:
        """The same market, less one requirement."""
        others = tuple(own for own in self.requirements if own is not requirement)
        rows = self._still_to_come(group, seed)[1]
        future = market.future and replace(market.future, barred=self._barred_later(group, rows, others))
        return replace(market, barred=self._barred(group, others), future=future)

    def _cost(self, people: Floats, group: Group) -> Floats:
        model, history = self.evaluation.model, self.evaluation.protocol.history
        providers = self.rosters.providers.encoded(history.provider_side, group.providers)
        levels = None if history.cells is None else model.levels_of(history.cells[self._past_rows(group)])
        level = None if levels is None or not levels.size else np.array([levels.mean()])
        return model.encoded_costs(people[None], providers[None], level)[0]

    def _past_rows(self, group: Group) -> Ints:
        groups = self.evaluation.past.groups
        return np.flatnonzero(
            groups.codes == (groups.keys.index(group.key) if group.key in groups.keys else -1)
        )

    def _barred(self, group: Group, requirements: tuple[Requirement, ...]) -> Mask:
        barred = np.zeros((group.people.size, group.providers.size), dtype=bool)
        rows, columns = self.constraints.forbidden.T
        own = np.isin(rows, group.people) & np.isin(columns, group.providers)
        barred[np.searchsorted(group.people, rows[own]), np.searchsorted(group.providers, columns[own])] = (
            True
        )
        for rule in requirements:
            barred |= np.outer(rule.people[group.people], ~rule.providers[group.providers])
        return barred

    def _barred_later(self, group: Group, rows: Ints, requirements: tuple[Requirement, ...]) -> Mask:
        """A rule on a column that the history lacks is taken to bind as many later as it does today."""
        barred, table = np.zeros((rows.size, group.providers.size), dtype=bool), self.evaluation.past.table
        for rule in requirements:
            name, value = rule.condition
            bound = (
                having(table.take(rows), name, value)
                if table.has(name)
                else np.arange(rows.size) < rule.people.mean() * rows.size
            )
            barred |= np.outer(bound, ~rule.providers[group.providers])
        return barred

    def _still_to_come(self, group: Group, seed: int) -> tuple[int, Ints]:
        """This group's share of them, by the history's, and the rows of the history that stand for them."""
        if not self.terms.still_to_come:
            return 0, np.empty(0, dtype=np.int64)
        past, rows = self.evaluation.past, self._past_rows(group)
        staffed = set(self.rosters.providers.groups.keys)
        known = np.isin(
            past.groups.codes, [k for k, key in enumerate(past.groups.keys) if key in staffed]
        ).sum()
        share = rows.size / max(known, 1)
        if not rows.size:
            rows, share = (
                np.arange(len(past)),
                self.rosters.capacity[group.providers].sum() / self.rosters.capacity.sum(),
            )
        return round(self.terms.still_to_come * share), Stream.ARRIVALS.of(seed).permutation(rows)[
            :_STAND_INS
        ]

    def _bases(self, group: Group, count: int, rows: Ints) -> tuple[Floats | None, Floats | None]:
        """Practice's chances for the people at hand and the stand-ins, with 0 for pairs it never makes."""
        baseline, capacity = self.baseline, self.rosters.capacity[group.providers]
        if baseline.protocol is None or baseline.people is None:
            return None, None
        people = baseline.people[group.people]
        if count:
            people = np.vstack([people, baseline.protocol.history.people[rows]])
        logs = baseline.log_affinities(people, self.rosters, group.providers)
        chances = solve(-logs, 1.0, capacity, share_evenly=True, tol=1e-6).chances
        chances /= chances.sum(axis=1, keepdims=True)
        kept = chances > _NEVER * capacity / capacity.sum()
        if capacity.max() < CERTAIN * capacity.sum():
            kept &= (chances >= CERTAIN) | (chances.max(axis=1, keepdims=True) < CERTAIN)
        return np.where(kept, chances, 0)[: group.people.size], np.where(kept, chances, 0)[
            group.people.size :
        ]
