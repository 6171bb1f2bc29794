import json
import tomllib

import numpy as np
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.figures import your_data as figures
from matching_core.tables.limits import MAX_FILE_BYTES, MEGABYTE
from matching_core.ui.cache import CACHE, EXAMPLE
from tests.ui.driver import widget
from tests.your_data import agency
from tests.your_data.test_questions import supervised


def opened():
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=60).run()
    return app.switch_page("pages/your_data.py").run()


def upload(app, role, frame, **options):
    app.file_uploader(f"upload-{role}").set_value(
        (f"{role}.csv", frame.to_csv(index=False, **options).encode(), "text/csv")
    )
    return app.run()


def field(app, label):
    return next(widget for widget in (*app.selectbox, *app.multiselect) if widget.label == label)


def confirm(app):
    next(button for button in app.button if button.label == "Use these columns").click().run()
    assert not app.exception
    return app


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def drawn(app):
    return next(frame.value for frame in app.dataframe if "chance_of_pair" in frame.value)


@pytest.fixture
def app():
    """A visitor who has uploaded three files, and has yet to confirm the columns."""
    app = upload(opened(), "history", agency.history().drop(columns="office"))
    return upload(upload(app, "people", agency.people(6)), "providers", agency.providers([2, 3, 4]))


def test_it_opens_on_the_solved_example():
    app = opened()
    assert "the plan raises “found_job”" in text(app.title)
    assert "Simulated example agency" in text(app.caption)
    assert len(drawn(app)) == 360
    assert not app.exception
    assert not app.error


def test_an_upload_is_confirmed_then_assigned_and_stays_in_its_session(app):
    assert text(app.title) == "Say what the columns mean"
    assert "history.csv: 600 rows, 4 columns; UTF-8 text with commas" in text(app.caption)
    shared, address = CACHE.nbytes + EXAMPLE.nbytes, dict(app.query_params)
    first = drawn(confirm(app))
    assert "raises “y”" in text(app.title)
    assert list(first["person"]) == list(agency.people(6)["person"])
    assert (CACHE.nbytes + EXAMPLE.nbytes, dict(app.query_params)) == (shared, address)
    assert "found_job" in text(opened().title)

    widget(app, "your-sharing").set_value(False).run()
    assert not drawn(app).equals(first)
    assert drawn(widget(app, "your-sharing").set_value(True).run()).equals(first)

    app.switch_page("pages/market.py").run().switch_page("pages/your_data.py").run()
    assert drawn(app).equals(first)
    app.button("remove-history").click().run()
    assert "found_job" in text(app.title)


def test_a_fault_is_shown_beside_the_form_that_mends_it(app):
    field(app, "Person's features").set_value(["x", "y"])
    assert "'y' is the outcome" in text(confirm(app).error)
    field(app, "Person's features").set_value(["x"])
    assert not confirm(app).error


def test_rules_from_a_file_are_priced_or_refused_by_name(app):
    rules = agency.people(3)[["person"]].assign(provider="C0", rule="fix")
    assert "'P0', 'P1', 'P2'" in text(upload(confirm(app), "rules", rules).error)
    assert "Keeping 2 rules costs" in text(upload(app, "rules", rules.head(2)).caption)
    assert list(drawn(app)["provider"][:2]) == ["C0", "C0"]


def test_selection_gets_a_prominent_warning_and_rosters_may_come_later():
    frame = agency.history().drop(columns="office")
    app = upload(opened(), "history", frame.assign(x=frame["x"] + frame["w"]))
    assert "against current practice" in text(confirm(app).caption)
    assert "Current practice sorts “x” by “w”" in text(app.markdown)
    assert "The interval cannot be trusted" in text(
        field(app, "Measure against").set_value("random").run().error
    )
    assert "Upload the people and the providers" in text(app.markdown)


def test_a_question_is_answered_with_a_button_and_the_form_keeps_the_answer():
    app = upload(opened(), "history", supervised("boss"))
    field(app, "Person's features").set_value(["x"])
    field(app, "Provider's features").set_value(["w"])
    assert "Was “boss” fixed" in text(confirm(app).markdown)
    next(button for button in app.button if button.label.startswith("No, it came")).click().run()
    assert "You said: **No, it came" in text(app.markdown)
    assert field(app, "Ignore").value == ["boss"]
    assert "ignoring “boss”" in text(confirm(app).caption)


