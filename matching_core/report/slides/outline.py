"""Which slides a story's sections become."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from matching_core.figures.chart import Chart
from matching_core.report.document import Section

FEWEST_SLIDES = 6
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

    In a deck of fewer than `FEWEST_SLIDES`, more sections get a slide for their words.
    """
    chart_counts = [_charts_shown(section) for section in sections]
    has_text_slide = [
        bool(section.facts) or not count for section, count in zip(sections, chart_counts, strict=True)
    ]
    for index, section in enumerate(sections):
        if 1 + sum(chart_counts) + sum(has_text_slide) < FEWEST_SLIDES and section.paragraphs:
            has_text_slide[index] = True
    return [
        slide
        for parts in zip(sections, has_text_slide, chart_counts, strict=True)
        for slide in _slides(*parts)
    ]


def _charts_shown(section: Section) -> int:
    if section.appendix:
        return 0
    return min(len(section.points), len(section.charts)) if section.points else len(section.charts)


def _slides(section: Section, has_text_slide: bool, chart_count: int) -> list[Slide]:
    """Unless the words have a slide of their own, the k-th paragraph stands beside the k-th chart."""
    facts = [
        f"{label} {value}." if label.endswith("?") else f"{label}: {value}." for label, value in section.facts
    ]
    script = [*section.warnings, *facts, *section.paragraphs, *section.notes]
    if section.table is not None:
        script += [": ".join(map(str, row)) for row in section.table.itertuples(index=False)]
    slides = []
    if has_text_slide:
        title = section.finding or section.heading
        paragraphs = section.points or section.paragraphs or section.notes
        slides.append(
            Slide(section.heading, title, script, section.warnings, section.facts, paragraphs, section.table)
        )
    beside = () if has_text_slide else section.points or section.paragraphs or section.notes
    for index, chart in enumerate(section.charts[:chart_count]):
        slides.append(
            Slide(
                section.heading,
                chart.title if slides else section.finding or chart.title,
                [f"{chart.title}. {chart.alt}", *script],
                warnings=section.warnings,
                paragraphs=beside[index : index + 1 if index + 1 < chart_count else None],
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
