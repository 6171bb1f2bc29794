"""A release's `record.json` gives its pairs again, whatever today's defaults are."""

import json
import shutil

import pandas as pd
import pytest

from tests.release.command import run
from tests.release.makers import records
from tests.release.releases import FORMAT_VERSIONS, RELEASES


@pytest.fixture
def recorded(made_by_release):
    return made_by_release(records)


def pairs(folder, record):
    ids = [record["columns"]["person_id"], record["columns"]["provider_id"]]
    return pd.read_csv(folder / "assignment.csv", dtype=str, keep_default_na=False)[ids].to_numpy().tolist()


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in records.NAMES[FORMAT_VERSIONS[release]]],
)
def test_a_record_alone_gives_the_same_pairs(release, recorded, name, tmp_path):
    shutil.copytree(recorded / name, tmp_path, dirs_exist_ok=True)
    record = json.loads((tmp_path / "result" / "record.json").read_bytes())
    assert record["format_version"] == FORMAT_VERSIONS[release]
    expected = pairs(tmp_path / "result", record)
    assert len({provider for _, provider in expected}) > 5

    # With nothing to copy from, the pairs must come from the record, or be computed afresh.
    for output in ("assignment.csv", "assignment.xlsx", "loads.csv"):
        (tmp_path / "result" / output).unlink()
    (tmp_path / "rules.csv").unlink()
    run("assign --record result/record.json --out again", tmp_path)
    assert pairs(tmp_path / "again", record) == expected
    if record.get("arms"):
        assert pd.read_csv(tmp_path / "again" / "assignment.csv")["arm"].tolist() == record["arms"]


@pytest.mark.parametrize("release", ["780ce6b"])
@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("two-currencies", "with no figures beside them"),
        ("dash-for-zero", "cells hold '-'"),
        ("comma-list", "break the rule"),
        ("unused-column", "Was “supervisor”"),
    ],
)
def test_inputs_that_are_now_read_otherwise_are_said_to_be(release, recorded, name, told, tmp_path):
    figures = json.loads(run(f"assign --record result/record.json --out {tmp_path} --json", recorded / name))
    assert told in " ".join(figures["notes"])
    assert "keeps to the baseline" not in " ".join(figures["notes"])