def test_an_ambiguous_number_is_settled_on_the_page():
    frame = agency.history()[["x", "w", "y"]].abs().add(1).map("{:.3f}".format)
    app = confirm(upload(opened(), "history", frame, sep=";"))
    assert "could be a decimal mark" in text(app.error)
    assert not field(app, "Decimal mark").set_value(".").run().error
    assert "600 past matches" in text(app.caption)


def test_an_unreadable_file_is_named():
    app = opened()
    app.file_uploader("upload-history").set_value(("broken.xlsx", b"PK\x03\x04", "application/zip")).run()
    assert "broken.xlsx: the workbook is damaged" in text(app.error)


def test_the_largest_upload_is_accepted():
    config = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert config["server"]["maxUploadSize"] * MEGABYTE == MAX_FILE_BYTES


def test_charts_are_valid_and_hold_no_markup_or_formula_of_the_users():
    frame = agency.history().rename(columns={"x": "<i>x", "y": "<a href='u'>y"})
    names = {"person_features": ("<i>x",), "outcome": "<a href='u'>y"}
    people = agency.people(6).rename(columns={"x": "<i>x"})
    frame = frame.assign(
        provider="<i>" + frame["provider"].astype(str), **{"<i>x": frame["<i>x"] + frame["w"]}
    )
    providers = agency.providers([3, 3]).assign(provider=["<i>C", "=1+1"])
    result = agency.analysis(frame, **names).assign(people, providers, capacity="places")
    findings = figures.gain_chart, figures.drivers_chart, figures.practice_chart, figures.averages_chart
    charts = [chart(result.evaluation) for chart in findings] + [
        figures.winners_chart(result.evaluation, result.assignment, result.inputs["people"].table, "<i>x")
    ]
    for chart in (
        *charts,
        figures.plan_chart(result.assignment, ""),
        figures.load_chart(result.assignment, ""),
    ):
        drawing = json.dumps(json.loads(go.Figure(chart.figure.to_dict()).to_json()))
        assert "&lt;" in drawing
        assert "<i>" not in drawing
        assert "<a" not in drawing
        assert "=1+1" not in chart.table().to_numpy().ravel().tolist()


def test_a_code_for_missing_is_declared_beside_the_upload(app):
    frame = agency.history().drop(columns="office")
    upload(app, "history", frame.assign(y=(frame["y"] > 10).astype(int).mask(frame.index < 20, -99)))
    assert "20 rows have -99" in text(confirm(app).error)
    next(box for box in app.text_input if box.label.startswith("Missing")).set_value("y=-99").run()
    assert not app.error
    assert "dropped 20 of 600 rows" in text(app.markdown)


def test_an_outcome_with_two_labels_asks_which_counts_and_the_report_says_so():
    frame = agency.history().drop(columns="office")
    frame["y"] = (frame["y"] > 10).map({True: "Pass", False: "Fail"})
    app = upload(opened(), "history", frame)
    assert "Counts as 1" in text(confirm(app).error)
    field(app, "Counts as 1").set_value("Pass")
    assert not confirm(app).error
    report = app.table[0].value.map(lambda cell: cell.replace("\\", "")).set_index("Column")
    assert list(report.index) == list(frame)
    assert report["Use"]["y"].startswith("**Outcome.** 'Pass' counts as 1")


def test_a_pilot_is_drawn_and_its_results_are_compared_without_any_other_file(app):
    widget(confirm(app), "your-pilot").set_value("50").run()
    assert set(drawn(app)["arm"]) == {"plan", "usual"}
    assert "This is a pilot" in text(app.info)
    table = drawn(app).assign(score=np.where(drawn(app)["arm"] == "plan", 20, 10) + np.arange(6) / 10)

    later = upload(opened(), "pilot", table)
    field(later, "Outcome of the pilot").set_value("score")
    next(radio for radio in later.radio if radio.label == "Better is").set_value("Higher").run()
    assert "In the pilot, the plan raised “score” by" in text(later.markdown)
    assert "one arm alone" in text(upload(later, "pilot", table.assign(arm="plan")).error)

    upload(later, "pilot", table.assign(arm=np.where(table["arm"] == "plan", "treatment", "control")))
    assert not later.error
    assert "In the pilot" not in text(later.markdown)
    field(later, "Which arm got the plan?").set_value("treatment").run()
    assert "In the pilot, the plan raised “score” by" in text(later.markdown)
