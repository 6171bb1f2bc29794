"""A study's rows as a table: checked when they come from outside, and summarised."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from matching_core.errors import InputError
from matching_core.learners import LEARNERS
from matching_core.simulation.market_kinds import MARKETS
from matching_core.study.rows import KEY, Row

NEEDED = (*KEY, "gain_pp", "relative_gain")


def table_of(rows: Sequence[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=Row._fields).astype({"gamma": float, "relative_gain": float})


def checked_results(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that the charts need, from a `results.csv` that a user supplies."""
    table = table.rename(columns=lambda name: str(name).strip().lower())
    if missing := [name for name in NEEDED if name not in table]:
        raise InputError(f"This is not a study's results.csv: it has no column {', '.join(missing)}.")
    if table.empty:
        raise InputError("This results.csv has no rows yet.")
    checked = {}
    for name in NEEDED:
        column = table[name]
        if choices := {"market": MARKETS, "learner": LEARNERS}.get(name):
            checked[name] = column.astype(str).str.strip().str.lower()
            is_valid, wanted = checked[name].isin(list(choices)), f"one of {', '.join(choices)}"
        else:
            checked[name] = numbers = pd.to_numeric(column, errors="coerce").astype(float)
            rules = {
                "gamma": (np.isfinite(numbers) | column.isna(), "a number, or empty"),
                "relative_gain": (np.isfinite(numbers) | column.isna(), "a number, or empty"),
                "eta": (numbers >= 0, "a number from 0, or inf"),
                "train_size": ((numbers >= 1) & (numbers % 1 == 0), "a whole number from 1"),
            }
            is_valid, wanted = rules.get(name, (np.isfinite(numbers), "a number"))
        if not is_valid.all():
            row = int(np.argmin(is_valid))
            held = "nothing" if pd.isna(column.iloc[row]) else repr(str(column.iloc[row]))
            raise InputError(f"Row {row + 1} has {held} as its {name}, which must be {wanted}.")
    results = pd.DataFrame(checked).astype({"train_size": int})
    if (repeated := results.duplicated(list(KEY))).any():
        raise InputError(f"Row {np.argmax(repeated) + 1} repeats an earlier row's settings and repetition.")
    return results


def by_market(results: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each market and gamma, under a label."""
    return {
        MARKETS[market].label + ("" if np.isnan(gamma) else f", γ = {gamma:g}"): rows
        for (market, gamma), rows in results.groupby(["market", "gamma"], dropna=False)
    }


def summary(results: pd.DataFrame, value: str) -> pd.DataFrame:
    """The mean of `value` over repetitions, with its standard error and their number."""
    groups = results.groupby(list(KEY[:-1]), dropna=False)[value]
    return groups.agg(mean="mean", standard_error="sem", repetitions="size").reset_index()
