"""The history, checked and encoded once: one row for each past match that can be used."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.words import counted, listed
from matching_core.empirical.history.columns import ColumnDescriptions, describe
from matching_core.empirical.history.features import Encoded, note_gaps, read_chosen
from matching_core.empirical.history.groups import Groups
from matching_core.empirical.history.ids import read_provider_ids, remark_on_shared_ids
from matching_core.empirical.history.outcome import Outcome, read_outcomes
from matching_core.empirical.history.remarks import Remarks
from matching_core.empirical.history.roles import find_roles
from matching_core.empirical.settings import Roles
from matching_core.errors import InputError
from matching_core.learners import History
from matching_core.learners.description import Feature
from matching_core.learners.features import Side, side_by_side
from matching_core.learners.leaks import refuse_leaks
from matching_core.tables import Table
from matching_core.tables.values.remarks import remarks_on_ids, spoilt_ids


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckedHistory:
    """`table` has the usable rows, `columns` describes them, and `history` has their features.

    `roles` has the table's own spellings. `provider_codes` count from 0: first the levels of `provider_id`,
    then one for each row without an id. `notes` say what was dropped or is odd, and `doubts` are those among
    them on values that may be wrong.
    """

    table: Table
    columns: ColumnDescriptions
    roles: Roles
    history: History
    outcome: Outcome
    groups: Groups
    provider_id: Feature | None
    provider_codes: Ints | None
    rows_dropped: int
    whole_table: Table
    lacks_outcome: Mask
    """For each row of `whole_table`, which has the dropped rows too."""
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    has_outliers: bool

    def __len__(self) -> int:
        return len(self.history)

    @property
    def unused(self) -> list[str]:
        """The columns that have no role, and are not to be ignored."""
        roles = self.roles
        used = {roles.outcome, roles.provider_id, roles.person_id, roles.cluster, *roles.group, *roles.strata}
        used |= {*roles.person_features, *roles.provider_features, *roles.ignore}
        return [name for name in self.table.columns if name not in used]

    @property
    def encoded_ids(self) -> Floats:
        """The provider's id as a column of a history: NaN where it is missing."""
        assert self.provider_id is not None
        assert self.provider_codes is not None
        return np.where(self.provider_codes < len(self.provider_id.levels or ()), self.provider_codes, np.nan)


def check_history(table: Table, given: Roles, *, needs_ids: bool = False) -> CheckedHistory:
    """Check the table, describe its columns, and encode them.

    The history may lack the ids, which the rosters have, unless `needs_ids`.
    """
    remarks = Remarks()
    roles = find_roles(table, given, remarks, needs_ids=needs_ids)
    _check_cells(table, roles, remarks)
    outcomes = read_outcomes(describe(table, roles.outcome), roles.positive, remarks)
    kept, lacks_outcome = _usable_rows(table, roles, outcomes, remarks), np.isnan(outcomes)
    usable, outcomes = table if kept.size == len(table) else table.take(kept), outcomes[kept]
    outcome = Outcome.of(
        roles.outcome, outcomes, higher_is_better=roles.higher_is_better, positive=roles.positive
    )

    columns = ColumnDescriptions(usable, roles.categories)
    people = _read_features(columns, roles.person_features, remarks)
    providers = _read_features(columns, roles.provider_features, remarks)
    remarks.notes += note_gaps(usable, [*people, *providers])

    provider_id = provider_codes = None
    if roles.provider_id:
        provider_id, provider_codes = read_provider_ids(usable, roles.provider_id, providers, remarks)
    places = Groups.of(usable, [name for name in roles.group if not columns[name].is_time])
    if roles.provider_id:
        remark_on_shared_ids(usable, roles.provider_id, "provider", places, providers, remarks)
    if roles.person_id:
        remark_on_shared_ids(usable, roles.person_id, "person", places, people, remarks)

    blank = [(Feature(roles.provider_id or ""), np.zeros(len(usable)))]
    return CheckedHistory(
        table=usable,
        columns=columns,
        roles=roles,
        history=_as_history(people, providers or blank, outcome.flipped(outcomes)),
        outcome=outcome,
        groups=Groups.of(usable, roles.group),
        provider_id=provider_id,
        provider_codes=provider_codes,
        rows_dropped=len(table) - len(usable),
        whole_table=table,
        lacks_outcome=lacks_outcome,
        notes=(*remarks.doubts, *remarks.notes),
        doubts=tuple(remarks.doubts),
        has_outliers=remarks.has_outliers,
    )


def _check_cells(table: Table, roles: Roles, remarks: Remarks) -> None:
    """Refuse columns that were damaged on their way here, and doubt ids that may have been."""
    table.check_coded_columns()
    table.check_sound(roles.outcome, roles.provider_id, roles.cluster, *roles.group, *roles.strata)
    if roles.provider_id:
        remarks.doubts += remarks_on_ids(table, roles.provider_id)
    if roles.person_id and (fault := spoilt_ids(table, roles.person_id)):
        remarks.doubts.append(fault)


def _usable_rows(table: Table, roles: Roles, outcomes: Floats, remarks: Remarks) -> Ints:
    """The rows with an outcome and a group, and with an id where providers are known by nothing else."""
    needed = list(roles.group)
    if roles.provider_id and not roles.provider_features:
        needed.append(roles.provider_id)
    gaps = {roles.outcome: np.isnan(outcomes)} | {name: table.keys(name).isna().to_numpy() for name in needed}
    usable = np.ones(len(table), dtype=bool)
    for name, missing in gaps.items():
        if not (usable & ~missing).any():
            raise InputError(f"{table.name}: {name!r} is empty in every usable row. Choose another column.")
        if (lost := usable & missing).any():
            remarks.notes.append(
                f"{table.name}: dropped {lost.sum():,} of {counted(lost.size, 'row')} with nothing in "
                f"{name!r} (first row {table.rows[lost.argmax()]:,})."
            )
        usable &= ~missing
    return np.flatnonzero(usable)


def _read_features(columns: ColumnDescriptions, names: tuple[str, ...], remarks: Remarks) -> Encoded:
    read = [encoded for name in names for encoded in read_chosen(columns[name], remarks)]
    if flat := [feature for feature, _ in read if not _varies(feature)]:
        remarks.notes.append(
            f"{columns[flat[0].source].table.name}: there is little to learn from "
            f"{listed(feature.name for feature in flat)}, with only one value."
        )
    return read


def _varies(feature: Feature) -> bool:
    return len(feature.levels or ()) > 1 or feature.low < feature.high


def _as_history(people: Encoded, providers: Encoded, costs: Floats) -> History:
    person_side, person_values = _side("people", people, costs)
    provider_side, provider_values = _side("providers", providers, costs)
    return History(
        people=person_values,
        providers=provider_values,
        costs=costs,
        person_side=person_side,
        provider_side=provider_side,
        kept=np.ones(costs.size, dtype=bool),
    )


def _side(role: str, read: Encoded, costs: Floats) -> tuple[Side, Floats]:
    side = Side(role, tuple(feature for feature, _ in read), named=True)
    values = side_by_side([column for _, column in read])
    refuse_leaks(side, values, costs, None)
    return side, values
