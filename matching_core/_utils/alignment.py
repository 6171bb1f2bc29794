"""Arguments are paired by position. Where pandas labels say that they should not be, the user is told."""

import inspect
import warnings
from collections.abc import Mapping

import pandas as pd

from matching_core.errors import DataWarning

Labelled = Mapping[str, pd.Index | None]
"""The labels of each of several things that are paired by position, under its name in Python."""


def labels_of(name: str, value: object, axis: str = "index") -> dict[str, pd.Index | None]:
    """The labels along one axis of a Series or DataFrame, and None for anything else."""
    is_pandas = isinstance(value, pd.Series | pd.DataFrame)
    return {f"{name}.{axis}": getattr(value, axis, None) if is_pandas else None}


def check_rows(**arguments: object) -> None:
    """`check_order` for arguments that have a row for each of the same things."""
    check_order(*(labels_of(name, value) for name, value in arguments.items()))


def check_order(*axes: Labelled) -> None:
    """Warn if two of the axes have the same labels in different orders."""
    named = [(name, labels) for axis in axes for name, labels in axis.items() if labels is not None]
    for position, (name, labels) in enumerate(named):
        for earlier, others in named[:position]:
            if _is_reordering(labels, others):
                warnings.warn(
                    f"{name} has the same labels as {earlier}, in another order. They are paired by "
                    "position, and not by label. To pair them by label, give both one order first, with "
                    ".loc or .reindex. If position is meant, pass an array.",
                    DataWarning,
                    stacklevel=_level_of_caller(),
                )
                return


def _level_of_caller() -> int:
    """The `stacklevel` of the first frame outside this package. Its entry points lie at several depths."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("matching_core."):
        frame, level = frame.f_back, level + 1
    return level


def _is_reordering(labels: pd.Index, others: pd.Index) -> bool:
    if len(labels) != len(others) or labels.equals(others):
        return False
    labels, others = labels.to_flat_index(), others.to_flat_index()
    return bool(labels.isin(others).all() and others.isin(labels).all())
