"""Under other words, nothing that follows the scenario keeps the paper's, and typed words stay text."""

import io
import re
import zipfile

import pytest

from matching_core._utils.vocabulary import JOB_WORDS
from matching_core.cli import main
from matching_core.report.explorer import scenario_explorer, stops
from matching_core.report.scenario import scenario_brief, scenario_slides
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.starting_points import STARTING_POINTS
from matching_core.ui.navigation import PAGES
from tests.words.shown import PAPERS_WORDS, in_brief, in_explorer, in_slides, on_page, opened

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("few_histories")]

# Each begins with a vowel, and holds what Markdown, HTML, Plotly, LaTeX or a spreadsheet would read.
ODD = {"people_are": "=owl<i>s", "providers_are": "elk%{x}*$1$s", "success_is": "roam [far](x) & <u>wide"}
TINY = {"market_size": 10, "train_size": 200, "learner": "linear"}

OTHER_CHOICES = {
    MARKETS["french"].label,
    STARTING_POINTS["measured"].label,
    "These belong to the French market and to your own.",
}
"""Controls name the French market as something to choose."""

UNFILLED = re.compile(rf"\{{({'|'.join(vars(JOB_WORDS))})'?\\?\}}", re.IGNORECASE)

SCENARIOS = [{"market": "own", "gamma": 0.15}, {"market": "substitutes", "sorting": -0.5}]


def check(texts):
    shown = [text for text in texts if text not in OTHER_CHOICES]
    assert [text for text in shown if PAPERS_WORDS.search(text)] == []
    assert [text for text in shown if re.search(r"\b[Aa] (\\?=owl|elk)", text)] == []
    assert [text for text in shown if UNFILLED.search(text)] == []
    assert any("owl" in text for text in shown)


@pytest.mark.parametrize("settings", SCENARIOS)
@pytest.mark.parametrize(
    "page", [name for name, spec in PAGES.items() if spec.uses_scenario and name != "study"]
)
def test_a_page(page, settings):
    views = {"pin": "market=own&market_size=12&train_size=200&sd=2", "priority": "2", "max_loss": "0.005"}
    app = opened(page, **ODD, **{name: str(value) for name, value in settings.items()}, **views)
    texts = [*on_page(app.main), *on_page(app.sidebar)]
    check(text for _, text in texts)
    for kind, text in texts:
        if kind != "text":
            assert not re.search(r"owl<i>|<u>|elk%\{x\}|\$1\$", text), text
        if kind == "markdown":
            assert "[far]" not in text


@pytest.fixture(scope="module", params=SCENARIOS)
def results(request):
    return Results(Scenario(**ODD, **TINY, **request.param))


def test_the_brief(results):
    page = scenario_brief(Decision(results, priority=2))
    check(in_brief(page))
    assert "owl<i>" not in page
    assert "=owl&lt;i&gt;s roam [far](x) &amp; &lt;u&gt;wide" in page


def test_the_slides(results):
    deck = scenario_slides(Decision(results, priority=2))
    texts = in_slides(deck)
    check(texts)
    assert "Tenth of =owl<i>s (1 = worst prospects)" in texts
    assert "Elk%{x}*$1$s" in texts
    files = zipfile.ZipFile(io.BytesIO(deck))
    workbooks = [zipfile.ZipFile(files.open(name)) for name in files.namelist() if name.endswith(".xlsx")]
    assert workbooks
    assert not any(b"<f>" in workbook.read("xl/worksheets/sheet1.xml") for workbook in workbooks)


def test_the_explorer(results, monkeypatch):
    monkeypatch.setattr(stops, "LADDERS", [((), ())])
    monkeypatch.setattr(stops, "ETAS", (1.0,))
    page = scenario_explorer(results)
    check(in_explorer(page))
    assert "owl<i>" not in page


@pytest.mark.parametrize("settings", SCENARIOS)
def test_the_commands_summary(settings, capsys):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (ODD | TINY | settings).items()]
    with pytest.raises(SystemExit) as stopped:
        main(["simulate", "--decision", *flags])
    summary = capsys.readouterr().out
    assert stopped.value.code == 0
    check([" ".join(summary.split())])
    assert "=owl<i>s roam [far](x) & <u>wide" in summary


def test_the_french_market_keeps_its_measured_gamma_but_not_its_facts_about_jobs():
    papers = Results(Scenario(**TINY))
    pupils = papers.changed(people_are="pupils", providers_are="teachers", success_is="pass the exam")
    brief, papers_brief = (
        " ".join(in_brief(scenario_brief(Decision(results)))) for results in (pupils, papers)
    )
    assert "what was measured in France" in brief
    assert not re.findall(r"job(?! centres)|seeker|caseworker|counsel|six months", brief, re.IGNORECASE)
    assert "Public counselling offered" in papers_brief
    assert "within six months" in papers_brief
