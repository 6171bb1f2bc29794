import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from matching_core._utils.folder import LOCK, MANIFEST
from matching_core.your_data import example
from matching_core.your_data.result import FILE_NAMES
from tests.your_data import agency
from tests.your_data.test_questions import supervised

EVALUATE = (
    "--history history.csv --outcome y --higher-is-better --person-features x --provider-features w "
    "--provider-id provider --learner linear"
)
ASSIGN = (
    f"assign {EVALUATE} --people people.csv --providers providers.csv --person-id person --capacity places"
)
IDS = ["007", "7", "=1+1", "<b>x</b>", "[red]é\x1b[2J", "1.10"]


@pytest.fixture
def command(run, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds a small agency, and returns its output and errors."""
    monkeypatch.chdir(tmp_path)
    agency.history().to_csv("history.csv", index=False)
    agency.people(6).assign(person=IDS).to_csv("people.csv", index=False)
    agency.providers([2, 3, 4]).to_csv("providers.csv", index=False)

    def call(line, code=0):
        status, out, errors = run(*shlex.split(line))
        assert status == code, errors
        return out, errors

    return call


def contents(folder):
    return {
        path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name not in (MANIFEST, LOCK)
    }


def test_the_example_runs_as_printed_and_truly_gains(command):
    printed = command("example 'my agency'")[0].replace("\\\n", "").split("who-with-whom ")
    assert "held-out" in command(printed[2])[0]
    assert sorted(contents("my agency/result")) == sorted(FILE_NAMES)
    tables = example.example_tables()
    drawn = pd.read_csv("my agency/result/assignment.csv")[["person_id", "caseworker_id"]]
    chosen = drawn.merge(tables["people"]).merge(tables["providers"])
    assert len(chosen) == example.PEOPLE
    every_pair = tables["people"].merge(tables["providers"], on="office")
    assert example.job_chance(chosen).mean() > example.job_chance(every_pair).mean() + 0.03


def test_the_example_never_replaces_a_filled_in_template(command):
    before = contents(".")
    assert "already there" in command("example .", 2)[1]
    assert contents(".") == before


def test_evaluate_prints_json_alone(command):
    out, errors = command(f"evaluate {EVALUATE} --json")
    figures = json.loads(out)
    assert 0 < figures["low"] < figures["estimate"] < figures["high"]
    assert "Read history.csv: 600 rows, 5 columns" in errors


def test_a_question_is_in_the_json_and_its_flags_work_as_printed(command):
    supervised().to_csv("history.csv", index=False)
    for line in f"evaluate {EVALUATE} --json", f"{ASSIGN} --out out --json":
        figures = json.loads(command(line)[0])
        (question,) = figures["questions"]
        assert (question["column"], figures["gain_shown"], figures["eta"]) == ("supervisor", False, 0)
    for answer in question["answers"]:
        figures = json.loads(command(f"evaluate {EVALUATE} --json {answer['flag']}")[0])
        assert (figures["questions"], figures["gain_shown"]) == ([], answer["gain_shown"])
        assert figures["estimate"] == answer["estimate"]


def test_the_same_history_in_other_forms_gives_the_same_answer(command):
    frame = agency.history().rename(columns={"x": " X", "office": "région"})
    frame.to_csv("FRENCH.CSV", sep=";", decimal=",", encoding="cp1252", index=False)
    frame.to_parquet("history.parquet")
    with pd.ExcelWriter("book.xlsx", engine="xlsxwriter") as book:
        frame.head(200).to_excel(book, sheet_name="Old", index=False)
        frame.to_excel(book, sheet_name="New", index=False, startrow=2)
    files = "history.csv", "FRENCH.CSV", "history.parquet", "book.xlsx#New"
    answers = {
        json.loads(command(f"evaluate {EVALUATE} --json --history {file}")[0])["estimate"] for file in files
    }
    assert len(answers) == 1


def test_selection_is_warned_of_on_both_streams(command):
    frame = agency.history()
    frame.assign(x=frame["x"] + frame["w"]).to_csv("history.csv", index=False)
    out, errors = command(f"evaluate {EVALUATE} --baseline random")
    assert out.startswith("These past matches were not random")
    assert "WARNING: The interval cannot be trusted" in errors


def test_ids_come_back_as_typed_and_stay_text(command):
    agency.providers([2, 3, 4]).assign(provider=["</script><i>", "=A1", "01"]).to_csv(
        "providers.csv", index=False
    )
    assert "open the Excel file instead" in command(f"{ASSIGN} --out out")[1]
    table = pd.read_csv("out/assignment.csv", dtype=str)
    assert list(table["person"]) == IDS
    assert set(table["provider"]) == {"</script><i>", "=A1", "01"}
    book = openpyxl.load_workbook("out/assignment.xlsx")
    assert {cell.data_type for sheet in book for cell in sheet["A"]} == {"s"}
    assert "</script><i>" not in Path("out/brief.html").read_text("utf-8")


def test_a_column_name_cannot_drive_the_terminal(command):
    name = "[bold]y\x1b[2J"
    agency.history().rename(columns={"y": name}).to_csv("history.csv", index=False)
    out, errors = command(f"evaluate {EVALUATE} --outcome '{name}'")
    assert "[bold]y\\x1b[2J" in out
    assert "\x1b" not in out + errors


def test_a_record_makes_the_same_assignment_in_another_process(command, tmp_path):
    Path("rules.csv").write_text("person,provider,rule\n007,C2,fix\n7,C0,forbid\n")
    assert (
        "Keeping 2 rules"
        in command(f"{ASSIGN} --learner auto --eta 1 --seed 5 --rules rules.csv --out first")[0]
    )
    Path("rules.csv").unlink()
    again = [sys.executable, "-m", "matching_core", "assign", "--record", tmp_path / "first" / "record.json"]
    environment = os.environ | {"OMP_NUM_THREADS": "3", "OPENBLAS_NUM_THREADS": "3"}
    subprocess.run(
        [*again, "--out", tmp_path / "second"], cwd=Path(__file__).parents[2], env=environment, check=True
    )
    for name in "assignment.csv", "loads.csv", "record.json":
        assert contents("first")[name] == contents("second")[name]


def test_a_record_refuses_what_would_change_the_assignment(command):
    command(f"{ASSIGN} --eta 0 --out first")
    again = "assign --record first/record.json --out second"
    assert "leave out --seed" in command(f"{again} --seed 0", 2)[1]
    Path("people.csv").rename("moved.csv")
    assert "Say where it is with --people" in command(again, 2)[1]
    assert "SHA-256 differs" in command(f"{again} --people providers.csv", 2)[1]
    record = Path("first/record.json")
    record.write_text(record.read_text().replace('["7", "C', '["7", "D'))
    assert "not those that its digest was made from" in command(f"{again} --people moved.csv", 2)[1]
    assert not Path("second").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"evaluate {EVALUATE} --lower-is-better", "exactly one of"),
        (f"evaluate {EVALUATE} --history absent.csv", "Cannot read absent.csv"),
        (f"evaluate {EVALUATE} --provider-id providr", "Did you mean 'provider'?"),
        (f"evaluate {EVALUATE} --eta -1", "eta must be"),
        (f"evaluate {EVALUATE} --learner forest", "learner must be"),
        (f"evaluate {EVALUATE} --decimal x", "decimal must be"),
        ("evaluate --history history.csv", "Missing --outcome, --person-features"),
        (f"assign {EVALUATE} --out out", "Missing --people, --providers, --person-id"),
        (f"{ASSIGN} --out people.csv", "not a writable folder"),
        (f"{ASSIGN} --rules people.csv --out out", "people.csv has no column 'provider'"),
        ("assign --record history.csv --out out", "cannot be read as a record"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(command, line, message):
    before = contents(".")
    out, errors = command(line, 2)
    assert message in errors
    assert (out, contents(".")) == ("", before)


def test_output_never_replaces_an_input(command):
    Path("people.csv").rename("assignment.csv")
    before = contents(".")
    assert "is an input" in command(f"{ASSIGN} --people assignment.csv --out .", 2)[1]
    assert contents(".") == before


def test_a_second_run_keeps_a_pilots_outcomes_and_clears_the_first_runs_other_files(command):
    command(f"{ASSIGN} --pilot 0.5 --still-to-come 2 --out out")
    pd.read_csv("out/assignment.csv").assign(found_job=1).to_csv("out/assignment.csv", index=False)
    filled_in = contents("out")["assignment.csv"]
    out, errors = command(f"{ASSIGN} --out out --json")
    assert sorted(contents("out")) == sorted([*FILE_NAMES, "assignment.earlier-1.csv"])
    assert contents("out")["assignment.earlier-1.csv"] == filled_in
    assert "assignment.earlier-1.csv" in errors
    assert "assignment.earlier-1.csv" in json.loads(out)["notes"][-1]
    before = contents("out")
    assert "is an input" in command("assign --record out/record.json --out out", 2)[1]
    assert contents("out") == before


def test_star_keeps_schools_and_class_sizes(command, data_folder):
    star, teachers = agency.star_rosters(data_folder)
    teachers.to_csv("teachers.csv", index=False)
    path = shlex.quote(str(data_folder / "star_kindergarten.csv"))
    out, _ = command(
        f"assign --history {path} --people {path} --providers teachers.csv --outcome gktmathss "
        "--higher-is-better --person-features gender,race,birthyear,birthmonth,gkfreelunch "
        "--provider-features gkclasstype,gkclasssize,gktrace,gkthighdegree,gktcareer,gktyears "
        "--person-id stdntid --provider-id gktchid --group gkschid --capacity gkclasssize --out out --json"
    )
    figures = json.loads(out)
    assert (figures["rows_dropped"], figures["matches"], figures["randomness"]["passed"]) == (
        454,
        6_325,
        True,
    )
    drawn = pd.read_csv("out/assignment.csv")
    assert drawn["gktchid"].value_counts().to_dict() == star["gktchid"].value_counts().to_dict()
    assert list(teachers.set_index("gktchid")["gkschid"][drawn["gktchid"]]) == list(star["gkschid"])


def test_the_advice_on_a_code_for_missing_works_as_printed(command):
    frame = agency.history()
    frame.assign(y=(frame["y"] > 10).astype(int).mask(frame.index < 20, -99)).to_csv(
        "history.csv", index=False
    )
    advice = re.search(r"with (--missing \S+)\)", command(f"evaluate {EVALUATE}", 2)[1])[1]
    for flags in advice, "--missing -99 --dates day-first --hidden-rows skip --odd-rows skip --not-missing 9":
        assert json.loads(command(f"evaluate {EVALUATE} --json {flags}")[0])["rows_dropped"] == 20
