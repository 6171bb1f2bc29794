"""One side's features, from whatever the user holds to a matrix of floats.

In an encoded matrix a numeric feature keeps its values, a category is the position of its label
among the feature's levels, and NaN stands for missing or unknown.
"""

import warnings
from collections import Counter
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api import types

from matching_core._utils.arrays import Floats
from matching_core._utils.words import composed, listed
from matching_core.errors import DataWarning, InputError
from matching_core.learners.description import Feature

TableLike: TypeAlias = ArrayLike | pd.DataFrame | pd.Series

LARGEST = 1e30
"""No value may pass this size. Trees work in single precision, which ends near 3e38."""

_NUMERIC_KINDS = {"integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty"}


@dataclass(frozen=True)
class Side:
    """The features of the people or of the providers, as the history had them."""

    role: str
    features: tuple[Feature, ...]
    named: bool

    def encode(self, table: TableLike) -> Floats:
        """Encode a roster. Columns are found by name where both tables have names, else by position."""
        frame, named = as_frame(self.role, table)
        names = list(dict.fromkeys(feature.source for feature in self.features))
        frame = _with_accents_as_in(names, frame)
        absent = [name for name in names if name not in frame.columns]
        if absent and named and self.named:
            raise InputError(
                f"{self.role} lacks {listed(absent)}, which the model was fitted on; it has "
                f"{listed(frame.columns)}. Add or rename the column."
            )
        if not absent and (named or isinstance(table, pd.DataFrame)):
            frame = frame[names]
        elif frame.shape[1] != len(names):
            raise InputError(
                f"{self.role} has {frame.shape[1]} column(s), but the model was fitted on {len(names)}: "
                f"{listed(names)}. Give a row for each individual and a column for each feature."
            )
        return side_by_side([self._encode(x, frame.iloc[:, names.index(x.source)]) for x in self.features])

    @property
    def ends_in_id(self) -> bool:
        """Whether the last column says who the provider is."""
        return self.features[-1].kind == "id"

    def narrowed(self, values: Floats) -> tuple["Side", Floats]:
        """This side without the categories that `values` lacks, and `values` encoded for it."""
        features, columns = [], []
        for feature, column in zip(self.features, values.T, strict=True):
            if feature.levels is not None:
                codes = np.nan_to_num(column, nan=-1).astype(np.int64)
                levels = tuple(feature.levels[code] for code in np.unique(codes[codes >= 0]))
                narrow = replace(feature, levels=levels)
                feature, column = narrow, narrow.encode(codes, feature.levels or ())
            features.append(feature)
            columns.append(column)
        return Side(self.role, tuple(features), self.named), side_by_side(columns)

    def _encode(self, feature: Feature, column: pd.Series) -> Floats:
        place = f"{self.role} column {feature.name!r}"
        if feature.member:
            lists = column.map(
                lambda cell: ";".join(map(str, cell)) if isinstance(cell, list | tuple) else cell
            )
            return feature.encode(*_labels(place, lists))
        if feature.kind == "date" and isinstance(column.dtype, pd.DatetimeTZDtype):
            # A table's dates were read on the local clock.
            column = column.dt.tz_localize(None)
        if feature.levels is None:
            return numbers(place, column)
        codes, labels = _labels(place, column)
        positions = feature.encode(np.arange(len(labels)), labels)
        unknown = sorted({labels[index] for index in np.flatnonzero(np.isnan(positions))})
        if unknown:
            warnings.warn(
                f"{place} has categories that the history lacks: {listed(unknown)}. They are treated as "
                "unknown. Check their spelling.",
                DataWarning,
                stacklevel=2,
            )
        return np.append(positions, np.nan)[codes]


def _with_accents_as_in(names: list[str], frame: pd.DataFrame) -> pd.DataFrame:
    """An accent may be composed with its letter in one table's names, and not in another's."""
    spellings = {composed(column): column for column in frame.columns}
    absent = (name for name in names if name not in frame.columns)
    renamed = {spelling: name for name in absent if (spelling := spellings.get(composed(name)))}
    return frame.rename(columns=renamed) if renamed else frame


