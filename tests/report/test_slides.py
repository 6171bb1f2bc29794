"""The deck, read back with python-pptx."""

import io
import re
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pptx import Presentation

from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import heatmap, plan_colours
from matching_core.report.document import Section
from matching_core.report.scenario import CAVEAT, scenario_brief, scenario_slides
from matching_core.report.slides import deck
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.figures.test_charts import all_charts

SMALL = Scenario(market_size=30, train_size=800)


def slides_of(content):
    return list(Presentation(io.BytesIO(content)).slides)


def shape_for(chart):
    slides = slides_of(deck("Title", "", [Section("Heading", charts=[chart])]))
    return next(shape for shape in slides[1].shapes if shape.name == chart.name)


def words_beside_the_chart(slide):
    chart = next(shape for shape in slide.shapes if shape.has_chart)
    beside = [box for box in slide.shapes if box.left > chart.left + chart.width and box.top < chart.height]
    return " ".join(box.text for box in beside).split()


def chart_of(*traces, **layout):
    return Chart("chart", "A finding", "Drawn.", figure(traces, **layout), lambda: pd.DataFrame({"a": [1]}))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
@pytest.mark.parametrize(
    "settings", [{"sorting": 0.3}, {"market": "no_complementarity", "train_size": 100, "eta": "auto"}]
)
def test_a_scenarios_deck(settings, few_histories):
    results = Results(SMALL).changed(**settings)
    presentation = Presentation(io.BytesIO(scenario_slides(Decision(results))))
    slides = list(presentation.slides)
    assert presentation.slide_width * 9 == presentation.slide_height * 16
    assert 6 <= len(slides) == len({slide.shapes.title.text for slide in slides}) <= 10
    for slide in slides:
        assert slide.notes_slide.notes_text_frame.text
        assert any(
            shape.has_text_frame and results.words.fill(CAVEAT) in shape.text for shape in slide.shapes
        )
        for shape in slide.shapes:
            assert shape.has_text_frame or shape.element.xpath(".//p:cNvPr")[0].get("descr")
            assert 0 <= shape.left <= shape.left + shape.width <= presentation.slide_width
            assert 0 <= shape.top <= shape.top + shape.height <= presentation.slide_height
        if any(shape.has_chart for shape in slide.shapes):
            assert len(words_beside_the_chart(slide)) <= 35
    charts = {shape.name: shape.chart for slide in slides for shape in slide.shapes if shape.has_chart}
    histories = [results.changed(seed=seed) for seed in range(3)]
    gains = [
        sum(history.outcome().gain_pp for history in histories) / 3,
        100 * results.reference_costs.attainable,
    ]
    assert charts["gain-of-plan"].series[0].values == pytest.approx(gains, abs=1e-6)
    by_tenth = sum(100 * history.winners().by_tenth for history in histories) / 3
    assert charts["gain-by-tenth"].series[0].values == pytest.approx(by_tenth, abs=1e-9)


@pytest.mark.slow
def test_the_story_runs_from_the_idea_to_the_next_step_and_never_hides_its_assumption(few_histories):
    results = Results(SMALL).changed(train_size=5_000)
    stakes = Stakes(agency_size=10_000, adherence=0.5, success_value=100, yearly_cost=1e6)
    slides = slides_of(scenario_slides(Decision(results, stakes)))
    texts = [[shape.text for shape in slide.shapes if shape.has_text_frame] for slide in slides]
    assert [text[1] for text in texts[1:]] == [
        *("The idea", "The plan", "The gain", "What it assumes", "The options", "Who loses"),
        *("What it is worth", "The next step", "Method"),
    ]
    assert all("six times what was measured in France" in " ".join(text) for text in texts)
    assert "Over 3 simulated histories" in " ".join(texts[0])
    more = round(10_000 * 0.5 * sum(results.changed(seed=seed).outcome().gain for seed in range(3)) / 3)
    assert texts[7][0].startswith(f"Not worth it: with the learned plan, {more} more people")
    brief = scenario_brief(Decision(results, stakes)).split("<body>")[1]
    assert brief.index("six times what was measured in France") < brief.index("<h2>The idea")
    assert texts[7][0] in brief


def test_words_that_do_not_fit_beside_a_chart_go_to_the_notes_in_whole_sentences():
    chart, sentence = (
        chart_of(style.bars(["a"], [1], style.PLAN, ["1"])),
        "It is 1.5 points for each of them.",
    )
    story = [Section(f"Part {k}", paragraphs=[f"{sentence} " * 9], charts=[chart]) for k in range(5)]
    slide = slides_of(deck("Title", "", story))[1]
    assert words_beside_the_chart(slide) == 4 * sentence.split()
    assert slide.notes_slide.notes_text_frame.text.count(sentence) == 9


