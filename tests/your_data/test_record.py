"""A record gives its pairs again, also where they cannot be computed again."""

import hashlib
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
from matching_core.empirical import Rule
from matching_core.empirical.assignment.draw import digest_of
from matching_core.tables import ReadOptions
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


@pytest.mark.parametrize("version", [2, 3])
def test_a_record_gives_its_pairs_where_its_inputs_are_refused(folder, version):
    pairs, history = pd.read_csv(folder / "assignment.csv").iloc[:, :2], folder.parent / "history.csv"
    agency.history().assign(y="no idea").to_csv(history, index=False)
    inputs = json.loads((folder / "record.json").read_bytes())["inputs"]
    inputs["history"]["sha256"] = hashlib.sha256(history.read_bytes()).hexdigest()
    rewrite(folder, inputs=inputs, format_version=version)
    bare, origin = replay(folder / "record.json", {}, lambda _: None)
    assert "no figures" in origin
    assert "no idea" in origin
    bare.save(folder / "again")
    assert pd.read_csv(folder / "again" / "assignment.csv").equals(pairs)
    assert replayed(folder / "again")[0].equals(pairs)


def test_the_brief_is_a_method_of_the_result(folder):
    result = replay(folder / "record.json", {}, lambda _: None)[0]
    assert isinstance(result, mc.Result)
    assert "Who gains, and who loses?" in result.write_brief()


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
        inputs=dict.fromkeys(ROLES, Source(file="a.csv", sha256="0" * 64, options=ReadOptions(decimal=","))),
        columns=replace(
            agency.COLUMNS, capacity=None, person_id=None, group=("a", "b"), strata=("c",), cluster="d"
        ),
        settings=replace(agency.SETTINGS, eta=math.inf, baseline="practice"),
        terms=replace(agency.TERMS, require=("a=1:b=2",), max_loss=0.5, still_to_come=3),
        rules=(Rule("P0", "C0", "fix"),),
        assignment_sha256=digest_of(pairs),
        pairs=pairs,
    )
    assert Record.from_json(record.to_json(), "record.json") == record
    held = json.loads(record.to_json())
    for change, message in (
        ({"format_version": 4}, "needs a newer release"),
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
