"""Boxes, colours and text on a slide. Lengths are in points."""

import html
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Length, Pt

from matching_core._utils.arrays import Floats
from matching_core._utils.words import undirected

INK, QUIET, ACCENT, PANEL = "#1B2230", "#545D6E", "#1F6FC0", "#F3F5F8"
LABEL_SIZE = 14
LETTER_WIDTH, BOLD_LETTER_WIDTH, LINE_HEIGHT = 0.52, 0.6, 1.22
"""As shares of the type's size. The widths are generous, in case the font is replaced by a wider one."""

_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ALIGN = {"left": PP_ALIGN.LEFT, "center": PP_ALIGN.CENTER, "right": PP_ALIGN.RIGHT}
_ANCHOR = {"top": MSO_ANCHOR.TOP, "middle": MSO_ANCHOR.MIDDLE, "bottom": MSO_ANCHOR.BOTTOM}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def lengths(self) -> list[Length]:
        return [Pt(side) for side in self]

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.left + left, self.top + top, self.width - left - right, self.height - top - bottom)


def writable(text: object) -> str:
    """Without the characters that XML cannot hold, or that turn the text after them around."""
    return _UNWRITABLE.sub(" ", undirected(str(text)))


def unmarked(text: object) -> str:
    """A figure's label as it reads.

    >>> unmarked("<span style='color:red'>a</span><br>&lt;b&gt;")
    'a\\n<b>'
    """
    return writable(html.unescape(re.sub(r"</?[a-z]+( [^>]*)?>", "", str(text).replace("<br>", "\n"))))


def on_white(colour: str) -> Floats:
    """Red, green and blue of a figure's colour, as it looks on a white page.

    >>> on_white("#FF8000").tolist(), on_white("rgba(0,0,255,0.2)").tolist()
    ([255.0, 128.0, 0.0], [204.0, 204.0, 255.0])
    """
    if colour.startswith("#"):
        return np.array([*bytes.fromhex(colour[1:])], dtype=float)
    red, green, blue, opacity, *_ = *map(float, re.findall(r"[\d.]+", colour)), 1.0
    return opacity * np.array([red, green, blue]) + (1 - opacity) * 255


def rgb(colour: str | Floats) -> RGBColor:
    return RGBColor(*(round(part) for part in (on_white(colour) if isinstance(colour, str) else colour)))


def paint(fill: Any, colour: str | Floats) -> None:
    fill.solid()
    fill.fore_color.rgb = rgb(colour)


def set_font(font: Any, size: float = LABEL_SIZE, colour: str = INK, bold: bool = False) -> None:
    font.size, font.bold, font.color.rgb = Pt(size), bold, rgb(colour)


def write(frame: Any, paragraphs: Sequence[str], align: str = "left", gap: float = 0, **font: Any) -> None:
    """Fill a text frame."""
    for index, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.text, paragraph.alignment = writable(text), _ALIGN[align]
        paragraph.space_before = Pt(gap if index else 0)
        for run in paragraph.runs:
            set_font(run.font, **font)


def text_box(shapes: Any, box: Box, *paragraphs: str, anchor: str = "top", **look: Any) -> Any:
    shape = shapes.add_textbox(*box.lengths)
    frame = shape.text_frame
    frame.word_wrap, frame.vertical_anchor = True, _ANCHOR[anchor]
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    write(frame, paragraphs, **look)
    return shape


def rectangle(shapes: Any, box: Box, colour: str | Floats) -> Any:
    shape = shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.lengths)
    flatten(shape, colour)
    return shape


def flatten(shape: Any, colour: str | Floats) -> None:
    """One colour, with no outline or shadow."""
    paint(shape.fill, colour)
    shape.line.fill.background()
    shape.element.remove(shape.element.xpath("p:style")[0])


def describe(shape: Any, name: str, alt: str) -> None:
    """Give a shape its alternative text."""
    shape.name = name
    shape.element.xpath(".//p:cNvPr")[0].set("descr", writable(alt))


def text_height(paragraphs: Sequence[str], width: float, size: float, *, bold: bool = False) -> float:
    """Roughly what they take, with a gap between them. PowerPoint fits text only once it is edited."""
    letters = max(int(width / size / (BOLD_LETTER_WIDTH if bold else LETTER_WIDTH)), 1)
    lines = sum(len(textwrap.wrap(text, letters)) for text in paragraphs)
    return size * (LINE_HEIGHT * lines + 0.6 * max(len(paragraphs) - 1, 0))


def fitted(
    paragraphs: Sequence[str], box: Box, sizes: Sequence[int], *, bold: bool = False
) -> tuple[list[str], int]:
    """The first of `sizes` that fits. If none does, paragraphs are left off the end, and then sentences."""
    kept = list(paragraphs)
    for size in sizes:
        if text_height(kept, box.width, size, bold=bold) <= box.height:
            return kept, size
    while kept and text_height(kept, box.width, sizes[-1], bold=bold) > box.height:
        shorter, stop, _ = kept.pop().rpartition(". ")
        kept += [f"{shorter}."] if stop and not kept else []
    return kept, sizes[-1]
