"""A record gives its pairs again, also where they cannot be computed again."""

import json
import math
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables import ReadOptions
from matching_core.your_data import Rule
from matching_core.your_data.assignment.draw import digest_of
from matching_core.your_data.record.format import ROLES, Record, Source
from matching_core.your_data.record.replay import replay
from tests.your_data import agency


@pytest.fixture
def folder(tmp_path):
    frames = agency.history(), agency.people(40), agency.providers([10] * 4)
    for role, frame in zip(ROLES, frames, strict=True):
        frame.to_csv(tmp_path / f"{role}.csv", index=False)
    analysis = mc.analyse(tmp_path / "history.csv", "y", True, "x", "w", learner="linear", eta=1)
    rosters = tmp_path / "people.csv", tmp_path / "providers.csv"
    analysis.assign(*rosters, person_id="person", provider_id="provider", capacity="places").save(
        tmp_path / "out"
    )
    return tmp_path / "out"


def rewrite(folder, **changes):
    """Another seed moves the draw, as another processor's rounding does."""
    held = json.loads((folder / "record.json").read_bytes())
    held["settings"]["seed"] = 1
    (folder / "record.json").write_text(json.dumps(held | changes))


def replayed(folder):
    result, origin = replay(folder / "record.json", {}, lambda _: None)
    return result.table.iloc[:, :2], origin


def test_the_recorded_pairs_are_written_where_the_draw_differs(folder):
    pairs = pd.read_csv(folder / "assignment.csv").iloc[:, :2]
    (folder / "assignment.csv").unlink()
    assert "afresh gave the same" in replayed(folder)[1]
    rewrite(folder)
    again, origin = replayed(folder)
    assert again.equals(pairs)
    assert "could not be computed afresh" in origin


def test_format_1_falls_back_on_the_file_beside_it_only_if_the_digest_agrees(folder):
    table = pd.read_csv(folder / "assignment.csv")
    rewrite(folder, format_version=1, pairs=None)
    again, origin = replayed(folder)
    assert again.equals(table.iloc[:, :2])
    assert "assignment.csv beside the record" in origin
    table.assign(provider=table["provider"].to_numpy()[::-1]).to_csv(folder / "assignment.csv", index=False)
    with pytest.raises(mc.InputError, match="another processor"):
        replayed(folder)


@pytest.mark.slow
def test_a_record_opens_with_another_processors_arithmetic(folder):
    command = [sys.executable, "-m", "matching_core", "assign", "--record", folder / "record.json"]
    environment = os.environ | {"OPENBLAS_CORETYPE": "Sandybridge"}
    subprocess.run(
        [*command, "--out", folder / "again"], cwd=Path(__file__).parents[2], env=environment, check=True
    )
    first, again = (pd.read_csv(own / "assignment.csv").iloc[:, :2] for own in (folder, folder / "again"))
    assert first.equals(again)


def test_a_record_reads_back_and_a_damaged_one_is_refused():
    pairs = (("P0", "C0"), ("é\n", ""))
    record = Record(
        dict.fromkeys(ROLES, Source("a.csv", "0" * 64, ReadOptions(decimal=","))),
        replace(agency.COLUMNS, capacity=None, person_id=None, group=("a", "b"), strata=("c",), cluster="d"),
        replace(agency.SETTINGS, eta=math.inf, baseline="practice"),
        replace(agency.TERMS, require=("a=1:b=2",), max_loss=0.5, still_to_come=3),
        (Rule("P0", "C0", "fix"),),
        digest_of(pairs),
        pairs,
    )
    assert Record.from_json(record.to_json(), "record.json") == record
    held = json.loads(record.to_json())
    for change, message in (
        ({"format_version": 3}, "needs a newer release"),
        ({"columns": held["columns"] | {"outcome": 3}}, "it has 3 as outcome"),
        ({"settings": held["settings"] | {"learner": "forest"}}, "learner must be one of"),
        ({"settings": {}}, "it lacks 'eta'"),
        ({"pairs": [["P0", "C1"]]}, "not those that its digest was made from"),
        ({"pairs": None}, "it has no pairs"),
    ):
        with pytest.raises(mc.InputError, match=message):
            Record.from_json(json.dumps(held | change).encode(), "record.json")
    with pytest.raises(mc.InputError, match="cannot be read as a record"):
        Record.from_json(b"person,provider", "record.json")
