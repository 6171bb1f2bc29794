"""Which past matches are comparable, and which belong together: as the user said, and as the table shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from matching_core._utils.arrays import Ints
from matching_core._utils.codes import crossed, expected_movers
from matching_core._utils.words import counted, listed
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column
from matching_core.empirical.structure.clusters import clusters_in_column, clusters_in_runs, named_clusters
from matching_core.empirical.structure.periods import (
    could_date_the_match,
    nearest_the_match,
    shows_turnover,
    strata_of,
)
from matching_core.empirical.structure.rotas import rota_of
from matching_core.empirical.structure.unused import UnusedColumns
from matching_core.welfare.held_out import Labels, find_repeats

_LEAST_ASSOCIATION = 0.01
"""The association with the provider from which a period matters."""

_CHOICE_KEPT = 0.5
"""Periods that nobody named must leave people this share of their choice of provider."""

_LITTLE_CHOICE = 0.2


class InferredRole(NamedTuple):
    """A role that an unused column was given, because of its values.

    `unit` is what a date was cut into. With `turnover`, providers joined or left in the course of it.
    `cycles` are those of the date that the providers on duty follow. A date may get a role for them, and
    again for its periods.
    """

    column: str
    kind: Literal["strata", "cluster"]
    unit: str = ""
    turnover: bool = False
    cycles: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """The labels' groups are the cells: the user's groups crossed with `strata`."""

    labels: Labels
    strata: tuple[str, ...] = ()
    inferred: tuple[InferredRole, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def periods(self) -> tuple[str, ...]:
        """The strata that the user did not name."""
        return tuple(dict.fromkeys(role.column for role in self.inferred if role.kind == "strata"))

    def within(self, cells: Ints, role: InferredRole) -> "Structure":
        """With finer cells, which an unused column gave."""
        return replace(
            self,
            labels=replace(self.labels, groups=cells),
            strata=tuple(dict.fromkeys([*self.strata, role.column])),
            inferred=(*self.inferred, role),
        )

    def noting(self, *notes: str) -> "Structure":
        return replace(self, notes=(*self.notes, *notes))

    def look_at_unused(self, past: CheckedHistory, seed: int) -> UnusedColumns:
        labels = self.labels
        return UnusedColumns(past, labels.cells, labels.provider_codes, labels.clusters, seed)


def find_structure(
    past: CheckedHistory, seed: int, among: Sequence[str], *, periods: bool = True
) -> Structure:
    """`among` are the unused columns that may be taken for clusters or for the date of the match.

    Without `periods`, such a date serves only for a rota.
    """
    structure = _as_named(past, seed)
    structure = _with_clusters_in_columns(structure, past, among, seed)
    structure = _with_repeats(structure, past)
    if not any(past.columns[name].kind == "date" for name in past.roles.strata):
        columns, providers = (past.columns[name] for name in among), structure.labels.provider_codes
        times = [column for column in columns if could_date_the_match(column, past, providers)]
        structure = _with_rota(structure, past, times, seed)
        if periods and times:
            structure = _with_periods(structure, past, times, seed)
    structure = _with_runs(structure, past, seed)
    return structure.noting(*_lack_of_choice(structure, past))


def _as_named(past: CheckedHistory, seed: int) -> Structure:
    groups = past.groups.codes if past.groups.columns else None
    labels = Labels(np.arange(len(past)), groups, past.provider_codes).knowing_providers(past.history)
    clusters, remarks = named_clusters(past, labels.provider_codes)
    structure = Structure(labels=replace(labels, clusters=clusters), strata=past.roles.strata)
    for name in past.roles.strata:
        column, cells = past.columns[name], structure.labels.cells
        if column.kind == "date" and (rota := rota_of(column, structure.look_at_unused(past, seed))):
            cells, structure = crossed(cells, rota.codes), structure.noting(rota.note(name))
        codes, unit = strata_of(column, cells, labels.provider_codes)
        structure = replace(structure, labels=replace(structure.labels, groups=crossed(cells, codes)))
        if unit:
            periods = counted(codes.max() + 1, unit)
            structure = structure.noting(
                f"{name!r} is cut into {periods}, and matches are compared within each."
            )
    return structure.noting(*remarks)


def _with_clusters_in_columns(
    structure: Structure, past: CheckedHistory, among: Sequence[str], seed: int
) -> Structure:
    if not among:
        return structure
    unused = UnusedColumns(past, structure.labels.cells, structure.labels.provider_codes, None, seed)
    for name in among:
        clusters = clusters_in_column(past.columns[name].codes, structure.labels, unused)
        if clusters is not None:
            structure = replace(
                structure,
                labels=replace(structure.labels, clusters=clusters),
                inferred=(*structure.inferred, InferredRole(name, "cluster")),
            ).noting(
                f"Rows with the same {name!r} mostly share a provider, so they are kept together as a "
                "cluster. To say so yourself, name it as the cluster or the person's id (--cluster, "
                "--person-id)."
            )
    return structure


def _with_repeats(structure: Structure, past: CheckedHistory) -> Structure:
    clusters = find_repeats(past.history, structure.labels)
    if clusters is None:
        return structure
    return replace(structure, labels=replace(structure.labels, clusters=clusters)).noting(
        "Many rows repeat one person's features with one provider, so they are kept together as a "
        "cluster. Remove duplicated rows, or name the person's id (--person-id)."
    )


def _leaves_choice(cells: Ints, labels: Labels) -> bool:
    providers = labels.provider_codes
    kept = expected_movers(cells, providers) >= _CHOICE_KEPT * expected_movers(labels.cells, providers)
    return bool(kept and cells.max() > labels.cells.max())


def _with_rota(structure: Structure, past: CheckedHistory, times: list[Column], seed: int) -> Structure:
    """Compare within the cycles that the providers follow, in the finest date of the match that shows any.

    Besides the unused `times`, that may be the cluster or a person's feature.
    """
    named = (past.columns[name] for name in (past.roles.cluster, *past.roles.person_features) if name)
    dates = [*nearest_the_match(times), *(column for column in named if column.kind == "date")]
    if not dates:
        return structure
    unused = structure.look_at_unused(past, seed)
    for column in sorted(dates, key=lambda column: -column.distinct):
        rota = rota_of(column, unused)
        if rota is None:
            continue
        cells = crossed(structure.labels.cells, rota.codes)
        if _leaves_choice(cells, structure.labels):
            note = rota.note(column.name)
            if column in times:
                note += " If the column does not date the match, ignore it (--ignore)."
            return structure.within(cells, InferredRole(column.name, "strata", cycles=rota.cycles)).noting(
                note
            )
    return structure


def _with_periods(structure: Structure, past: CheckedHistory, times: list[Column], seed: int) -> Structure:
    """Compare within the one column of times by which providers differ most, if they do.

    A second would mostly be the date of exit, and the two together would fix how long each match lasted.
    """
    labels, providers = structure.labels, structure.labels.provider_codes
    unused = structure.look_at_unused(past, seed)
    strengths = {column.name: unused.association(column.name, with_features=True) for column in times}
    times = nearest_the_match([column for column in times if strengths[column.name] >= _LEAST_ASSOCIATION])
    for column in sorted(times, key=lambda column: -strengths[column.name]):
        codes, unit = strata_of(column, labels.cells, providers, may_widen=True)
        cells = crossed(labels.cells, codes)
        if _leaves_choice(cells, labels):
            role = InferredRole(column.name, "strata", unit, shows_turnover(column, providers))
            return structure.within(cells, role).noting(
                f"Providers differ by {column.name!r}, so matches are compared within each {unit or 'value'} "
                "of it. To say so yourself, name it as strata (--strata). If it does not date the match, "
                "ignore it (--ignore)."
            )
    return structure


def _with_runs(structure: Structure, past: CheckedHistory, seed: int) -> Structure:
    clusters = clusters_in_runs(past, structure.labels, seed)
    if clusters is None:
        return structure
    return replace(structure, labels=replace(structure.labels, clusters=clusters)).noting(
        "Runs of rows share a provider, as shifts do, so each run is kept together as a cluster. If you "
        "have the shifts' ids, name them (--cluster)."
    )


def _lack_of_choice(structure: Structure, past: CheckedHistory) -> list[str]:
    labels = structure.labels
    pairs = crossed(labels.cells, labels.provider_codes)
    alone = np.bincount(pairs)[pairs] == np.bincount(labels.cells)[labels.cells]
    if labels.groups is None or alone.mean() < 0.5:
        return []
    who = "almost nobody" if alone.mean() > 1 - _LITTLE_CHOICE else "fewer than half of the people"
    return [
        f"Within {listed([*past.roles.group, *structure.strata])}, {who} had a choice of provider: "
        f"{alone.sum():,} of {counted(alone.size, 'match', 'matches')} lie where there was only one. Use "
        "wider groups or strata."
    ]
