"""The deck's look, and what goes where on a slide."""

import io
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any

import pandas as pd
from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from matching_core.figures.chart import Chart, figure_parts
from matching_core.report.document import Section
from matching_core.report.slides.bars import add_bars
from matching_core.report.slides.drawing import (
    ACCENT,
    INK,
    LINE_HEIGHT,
    PANEL,
    QUIET,
    Box,
    describe,
    fitted,
    paint,
    rectangle,
    text_box,
    text_height,
    writable,
    write,
)
from matching_core.report.slides.heatmap import add_heatmaps
from matching_core.report.slides.outline import Slide, outline
from matching_core.report.slides.scatter import add_scatter

MIME_TYPE = "application/vnd.openxmlformats-officedocument.presentationml.presentation"
BRAND = "Who With Whom"

PAGE = Box(0, 0, 960, 540)
HEADING, TITLE, BODY, FOOTER = (
    Box(48, top, 864, height) for top, height in ((26, 20), (46, 72), (126, 368), (504, 28))
)
COVER_TITLE = Box(80, 150, 800, 150)
SIDE_WIDTH = 236
TABLE_SIZES = (12, 11, 10)
CELL_SIDE, CELL_END = 7.2, 3.6
"""PowerPoint's margins within a cell."""

CONVERTERS = {"bar": add_bars, "scatter": add_scatter, "heatmap": add_heatmaps, "contour": add_heatmaps}
"""By the type of a figure's first trace."""


def deck(
    title: str, subtitle: str, sections: Sequence[Section], caveat: str = "", reminder: str = ""
) -> bytes:
    """The story that `render` makes a brief of, as a 16:9 deck.

    `caveat` stands on every slide, and `reminder` after it on all but the first.
    """
    footer = " · ".join(filter(None, [BRAND, f"{caveat} {reminder}".strip()]))
    presentation = _blank(title)
    _cover(presentation, title, subtitle, caveat, sections)
    for number, slide in enumerate(outline(sections), start=2):
        shapes = _new_slide(presentation, slide.script)
        _title(shapes, slide.title, TITLE, (28, 26, 24, 22, 19, 16))
        text_box(shapes, HEADING, slide.heading, colour=ACCENT, bold=True)
        _body(shapes, slide)
        text_box(shapes, FOOTER.inset(right=40), footer, size=11, colour=QUIET)
        text_box(
            shapes, FOOTER.inset(left=FOOTER.width - 40), str(number), align="right", size=11, colour=QUIET
        )
    _list_notes_master(presentation)
    file = io.BytesIO()
    presentation.save(file)
    return file.getvalue()


def _blank(title: str) -> Any:
    """python-pptx's template is 4:3. Its one layout with a title alone is kept, and widened."""
    presentation = Presentation()
    widening = Pt(PAGE.width) / (presentation.slide_width or 1)
    presentation.slide_width, presentation.slide_height = Pt(PAGE.width), Pt(PAGE.height)
    presentation.element.sldSz.attrib.pop("type", None)
    for layout in list(presentation.slide_layouts):
        if layout.name != "Title Only":
            presentation.slide_layouts.remove(layout)
    for shape in presentation.slide_master.placeholders:
        shape.left, shape.width = round(shape.left * widening), round(shape.width * widening)
    about = presentation.core_properties
    about.title, about.comments = writable(title)[:255], ""
    about.author = about.last_modified_by = BRAND
    about.created = about.modified = datetime.now(UTC).replace(microsecond=0)
    # The template's thumbnail would stand for the deck in a file browser.
    package = presentation.part.package
    for key, relationship in list(package._rels.items()):
        if relationship.reltype == RELATIONSHIP_TYPE.THUMBNAIL:
            package.drop_rel(key)
    return presentation


def _list_notes_master(presentation: Any) -> None:
    """python-pptx adds a master for the notes without listing it, and Keynote is reported to refuse that."""
    root = presentation.element
    if root.xpath("p:notesMasterIdLst"):
        return
    key = presentation.part.relate_to(presentation.part.notes_master_part, RELATIONSHIP_TYPE.NOTES_MASTER)
    listing = f'<p:notesMasterIdLst {nsdecls("p", "r")}><p:notesMasterId r:id="{key}"/></p:notesMasterIdLst>'
    root.xpath("p:sldMasterIdLst")[0].addnext(parse_xml(listing))


def _new_slide(presentation: Any, script: Sequence[str]) -> Any:
    slide = presentation.slides.add_slide(presentation.slide_layouts[0])
    slide.notes_slide.notes_text_frame.text = "\n".join(map(writable, script))
    return slide.shapes


def _title(shapes: Any, text: str, box: Box, sizes: Sequence[int]) -> None:
    title = shapes.title
    title.left, title.top, title.width, title.height = box.lengths
    frame = title.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame._txBody.bodyPr.set("anchor", "t" if box == TITLE else "ctr")
    write(frame, [text], size=fitted([text], box, sizes, bold=True)[1], bold=True)


def _cover(presentation: Any, title: str, subtitle: str, caveat: str, sections: Sequence[Section]) -> None:
    agenda = f"What follows: {'; '.join(section.heading for section in sections)}."
    shapes = _new_slide(presentation, [f"{title}.", subtitle, caveat, agenda])
    _title(shapes, title, COVER_TITLE, (44, 38, 32, 26, 22))
    rectangle(shapes, PAGE._replace(width=20), ACCENT)
    text_box(shapes, COVER_TITLE._replace(top=110, height=30), BRAND, size=22, colour=ACCENT, bold=True)
    _paragraphs(shapes, COVER_TITLE._replace(top=310, height=92), [subtitle], QUIET, (20, 18, 16, 14, 12))
    _warnings(shapes, COVER_TITLE._replace(top=410, height=100), [caveat] if caveat else [])


