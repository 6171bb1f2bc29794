"""Released names still mean what they did: the same units, signs, directions and seeds."""

import json
import math
import pickle
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from matching_core.ui.link import read_link, scenario_of
from tests.release.command import run
from tests.release.makers import answers, records


@pytest.fixture
def released(made_by_release):
    return pickle.loads((made_by_release(answers) / "answers.pickle").read_bytes())


def assert_still(then, now, where):
    if isinstance(then, dict):
        for key, value in then.items():
            assert_still(value, now[key], f"{where} / {key}")
    elif np.asarray(then).dtype.kind == "f":
        np.testing.assert_allclose(now, then, rtol=1e-6, atol=1e-8, err_msg=where)
    else:
        np.testing.assert_equal(now, then, err_msg=where)


def test_the_same_calls_give_the_releases_answers(released):
    assert released
    for topic, then in released.items():
        assert then
        assert_still(then, answers.QUESTIONS[topic](), topic)


def test_a_link_gives_the_same_scenario_and_view():
    scenario = {
        **{"market": "french", "gamma": -0.03, "alpha": 2, "beta": 7.5, "mean": 1, "sd": 0.4},
        **{"market_size": 37, "train_size": 50_000, "eta": math.inf, "learner": "xgboost", "seed": 9},
    }
    view = {
        **{"interaction": True, "curve": True, "spread": False, "reveal": True, "present": True},
        **{
            "priority": 2.5,
            "person": 40,
            "agency_size": 900,
            "lesson": 3,
            "view": "claims",
            "in_points": True,
        },
    }
    link = (
        "market=french&gamma=-0.03&alpha=2&beta=7.5&mean=1&sd=0.4&market_size=37&train_size=5e4&eta=inf"
        "&learner=xgboost&seed=9&interaction=1&curve=true&spread=0&reveal=1&present=1&priority=2.5&person=40"
        "&agency_size=900&lesson=3&view=claims&in_points=1&pin=gamma%3D0.1%26eta%3Dauto"
    )
    values, notices = read_link(dict(parse_qsl(link)))
    assert notices == []
    assert answers.pick(scenario_of(values), " ".join(scenario)) == scenario
    assert {key: values[key] for key in view} == view
    assert answers.pick(values["pin"], "gamma eta seed") == {"gamma": 0.1, "eta": "auto", "seed": 0}


@pytest.mark.parametrize(("direction", "sign"), [("--higher-is-better", 1), ("--lower-is-better", -1)])
def test_the_commands_speak_in_the_outcomes_units_and_a_gain_is_positive(tmp_path, direction, sign):
    tables = records.tables(records.Case())
    tables["history"]["score"] = 5_000 + 100 * tables["history"]["score"]
    for role, table in tables.items():
        table.to_csv(tmp_path / f"{role}.csv", index=False)
    said = json.loads(run(f"assign {records.FLAGS} {direction} --learner linear --out out --json", tmp_path))
    assert 10 < said["low"] < said["estimate"] < said["high"] < 300
    assert (said["gain_shown"], said["enough_data"], said["randomness"]["passed"]) == (True, True, True)
    assert (said["rows_used"], said["rows_dropped"], said["people"], said["matches"]) == (1_200, 0, 60, 60)

    pairs = pd.read_csv(tmp_path / "out" / "assignment.csv")
    loads = pd.read_csv(tmp_path / "out" / "loads.csv", index_col="provider")
    assert pairs["predicted_outcome"].between(4_000, 6_000).all()
    assert pairs["chance_of_pair"].between(0, 1).all()
    assert loads["assigned"].to_dict() == pairs["provider"].value_counts().to_dict()
    shares = loads["capacity"] / loads["capacity"].sum()
    assert loads["expected"].tolist() == pytest.approx((60 * shares).tolist(), abs=0.01)
    # In this history the score rises where need and years are both high.
    met = pairs.merge(tables["people"], on="person").merge(tables["providers"], on="provider")
    assert sign * met["need"].corr(met["years"]) > 0.3
