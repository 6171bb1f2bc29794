"""An agency's deck tells its result, and names no person."""

import io
import zipfile

import pytest
from pptx import Presentation

import matching_core as mc
from matching_core.report.your_data import agency_brief, agency_slides
from tests.your_data import agency


def everything_in(content):
    """The text of every part, the charts' own workbooks included."""
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        return "".join(
            everything_in(parts.read(name))
            if name.endswith(".xlsx")
            else parts.read(name).decode(errors="ignore")
            for name in parts.namelist()
        )


@pytest.mark.slow
@pytest.mark.parametrize("with_rosters", [True, False])
def test_an_agencys_deck(with_rosters):
    analysis = mc.analyse(
        agency.history(), "y", True, person_features=["x"], provider_features=["w"], provider_id="provider"
    )
    people = agency.people(40, name=[f"Surname{k}" for k in range(40)])
    people["person"] = [f"Private{k}" for k in range(40)]
    result = analysis.assign(people, agency.providers([10] * 4), person_id="person", capacity="places")
    content = agency_slides(
        result.evaluation, result.inputs, result.assignment if with_rosters else None, by="name"
    )

    slides = list(Presentation(io.BytesIO(content)).slides)
    drawn = {shape.name for slide in slides for shape in slide.shapes}
    assert ("loads" in drawn) == with_rosters
    forecast = result.forecast if with_rosters else analysis.forecast
    assert slides[0].shapes.title.text.startswith("Forecast")
    assert f"by {forecast.estimate:.3f} " in slides[0].shapes.title.text
    chart = next(shape for slide in slides for shape in slide.shapes if shape.name == "forecast").chart
    for series, figure in ((chart.series[0], forecast), (chart.series[2], analysis.gain)):
        ends = series._element.xpath("c:xVal//c:v/text()")
        assert [float(end) for end in ends] == pytest.approx([figure.low, figure.high])
    text = everything_in(content)
    assert "Private" not in text
    assert "Surname" not in text
    assert ("40 people assigned" in text) == with_rosters


@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
def test_a_note_that_names_someone_stands_in_the_brief_without_the_name(tmp_path):
    people = agency.people(3).assign(person=["Private1", "Private2", "Private3"], office="east", age=40)
    header, first, *rest = people.to_csv(index=False).splitlines()
    (tmp_path / "people.csv").write_text("\n".join([header, "Referred by Ann Surname,,,", first, *rest]))
    providers = agency.providers([3]).assign(provider="Private2")
    result = agency.analysis(provider_id=None).assign(
        tmp_path / "people.csv", providers, person_id="person", provider_id="provider", capacity="places"
    )
    notes = " ".join(result.notes)
    assert "'Private2'" in notes
    assert "Surname" in notes

    brief = agency_brief(result.evaluation, result.inputs, result.assignment)
    assert "who has their own id." in brief
    assert "heading or note: row 2." in brief
    assert "Surname" not in brief
    assert "own id: " not in brief
