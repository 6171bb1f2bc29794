"""Pickled models of every learner, with what each predicted when it was made."""

import pickle
import warnings

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression, Ridge

import matching_core as mc

LEARNERS = ("auto", "smooth", "linear", "xgboost_tuned", "xgboost")
ESTIMATORS = {"regressor": Ridge, "classifier": LogisticRegression}


def numbers(rng, rows):
    """Arrays without names, and a cost of 0 or 1."""
    x, w = rng.random((2, rows))
    return x, w, (rng.random(rows) > x * w).astype(float)


def constant(rng, rows):
    return *rng.random((2, rows)), np.full(rows, 0.3)


def three_way(rng, rows):
    """Only trees see this, so `auto` keeps some."""
    x, w = rng.choice([-1.0, 1.0], (2, rows, 2))
    return x, w, x[:, 0] * x[:, 1] * w[:, 0] + rng.normal(0, 0.1, rows)


def tables(rng, rows, sectors=("care", "retail", "trades")):
    """Numbers, text, categories, booleans and dates, with gaps."""
    people = pd.DataFrame(
        {
            "age": rng.normal(40, 10, rows),
            "sector": rng.choice(sectors, rows),
            "level": pd.Categorical(rng.integers(1, 4, rows)),
            "since": pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(900, size=rows), unit="D"),
        }
    )
    providers = pd.DataFrame(
        {
            "years": rng.integers(20, size=rows),
            "field": rng.choice(sectors, rows),
            "senior": rng.random(rows) < 0.4,
        }
    )
    costs = (
        (people["age"] - 40) * (providers["years"] - 10) / 60
        - 2 * (people["sector"] == providers["field"])
        + people["sector"].map(sectors.index)
        + people["level"].astype(int) * providers["senior"]
        + people["since"].dt.year % 10
        + rng.normal(0, 0.3, rows)
    )
    for table, column in (people, "age"), (people, "sector"), (providers, "years"), (providers, "field"):
        table[column] = table[column].mask(rng.random(rows) < 0.1)
    return people, providers, costs


def mixed_case(rng, rows):
    """The release told these labels apart, so its models must go on doing so."""
    return tables(rng, rows, ("Care", "care ", "CARE", "retail"))


CASES = {
    **{
        f"{learner}-{history.__name__}": (learner, history, 600)
        for learner in (*LEARNERS, "regressor")
        for history in (numbers, tables, mixed_case)
    },
    "classifier-numbers": ("classifier", numbers, 600),
    "auto-constant": ("auto", constant, 50),
    "auto-three_way": ("auto", three_way, 1_500),
    "xgboost-merged_rows": ("xgboost", numbers, 200_000),
}


def rosters(name):
    return CASES[name][1](np.random.default_rng(1), 40)[:2]


def make(folder):
    warnings.simplefilter("error", mc.DataWarning)
    for name, (learner, history, rows) in CASES.items():
        learner = ESTIMATORS[learner]() if learner in ESTIMATORS else learner
        model = mc.fit_cost(*history(np.random.default_rng(0), rows), learner=learner)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model))
        np.savez(
            folder / f"{name}.npz",
            cost=model.cost(*rosters(name)),
            paired=model.paired(*rosters(name)),
            description=model.description,
        )