def _body(shapes: Any, slide: Slide) -> None:
    room = _warnings(shapes, BODY, slide.warnings)
    if slide.facts:
        room = _facts(shapes, room, slide.facts)
    if slide.chart is not None:
        if slide.paragraphs:
            _paragraphs(shapes, room.inset(left=room.width - SIDE_WIDTH, top=12), slide.paragraphs)
            room = room.inset(right=SIDE_WIDTH + 28)
        _chart(shapes, room, slide.chart)
        return
    if slide.table is not None and not slide.facts:
        _table(shapes, room.inset(left=room.width * 0.55), slide.table, slide.heading)
        room = room.inset(right=room.width * 0.49)
    words_alone = slide.table is None and not slide.facts
    _paragraphs(shapes, room, slide.paragraphs, sizes=(26, 22, 20, 18, 16) if words_alone else (20, 18))


def _paragraphs(
    shapes: Any, box: Box, paragraphs: Sequence[str], colour: str = INK, sizes: Sequence[int] = (20, 18, 16)
) -> None:
    kept, size = fitted(paragraphs, box, sizes)
    if kept:
        text_box(shapes, box, *kept, size=size, gap=0.6 * size, colour=colour)


def _warnings(shapes: Any, room: Box, warnings: Sequence[str]) -> Box:
    """At the top of `room`. Returns what is left."""
    if not warnings:
        return room
    kept, size = fitted(warnings, room.inset(left=28, bottom=room.height / 2), (16, 14, 12))
    box = room._replace(height=text_height(kept, room.width - 28, size) + 14)
    rectangle(shapes, box, "#FDF3EC")
    rectangle(shapes, box._replace(width=4), "#D55E00")
    text_box(shapes, box.inset(left=16, right=12), *kept, anchor="middle", size=size, gap=0.6 * size)
    return room.inset(top=box.height + 14)


def _facts(shapes: Any, room: Box, facts: Sequence[tuple[str, str]]) -> Box:
    width = (room.width + 16) / len(facts) - 16
    size = min(
        fitted([value], Box(0, 0, width - 28, 60), (28, 24, 20, 16, 14), bold=True)[1] for _, value in facts
    )
    for index, (label, value) in enumerate(facts):
        card = Box(room.left + index * (width + 16), room.top, width, 104)
        rectangle(shapes, card, PANEL)
        above = card.inset(14, 6, 14, 68)
        text_box(
            shapes, above, label, anchor="middle", size=fitted([label], above, (16, 14, 12))[1], colour=QUIET
        )
        text_box(
            shapes, card.inset(14, 36, 14, 8), value, anchor="middle", size=size, colour=ACCENT, bold=True
        )
    return room.inset(top=122)


def _chart(shapes: Any, box: Box, chart: Chart) -> None:
    """A figure of a kind that has no converter is shown as its numbers."""
    traces, layout = figure_parts(chart.figure)
    convert = CONVERTERS.get(traces[0]["type"]) if traces else None
    if convert is None:
        _table(shapes, box, chart.table(), chart.title)
        return
    alike = [trace for trace in traces if CONVERTERS.get(trace["type"]) is convert]
    describe(convert(shapes, box, alike, layout), chart.name, f"{chart.title}. {chart.alt}")


def _table(shapes: Any, box: Box, table: pd.DataFrame, about: str) -> None:
    """In the largest type that fits. If none does, the last row says how many are left off."""
    rows = [[str(value) for value in row] for row in (table.columns, *table.itertuples(index=False))]
    # By the square root, a column of long texts gets more room and a column of short ones still has some.
    needs = [math.sqrt(max(map(len, column)) + 1) for column in zip(*rows, strict=True)]
    widths = [box.width * need / sum(needs) for need in needs]
    for size in TABLE_SIZES:
        heights = [_row_height(row, widths, size) for row in rows]
        if sum(heights) <= box.height:
            break
    else:
        last_height = 2 * (LINE_HEIGHT * size + CELL_END)
        kept = sum(bottom <= box.height - last_height for bottom in accumulate(heights))
        rows[kept:] = [[f"and {len(rows) - kept:,} more", *[""] * (len(widths) - 1)]]
        heights[kept:] = [last_height]

    shape = shapes.add_table(len(rows), len(widths), *box.lengths)
    describe(shape, "table", f"{about}: a table of {', '.join(map(str, table.columns))}.")
    for column, width in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(width)
    for index, (row, values, height) in enumerate(zip(shape.table.rows, rows, heights, strict=True)):
        row.height = Pt(height)
        for cell, value in zip(row.cells, values, strict=True):
            write(cell.text_frame, [value or " "], size=size, bold=not index)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            paint(cell.fill, "#FFFFFF" if index % 2 else PANEL)


def _row_height(row: Sequence[str], widths: Sequence[float], size: int) -> float:
    cells = zip(row, widths, strict=True)
    tallest = max(text_height([text], width - 2 * CELL_SIDE, size) for text, width in cells)
    return max(tallest, LINE_HEIGHT * size) + 2 * CELL_END
