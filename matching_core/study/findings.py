"""The paper's study in a sentence."""

import math

import pandas as pd

from matching_core._utils.words import percent


def headline_finding(results: pd.DataFrame, gamma: float = 0.06, train_size: int = 5_000) -> str:
    cell = results[
        (results["gamma"] == gamma) & (results["train_size"] == train_size) & (results["eta"] == math.inf)
    ]
    shares = cell.groupby("learner")["relative_gain"].mean()
    return (
        f"From {train_size:,} past matches, default XGBoost captures {percent(shares['xgboost'])} of the "
        f"gain and the automatic learner {percent(shares['auto'])}"
    )
