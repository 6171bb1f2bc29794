"""The ids of a history: each row's provider, and whether an id means the same one in every group."""

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import crossed
from matching_core._utils.words import counted, listed
from matching_core.empirical.history.features import Encoded
from matching_core.empirical.history.groups import Groups
from matching_core.empirical.history.remarks import Remarks
from matching_core.learners.description import Feature
from matching_core.tables import Table


def read_provider_ids(table: Table, name: str, features: Encoded, remarks: Remarks) -> tuple[Feature, Ints]:
    """The ids as a feature, and a code for each row. A row without an id gets a code of its own."""
    codes, ids = pd.factorize(table.keys(name))
    if (unknown := codes < 0).any():
        remarks.notes.append(
            f"{table.name}: {name!r} is empty in {counted(int(unknown.sum()), 'row')}. Each counts as a "
            "provider of its own."
        )
        codes[unknown] = len(ids) + np.arange(unknown.sum())
    noted = set()
    for feature, values in features:
        varying = np.flatnonzero(_varies_within(codes, values))
        if varying.size and feature.source not in noted:
            noted.add(feature.source)
            remarks.notes.append(
                f"{table.name}: {feature.source!r} differs between the rows of "
                f"{counted(varying.size, 'provider')}, such as {ids[varying[0]]!r}. Each row's value is used."
            )
    return Feature.of_ids(name, ids.tolist()), codes


def remark_on_shared_ids(
    table: Table, name: str, who: str, places: Groups, features: Encoded, remarks: Remarks
) -> None:
    """Say so where an id may be unique only within a place, as every school has a class A.

    Only the user knows, as a provider may also work in several places. Features that go with the id in every
    place show that it is one `who`. Features that change with the place suggest several, which is warned of.
    """
    codes, ids = pd.factorize(table.keys(name))
    if len(places.keys) < 2 or ids.empty:
        return
    known = codes >= 0
    codes, place_codes = codes[known], places.codes[known]
    shared = _varies_within(codes, place_codes.astype(float))
    if not shared.any():
        return
    columns = [values[known] for _, values in features]
    telling = [values for values in columns if np.fmin.reduce(values) < np.fmax.reduce(values)]
    steady = [values for values in telling if not _varies_within(crossed(codes, place_codes), values).any()]
    changes = [_varies_within(codes, values)[shared].mean() for values in steady]
    if steady and min(changes) == 0 and max(changes) < 0.5:
        return
    contradicted = bool(steady) and min(changes) > 0 and max(changes) >= 0.5
    if shared[codes].mean() < 0.5 and not contradicted:
        return
    row = int(np.flatnonzero(known)[shared[codes].argmax()])
    example = " ".join([*places.key_of(row), ids[codes[shared[codes].argmax()]]])
    which = "every id" if shared.all() else f"each of {shared.sum():,} of the {len(ids):,} ids"
    (remarks.doubts if contradicted else remarks.notes).append(
        f"{table.name}: {which} in {name!r} occurs in more than one group of {listed(places.columns)}"
        f"{', with other features in each,' if contradicted else ''} and counts as one {who}. If ids are "
        f"unique only within a group, write the group into each id, in every file, as in {example!r}."
    )


def _varies_within(codes: Ints, values: Floats) -> Mask:
    """For each code, whether its rows have different values."""
    low, high = np.full((2, codes.max() + 1), np.nan)
    np.fmin.at(low, codes, values)
    np.fmax.at(high, codes, values)
    return low < high
