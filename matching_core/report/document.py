"""A story's sections, and the brief's frame. All text is escaped, and Plotly's script is inside the file."""

from collections.abc import Sequence
from dataclasses import dataclass

import jinja2
import pandas as pd

from matching_core._utils.words import undirected
from matching_core.figures.chart import Chart, plotly_script


@dataclass(frozen=True)
class Section:
    """A heading, then in this order whichever of the rest are given."""

    heading: str
    warnings: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    """Large figures, each with its label first."""
    paragraphs: Sequence[str] = ()
    table: pd.DataFrame | None = None
    charts: Sequence[Chart] = ()
    notes: Sequence[str] = ()
    finding: str = ""
    """The title of its first slide, in place of the first chart's title or the heading."""
    appendix: bool = False
    """Whether it is for the few who want detail. A deck then gives it one slide, without charts."""
    points: Sequence[str] = ()
    """What its slides say in place of the paragraphs. The k-th stands beside the k-th chart, and a chart
    without one is for the brief alone."""


def render(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    return fill("brief.html", title=title, subtitle=subtitle, sections=sections)


def fill(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("matching_core.report", "."),
        autoescape=True,
        finalize=_in_reading_order,
        undefined=jinja2.StrictUndefined,
    )
    # As a JSON string within the script, a figure's text cannot end the script or open a tag.
    environment.filters["figure_json"] = lambda chart: chart.figure.to_json(validate=False)
    return environment.get_template(template).render(plotly_js=plotly_script(), **values)


def _in_reading_order(value: object) -> object:
    """Text may quote a user's names. Markup, such as a script, is a subclass of `str` and is left alone."""
    return undirected(value) if type(value) is str else value
