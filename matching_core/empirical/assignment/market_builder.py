"""From the rosters to each group's market: its costs, its baseline, its rules, and those still to come."""

from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.centring import double_centred
from matching_core._utils.streams import Stream
from matching_core.empirical.assignment.market import FutureArrivals, GroupMarket, Restrictions
from matching_core.empirical.assignment.matching import baseline_costs
from matching_core.empirical.assignment.practice import RosterPractice
from matching_core.empirical.assignment.requirements import Requirement, cells_with_value
from matching_core.empirical.assignment.rosters import Group, Rosters
from matching_core.empirical.assignment.rulebook import Rulebook
from matching_core.empirical.settings import AssignmentTerms
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.verdict.practice import CERTAIN
from matching_core.learners import CostModel
from matching_core.transport import solve

_NEVER = 0.02
"""Practice is taken never to make a pair that it makes this many times as often as chance, or less."""

_STAND_INS = 400
"""People of the history who stand for those still to come, in each group."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool:
    """People who share places: a group, or one arm of it in a pilot.

    `places` has an entry for each of the group's providers, and `to_come` more people will share them.
    Unless it `follows_model`, the pool gets the baseline.
    """

    group: Group
    places: Ints
    to_come: int
    seed: int
    follows_model: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class MarketBuilder:
    """`practice` is None where the baseline is random matching."""

    evaluation: Evaluation
    rosters: Rosters
    practice: RosterPractice | None
    rulebook: Rulebook
    terms: AssignmentTerms

    def pools(self) -> list[Pool]:
        """One for each group."""
        groups = self.rosters.groups
        stream = np.random.SeedSequence([self.evaluation.settings.seed, int(Stream.DRAW)])
        return [
            Pool(
                group=group,
                places=self.rosters.capacity[group.providers],
                to_come=self._share_to_come(group),
                seed=seed,
            )
            for group, seed in zip(groups, stream.generate_state(len(groups)).tolist(), strict=True)
        ]

    def of(self, pool: Pool) -> GroupMarket:
        group, history, stand_ins = pool.group, self.evaluation.protocol.history, self._stand_ins(pool)
        cost = self._cost(self.rosters.people.encoded(history.person_side, group.people), group)
        base, later_base = self._bases(pool, stand_ins)
        future = None
        if pool.to_come:
            future = FutureArrivals(
                count=pool.to_come, cost=self._cost(history.people[stand_ins], group), base=later_base
            )
        classes = None if self.practice is None or future else self.practice.classes
        fixed = self.rulebook.fixed[group.people]
        market = GroupMarket(
            cost=cost,
            capacity=pool.places,
            weights=np.ones(len(cost), dtype=np.int64),
            eta=self._eta(cost, future) if pool.follows_model else 0.0,
            seed=pool.seed,
            share_evenly=self.terms.share_evenly,
            restrictions=self._restrictions(group, stand_ins),
            fixed=np.where(fixed < 0, -1, np.searchsorted(group.providers, fixed)),
            baseline_cost=np.full(len(cost), np.inf),
            base=base,
            classes=None if classes is None else classes[group.people],
            max_loss=self.terms.max_loss,
            future=future,
        )
        return replace(market, baseline_cost=baseline_costs(market))

    def _eta(self, cost: Floats, future: FutureArrivals | None) -> float:
        """The classes' numbers cannot be fixed ahead of those to come, so only a gentle plan keeps them."""
        has_classes = self.practice is not None and self.practice.classes is not None
        if future is None or not has_classes or self.evaluation.settings.eta != "auto":
            return self.evaluation.eta
        spread = float(double_centred(np.vstack([cost, future.cost])).std())
        return min(self.evaluation.eta, 1 / spread) if spread else 0.0

    def shrunk_costs(self, pool: Pool, market: GroupMarket) -> Floats:
        """The market's costs by the model that makes the forecast, which is usually the same one."""
        evaluation, group = self.evaluation, pool.group
        if (shrunk_model := evaluation.verdict.forecaster.shrunk_model) is evaluation.model:
            return market.cost
        people = self.rosters.people.encoded(evaluation.protocol.history.person_side, group.people)
        return self._cost(people, group, shrunk_model)

    def _cost(self, people: Floats, group: Group, model: CostModel | None = None) -> Floats:
        model, history = model or self.evaluation.model, self.evaluation.protocol.history
        providers = self.rosters.providers.encoded(history.provider_side, group.providers)
        cells = None if history.cells is None else history.cells[self._past_rows(group)]
        return model.costs_within(people, providers, cells)

    def _past_rows(self, group: Group) -> Ints:
        groups = self.evaluation.past.groups
        return np.flatnonzero(
            groups.codes == (groups.keys.index(group.key) if group.key in groups.keys else -1)
        )

    def _restrictions(self, group: Group, stand_ins: Ints) -> Restrictions:
        forbidden = np.zeros((group.people.size, group.providers.size), dtype=bool)
        rows, columns = self.rulebook.forbidden.T
        here = np.isin(rows, group.people) & np.isin(columns, group.providers)
        forbidden[
            np.searchsorted(group.people, rows[here]), np.searchsorted(group.providers, columns[here])
        ] = True
        requirements = self.rulebook.requirements

        def stacked(masks: list[Mask], width: int) -> Mask:
            return np.array(masks, dtype=bool).reshape(len(requirements), width)

        return Restrictions(
            forbidden=forbidden,
            people=stacked([rule.people[group.people] for rule in requirements], group.people.size),
            later=stacked([self._bound_later(rule, stand_ins) for rule in requirements], stand_ins.size),
            providers=stacked(
                [rule.providers[group.providers] for rule in requirements], group.providers.size
            ),
        )

    def _bound_later(self, rule: Requirement, stand_ins: Ints) -> Mask:
        """A rule on a column that the history lacks is taken to bind as many later as it does today."""
        table, (name, value) = self.evaluation.past.table, rule.condition
        if stand_ins.size and table.has(name):
            return cells_with_value(table.take(stand_ins), name, value).rows
        return np.arange(stand_ins.size) < rule.people.mean() * stand_ins.size

    def _share_to_come(self, group: Group) -> int:
        """The group's part of those still to come: by its rows in the history, or else by its places."""
        if not self.terms.still_to_come:
            return 0
        groups, capacity = self.evaluation.past.groups, self.rosters.capacity
        staffed = set(self.rosters.providers.groups.keys)
        staffed_rows = np.isin(groups.codes, [k for k, key in enumerate(groups.keys) if key in staffed]).sum()
        rows = self._past_rows(group).size
        share = rows / staffed_rows if rows else capacity[group.providers].sum() / capacity.sum()
        return round(self.terms.still_to_come * share)

    def _stand_ins(self, pool: Pool) -> Ints:
        """The rows of the history that stand for those still to come."""
        if not pool.to_come:
            return np.empty(0, dtype=np.int64)
        rows = self._past_rows(pool.group)
        if not rows.size:
            rows = np.arange(len(self.evaluation.past))
        return Stream.ARRIVALS.of(pool.seed).permutation(rows)[:_STAND_INS]

    def _bases(self, pool: Pool, stand_ins: Ints) -> tuple[Floats | None, Floats | None]:
        """Practice's chances for the people at hand and the stand-ins, with 0 for pairs it never makes."""
        practice, group, places = self.practice, pool.group, pool.places
        if practice is None:
            return None, None
        people = np.vstack([practice.people[group.people], practice.protocol.history.people[stand_ins]])
        logs = practice.log_affinities(people, self.rosters, group.providers)
        chances = solve(-logs, 1.0, places, share_evenly=True, tol=1e-6).chances
        chances /= chances.sum(axis=1, keepdims=True)
        kept = chances > _NEVER * places / places.sum()
        if places.max() < CERTAIN * places.sum():
            kept &= (chances >= CERTAIN) | (chances.max(axis=1, keepdims=True) < CERTAIN)
        chances *= kept
        return chances[: group.people.size], chances[group.people.size :]
