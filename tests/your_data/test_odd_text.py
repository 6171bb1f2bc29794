"""Ids and names with a carriage return, a control of direction, or accents in two forms; durations."""

import csv
import html
import io
import json
import re
import unicodedata
import zipfile

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.report.your_data import agency_brief, agency_slides
from matching_core.ui.widgets import plain
from matching_core.welfare.held_out.labels import read_labels
from tests.your_data import agency

CONTROLS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u200e\u200f\u061c"


def decomposed(value):
    if isinstance(value, pd.DataFrame):
        return value.map(decomposed).rename(columns=decomposed)
    return unicodedata.normalize("NFD", value) if isinstance(value, str) else value


def test_a_lone_carriage_return_makes_no_extra_row():
    people = agency.people(4).assign(person=["P\r1", "P\n2", "P\r\n3", "P4"])
    providers = agency.providers([3, 3]).assign(provider=["C\r0", "C1"], **{"no\rte": "a\rb"})
    result = agency.analysis().assign(people, providers, capacity="places", still_to_come=1)
    files = {name: make() for name, make in result.files().items() if name.endswith((".csv", ".xlsx"))}
    for name, ids in [
        ("assignment.csv", people["person"]),
        ("loads.csv", providers["provider"]),
        ("providers_left.csv", providers["provider"]),
    ]:
        rows = list(csv.reader(io.StringIO(files[name].decode(), newline="")))
        assert [row[0] for row in rows[1:]] == ids.tolist()
        assert mc.read_table(io.BytesIO(files[name])).iloc[:, 0].tolist() == ids.tolist()
    workbook = mc.read_table(io.BytesIO(files["assignment.xlsx"]), sheet="Assignment")
    assert workbook["person"].tolist() == people["person"].tolist()


@pytest.mark.slow
def test_no_control_of_direction_reaches_a_chart_a_brief_a_slide_or_the_terminal():
    def marked(frame):
        texts = {name: CONTROLS + frame[name].astype(str) for name in ("provider", "office") if name in frame}
        return frame.assign(**texts).rename(columns=lambda name: name + CONTROLS)

    names = {name: name + CONTROLS for name in ("x", "w", "y", "provider", "person", "places", "office")}
    analysis = mc.analyse(
        marked(agency.history(2_000)),
        names["y"],
        True,
        names["x"],
        names["w"],
        provider_id=names["provider"],
        group=names["office"],
        learner="linear",
    )
    people = marked(agency.people(8, office=["east", "west"] * 4))
    providers = marked(agency.providers([2] * 4, office=["west", "east"] * 2).assign(provider=range(4)))
    result = analysis.assign(people, providers, person_id=names["person"], capacity=names["places"])
    brief = agency_brief(result.evaluation, result.inputs, result.assignment)
    figures = [
        json.loads(json.loads(found)) for found in re.findall(r'draw\(document.*?, ("\{.*")\);', brief)
    ]
    assert len(figures) > 3
    with zipfile.ZipFile(
        io.BytesIO(agency_slides(result.evaluation, result.inputs, result.assignment))
    ) as deck:
        slides = "".join(deck.read(name).decode() for name in deck.namelist() if name.endswith(".xml"))
    shown = {
        "brief": html.unescape(brief.partition("<body")[2]),
        "charts": json.dumps(figures, ensure_ascii=False),
        "slides": html.unescape(slides),
        "terminal": str(result),
        "notebook": analysis._repr_html_(),
        "page": plain(f"{CONTROLS}: 0.47"),
    }
    for place, text in shown.items():
        assert not set(CONTROLS) & set(text), place
        assert "u202" in text, place
    assert result.table[names["provider"]].str.startswith(CONTROLS).all()


def test_accents_in_two_forms_are_one_id_group_label_name_and_rule_value():
    history = agency.history().rename(columns={"office": "région"})
    history["région"] = history["région"].map({"east": "Créteil", "west": "Orléans"})
    history["provider"] = "Zoé " + history["provider"].astype(str)
    history["métier"] = np.resize(["bûcheron", "maçon"], len(history))
    analysis = mc.analyse(
        history, "y", True, ["x", "métier"], "w", provider_id="provider", group="région", learner="linear"
    )
    people = agency.people(4, région="Orléans", métier=["bûcheron", "maçon"] * 2)
    people["person"] = ["José", "René", "Noël", "Chloé"]
    providers = agency.providers([2, 2], région="Orléans", langue=["français", "créole"])
    providers["provider"] = ["Zoé 0", "Zoé 2"]
    rules = pd.DataFrame({"person": ["José"], "provider": ["Zoé 0"], "rule": ["fix"]})
    terms = {"person_id": "person", "capacity": "places", "require": "métier=maçon:langue=créole"}
    expected = analysis.assign(people, providers, rules=rules, **terms)
    assert expected.table["provider"].tolist() == ["Zoé 0", "Zoé 2", "Zoé 0", "Zoé 2"]

    for changed in range(3):
        given = [decomposed(x) if k == changed else x for k, x in enumerate((people, providers, rules))]
        result = analysis.assign(*given[:2], rules=given[2], **terms)
        assert result.notes == expected.notes
        assert result.table["predicted_outcome"].tolist() == expected.table["predicted_outcome"].tolist()
        assert result.table["person"].tolist() == given[0]["person"].tolist()
    np.testing.assert_array_equal(
        analysis.model.cost(decomposed(people), decomposed(providers)), analysis.model.cost(people, providers)
    )
    with pytest.raises(mc.InputError, match="more than once"):
        analysis.assign(pd.concat([people, people[:1].map(decomposed)]), providers, **terms)


def test_accents_in_two_forms_are_one_group_in_the_library():
    groups = ["Créteil", decomposed("Créteil"), "Lyon"]
    assert read_labels(groups, None, None, np.ones(3, dtype=bool)).groups.tolist() == [0, 0, 1]


def test_a_duration_gives_the_gain_of_its_hours_and_the_report_names_the_unit():
    history = agency.history()
    minutes = (history["y"] * 60).round().astype(int)
    typed, plain_hours = (
        mc.analyse(history.assign(y=outcome), "y", True, "x", "w", learner="linear", eta=5)
        for outcome in ([f"{m // 60}:{m % 60:02}" for m in minutes], minutes / 60)
    )
    assert typed.gain.estimate == pytest.approx(plain_hours.gain.estimate)
    report = typed.column_report.set_index("column").loc["y"]
    assert report["holds"].startswith("Times in hours")
    assert "counted in hours" in report["why"]
