"""One drawn assignment over all groups, as tables."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted
from matching_core.tables.write import FORMULA_STARTS
from matching_core.your_data.evaluation import Evaluation
from matching_core.your_data.matching import ALTERNATIVES, match_group
from matching_core.your_data.pictures import Picture, picture_of
from matching_core.your_data.rosters import Rosters
from matching_core.your_data.rules import Rule, constrain
from matching_core.your_data.settings import Settings


@dataclass(frozen=True, eq=False)
class Assignment:
    """`table` has a row for each person and `loads` one for each provider, in the rosters' order.

    The two gains are the model's own predictions against random matching, for an average match and in
    the outcome's units: under the plan, and under the plan that ignores the rules.
    """

    table: pd.DataFrame
    loads: pd.DataFrame
    provider_ids: pd.Index
    capacity: Ints
    assigned: Ints
    pictures: dict[str, Picture]
    rules: tuple[Rule, ...]
    share_evenly: bool
    predicted_gain: float
    gain_without_rules: float
    notes: tuple[str, ...]

    @property
    def matches(self) -> int:
        return int(self.assigned.sum())

    @property
    def nbytes(self) -> int:
        frames = sum(int(frame.memory_usage(deep=True).sum()) for frame in (self.table, self.loads))
        return frames + sum(picture.cells.nbytes for picture in self.pictures.values())

    @property
    def digest(self) -> str:
        """The SHA-256 of who is with whom."""
        return hashlib.sha256(
            json.dumps(self.table.iloc[:, :2].fillna("").to_numpy().tolist()).encode()
        ).hexdigest()


def assign(evaluation: Evaluation, rosters: Rosters, rules: Sequence[Rule], settings: Settings) -> Assignment:
    constraints = constrain(rules, rosters)
    people, providers = rosters.people, rosters.providers
    choices = np.full((len(people.ids), 1 + ALTERNATIVES), -1)
    costs, chance = np.full(choices.shape, np.nan), np.full(len(choices), np.nan)
    expected, totals, pictures = np.zeros(len(providers.ids)), np.zeros(4), {}
    seeds = np.random.SeedSequence([settings.seed, 12]).generate_state(len(rosters.groups)).tolist()
    for group, seed in zip(rosters.groups, seeds, strict=True):
        cost = evaluation.model.cost(
            people.side.frame.iloc[group.people], providers.side.frame.iloc[group.providers]
        )
        matching = match_group(cost, group, rosters, constraints, evaluation.eta, settings.share_evenly, seed)
        own = np.column_stack([matching.drawn, matching.alternatives])
        choices[group.people] = np.where(own < 0, -1, group.providers[own])
        costs[group.people] = _picked(cost, own)
        chance[group.people] = _picked(matching.chances, own[:, :1])[:, 0]
        expected[group.providers] = matching.chances.sum(axis=0)
        totals += matching.matches, matching.random_cost, matching.free_cost, matching.cost
        pictures[group.name] = picture_of(matching.chances, group, rosters, evaluation.drivers)
    matches, at_random, without_rules, with_rules = totals.tolist()
    assigned = np.bincount(choices[:, 0] + 1, minlength=expected.size + 1)[1:]
    return Assignment(
        _people_table(rosters, choices, evaluation.outcome.flipped(costs), chance),
        _loads_table(rosters, assigned, expected),
        providers.ids,
        rosters.capacity,
        assigned,
        pictures,
        tuple(dict.fromkeys(rules)),
        settings.share_evenly,
        (at_random - with_rules) / matches,
        (at_random - without_rules) / matches,
        (*rosters.notes, *_notes(rosters, int(matches))),
    )


def _picked(matrix: Floats, columns: Ints) -> Floats:
    return np.where(columns < 0, np.nan, np.take_along_axis(matrix, columns, axis=1))


def _people_table(rosters: Rosters, choices: Ints, outcomes: Floats, chance: Floats) -> pd.DataFrame:
    people, providers = rosters.people, rosters.providers
    ids = [providers.ids.array.take(column, allow_fill=True) for column in choices.T]
    person, provider = people.ids.name, providers.ids.name
    if person == provider:
        person, provider = f"person_{person}", f"provider_{provider}"
    columns = [(person, people.ids.array), (provider, ids[0])]
    if people.groups.name:
        columns.append((people.groups.name, people.groups.array))
    columns += [("predicted_outcome", _rounded(outcomes[:, 0])), ("chance_of_pair", _rounded(chance))]
    for rank in range(1, 1 + ALTERNATIVES):
        columns.append((f"alternative_{rank}", ids[rank]))
        columns.append((f"alternative_{rank}_outcome", _rounded(outcomes[:, rank])))
    return _frame(columns)


def _loads_table(rosters: Rosters, assigned: Ints, expected: Floats) -> pd.DataFrame:
    providers = rosters.providers
    columns = [(providers.ids.name, providers.ids.array)]
    if providers.groups.name:
        columns.append((providers.groups.name, providers.groups.array))
    return _frame(
        [*columns, ("capacity", rosters.capacity), ("assigned", assigned), ("expected", expected.round(4))]
    )


def _frame(columns: list[tuple[str, object]]) -> pd.DataFrame:
    """The user's names come first and are kept. One of ours that clashes gets an underscore."""
    named: dict[str, object] = {}
    for name, values in columns:
        while name in named:
            name += "_"
        named[name] = values
    return pd.DataFrame(named)


def _rounded(values: Floats) -> Floats:
    return np.array([float(f"{value:.6g}") for value in values.tolist()]) + 0.0


def _notes(rosters: Rosters, matches: int) -> list[str]:
    notes = []
    if waiting := len(rosters.people.ids) - matches:
        notes.append(
            f"{counted(waiting, 'person has', 'people have')} no provider, for lack of places."
            + " Each provider has one place; a capacity column gives more."
            * bool(rosters.capacity.max() == 1)
        )
    texts = rosters.people.ids, rosters.providers.ids, rosters.people.groups, rosters.providers.groups
    if any(text.str.startswith(FORMULA_STARTS).any() for text in texts):
        notes.append(
            "Some ids or groups begin with =, +, - or @. The CSV files keep them as typed, and a spreadsheet "
            "would run them as formulas: open the Excel file instead."
        )
    return notes
