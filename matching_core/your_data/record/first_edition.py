"""The draw of a format-1 record, which holds only its digest, and so must compute it as it did then.

That method is the first edition. It knew no strata, clusters, levels of groups, providers' own effects,
practice or caution. Its learner made no allowance for sorting, and its solver and draw took no shortcuts.

Its release accepted these very files, so nothing is checked here, and no later way of reading a column
applies. A category went by its first spelling in the alphabet, and two sides' labels were alike only if
spelt alike.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.streams import Stream
from matching_core.empirical.assignment import handover
from matching_core.empirical.settings import Roles
from matching_core.learners import CostModel, History, fit_history
from matching_core.learners.description import Feature, label_key
from matching_core.learners.features import Side, side_by_side
from matching_core.tables import Table
from matching_core.tables.names import name_key
from matching_core.transport.lottery.draw import draw_assignment
from matching_core.transport.planner import TOL, Planner
from matching_core.transport.problem import balance
from matching_core.welfare.held_out import Labels, Protocol
from matching_core.your_data.record.format import Record
from matching_core.your_data.result import Result


class _FirstProtocol(Protocol):
    def fit(self, history: History) -> CostModel:
        return fit_history(replace(history, cells=None), self.learner, self.seed, allow_for_sorting=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class FirstDraw:
    """`choices` has each person's provider and alternatives, by row of the roster, and `costs` their costs.

    `chance` is that of each person's pair, and `expected` each provider's load over all draws.
    """

    pairs: tuple[tuple[str, str], ...]
    eta: float
    choices: Ints
    costs: Floats
    chance: Floats
    expected: Floats

    def shown_in(self, result: Result) -> Result:
        """Today's result for these pairs, with the tables that were written with the record."""
        rosters, outcomes = result.assignment.rosters, result.evaluation.outcome.flipped(self.costs)
        assignment = replace(
            result.assignment,
            table=handover.people_table(rosters, self.choices, outcomes, self.chance, {}),
            loads=handover.loads_table(rosters, self.choices[:, 0], self.expected),
            choices=self.choices,
            drawn_afresh=True,
        )
        return replace(result, assignment=assignment)


def first_draw(record: Record, tables: Mapping[str, Table]) -> FirstDraw:
    """`tables` must have been read by the first edition."""
    settings, terms = record.settings, record.terms
    history, labels = _encode_history(tables["history"], record.columns)
    protocol = _FirstProtocol(history, labels, settings.learner, settings.seed, new_providers=True)
    eta = protocol.hold_out().choose_eta().eta if settings.eta == "auto" else settings.eta
    model = protocol.fit(history)

    people, providers = tables["people"], tables["providers"]
    person_ids = people.text(terms.person_id or "").to_numpy()
    provider_ids = providers.text(terms.provider_id or "").to_numpy()
    places = providers.numbers(terms.capacity) if terms.capacity else np.ones(len(providers))
    capacity = places.astype(np.int64)
    x, w = _encode_side(people, history.person_side), _encode_side(providers, history.provider_side)

    groups = list(_groups_to_match(people, providers, capacity, record.columns))
    seeds = np.random.SeedSequence([settings.seed, int(Stream.DRAW)]).generate_state(len(groups)).tolist()
    choices = np.full((len(people), 1 + handover.ALTERNATIVES), -1)
    costs, chance, expected = np.full(choices.shape, np.nan), np.full(len(x), np.nan), np.zeros(len(w))
    for (rows, staff), seed in zip(groups, seeds, strict=True):
        cost = model.encoded_costs(x[rows][None], w[staff][None])[0]
        fixed, barred = _rules_within(record, person_ids[rows].tolist(), provider_ids[staff].tolist())
        chances, columns = _draw_group(
            cost, capacity[staff], fixed, barred, eta=eta, share_evenly=terms.share_evenly, seed=seed
        )
        choices[rows], costs[rows] = np.where(columns < 0, -1, staff[columns]), handover.picked(cost, columns)
        chance[rows], expected[staff] = handover.picked(chances, columns)[:, 0], chances.sum(axis=0)
    given = np.where(choices[:, 0] < 0, "", provider_ids[choices[:, 0]])
    pairs = tuple(zip(person_ids.tolist(), given.tolist(), strict=True))
    return FirstDraw(pairs=pairs, eta=eta, choices=choices, costs=costs, chance=chance, expected=expected)


def _rules_within(record: Record, people: list[str], providers: list[str]) -> tuple[Ints, Mask]:
    """Each person's fixed provider or -1, and the forbidden pairs."""
    row_of = {person: row for row, person in enumerate(people)}
    column_of = {provider: column for column, provider in enumerate(providers)}
    fixed, barred = np.full(len(people), -1), np.zeros((len(people), len(providers)), dtype=bool)
    for person, provider, kind in record.rules:
        if person not in row_of or provider not in column_of:
            continue
        if kind == "fix":
            fixed[row_of[person]] = column_of[provider]
        else:
            barred[row_of[person], column_of[provider]] = True
    return fixed, barred


