"""Users' names in charts.

Plotly reads tags in any text, so they reach it escaped, as tick labels and hover text at numbered positions.
"""

import html
from collections.abc import Iterable

import pandas as pd

from matching_core._utils.words import undirected
from matching_core.empirical import Evaluation
from matching_core.figures import style
from matching_core.figures.heatmaps import plan_colours
from matching_core.figures.style import Layout
from matching_core.tables.write import FORMULA_STARTS

MOST_TICKS = 16
_LONGEST_LABEL = 22


def label(text: str, longest: int = _LONGEST_LABEL) -> str:
    """
    >>> label("<b>x</b>")
    '&lt;b&gt;x&lt;/b&gt;'
    """
    text = undirected(text)
    return html.escape(text if len(text) <= longest else f"{text[: longest - 1]}…", quote=False)


def inert(table: pd.DataFrame) -> pd.DataFrame:
    """A chart's numbers go to a spreadsheet, where an apostrophe keeps a label from being run."""
    return table.map(lambda x: f"'{x}" if isinstance(x, str) and x.startswith(FORMULA_STARTS) else x)


def named_axis(title: str | None, labels: Iterable[str], **settings: object) -> Layout:
    """An axis with a label at each of 0, 1, 2 and so on, thinned to at most `MOST_TICKS`."""
    texts = list(labels)
    step = -(-len(texts) // MOST_TICKS) or 1
    ticks = {"tickvals": list(range(0, len(texts), step)), "ticktext": texts[::step]}
    return style.axis(title, showgrid=False, zeroline=False, **ticks, **settings)


def ratio_colours(baseline: str) -> Layout:
    """For how many times as often as under a baseline two kinds meet."""
    colours = plan_colours()
    colours["colorbar"]["title"]["text"] = f"Chance against {baseline}"
    return colours


def axis_title(evaluation: Evaluation, title: str) -> str:
    """For a change in the outcome, which is in points if the outcome is yes or no."""
    return f"{title} (points)" if evaluation.outcome.is_binary else title
