import json
import socket
from dataclasses import fields

import pytest
from pptx import Presentation

from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

pytestmark = pytest.mark.usefixtures("few_histories")


def test_the_defaults_are_the_dashboards(run):
    code, out, _ = run("simulate", "--json")
    figures, results = json.loads(out), Results(Scenario())
    assert code == 0
    assert Scenario(**figures["scenario"]) == Scenario()
    assert figures["gain_pp"] == results.outcome().gain_pp
    assert figures["relative_gain"] == pytest.approx(figures["gain_pp"] / 2.93626, abs=1e-5)
    assert figures["regret"] == pytest.approx((2.93626 - figures["gain_pp"]) / 100, abs=1e-7)


def test_every_setting_has_a_flag(run):
    assert all(
        f"--{field.name.replace('_', '-')} " in run("simulate", "--help")[1] for field in fields(Scenario)
    )


def test_a_figure_of_the_decision_that_does_not_exist_is_null(run):
    flags = ["--market", "no_complementarity", "--market-size", "20", "--train-size", "300", "--decision"]
    decision = json.loads(run("simulate", *flags, "--json")[1], parse_constant=pytest.fail)["decision"]
    assert (decision["break_even_gamma"], decision["pilot_people"]) == (None, None)
    assert (decision["more_per_year"], decision["net_per_year"]) == (0, -decision["yearly_cost"])
    assert {policy["gain_pp"] for policy in decision["policies"]} == {0}
    assert "Not worth it: the learned plan gains nothing." in run("simulate", *flags)[1]


def test_json_stays_strict_where_figures_are_infinite_or_undefined(run):
    _, out, _ = run(
        "simulate", "--market", "no_complementarity", "--eta", "inf", "--train-size", "5e2", "--json"
    )
    figures = json.loads(out, parse_constant=pytest.fail)
    assert (figures["relative_gain"], figures["gain_pp"], figures["eta"]) == (None, 0, "inf")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--decision", "--adherence", "1.5"], "adherence must be"),
        (["--decision", "--agency-size", "2.5"], "agency_size must be"),
        (["--decision", "--yearly-cost", "nan"], "yearly_cost must be"),
        (["--policy", "best"], "policy must be one of two_bands"),
        (["--max-loss", "-1"], "max_loss"),
        (["--priority", "0.5"], "priority must be"),
        (["--eta", "lots"], "--eta must be a number"),
        (["--gamma", "nan"], "gamma"),
        (["--gamma", "x"], "--gamma"),
        (["--learner", "[red]x"], "'[red]x'"),
        (["--market-size", "100000"], "limit of 5,000"),
        (["--train-size", "1e12"], "limit of 50,000,000"),
        (["--report", "no/such/folder/brief.html"], "Cannot write"),
        (["--slides", "."], "it is a folder"),
        (["--explorer", "x.html", "--report", "./x.html"], "a file of their own"),
    ],
)
@pytest.mark.slow
def test_bad_input_exits_with_2(run, arguments, message):
    code, out, error = run("simulate", "--market-size", 20, "--train-size", 300, *arguments)
    assert (code, out) == (2, "")
    assert message in error


def test_the_report_holds_the_printed_finding(run, tmp_path):
    code, out, _ = run(
        "simulate", "--market-size", 20, "--train-size", 500, "--report", tmp_path / "brief.html"
    )
    brief = (tmp_path / "brief.html").read_text(encoding="utf-8")
    assert code == 0
    assert f"<h1>{out.splitlines()[0].removesuffix('.')}</h1>" in brief
    assert "These figures come from a simulation" in brief
    assert [path.name for path in tmp_path.iterdir()] == ["brief.html"]


@pytest.mark.slow
def test_the_slides_open_with_the_printed_finding(run, tmp_path):
    code, out, _ = run("simulate", "--market-size", 20, "--train-size", 500, "--slides", tmp_path / "a.pptx")
    assert code == 0
    assert f"{Presentation(tmp_path / 'a.pptx').slides[0].shapes.title.text}." == out.splitlines()[0]


def test_a_taken_port_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = run("--port", taken.getsockname()[1], "--no-browser")
    assert code == 2
    assert "Choose another --port" in error


@pytest.mark.slow
def test_a_sorted_scenario_is_measured_against_practice_in_every_output(run, tmp_path):
    flags = ["simulate", "--sorting", "-0.6", "--market", "substitutes", "--market-size", "20"]
    results = Results(Scenario(sorting=-0.6, market="substitutes", market_size=20))
    said = json.loads(run(*flags, "--json")[1])
    assert (said["baseline"], said["gain_pp"]) == ("practice", pytest.approx(results.outcome().gain_pp))
    files = {"--report": tmp_path / "brief.html", "--explorer": tmp_path / "explorer.html"}
    summary = run(*flags, *(str(word) for pair in files.items() for word in pair))[1]
    brief, explorer = (path.read_text(encoding="utf-8") for path in files.values())
    assert "Gain over current practice" in summary
    assert "close to current practice" in explorer
    assert "Gains are over current practice" in brief
    assert "made at random" not in brief
    capped = sum(100 * results.changed(seed=seed).winners(max_loss=0.005).gain for seed in range(3)) / 3
    assert f"mean gain is {capped:+.2f} points" in brief
