"""The library function: rows, resuming, and folders."""

import json
import math
from dataclasses import replace

import filelock
import pandas as pd
import pytest

import matching_core as mc
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.study import PAPER_STUDY, workers
from matching_core.study.rows import KEY, run_task

GRID = mc.Grid(gammas=[0.02, 0.1], train_sizes=[200, 400], etas=[20, math.inf], repetitions=2, market_size=15)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return folder, mc.run_study(GRID, folder, jobs=1)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def copy_of(finished, target, edit=lambda text: text):
    (target / "study.json").write_bytes((finished[0] / "study.json").read_bytes())
    (target / "results.csv").write_bytes(edit((finished[0] / "results.csv").read_bytes()))
    return target


@pytest.mark.quick
def test_there_is_one_row_for_each_combination(finished):
    table = finished[1]
    assert len(table) == len(table.drop_duplicates(list(KEY))) == 2**5
    assert table["l1_error"].nunique() == len(table) / 2  # one fit serves both etas
    record = json.loads((finished[0] / "study.json").read_text())
    assert (record["format_version"], record["grids"][0]["etas"]) == (3, [20, "inf"])
    assert record["runs"][0]["versions"]["pandas"] == pd.__version__


def test_a_row_is_the_scenario_with_its_seed(finished):
    for row in finished[1].iloc[::7].to_dict("records"):
        settings = {
            name: row[name] for name in ("gamma", "train_size", "learner", "eta", "market_size", "seed")
        }
        assert Results(Scenario(**settings)).outcome().gain_pp == pytest.approx(row["gain_pp"], abs=1e-9)


def test_a_row_does_not_depend_on_the_rest_of_the_grid(finished, tmp_path):
    other = replace(GRID, gammas=0.1, train_sizes=[400, 300], etas=[20, 5], learners="xgboost", repetitions=3)
    table = mc.run_study([other, replace(other, market="substitutes")], tmp_path, jobs=1)
    assert len(table.merge(finished[1], on=list(KEY))) == len(table.merge(finished[1])) == 2


@pytest.mark.parametrize("kept", [0.15, 0.5, 0.999])
def test_a_torn_file_is_completed_without_loss_or_doubles(finished, tmp_path, kept):
    copy_of(finished, tmp_path, lambda text: text[: int(len(text) * kept)])
    mc.run_study(GRID, tmp_path, jobs=1)
    assert (tmp_path / "results.csv").read_bytes() == (finished[0] / "results.csv").read_bytes()


def test_finished_tasks_are_not_run_again(finished, tmp_path, monkeypatch):
    def interrupt(done, _):
        if done == 3:
            raise KeyboardInterrupt

    ran = []
    monkeypatch.setattr(workers, "run_task", lambda task: ran.append(task) or run_task(task))
    with pytest.raises(KeyboardInterrupt):
        mc.run_study(GRID, tmp_path, jobs=1, progress=interrupt)
    respelled = replace(GRID, gammas=[0.1, 0.02, 0.1], etas=(math.inf, 20.0))
    pd.testing.assert_frame_equal(mc.run_study(respelled, tmp_path, jobs=1), finished[1])
    assert len(ran) == len(set(ran)) == 8


@pytest.mark.parametrize(
    ("grid", "file", "edit", "message"),
    [
        (replace(GRID, sorting=0.3), "study.json", lambda text: text, "a different study"),
        (replace(GRID, seed=1), "study.json", lambda text: text, "a different study"),
        (GRID, "study.json", lambda text: text.replace(b'version": 3', b'version": 4'), "format 4"),
        (GRID, "study.json", lambda text: text[:50], "cannot be read"),
        (GRID, "results.csv", lambda text: text.replace(b",", b";"), "another program has changed"),
        (GRID, "results.csv", lambda text: text.replace(b"20.0", b"20"), "another program has changed"),
    ],
)
def test_a_foreign_folder_is_refused_untouched(finished, tmp_path, grid, file, edit, message):
    path = copy_of(finished, tmp_path) / file
    path.write_bytes(edit(path.read_bytes()))
    before = contents(tmp_path)
    with pytest.raises(mc.InputError, match=message):
        mc.run_study(grid, tmp_path, jobs=1)
    assert contents(tmp_path) == before


def test_someone_elses_results_and_a_running_study_are_safe(tmp_path):
    with filelock.FileLock(tmp_path / ".lock"), pytest.raises(mc.InputError, match="running"):
        mc.run_study(GRID, tmp_path, jobs=1)
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(mc.InputError, match=r"no study\.json"):
        mc.run_study(GRID, tmp_path, jobs=1)
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_a_record_in_format_1_still_opens(tmp_path):
    settings = {
        **{
            "market": "french",
            "gammas": [0.06],
            "train_sizes": [200],
            "learners": ["xgboost"],
            "etas": ["inf"],
        },
        **{
            "repetitions": 2,
            "market_size": 10,
            "alpha": 3.7939,
            "beta": 8.8634,
            "mean": 0.0,
            "sd": 1.0,
            "seed": 0,
        },
    }
    runs = [{"command": None, "versions": {"python": "3.11.0"}}]
    (tmp_path / "study.json").write_text(json.dumps({"format_version": 1, "grids": [settings], "runs": runs}))
    (tmp_path / "results.csv").write_text(
        "market,gamma,train_size,learner,eta,repetition,gain_pp,relative_gain,oracle_gain_pp,"
        "attainable_gain_pp,l1_error,plan_distance,rank_gap,market_size,seed\n"
        "french,0.06,200,xgboost,inf,0,1.25,0.5,2.5,2.5,0.3,0.9,30,10,7\n"
    )
    grid = mc.Grid(train_sizes=200, learners="xgboost", etas=math.inf, repetitions=2, market_size=10)
    with pytest.warns(mc.DataWarning, match="other library versions"):
        table = mc.run_study(grid, tmp_path, jobs=1)
    assert (len(table), table["gain_pp"][0]) == (2, 1.25)
    migrated = json.loads((tmp_path / "study.json").read_text())
    assert (migrated["format_version"], migrated["grids"][0]["sorting"]) == (3, 0)


def test_a_sorted_studys_row_is_its_scenarios(tmp_path):
    grid = mc.Grid(train_sizes=900, learners="linear", etas=50, repetitions=1, market_size=20, sorting=-0.5)
    row = mc.run_study(grid, tmp_path, jobs=1).iloc[0]
    settings = {"train_size": 900, "learner": "linear", "eta": 50, "market_size": 20, "seed": row["seed"]}
    results = Results(Scenario(sorting=-0.5, **settings))
    assert row["gain_pp"] == pytest.approx(results.outcome().gain_pp)
    assert row["attainable_gain_pp"] > 100 * results.changed(sorting=0).reference_costs.attainable


def test_the_preset_is_the_papers_grid():
    assert [(grid.market_size, grid.rows) for grid in PAPER_STUDY] == [
        (100, 4 * 2 * 4 * 30),
        (200, 3 * 5 * 2 * 4 * 200),
    ]