def test_a_deck_lists_its_notes_master_and_carries_nothing_of_the_templates():
    content = deck("Title", "", [Section("Heading", paragraphs=["Words."])])
    presentation = Presentation(io.BytesIO(content))
    parts = [child.tag.rpartition("}")[2] for child in presentation.element]
    assert parts[:3] == ["sldMasterIdLst", "notesMasterIdLst", "sldIdLst"]  # the schema's order
    (key,) = presentation.element.xpath("p:notesMasterIdLst/p:notesMasterId/@r:id")
    assert presentation.part.related_part(key) is presentation.part.notes_master_part
    for date in (presentation.core_properties.created, presentation.core_properties.modified):
        assert abs(date.replace(tzinfo=UTC) - datetime.now(UTC)) < timedelta(days=1)
    assert not [name for name in zipfile.ZipFile(io.BytesIO(content)).namelist() if "thumbnail" in name]


@pytest.mark.slow
def test_the_brief_keeps_the_fields_words_for_its_method(few_histories):
    text = scenario_brief(Decision(Results(SMALL))).split("<body>")[1]
    main, method = text.split("<h2>Method</h2>")
    for words in ("oracle", "xgboost", "markets of", "η"):
        assert words not in main.lower()
        assert words in method.lower()


@pytest.mark.slow
def test_every_chart_of_the_dashboard_converts():
    for chart in all_charts(Results(SMALL)):
        shape = shape_for(chart)
        assert shape.has_chart == (chart.figure.data[0].type in ("bar", "scatter")), chart.name


def test_lines_and_intervals_keep_their_numbers():
    errors = {"type": "data", "array": [0.5, 0.25]}
    curve = style.line("Mean", [10, 1_000], [2.0, -3.0], style.BEST, error_y=errors)
    series = shape_for(chart_of(curve, xaxis=style.axis(type="log"))).chart.series[0]
    assert list(series.values) == [2, -3]
    assert [float(x) for x in series._element.xpath("c:xVal//c:v/text()")] == [10, 1_000]
    assert series._element.xpath("c:errBars/c:plus//c:v/text()") == ["0.5", "0.25"]


def test_a_heatmaps_high_cell_is_where_the_figure_has_it():
    cells = np.zeros((4, 2))
    cells[3, 0] = 8  # the last job seeker, with the first caseworker: bottom right
    group = shape_for(chart_of(heatmap(cells), coloraxis=plan_colours()))
    corners = group.element.xpath("(.//a:path)[2]//a:pt")
    assert {(int(pt.get("x")), int(pt.get("y"))) for pt in corners} == {
        (x, y) for x in (7_500, 10_000) for y in (5_000, 10_000)
    }


def test_users_text_stays_text():
    names = ["=1+1", "{=A1}", "https://example.org/a", "&lt;b&gt;x\x07", "mailto:a"]
    chart = shape_for(chart_of(style.bars(names, [1] * 5, style.PLAN, names))).chart
    cells = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active["A"][1:]
    assert [(cell.data_type, cell.hyperlink) for cell in cells] == [("s", None)] * 5
    shown = [re.sub("\u2060", "", name) for name in chart.plots[0].categories]
    assert shown == [*names[:3], "<b>x ", names[4]]


@pytest.mark.parametrize(("sections", "charts"), [(3, 1), (5, 1), (4, 8), (9, 2)])
def test_any_story_makes_six_slides_or_more_and_loses_no_section_or_chart(sections, charts):
    chart = chart_of(style.bars(["a"], [1], style.PLAN, ["1"]))
    long = "A sentence that is long enough to matter. " * 60
    story = [Section(f"Part {k}", paragraphs=[long], charts=[chart] * charts) for k in range(sections)]
    slides = slides_of(deck("Title", "", story))
    assert len(slides) >= 6
    assert sum(shape.has_chart for slide in slides for shape in slide.shapes) == sections * charts
    shown = {shape.text for slide in slides for shape in slide.shapes if shape.has_text_frame}
    assert shown >= {section.heading for section in story}
    assert long not in shown
    assert all(long in slide.notes_slide.notes_text_frame.text for slide in slides[1:])


@pytest.mark.parametrize("count", [13, 60])
def test_a_table_of_long_words_ends_above_the_footer_and_is_whole_in_the_notes(count):
    names = [f"How much specialist respiratory midwives differ in ward {k}" for k in range(count)]
    section = Section("Method", paragraphs=["Words."], table=pd.DataFrame({"Setting": names, "Value": 1}))
    slide = slides_of(deck("Title", "", [section], caveat="Simulated."))[1]
    shape = next(shape for shape in slide.shapes if shape.has_table)
    footer = next(box for box in slide.shapes if box.has_text_frame and "Simulated." in box.text)
    assert shape.top + sum(row.height for row in shape.table.rows) <= footer.top
    *rows, last = list(shape.table.rows)[1:]
    assert last.cells[0].text in (names[-1], f"and {count - len(rows)} more")
    # Each name needs a second line, for which its row must have room.
    assert all(row.height > 2 * row.cells[0].text_frame.paragraphs[0].runs[0].font.size for row in rows)
    assert all(name in slide.notes_slide.notes_text_frame.text for name in names)