def read_side(role: str, frame: pd.DataFrame, named: bool) -> tuple[Side, Floats]:
    """Decide which columns of a history are categories, and encode them all."""
    features, columns = [], []
    for name, column in frame.items():
        place = f"{role} column {name!r}"
        if _is_numeric(column):
            columns.append(numbers(place, column))
            features.append(Feature.of_numbers(str(name), columns[-1]))
        else:
            codes, labels = _labels(place, column)
            _refuse_stray_words(place, column, codes, labels)
            features.append(Feature.of_labels(str(name), codes, labels))
            columns.append(features[-1].encode(codes, labels))
    return Side(role, tuple(features), named), side_by_side(columns)


def as_frame(role: str, table: Any) -> tuple[pd.DataFrame, bool]:
    """`table` as a DataFrame with distinct text headers, and whether the user gave those headers."""
    if types.is_scalar(table) and table is not None:
        table = [table]
    if hasattr(table, "toarray"):
        raise InputError(f"{role} is a sparse matrix. Convert it with .toarray().")
    try:
        frame = pd.DataFrame(table, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{role} must be a list, an array or a table: {error}.") from None
    if 0 in frame.shape:
        raise InputError(f"{role} is empty, with shape {frame.shape}. Give at least one row and one column.")
    names = [str(name) for name in frame.columns]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"{role} has more than one column named {listed(repeated)}. Rename or drop one.")
    named = not isinstance(frame.columns, pd.RangeIndex) and not isinstance(table, pd.Series)
    return frame.set_axis(names, axis="columns"), named


def numbers(place: str, column: pd.Series) -> Floats:
    """A column as floats, with NaN where it is missing. A date becomes days since 1970."""
    if types.is_datetime64_any_dtype(column):
        column = column - pd.Timestamp(0, tz=column.dt.tz)
    if types.is_timedelta64_dtype(column):
        column = column / pd.Timedelta(days=1)
    if types.is_complex_dtype(column):
        raise InputError(f"{place} holds complex numbers. Give real ones.")
    if not types.is_numeric_dtype(column):
        parsed = pd.to_numeric(column.astype(object), errors="coerce")
        words = np.flatnonzero(parsed.isna() & column.notna())
        if words.size:
            raise InputError(
                f"{place} must hold numbers, but row {words[0]} (counting from 0) has "
                f"{column.iloc[words[0]]!r}. Correct it, or leave it empty."
            )
        column = parsed
    values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    if np.fmax.reduce(values) > LARGEST or np.fmin.reduce(values) < -LARGEST:
        row = int(np.argmax(np.abs(values) > LARGEST))
        raise InputError(
            f"{place} has {values[row]} in row {row} (counting from 0). Give a finite number no larger "
            f"than {LARGEST:g}, or leave it empty."
        )
    return values


def _is_numeric(column: pd.Series) -> bool:
    if types.is_object_dtype(column):
        return types.infer_dtype(column, skipna=True) in _NUMERIC_KINDS
    return column.dtype.kind in "biufcmM"


def _labels(place: str, column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each row's position among the labels (-1 where missing), and the labels."""
    try:
        codes, values = pd.factorize(column)
    except TypeError as error:
        raise InputError(f"{place} must hold one number or label a row: {error}.") from None
    return codes, [_label(value) for value in values]


def _label(value: Any) -> str:
    """One text for 7, 7.0 and "7": a gap in a column is enough to turn its integers into floats."""
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return str(int(value))  # type: ignore[call-overload]
    return str(value)


def _refuse_stray_words(place: str, column: pd.Series, codes: np.ndarray, labels: list[str]) -> None:
    """Refuse a column of numbers that a few words would otherwise turn into categories."""
    if isinstance(column.dtype, pd.CategoricalDtype) or len(labels) <= 10:
        return
    is_word = pd.to_numeric(pd.Series(labels), errors="coerce").isna().to_numpy()
    rows = np.flatnonzero(np.append(is_word, False)[codes])
    if is_word.mean() <= 0.1 and 0 < rows.size <= 0.1 * codes.size:
        raise InputError(
            f"{place} holds numbers, but row {rows[0]} (counting from 0) has {column.iloc[rows[0]]!r}. "
            'Correct it or leave it empty; if the values are codes, convert them with .astype("category").'
        )


def side_by_side(columns: list[Floats]) -> Floats:
    """Columns side by side, each contiguous. A single one is not copied."""
    return columns[0][:, None] if len(columns) == 1 else np.stack(columns).T