def _draw_group(
    cost: Floats, capacity: Ints, fixed: Ints, barred: Mask, *, eta: float, share_evenly: bool, seed: int
) -> tuple[Floats, Ints]:
    """Every pair's chance, and each person's column and alternatives. Fixed pairs take their places first."""
    settled, free = np.flatnonzero(fixed >= 0), np.flatnonzero(fixed < 0)
    left = capacity - np.bincount(fixed[settled], minlength=capacity.size)
    chances, drawn, rank = np.zeros(cost.shape), fixed.copy(), np.full(cost.shape, np.inf)
    chances[settled, fixed[settled]] = 1
    if free.size and left.any():
        problem = balance(np.where(barred[free], np.inf, cost[free]), left, share_evenly)
        plan = Planner(problem, TOL, seed, shortcuts=False).plan(eta)
        rng = np.random.default_rng(seed)
        chances[free] = plan.chances
        drawn[free] = draw_assignment(plan.chances, left, plan.matches, rng, shortcuts=False)
        prices = cost[free].mean(axis=0) if plan.g is None else plan.g + np.log(np.maximum(left, 1)) / eta
        rank[free] = np.where(barred[free] | (left == 0), np.inf, cost[free] - prices)
    return chances, np.column_stack([drawn, handover.alternatives(rank, drawn)])


def _encode_history(table: Table, roles: Roles) -> tuple[History, Labels]:
    """The rows that have an outcome, and a group if there are groups."""
    outcomes = table.numbers(roles.outcome)
    usable = ~np.isnan(outcomes)
    for name in roles.group:
        usable &= table.text(name).notna().to_numpy()
    table, costs = table.take(np.flatnonzero(usable)), outcomes[usable]
    if roles.higher_is_better:
        is_share = costs.min() >= 0 and costs.max() <= 1
        costs = float(is_share) - costs
    people = _describe("people", table, roles.person_features, roles.categories)
    providers = _describe("providers", table, roles.provider_features, roles.categories)
    history = History(
        people=_encode_side(table, people),
        providers=_encode_side(table, providers),
        costs=costs,
        person_side=people,
        provider_side=providers,
        kept=np.ones(costs.size, dtype=bool),
    )
    groups = pd.factorize(table.text(roles.group[0]))[0] if roles.group else None
    return history, Labels(np.arange(costs.size), groups, _provider_codes(table, roles.provider_id))


def _encode_side(table: Table, side: Side) -> Floats:
    """The side's features, in the history or on a roster."""
    return side_by_side([_column(table, feature) for feature in side.features])


def _groups_to_match(
    people: Table, providers: Table, capacity: Ints, roles: Roles
) -> Iterator[tuple[Ints, Ints]]:
    """The rows of the people and of the providers with places, for each group with both, by its name."""

    def members(table: Table) -> dict[str, Ints]:
        names = table.text(roles.group[0]) if roles.group else pd.Series("", range(len(table)))
        return {str(name): np.asarray(rows) for name, rows in names.groupby(names).indices.items()}

    staffed = members(providers)
    for name, rows in members(people).items():
        staff = staffed.get(name, np.empty(0, dtype=np.int64))
        if capacity[staff].any():
            yield rows, staff[capacity[staff] > 0]


def _describe(role: str, table: Table, names: tuple[str, ...], categories: tuple[str, ...]) -> Side:
    marked = {name_key(name) for name in categories}
    features = []
    for name in map(table.find, names):
        kind = "text" if name_key(name) in marked else table.values(name).kind
        if kind in ("text", "code"):
            labels = sorted(table.text(name).dropna().unique(), reverse=True)
            spellings = {label_key(label): label for label in labels}
            features.append(Feature(name, tuple(sorted(spellings.values())), "category", verbatim=True))
        else:
            numbers = _numbers(table, name)
            features.append(
                Feature.of_numbers(name, numbers, kind if kind in ("date", "yes/no") else "number")
            )
    return Side(role, tuple(features), named=True)


def _column(table: Table, feature: Feature) -> Floats:
    if feature.levels is None:
        return _numbers(table, feature.name)
    codes, labels = pd.factorize(table.text(feature.name))
    return replace(feature, verbatim=False).encode(codes, labels.tolist())


def _numbers(table: Table, name: str) -> Floats:
    """A date counts in days since 1970."""
    dates = table.values(name).dates
    if dates is None:
        return table.numbers(name)
    return ((dates - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy()


def _provider_codes(table: Table, name: str | None) -> Ints | None:
    """A row without an id has a provider of its own."""
    if not name or not table.has(name):
        return None
    codes, ids = pd.factorize(table.text(name))
    unknown = codes < 0
    codes[unknown] = len(ids) + np.arange(unknown.sum())
    return codes
