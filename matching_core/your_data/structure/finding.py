"""Which past matches are comparable, and which belong together: as the user said, and as the table shows."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core._utils.codes import (
    crossed,
    effective_count,
    joined,
    options,
    own_codes_for_gaps,
)
from matching_core._utils.words import counted, listed
from matching_core.welfare.held_out import Labels, check_randomness, find_repeats
from matching_core.your_data.history.features import read_loosely
from matching_core.your_data.history.past import Past
from matching_core.your_data.structure.periods import looks_like_time, strata_of
from matching_core.your_data.structure.unused import Unused, repeats_a_feature

_IN_TIME = 0.01
"""The strength of association with the provider from which a period matters."""

_ABSENCES = 0.05
_MOST_PERIOD_COLUMNS = 3
_LITTLE_CHOICE = 0.2


@dataclass(frozen=True, eq=False)
class Structure:
    """The labels' groups are the cells: groups crossed with `strata`, of which `periods` were not named."""

    labels: Labels
    strata: tuple[str, ...]
    periods: tuple[str, ...]
    notes: tuple[str, ...]


def find_structure(past: Past, seed: int) -> Structure:
    rows, notes = np.arange(len(past)), []
    labels = Labels(rows, past.groups.codes if past.groups.columns else None, past.provider_codes)
    labels = labels.knowing_providers(past.history)
    providers, strata = labels.provider_codes, list(past.roles.strata)
    for name in strata:
        codes, unit = strata_of(past.table, name, labels.cells, providers)
        labels = replace(labels, groups=crossed(labels.cells, codes))
        if unit:
            notes.append(
                f"{name!r} is cut into {counted(codes.max() + 1, unit)}, and matches are "
                "compared within each."
            )
    labels = replace(labels, clusters=_named_clusters(past, providers, notes))
    labels = _with_unnamed_clusters(past, labels, providers, seed, notes)
    periods: list[str] = []
    for _ in range(_MOST_PERIOD_COLUMNS):
        if found := _unnamed_strata(past, labels, providers, strata, seed, notes):
            strata.append(found[0])
            periods += [found[0]] * looks_like_time(past.table, found[0])
            labels = replace(labels, groups=found[1])
        else:
            break
    labels = _with_runs(past, labels, providers, seed, notes)
    notes += _lack_of_choice(past, labels, providers, strata)
    return Structure(labels, tuple(strata), tuple(periods), tuple(notes))


def _named_clusters(past: Past, providers: Ints, notes: list[str]) -> Ints | None:
    clusters = None
    for name in filter(None, (past.roles.cluster, past.roles.person_id)):
        codes = own_codes_for_gaps(pd.factorize(past.table.text(name))[0])
        if codes.max() + 1 == codes.size:
            continue
        together = joined(clusters, codes)
        if together is None:
            together = joined(clusters, crossed(codes, providers))
        if together is None:
            notes.append(
                f"People in {name!r} link nearly all of {past.roles.cluster!r} together, so only the latter "
                "is kept whole. Keep one row a person to be safe."
            )
        clusters = clusters if together is None else together
    return clusters


def _with_unnamed_clusters(
    past: Past, labels: Labels, providers: Ints, seed: int, notes: list[str]
) -> Labels:
    unused = Unused(past, labels.cells, providers, None, seed)
    for name in unused.names:
        found = (
            None
            if unused.may_be_outcome(name) and not _is_id(name)
            else unused.shared_provider(unused.codes(name))
        )
        clusters = None if found is None else joined(labels.clusters, found)
        if clusters is None or effective_count(clusters) < 30:
            continue
        before = len(past) if labels.clusters is None else labels.clusters.max() + 1
        if 2 * min(providers.max() + 1, len(past) / 100) <= clusters.max() < 0.99 * before - 1:
            labels = replace(labels, clusters=clusters)
            notes.append(
                f"Rows with the same {name!r} mostly share a provider, so they are kept "
                "together as a cluster. "
                "To say so yourself, name it as the cluster or the person's id (--cluster, --person-id)."
            )
    if (repeats := find_repeats(past.history, labels)) is not None:
        labels = replace(labels, clusters=repeats)
        notes.append(
            "Many rows repeat one person's features with one provider, so they are kept together as a "
            "cluster. Remove duplicated rows, or name the person's id (--person-id)."
        )
    return labels


def _is_id(name: str) -> bool:
    return re.search(r"(?i:(^|[\W_])(id|no|number|ref)$)|[a-z]I[dD]$", name) is not None


def _unnamed_strata(
    past: Past, labels: Labels, providers: Ints, known: list[str], seed: int, notes: list[str]
) -> tuple[str, Ints] | None:
    """A period in which providers differ, or any column for some of whose values some never worked."""
    unused = Unused(past, labels.cells, providers, labels.clusters, seed)
    found = []
    for name in unused.names:
        codes = unused.codes(name)
        if name in known or unused.may_be_outcome(name) or np.mean(codes < 0) > 0.2:
            continue
        time = looks_like_time(past.table, name)
        if time or 2 <= codes.max() < 200:
            strength, absences = unused.association(name, with_features=time)
            if strength >= _IN_TIME and (time or absences >= _ABSENCES):
                found.append((time, strength, name))
    for time, _, name in sorted(found, reverse=True):
        codes, unit = strata_of(past.table, name, labels.cells, providers, ordered=time)
        cells = crossed(labels.cells, codes)
        whole = crossed(providers, codes).max() == providers.max() < len(past) / 5
        choice = options(cells, providers) >= 0.5 * options(labels.cells, providers)
        if (
            (time or not whole)
            and not (whole and _is_theirs(past, name))
            and choice
            and cells.max() > labels.cells.max()
        ):
            notes.append(
                f"Providers differ by {name!r}, so matches are compared within each {unit or 'value'} of it. "
                "To say so yourself, name it as strata (--strata)."
            )
            return name, cells
    return None


def _is_theirs(past: Past, name: str) -> bool:
    """Whether it is a provider's feature in another form, as the year they began is their experience."""
    return repeats_a_feature(read_loosely(past.table, name)[1], past.history.providers)


def _with_runs(past: Past, labels: Labels, providers: Ints, seed: int, notes: list[str]) -> Labels:
    """In a table in order of time, a shift shows as a run of rows with one provider.

    A table that is merely sorted has runs too, so they count only if they explain a failed check.
    """
    runs = np.append(0, np.cumsum(np.diff(providers) != 0))
    if (
        not max(3 * providers.max(), 30) <= runs[-1] <= len(past) / 3
        or (clusters := joined(labels.clusters, runs)) is None
    ):
        return labels
    together = replace(labels, clusters=clusters)
    if (
        check_randomness(past.history, labels, seed).random
        or not check_randomness(past.history, together, seed).random
    ):
        return labels
    notes.append(
        "Runs of rows share a provider, as shifts do, so each run is kept together as a cluster. If you "
        "have the shifts' ids, name them (--cluster)."
    )
    return together


def _lack_of_choice(past: Past, labels: Labels, providers: Ints, strata: list[str]) -> list[str]:
    cells = labels.cells
    pairs = crossed(cells, providers)
    alone = np.bincount(pairs)[pairs] == np.bincount(cells)[cells]
    if labels.groups is None or alone.mean() < 0.5:
        return []
    who = "almost nobody" if alone.mean() > 1 - _LITTLE_CHOICE else "fewer than half of the people"
    return [
        f"Within {listed([*past.roles.group, *strata])}, {who} had a choice of provider: {alone.sum():,} of "
        f"{counted(alone.size, 'match', 'matches')} lie where there was only one. Use wider groups or strata."
    ]
