"""A study that the release began carries on."""

import json
import warnings

import pandas as pd

import matching_core as mc
from tests.release.makers import study


def test_a_part_finished_study_ends_as_an_unbroken_one(made_by_release):
    folder = made_by_release(study)
    stopped, reports = folder / "stopped", []
    lines = (stopped / "results.csv").read_text().splitlines()
    runs = json.loads((stopped / "study.json").read_bytes())["runs"]

    with warnings.catch_warnings():
        # The package's own version may be among those that differ.
        warnings.filterwarnings("ignore", "This study began under other library versions", mc.DataWarning)
        rows = mc.run_study(study.grids(), stopped, jobs=1, progress=lambda *told: reports.append(told))

    assert reports == [(done, study.TASKS) for done in range(study.TASKS_DONE, study.TASKS + 1)]
    unbroken = pd.read_csv(folder / "unbroken" / "results.csv")
    assert 1 < len(lines) < len(unbroken)
    pd.testing.assert_frame_equal(rows[unbroken.columns], unbroken, rtol=1e-7, atol=1e-9)
    assert json.loads((stopped / "study.json").read_bytes())["runs"][: len(runs)] == runs
