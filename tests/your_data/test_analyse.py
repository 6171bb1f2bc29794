"""The one way in, as a Python user meets it."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import Ridge

import matching_core as mc
from matching_core.your_data import example
from matching_core.your_data.result import FILE_NAMES
from tests.release.command import run
from tests.your_data import agency

COLUMNS = {
    "outcome": "y",
    "higher_is_better": True,
    "person_features": ["x"],
    "provider_features": ["w"],
    "provider_id": "provider",
    "group": "office",
    "learner": "linear",
}
FLAGS = (
    "--history history.csv --outcome y --higher-is-better --person-features x --provider-features w "
    "--provider-id provider --group office --learner linear"
)
ROSTERS = "--people people.csv --providers providers.csv --person-id person --capacity places"


@pytest.fixture
def tables(tmp_path):
    history = agency.history()
    frames = {
        "history": history,
        "people": agency.people(12, office=["east", "west"] * 6).assign(person=range(100, 112)),
        "providers": history.drop_duplicates("provider")[["provider", "w", "office"]].assign(places=1),
    }
    for role, frame in frames.items():
        frame.to_csv(tmp_path / f"{role}.csv", index=False)
    return frames


def test_frames_paths_and_the_command_give_the_same_answers(tables, tmp_path):
    run(f"assign {FLAGS} {ROSTERS} --out command", tmp_path)
    paths = {role: tmp_path / f"{role}.csv" for role in tables}
    for name, given in ("frames", tables), ("paths", paths):
        analysis = mc.analyse(given["history"], **COLUMNS)
        assert str(analysis) == run(f"evaluate {FLAGS}", tmp_path).rstrip("\n")
        result = analysis.assign(given["people"], given["providers"], person_id="person", capacity="places")
        assert result.save(tmp_path / name) == FILE_NAMES
        for file in "assignment.csv", "loads.csv":
            assert (tmp_path / name / file).read_bytes() == (tmp_path / "command" / file).read_bytes()
        assert "afresh gave the same" in run(f"assign --record {name}/record.json --out again", tmp_path)
    said = json.loads(run(f"evaluate {FLAGS} --json", tmp_path))
    assert (said["p_value"], said["baseline"]) == (analysis.gain.p_value, "random")


def test_results_merge_with_the_frames_that_they_came_from(tables):
    people, providers = tables["people"].set_index("person"), tables["providers"].head(8)
    result = mc.analyse(tables["history"], **COLUMNS).assign(people, providers, person_id="person")
    assert result.table["person"].tolist() == list(range(100, 112))
    placed = result.table.merge(providers, on="provider")
    assert len(placed) == result.loads["assigned"].sum() == result.table["provider"].notna().sum() < 12
    assert (placed["office_x"] == placed["office_y"]).all()


@pytest.mark.parametrize("learner", [Ridge(), HistGradientBoostingClassifier(max_iter=10, max_depth=2)])
def test_any_scikit_learn_learner_works_and_its_record_replays(tables, tmp_path, learner):
    history = tables["history"].assign(y=lambda frame: frame["y"] - frame["x"] - frame["w"] > 10)
    history.to_csv(tmp_path / "history.csv", index=False)
    analysis = mc.analyse(history, **COLUMNS | {"learner": learner})
    assert analysis.gain_shown
    assert type(learner).__name__ in analysis.model.description
    analysis.assign(tables["people"], tables["providers"], person_id="person").save(tmp_path / "first")
    assert type(learner).__name__ in run("assign --record first/record.json --out again", tmp_path)
    first, again = (
        pd.read_csv(tmp_path / name / "assignment.csv").iloc[:, :2] for name in ("first", "again")
    )
    assert first.equals(again)


def test_a_notebook_shows_users_text_as_text(tables):
    analysis = mc.analyse(
        tables["history"].rename(columns={"y": "<b>y</b>"}), **COLUMNS | {"outcome": "<b>y</b>"}
    )
    result = analysis.assign(
        tables["people"].assign(person=lambda x: "<i>" + x["person"].astype(str)),
        tables["providers"],
        person_id="person",
    )
    assert "&lt;b&gt;y" in analysis._repr_html_()
    assert "&lt;i&gt;100" in result._repr_html_()
    assert "<b>" not in analysis._repr_html_() + result._repr_html_()


def test_spellings_of_a_label_are_one_category_on_every_route():
    history = example.example_tables()["history"].head(699)
    shouted = history.copy()
    shouted.loc[(history["speciality"] == "retail").idxmax(), "speciality"] = "RETAIL"
    shouted["sector"] = shouted["sector"].replace({"trades": " Trades"})
    columns = {key: value for key, value in vars(example.COLUMNS).items() if key != "capacity"}
    assert mc.analyse(shouted, **columns).gain == mc.analyse(history, **columns).gain
    costs = [
        mc.fit_cost(own[["sector"]], own[["speciality"]], own["found_job"] == "no").cost(["CARE"], ["care "])
        for own in (history, shouted)
    ]
    assert costs[0] == costs[1]


def test_columns_of_every_type_are_read(tables):
    rows = np.arange(600)
    history = tables["history"].assign(
        code=pd.Categorical(rows % 3),
        gappy=pd.array(np.where(rows % 7, rows % 5, None), dtype="Int64"),
        flag=rows % 2 == 0,
        mixed=[1, "a", 2.5, "b", "c", "d"] * 100,
        born=pd.Timestamp("1990-01-01", tz="UTC") + pd.to_timedelta(rows % 90, "D"),
        unused=[{"a": 1}, [1], None] * 200,
    )
    names = ["x", "code", "gappy", "flag", "mixed", "born"]
    analysis = mc.analyse(history, **COLUMNS | {"person_features": names})
    kinds = [feature.kind for feature in analysis.past.history.person_side.features]
    assert kinds == ["number", "category", "number", "yes/no", "category", "date"]
    assert pickle.loads(pickle.dumps(analysis)).gain == analysis.gain


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"history": [1, 2]}, "must be a pandas DataFrame or a file's path"),
        ({"history": pd.DataFrame()}, "history is empty"),
        ({"history": Path("absent.csv")}, "Cannot read absent.csv"),
        ({"provider_id": "providr"}, "Did you mean 'provider'"),
        ({"provider_id": None, "provider_features": None}, "or the provider's id"),
        ({"provider_features": None, "new_providers": True}, "needs their features"),
        ({"higher_is_better": "yes"}, "True or False"),
        ({"person_features": pd.Series([1.0])}, "names of columns, not their values"),
        ({"cluster": ["x", "w"]}, "one column"),
        ({"strata": "y"}, "both a stratum and the outcome"),
        ({"baseline": "usual"}, "baseline must be"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(mc.InputError, match=message):
        mc.analyse(**{"history": agency.history()} | COLUMNS | changes)


def test_a_provider_may_have_places_in_several_groups_of_several_columns():
    history = agency.history().assign(day=np.resize(["Mon", "Tue", "Tue"], 600))
    analysis = mc.analyse(history, **COLUMNS | {"group": ["office", "day"]})
    people = agency.people(6, office="east", day=["Mon"] * 2 + ["Tue"] * 4)
    providers = pd.DataFrame(
        {
            "provider": [1, 3, 1, 3],
            "w": [-0.9, -0.7] * 2,
            "office": "east",
            "day": ["Mon", "Mon", "Tue", "Tue"],
        }
    ).assign(places=[1, 1, 1, 3])
    rules = pd.DataFrame({"person": ["P5"], "provider": [1], "rule": ["fix"]})
    result = analysis.assign(people, providers, person_id="person", capacity="places", rules=rules)
    assert result.loads["assigned"].tolist() == [1, 1, 1, 3]
    assert result.table["provider"].tolist()[2:] == [3, 3, 3, 1]
    with pytest.raises(mc.InputError, match="Keep one row for each in each group"):
        analysis.assign(people, providers.assign(day="Mon"), person_id="person")
