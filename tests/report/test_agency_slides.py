"""An agency's deck tells its result, and names no person."""

import io
import zipfile

import pytest
from pptx import Presentation

import matching_core as mc
from matching_core.report.your_data import agency_slides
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
    content = agency_slides(result.evaluation, result.inputs, result if with_rosters else None, by="name")

    slides = list(Presentation(io.BytesIO(content)).slides)
    assert 6 <= len(slides) <= 10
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
