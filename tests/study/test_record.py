"""`study.json`: its versions, and what is refused."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import matching_core as mc
from matching_core.study.record import FORMAT_VERSION, RecordError, Run, StudyRecord, read_record

GRIDS = (mc.Grid(market="assortative"), mc.Grid(gammas=[0.1, 0.02], etas=[0, 5, math.inf], sd=2, seed=3))
RECORD = StudyRecord(GRIDS, (Run(None, {"numpy": "2.2"}), Run("who-with-whom study", {"numpy": "2.3"})))


def edited(path, value):
    """The record's JSON with `value` at `path`, or nothing there if `value` is `...`."""
    held = inner = json.loads(RECORD.to_json())
    for step in path[:-1]:
        inner = inner[step]
    if value is ...:
        del inner[path[-1]]
    else:
        inner[path[-1]] = value
    return json.dumps(held).encode()


def test_a_record_comes_back_as_it_was_written():
    assert read_record(RECORD.to_json()) == RECORD
    assert RECORD.describes(GRIDS[::-1])
    assert not RECORD.describes(GRIDS[:1])


def test_a_later_format_says_to_upgrade_whatever_else_it_holds(tmp_path):
    (tmp_path / "study.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1, "plan": []}))
    with pytest.raises(mc.InputError, match=f"format {FORMAT_VERSION + 1}, from a later release.*upgrade"):
        mc.run_study(GRIDS, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["study.json"]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format_version"], ..., "'format_version' is missing"),
        (["format_version"], True, "'format_version' is not a whole number"),
        (["format_version"], 0, "no format 0"),
        (["grids"], {}, "'grids' is not a list"),
        (["grids", 0, "seed"], ..., "a grid lacks 'seed'"),
        (["grids", 0, "sorting"], ..., "a grid lacks 'sorting'"),
        (["format_version"], 2, "'effect', which may need a later release"),
        (["grids", 0, "colour"], "red", "'colour', which may need a later release"),
        (["grids", 1, "etas"], [-1], "eta must be"),
        (["runs"], [], "is empty"),
        (["runs", 1], "text", "'versions' is missing"),
        (["runs", 0, "versions", "numpy"], 2, "'numpy' is not text"),
    ],
)
def test_a_fault_is_named(path, value, message):
    with pytest.raises(RecordError, match=f"cannot be read: .*{message}"):
        read_record(edited(path, value))


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)
PATHS = [
    *(["format_version"], ["grids"], ["grids", 0], ["runs"], ["runs", 0, "command"], ["runs", 0, "versions"]),
    *(["grids", 1, name] for name in json.loads(RECORD.to_json())["grids"][1]),
]


@given(st.sampled_from(PATHS), JSON)
@pytest.mark.slow
def test_any_edit_is_read_or_refused_cleanly(path, value):
    try:
        record = read_record(edited(path, value))
    except RecordError:
        return
    assert read_record(record.to_json()) == record
