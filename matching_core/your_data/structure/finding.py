"""Which past matches are comparable, and which belong together: as the user said, and as the table shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from matching_core._utils.codes import crossed, options
from matching_core._utils.words import counted, listed
from matching_core.welfare.held_out import Labels, find_repeats
from matching_core.your_data.history.past import Past
from matching_core.your_data.structure.clusters import clusters_in_column, clusters_in_runs, named_clusters
from matching_core.your_data.structure.periods import (
    could_date_the_match,
    nearest_the_match,
    shows_turnover,
    strata_of,
)
from matching_core.your_data.structure.unused import Unused

_IN_TIME = 0.01
"""The association with the provider from which a period matters."""

_CHOICE_KEPT = 0.5
"""Periods that nobody named must leave people this share of their choice of provider."""

_LITTLE_CHOICE = 0.2


class Adopted(NamedTuple):
    """A role that an unused column was given, because of its values.

    `unit` is what a date was cut into. With `turnover`, providers joined or left in the course of it.
    """

    column: str
    role: Literal["strata", "cluster"]
    unit: str = ""
    turnover: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """The labels' groups are the cells: the user's groups crossed with `strata`."""

    labels: Labels
    strata: tuple[str, ...] = ()
    adopted: tuple[Adopted, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def periods(self) -> tuple[str, ...]:
        """The strata that the user did not name."""
        return tuple(found.column for found in self.adopted if found.role == "strata")

    def noting(self, *notes: str) -> "Structure":
        return replace(self, notes=(*self.notes, *notes))

    def look_at_unused(self, past: Past, seed: int) -> Unused:
        labels = self.labels
        return Unused(past, labels.cells, labels.provider_codes, labels.clusters, seed)


def find_structure(past: Past, seed: int, among: Sequence[str]) -> Structure:
    """`among` are the unused columns that may be taken for clusters or for the date of the match."""
    structure = _as_named(past)
    structure = _with_clusters_in_columns(structure, past, among, seed)
    structure = _with_repeats(structure, past)
    structure = _with_periods(structure, past, among, seed)
    structure = _with_runs(structure, past, seed)
    return structure.noting(*_lack_of_choice(structure, past))


def _as_named(past: Past) -> Structure:
    groups = past.groups.codes if past.groups.columns else None
    labels = Labels(np.arange(len(past)), groups, past.provider_codes).knowing_providers(past.history)
    notes = []
    for name in past.roles.strata:
        codes, unit = strata_of(past.columns[name], labels.cells, labels.provider_codes)
        labels = replace(labels, groups=crossed(labels.cells, codes))
        if unit:
            periods = counted(codes.max() + 1, unit)
            notes.append(f"{name!r} is cut into {periods}, and matches are compared within each.")
    clusters, remarks = named_clusters(past, labels.provider_codes)
    return Structure(
        labels=replace(labels, clusters=clusters), strata=past.roles.strata, notes=(*notes, *remarks)
    )


def _with_clusters_in_columns(structure: Structure, past: Past, among: Sequence[str], seed: int) -> Structure:
    if not among:
        return structure
    unused = Unused(past, structure.labels.cells, structure.labels.provider_codes, None, seed)
    for name in among:
        clusters = clusters_in_column(past.columns[name].codes, structure.labels, unused)
        if clusters is not None:
            structure = replace(
                structure,
                labels=replace(structure.labels, clusters=clusters),
                adopted=(*structure.adopted, Adopted(name, "cluster")),
            ).noting(
                f"Rows with the same {name!r} mostly share a provider, so they are kept together as a "
                "cluster. To say so yourself, name it as the cluster or the person's id (--cluster, "
                "--person-id)."
            )
    return structure


def _with_repeats(structure: Structure, past: Past) -> Structure:
    clusters = find_repeats(past.history, structure.labels)
    if clusters is None:
        return structure
    return replace(structure, labels=replace(structure.labels, clusters=clusters)).noting(
        "Many rows repeat one person's features with one provider, so they are kept together as a "
        "cluster. Remove duplicated rows, or name the person's id (--person-id)."
    )


def _with_periods(structure: Structure, past: Past, among: Sequence[str], seed: int) -> Structure:
    """Compare within the one column of times by which providers differ most, if they do.

    A second would mostly be the date of exit, and the two together would fix how long each match lasted.
    """
    labels, providers = structure.labels, structure.labels.provider_codes
    times = [
        past.columns[name] for name in among if could_date_the_match(past.columns[name], past, providers)
    ]
    if not times or any(past.columns[name].kind == "date" for name in structure.strata):
        return structure
    unused = structure.look_at_unused(past, seed)
    strengths = {column.name: unused.association(column.name, with_features=True) for column in times}
    times = nearest_the_match([column for column in times if strengths[column.name] >= _IN_TIME])
    for column in sorted(times, key=lambda column: -strengths[column.name]):
        codes, unit = strata_of(column, labels.cells, providers, may_widen=True)
        cells = crossed(labels.cells, codes)
        leaves_choice = options(cells, providers) >= _CHOICE_KEPT * options(labels.cells, providers)
        if leaves_choice and cells.max() > labels.cells.max():
            found = Adopted(column.name, "strata", unit, shows_turnover(column, providers))
            return replace(
                structure,
                labels=replace(labels, groups=cells),
                strata=(*structure.strata, column.name),
                adopted=(*structure.adopted, found),
            ).noting(
                f"Providers differ by {column.name!r}, so matches are compared within each {unit or 'value'} "
                "of it. To say so yourself, name it as strata (--strata). If it does not date the match, "
                "ignore it (--ignore)."
            )
    return structure


def _with_runs(structure: Structure, past: Past, seed: int) -> Structure:
    clusters = clusters_in_runs(past, structure.labels, seed)
    if clusters is None:
        return structure
    return replace(structure, labels=replace(structure.labels, clusters=clusters)).noting(
        "Runs of rows share a provider, as shifts do, so each run is kept together as a cluster. If you "
        "have the shifts' ids, name them (--cluster)."
    )


def _lack_of_choice(structure: Structure, past: Past) -> list[str]:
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
