"""Which slides a story's sections become."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from matching_core.figures.chart import Chart
from matching_core.report.document import Section

FEWEST = 6
"""Slides in a deck, with its title slide."""

WORDS_BESIDE_A_CHART = 35
"""More are not read while someone speaks. The rest are in the speaker's notes."""


@dataclass(frozen=True)
class Slide:
    """`script` is what the speaker's notes hold: all of the section's words, of which a slide shows some."""

    heading: str
    title: str
    script: Sequence[str]
    warnings: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    paragraphs: Sequence[str] = ()
    table: pd.DataFrame | None = None
    chart: Chart | None = None


def outline(sections: Sequence[Section]) -> list[Slide]:
    """A slide for each chart, and one for a section's words where it has facts or no chart.

    A short story gives words slides of their own.
    """
    charts = [_charts_shown(section) for section in sections]
    words = [bool(section.facts) or not count for section, count in zip(sections, charts, strict=True)]
    for index, section in enumerate(sections):
        if 1 + sum(charts) + sum(words) < FEWEST and section.paragraphs:
            words[index] = True
    return [slide for parts in zip(sections, words, charts, strict=True) for slide in _slides(*parts)]


def _charts_shown(section: Section) -> int:
    if section.appendix:
        return 0
    return min(len(section.points), len(section.charts)) if section.points else len(section.charts)


def _slides(section: Section, words: bool, charts: int) -> list[Slide]:
    """Unless the words have a slide of their own, the k-th paragraph stands beside the k-th chart."""
    facts = [
        f"{label} {value}." if label.endswith("?") else f"{label}: {value}." for label, value in section.facts
    ]
    script = [*section.warnings, *facts, *section.paragraphs, *section.notes]
    if section.table is not None:
        script += [": ".join(map(str, row)) for row in section.table.itertuples(index=False)]
    slides = []
    if words:
        title = section.finding or section.heading
        paragraphs = section.points or section.paragraphs or section.notes
        slides.append(
            Slide(section.heading, title, script, section.warnings, section.facts, paragraphs, section.table)
        )
    beside = () if words else section.points or section.paragraphs or section.notes
    for index, chart in enumerate(section.charts[:charts]):
        slides.append(
            Slide(
                section.heading,
                chart.title if slides else section.finding or chart.title,
                [f"{chart.title}. {chart.alt}", *script],
                warnings=section.warnings,
                paragraphs=beside[index : index + 1 if index + 1 < charts else None],
                chart=chart,
            )
        )
    return [_trimmed(slide) for slide in slides]


def _trimmed(slide: Slide) -> Slide:
    """Without a sentence that repeats its title, and beside a chart with its first few sentences only."""
    paragraphs = [text.removeprefix(f"{slide.title}. ") for text in slide.paragraphs]
    if slide.chart is None:
        return replace(slide, paragraphs=paragraphs)
    kept: list[str] = []
    for sentence in re.split(r"(?<=[.?])\s+(?=[A-Z0-9])", " ".join(paragraphs).strip()):
        if kept and len(" ".join([*kept, sentence]).split()) > WORDS_BESIDE_A_CHART:
            break
        kept.append(sentence)
    return replace(slide, paragraphs=[sentence for sentence in kept if sentence])
