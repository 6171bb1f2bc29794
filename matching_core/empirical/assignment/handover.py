"""An assignment's tables, as they are handed over, and the notes that go with them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import counts_of
from matching_core._utils.words import counted, listed
from matching_core.empirical.assignment.rosters import Rosters
from matching_core.empirical.settings import AssignmentTerms
from matching_core.tables.write import FORMULA_STARTS

ALTERNATIVES = 2

FIGURES = (
    "predicted_outcome",
    "chance_of_pair",
    *(f"alternative_{rank}{part}" for rank in range(1, 1 + ALTERNATIVES) for part in ("", "_outcome")),
)
"""The columns of the people's table that come from the model."""


def alternatives(rank: Floats, drawn: Ints) -> Ints:
    """Each person's next best providers, or -1."""
    rank = np.where(drawn[:, None] == np.arange(rank.shape[1]), np.inf, rank)
    rows, choices = np.arange(len(rank)), []
    for _ in range(ALTERNATIVES):
        best = rank.argmin(axis=1)
        choices.append(np.where(rank[rows, best] < np.inf, best, -1))
        rank[rows, best] = np.inf
    return np.column_stack(choices)


def picked(matrix: Floats, columns: Ints) -> Floats:
    """Each row's entries in its `columns`, and NaN for a column of -1."""
    return np.where(columns < 0, np.nan, np.take_along_axis(matrix, columns, axis=1))


def people_table(
    rosters: Rosters, choices: Ints, outcomes: Floats, chance: Floats, further: Mapping[str, object]
) -> pd.DataFrame:
    """The `further` columns stand before the figures."""
    people, providers = rosters.people, rosters.providers
    ids = [providers.ids.array.take(column, allow_fill=True) for column in choices.T]
    person, provider = _id_names(people.ids.name, providers.ids.name)
    columns = [(person, people.ids.array), (provider, ids[0])]
    columns += [(name, column.array) for name, column in people.groups.columns.items()]
    columns += further.items()
    columns += [("predicted_outcome", _rounded(outcomes[:, 0])), ("chance_of_pair", _rounded(chance))]
    for rank in range(1, 1 + ALTERNATIVES):
        columns.append((f"alternative_{rank}", ids[rank]))
        columns.append((f"alternative_{rank}_outcome", _rounded(outcomes[:, rank])))
    return _frame(columns)


def pairs_table(terms: AssignmentTerms, pairs: Sequence[tuple[str, str]]) -> pd.DataFrame:
    """The first two columns of `people_table`, from a record."""
    table = pd.DataFrame(
        pairs, columns=_id_names(terms.person_id or "", terms.provider_id or ""), dtype="str"
    )
    return table.mask(table == "")


def _id_names(person: str, provider: str) -> tuple[str, str]:
    return (f"person_{person}", f"provider_{provider}") if person == provider else (person, provider)


def loads_table(rosters: Rosters, drawn: Ints, expected: Floats) -> pd.DataFrame:
    providers = rosters.providers
    columns = [(providers.ids.name, providers.ids.array)]
    columns += [(name, column.array) for name, column in providers.groups.columns.items()]
    assigned = counts_of(drawn, expected.size)
    return _frame(
        [*columns, ("capacity", rosters.capacity), ("assigned", assigned), ("expected", expected.round(4))]
    )


def with_places_left(roster: pd.DataFrame, capacity: str | None, left: Ints) -> pd.DataFrame:
    """The providers' roster for the next batch. Without a capacity column it gets one."""
    name = capacity or "capacity"
    while not capacity and name in roster:
        name += "_"
    return roster.assign(**{name: left})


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


def _where(groups: list[str]) -> str:
    return f" in {listed(dict.fromkeys(groups), 5)}" if any(groups) else ""


def notes(
    rosters: Rosters,
    drawn: Ints,
    terms: AssignmentTerms,
    *,
    heeded: tuple[str, ...],
    uneven: list[str],
    squeezed: list[str],
) -> list[str]:
    """`uneven` and `squeezed` name the groups of which a `Matching` says so."""
    sentences = []
    if heeded:
        sentences.append(
            f"{listed(heeded)} went with who went where in the past, though not chosen as a feature. The "
            "assignment keeps that pattern. To drop it, take the column off the people's roster."
        )
    if heeded and terms.still_to_come:
        sentences.append(
            "With people still to come, only a gentle plan keeps that pattern, and it gains less. "
            f"Adding {listed(heeded)} to the features allows a sharper one."
        )
    if uneven:
        sentences.append(f"To meet the rules, loads{_where(uneven)} are not in proportion to capacity.")
    if squeezed:
        sentences.append(
            f"The places left{_where(squeezed)} will not do for all who are still to come, under these terms."
        )
    if waiting := int(np.count_nonzero(drawn < 0)):
        advice = "" if terms.capacity else " Each provider has one place; a capacity column gives more."
        sentences.append(
            f"{counted(waiting, 'person has', 'people have')} no provider, for lack of places.{advice}"
        )
    if terms.still_to_come and not terms.capacity:
        sentences.append(
            "The places left are in a new column, 'capacity'. Name it as the capacity next time."
        )
    if any(text.str.startswith(FORMULA_STARTS).any() for text in _texts_written(rosters, terms)):
        sentences.append(
            "Some ids, groups or column names begin with =, +, - or @. The CSV files keep them as typed, and "
            "a spreadsheet would run them as formulas: open the Excel file instead."
        )
    return sentences


def _texts_written(rosters: Rosters, terms: AssignmentTerms) -> Iterator[pd.Index | pd.Series]:
    """All of the user's text that goes into the files."""
    for roster in rosters.people, rosters.providers:
        yield pd.Index([roster.ids.name, *roster.groups.columns])
        yield roster.ids
        yield from roster.groups.columns.values()
    if terms.still_to_come:
        table = rosters.providers.table
        yield pd.Index(table.columns)
        yield from (table.text(name) for name in table.columns if table.values(name).numbers is None)
