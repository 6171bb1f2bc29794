"""The choices of reading, through the command and its record."""

import json

import pytest

from matching_core.cli import main
from tests.your_data import agency


def run(arguments):
    with pytest.raises(SystemExit) as ending:
        main(arguments.split())
    assert not ending.value.code


@pytest.mark.slow
def test_a_dash_can_be_declared_zero_and_the_record_keeps_that(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    history = agency.history()
    history["y"] = (history["y"] - 10).clip(0).round(2).map(lambda pay: f"${pay:.2f}" if pay else "$ -")
    for name, frame in (
        ("history", history),
        ("people", agency.people(4)),
        ("staff", agency.providers([2, 2])),
    ):
        frame.to_csv(f"{name}.csv", index=False)
    chosen = "--history history.csv --outcome y --higher-is-better --person-features x --provider-features w"
    run(f"evaluate {chosen} --learner linear")
    assert "--dash-is-zero y" in capsys.readouterr().err

    rosters = "--people people.csv --providers staff.csv --person-id person --provider-id provider"
    run(f"assign {chosen} {rosters} --capacity places --learner linear --dash-is-zero y --out first --json")
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["rows_dropped"], "dash" in printed.err) == (0, False)
    run("assign --record first/record.json --out again")
    assert (tmp_path / "again/assignment.csv").read_bytes() == (
        tmp_path / "first/assignment.csv"
    ).read_bytes()
