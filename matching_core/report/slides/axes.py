"""A figure's axes, and what PowerPoint's charts have in common."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pptx.enum.chart import XL_LEGEND_POSITION, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

from matching_core._utils.arrays import Floats
from matching_core.figures import style
from matching_core.figures.heatmaps import levels
from matching_core.figures.style import Layout
from matching_core.report.slides.drawing import QUIET, rgb, set_font, unmarked, write


@dataclass(frozen=True)
class Scale:
    """An axis from `low` to `high`, which may run backwards. A logarithmic one holds powers of ten.

    A value's `place` is its coordinate: itself, its logarithm or its category's index. A place's `share` is
    how far along the axis it lies, from 0 to 1.
    """

    settings: Layout
    low: float
    high: float
    categories: tuple[str, ...] = ()

    @classmethod
    def of(cls, settings: Layout, values: Sequence[Any]) -> "Scale":
        """`values` are all that is drawn along it."""
        named = [value for value in values if isinstance(value, str)]
        bare = cls(settings, 0, 1, tuple(dict.fromkeys([*settings.get("categoryarray", ()), *named])))
        places = bare.place(values)
        places = places[np.isfinite(places)] if np.isfinite(places).any() else np.zeros(1)
        room = 0.5 if named else 0.05 * float(np.ptp(places)) or 1
        ends = settings.get("range") or (places.min() - room, places.max() + room)
        low, high = reversed(ends) if settings.get("autorange") == "reversed" else ends
        return cls(settings, float(low), float(high), bare.categories)

    @property
    def is_log(self) -> bool:
        return self.settings.get("type") == "log"

    @property
    def title(self) -> str:
        return unmarked(self.settings.get("title", {}).get("text", ""))

    def place(self, values: Sequence[Any]) -> Floats:
        places = np.array([self.categories.index(v) if isinstance(v, str) else v for v in values], float)
        return np.log10(np.where(places > 0, places, np.nan)) if self.is_log else places

    def share(self, place: Any) -> Any:
        return (place - self.low) / (self.high - self.low)

    @property
    def named_ticks(self) -> dict[float, str]:
        """The ticks that are not plain numbers, by place."""
        if "ticktext" in self.settings:
            places = self.place(self.settings["tickvals"]).tolist()
            return dict(zip(places, map(unmarked, self.settings["ticktext"]), strict=True))
        return dict(enumerate(map(unmarked, self.categories)))

    @property
    def round_ends(self) -> tuple[float, float, float]:
        """Its least and greatest values, and the step. PowerPoint counts ticks from the least."""
        low, high = sorted((self.low, self.high))
        if self.is_log:
            return 10.0 ** np.floor(low), 10.0 ** np.ceil(high), 10
        step = levels(low, high, 8)["size"]
        # A sliver of padding below zero is not worth a whole step.
        start = 0 if 0 < -low < 0.04 * (high - low) else step * np.floor(low / step)
        return float(start), high, step


def cell_text(text: object) -> str:
    """A label for a chart's own workbook. An invisible joiner keeps it from becoming a formula or a link."""
    label = unmarked(text)
    return f"\u2060{label}" if re.match(r"[={]|\w+:(?! )", label) else label


def chart_xml(tag: str, inner: str = "", **attributes: object) -> Any:
    """An element that python-pptx has no words for."""
    given = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return parse_xml(f"<c:{tag} {nsdecls('c', 'a')}{given}>{inner}</c:{tag}>")


def style_axis(axis: Any, scale: Scale, *, grid: bool = False) -> None:
    axis.has_major_gridlines, axis.major_tick_mark = grid, XL_TICK_MARK.NONE
    axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    axis.format.line.color.rgb = rgb(style.RANDOM)
    if grid:
        axis.major_gridlines.format.line.color.rgb = rgb(style.GRID)
    if scale.title:
        write(axis.axis_title.text_frame, [scale.title], "center", colour=QUIET)


def number_axis(axis: Any, scale: Scale) -> None:
    axis.minimum_scale, axis.maximum_scale, axis.major_unit = scale.round_ends
    suffix = scale.settings.get("ticksuffix", "")
    digits = "#,##0" if scale.round_ends[2] >= 100 else "General"
    axis.tick_labels.number_format = f'{digits}"{suffix}"' if suffix else digits
    axis.tick_labels.number_format_is_linked = False
    if scale.is_log:
        axis._element.xpath("c:scaling")[0].insert(0, chart_xml("logBase", val=10))


def style_chart(chart: Any, in_legend: Sequence[bool]) -> None:
    """`in_legend` has an entry for each series."""
    set_font(chart.font)
    chart.has_title, chart.has_legend = False, any(in_legend)
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
        for index in reversed([index for index, shown in enumerate(in_legend) if not shown]):
            entry = chart_xml("legendEntry", f'<c:idx val="{index}"/><c:delete val="1"/>')
            chart.legend._element.insert(1, entry)


def label_point(point: Any, text: object, position: Any, **font: Any) -> None:
    write(point.data_label.text_frame, unmarked(text).split("\n"), "center", **font)
    point.data_label.position = position


def add_error_bars(series: Any, errors: Layout, direction: str = "") -> None:
    """A bar chart's have no `direction`: they run along the bars."""

    def amounts(values: Sequence[float]) -> str:
        points = "".join(f'<c:pt idx="{k}"><c:v>{float(v)}</c:v></c:pt>' for k, v in enumerate(values))
        return f'<c:numLit><c:ptCount val="{len(values)}"/>{points}</c:numLit>'

    plus, ink = errors["array"], f'<a:solidFill><a:srgbClr val="{rgb(QUIET)}"/></a:solidFill>'
    minus: Any = errors.get("arrayminus", plus)
    inner = (
        (f'<c:errDir val="{direction}"/>' if direction else "")
        + '<c:errBarType val="both"/><c:errValType val="cust"/><c:noEndCap val="0"/>'
        + f"<c:plus>{amounts(plus)}</c:plus><c:minus>{amounts(minus)}</c:minus>"
        + f'<c:spPr><a:ln w="19050">{ink}</a:ln></c:spPr>'
    )
    series._element.xpath("c:cat | c:xVal")[0].addprevious(chart_xml("errBars", inner))
