"""A user's own gain, its drivers, the plan and the loads.

Plotly reads tags in any text, so users' names reach it escaped, as tick labels and hover text at
numbered positions.
"""

import html
from collections.abc import Iterable

import numpy as np
import pandas as pd

from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import plan_colours
from matching_core.figures.style import Layout
from matching_core.tables.write import FORMULA_STARTS
from matching_core.your_data import Assignment, Evaluation, wording

_MOST_DRIVERS = 5
_MOST_TICKS = 16
_LONGEST_LABEL = 22


def _label(text: str, longest: int = _LONGEST_LABEL) -> str:
    """
    >>> _label("<b>x</b>")
    '&lt;b&gt;x&lt;/b&gt;'
    """
    return html.escape(text if len(text) <= longest else f"{text[: longest - 1]}…", quote=False)


def _inert(table: pd.DataFrame) -> pd.DataFrame:
    """A chart's numbers go to a spreadsheet, where an apostrophe keeps a label from being run."""
    return table.map(lambda x: f"'{x}" if isinstance(x, str) and x.startswith(FORMULA_STARTS) else x)


def _named_axis(title: str | None, labels: Iterable[str], **settings: object) -> Layout:
    texts = list(labels)
    step = -(-len(texts) // _MOST_TICKS) or 1
    ticks = {"tickvals": list(range(0, len(texts), step)), "ticktext": texts[::step]}
    return style.axis(title, showgrid=False, zeroline=False, **ticks, **settings)


def gain_chart(evaluation: Evaluation, height: int = 250) -> Chart:
    """The held-out estimate and its interval, against random matching at zero."""
    gain, scale = evaluation.gain, wording.scale(evaluation)
    values = [gain.low, gain.estimate, gain.high]
    low, estimate, high = (scale * value for value in values)
    texts = [wording.amount(evaluation, value) for value in values]
    colour = style.LEARNED if evaluation.gain_shown else style.RANDOM
    trust = "" if evaluation.randomness.passed else ", not to be trusted"
    points = " (points)" if evaluation.outcome.is_binary else ""
    return Chart(
        "held-out-gain",
        f"95% interval{trust}: {texts[0]} to {texts[2]}{wording.unit(evaluation)}",
        "The estimate as a dot and its 95% interval as a line, beside random matching at zero.",
        figure(
            [
                style.line("95% interval", [low, high], [0, 0], colour, width=6, hoverinfo="x"),
                style.dots([estimate], [0], colour, size=22, hoverinfo="x"),
            ],
            height,
            xaxis=style.axis(
                f"Gain in {_label(evaluation.outcome.name)}{points}",
                range=[min(low, 0) - (room := 0.2 * (max(high, 0) - min(low, 0)) or 1), max(high, 0) + room],
                zeroline=False,
            ),
            yaxis=style.axis(range=[-1, 1], visible=False),
            shapes=[style.rule(x=0)],
            annotations=[
                style.note("Random matching", 0, 1, yref="paper", yanchor="bottom"),
                style.note(f"<b>{texts[1]}</b>", estimate, 0, yshift=30, font={"size": 20}),
                style.note(texts[0], low, 0, yshift=-22, xanchor="right", xshift=8),
                style.note(texts[2], high, 0, yshift=-22, xanchor="left", xshift=-8),
            ],
            showlegend=False,
        ),
        lambda: pd.DataFrame([values], columns=["low", "estimate", "high"]),
    )


def drivers_chart(evaluation: Evaluation, height: int = 250) -> Chart:
    drivers = evaluation.drivers[:_MOST_DRIVERS]
    shares = [100 * driver.share for driver in drivers]
    colour = style.LEARNED if evaluation.gain_shown else style.RANDOM
    bars = style.bars(
        list(range(len(drivers))), shares, colour, [f"{x:.0f}%" for x in shares], horizontal=True
    )
    hover = [f"Best pairing: {_label(wording.pairing(driver), 120)}" for driver in drivers]
    labels = (f"{_label(x.person_feature)}<br>× {_label(x.provider_feature)}" for x in drivers)
    return Chart(
        "drivers",
        wording.drivers(evaluation),
        "Bars of each pair of features' share in what the model thinks a match changes.",
        figure(
            [bars | {"hovertext": hover, "hovertemplate": "%{hovertext}<extra></extra>"}],
            height,
            xaxis=style.axis(
                "Share of the model's match effects",
                range=style.padded_range([0, *shares], 0.25),
                ticksuffix="%",
            ),
            yaxis=_named_axis(None, labels, range=[max(len(drivers), 3) - 0.5, -0.5]),
            margin={"l": 8, "r": 12, "t": 8, "b": 8},
        ),
        lambda: _inert(
            pd.DataFrame(
                [(x.person_feature, x.provider_feature, x.share, *x.suits) for x in evaluation.drivers],
                columns=[
                    "person_feature",
                    "provider_feature",
                    "share",
                    "best_for_person",
                    "best_for_provider",
                ],
            )
        ),
    )


def plan_chart(assignment: Assignment, group: str, height: int = 340) -> Chart:
    picture = assignment.pictures[group]
    ids = assignment.provider_ids[picture.providers].tolist()
    names = [
        f"{_label(who, 12)} · {_label(x, 12)}" for who, x in zip(ids, picture.provider_values, strict=True)
    ]
    cells = {
        "type": "heatmap",
        "z": picture.cells.astype(np.float32),
        "text": [names] * len(picture.bands),
        "coloraxis": "coloraxis",
        "hovertemplate": "%{text}<br>%{z:.1f}× as likely as at random<extra></extra>",
        **({"xgap": 2, "ygap": 2} if len(ids) <= 3 * _MOST_TICKS else {}),
    }
    return Chart(
        "your-plan",
        f"Who goes with whom{f' in {group}' if group else ''}",
        "A heatmap of how likely each kind of person is to get each provider, against random matching.",
        figure(
            [cells],
            height,
            coloraxis=plan_colours(),
            xaxis=_named_axis(f"Provider · {_label(picture.provider_feature)}", names, tickangle=-60),
            yaxis=_named_axis(f"People by {_label(picture.person_feature)}", map(_label, picture.bands)),
        ),
        lambda: _inert(
            pd.DataFrame(
                {
                    "people": np.repeat(picture.bands, len(ids)),
                    "provider": ids * len(picture.bands),
                    "chance_against_random": picture.cells.ravel(),
                }
            )
        ),
    )


def load_chart(assignment: Assignment, group: str, height: int = 340) -> Chart:
    providers = np.sort(assignment.pictures[group].providers)
    providers = providers[np.lexsort([-assignment.assigned[providers], -assignment.capacity[providers]])]
    ids = assignment.provider_ids[providers].tolist()
    capacity, assigned = assignment.capacity[providers], assignment.assigned[providers]
    names = [_label(who) for who in ids]
    hover = [
        f"{name}: {n:,} of {places:,}" for name, n, places in zip(names, assigned, capacity, strict=True)
    ]
    shared = {"type": "bar", "hovertext": hover, "hoverinfo": "text"}
    return Chart(
        "loads",
        f"{assigned.sum():,} of {capacity.sum():,} places are filled{f' in {group}' if group else ''}",
        "Bars of each provider's load, in front of their capacity.",
        figure(
            [
                shared | {"name": "Capacity", "y": capacity, "marker": {"color": style.GRID}},
                shared | {"name": "Assigned", "y": assigned, "marker": {"color": style.PLAN}},
            ],
            height,
            barmode="overlay",
            bargap=0.2 if len(ids) <= 3 * _MOST_TICKS else 0,
            xaxis=_named_axis("Provider", names),
            yaxis=style.axis("People", dtick=1 if capacity.max() < 6 else None),
        ),
        lambda: _inert(pd.DataFrame({"provider": ids, "capacity": capacity, "assigned": assigned})),
    )
