"""The map as a chart: a number in each cell, a ring on the scenario, and the finding as its title."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Mask
from matching_core._utils.vocabulary import Words
from matching_core._utils.words import counted, eta_text, percent, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.figures.style import Layout
from matching_core.simulation.gain_map import STOPS, MapValues
from matching_core.simulation.repeats import NO_CHANGE
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import ETAS, MAP_AXES

HEIGHT = 430

CLEARLY_MORE = 1.5
"""One axis is said to matter more if the cells vary this many times as much along it."""

IN_A_SENTENCE = {
    "gamma": "γ",
    "train_size": "N",
    "eta": "η",
    "alpha": "the {people'} α",
    "beta": "the {people'} β",
    "mean": "the {providers'} average",
    "sd": "the {providers'} spread",
    "sorting": "current practice",
}
"""Each symbol is explained by its axis's title."""


class Look(NamedTuple):
    """How a mapped quantity appears: in the title, in the legend, in the CSV, and in colour."""

    subject: str
    label: str
    column: str
    colour: str


LOOKS = {
    "gain": Look("The gain", "Mean gain (points)", "gain_pp", style.LEARNED),
    "share": Look("The plan's share", "Share of the best gain", "relative_gain", style.LEARNED),
    "best": Look("The best gain", "Best gain (points)", "attainable_gain_pp", style.BEST),
    "regret": Look("Regret", "Mean regret (points)", "regret_pp", style.LOSS),
    "best_eta": Look("The best η", "Best η", "best_eta", style.PLAN),
}
IN_POINTS = ("gain", "best", "regret")


def map_chart(
    grid: MapValues, results: Results, gain_needed: float | None, pin: Scenario | None = None
) -> Chart:
    """`results` are those of the scenario that is ringed. A plan pays if it gains over `gain_needed`."""
    look, words, scenario = LOOKS[grid.of], results.words, results.scenario
    coordinates = {
        key: results.eta if key == "eta" else getattr(scenario, key) for key in (grid.across, grid.up)
    }
    pays = paying_cells(grid, gain_needed)
    traces = [_heatmap(grid, for_plot(words))]
    if pays is not None and (border := _break_even_border(grid, pays)):
        traces.append(border)
    traces.append(_ring("This scenario", grid, coordinates, style.MARK))
    if pin is not None and pin.eta != "auto" and _differs_only_in(pin, scenario, coordinates):
        traces.append(
            _ring("Pinned", grid, {key: getattr(pin, key) for key in coordinates}, style.PINNED, size=40)
        )
    across, up = (words.fill(MAP_AXES[key]) for key in coordinates)
    return Chart(
        "map",
        _finding(grid, coordinates, pays, words),
        f"A grid of numbers, with “{across}” across and “{up}” up. {look.label}.",
        figure(
            traces,
            HEIGHT,
            xaxis=_axis(grid.across, words),
            yaxis=_axis(grid.up, words),
            showlegend=True,
            legend=style.LEGEND
            | {"title": {"text": look.label}, "itemsizing": "constant", "itemclick": False}
            | {"itemdoubleclick": False},
        ),
        lambda: pd.DataFrame(
            {
                grid.across: np.tile(grid.column_stops, len(grid.rows)),
                grid.up: np.repeat(grid.row_stops, len(grid.columns)),
                look.column: grid.values.ravel() * (100 if grid.of in IN_POINTS else 1),
                "histories": 0 if grid.of == "best" else grid.histories,
            }
        ),
    )


def paying_cells(grid: MapValues, gain_needed: float | None) -> Mask | None:
    """None where the cells are not gains, or no gain is worth anything."""
    if grid.of not in ("gain", "best") or gain_needed is None:
        return None
    return grid.values > max(gain_needed, NO_CHANGE)


def _differs_only_in(pin: Scenario, scenario: Scenario, keys: dict[str, float]) -> bool:
    """Any other difference puts the pinned scenario on another map."""
    return all(getattr(pin, key) == getattr(scenario, key) for key in scenario.settings_in_use - keys.keys())


# What is drawn


def _stop_text(key: str, value: float) -> str:
    if key in ("train_size", "eta"):
        return eta_text(value)
    return f"{value:.2g}".replace("-", "−")


def _thousands(value: float) -> str:
    return f"{value / 1000:g}k" if 1000 <= value < math.inf else eta_text(value)


def _cell_text(quantity: str, value: float) -> str:
    if math.isnan(value):
        return ""
    if quantity == "best_eta":
        return _thousands(value)
    if quantity == "share":
        return percent(value) if value > -9.995 else "<−999%"
    return signed(100 * value, 2 if abs(value) < 0.09995 else 1).removeprefix("+")


def _axis(key: str, words: Words) -> Layout:
    """Stops are evenly spaced, whatever their values."""
    stops = STOPS[key]
    return style.axis(
        for_plot(words).fill(MAP_AXES[key]),
        range=[-0.5, len(stops) - 0.5],
        tickvals=list(range(len(stops))),
        ticktext=[_thousands(stop) if key == "train_size" else _stop_text(key, stop) for stop in stops],
        showgrid=False,
        zeroline=False,
    )


def _shades(grid: MapValues) -> Floats:
    """From -1 to 1. A square root keeps small gains apart from none, beside the large ones."""
    if grid.of == "best_eta":
        return np.where(np.isnan(grid.values), np.nan, (np.searchsorted(ETAS, grid.values) / len(ETAS)) ** 2)
    if grid.of == "share":
        return grid.values.clip(-1, 1)
    # A map on which nothing reaches half a point stays pale.
    largest = np.nanmax(np.abs(grid.values), initial=0.005)
    return np.sign(grid.values) * np.sqrt(np.abs(grid.values) / largest)


def _heatmap(grid: MapValues, words: Words) -> Layout:
    look = LOOKS[grid.of]
    texts = [[_cell_text(grid.of, value) for value in row] for row in grid.values]
    across, up = (words.fill(MAP_AXES[key]) for key in (grid.across, grid.up))
    return {
        "type": "heatmap",
        "x": grid.columns,
        "y": grid.rows,
        "z": [[None if math.isnan(shade) else shade for shade in row] for row in _shades(grid).tolist()],
        "zmin": -1,
        "zmax": 1,
        "colorscale": style.signed_scale(look.colour),
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"color": style.INK},
        "hoverongaps": False,
        "hoverinfo": "text",
        "hovertext": [
            [
                f"{across}: {_stop_text(grid.across, x)}<br>{up}: {_stop_text(grid.up, y)}<br>"
                f"{look.label}: <b>{text}</b><br>Click to load this scenario"
                for x, text in zip(grid.column_stops, row, strict=True)
            ]
            for y, row in zip(grid.row_stops, texts, strict=True)
        ],
        "meta": {"axes": [grid.across, grid.up]},
    }


def _break_even_border(grid: MapValues, pays: Mask) -> Layout | None:
    """Along each edge that has a paying cell on one side, and on the other a cell that does not pay."""
    side = np.where(np.isnan(grid.values), np.nan, pays)
    half = (grid.columns[1] - grid.columns[0]) / 2
    x: list[float | None] = []
    y: list[float | None] = []
    for row, column in np.argwhere(np.abs(np.diff(side, axis=1)) == 1):
        x += [grid.columns[column] + half] * 2 + [None]
        y += [grid.rows[row] - half, grid.rows[row] + half, None]
    for row, column in np.argwhere(np.abs(np.diff(side, axis=0)) == 1):
        x += [grid.columns[column] - half, grid.columns[column] + half, None]
        y += [grid.rows[row] + half] * 2 + [None]
    return style.line("Starts to pay", x, y, style.LOSS, hoverinfo="skip") if x else None


def _axis_position(key: str, value: float) -> float:
    """Between the stops, or on the frame if it is beyond them."""
    stops, last = STOPS[key], len(STOPS[key]) - 1
    if key == "eta":  # On the scale of 1 / eta, which has a place for no regularisation.
        stops, value = tuple(-1 / stop for stop in stops), -1 / max(value, ETAS[0])
    return float(np.interp(value, stops, range(len(stops)), left=-0.5, right=last + 0.5))


def _ring(name: str, grid: MapValues, values: dict[str, float], colour: str, size: int = 33) -> Layout:
    if any(not STOPS[key][0] <= value <= STOPS[key][-1] for key, value in values.items()):
        name, size = f"{name}, off the map", size // 3
    x, y = ([_axis_position(key, values[key])] for key in (grid.across, grid.up))
    ring = {"symbol": "circle-open", "size": size, "color": colour, "line": {"width": 2.5}}
    return style.dots(x, y, colour, name=name, showlegend=True, hoverinfo="skip", cliponaxis=False) | {
        "marker": ring
    }


# What is said


def _finding(grid: MapValues, coordinates: dict[str, float], pays: Mask | None, words: Words) -> str:
    known = grid.values[~np.isnan(grid.values)]
    if not known.size:
        if grid.of == "best_eta":
            return "No η gains anything on this map"
        return "There is no gain to capture on this map" if grid.of == "share" else "This map has no figures"
    if grid.of == "best_eta":
        return _best_eta_finding(known)
    if grid.of == "share":
        is_half = np.round(100 * grid.values) >= 50
        return _where_it_holds(
            "the plan captures at least half of the best gain", is_half, grid, coordinates, words
        )
    subject = LOOKS[grid.of].subject
    least, most = (_cell_text(grid.of, value) for value in (known.min(), known.max()))
    if least == most:
        return f"{subject} is {most} points all over this map"
    opening = f"{subject} {_dependence(grid, words)}"
    if pays is None or pays.sum() in (0, known.size):
        return f"{opening}, and runs from {least} to {most} points"
    who = "the plan" if grid.of == "gain" else "the best plan"
    return f"{opening}. {_where_it_holds(f'{who} pays', pays, grid, coordinates, words)}"


def _best_eta_finding(etas: Floats) -> str:
    finite = etas[etas < math.inf]
    if not finite.size:
        return "Wherever a plan gains on this map, no regularisation is best"
    least, most = eta_text(finite.min()), eta_text(finite.max())
    span = most if least == most else f"from {least} to {most}"
    if finite.size == etas.size:
        return f"Wherever a plan gains on this map, the best η is {span}"
    exact = f"{etas.size - finite.size} of {counted(etas.size, 'cell')}"
    return f"No regularisation is best in {exact}. In the rest, the best η is {span}"


def _dependence(grid: MapValues, words: Words) -> str:
    """Which axis matters more. Each is judged by the mean range of the values along it."""
    table = pd.DataFrame(grid.values)
    swings = {
        key: (table.max(axis=axis) - table.min(axis=axis)).mean()
        for key, axis in ((grid.across, 1), (grid.up, 0))
    }
    lesser, greater = sorted(swings, key=swings.__getitem__)
    more, less = (words.fill(IN_A_SENTENCE[key]) for key in (greater, lesser))
    if swings[lesser] < 1e-9:
        return f"depends on {more} but not on {less}"
    if swings[greater] >= CLEARLY_MORE * swings[lesser]:
        return f"depends more on {more} than on {less}"
    return f"depends about as much on {more} as on {less}"


def _where_it_holds(
    claim: str, holds: Mask, grid: MapValues, coordinates: dict[str, float], words: Words
) -> str:
    """The claim, and where it holds along the scenario's row or column. Failing that, in how many cells."""
    is_known = ~np.isnan(grid.values)
    row = np.abs(np.array(grid.rows) - _axis_position(grid.up, coordinates[grid.up])).argmin()
    column = np.abs(np.array(grid.columns) - _axis_position(grid.across, coordinates[grid.across])).argmin()
    for fixed, value, moved, stops, line in (
        (grid.up, grid.row_stops[row], grid.across, grid.column_stops, np.s_[row, :]),
        (grid.across, grid.column_stops[column], grid.up, grid.row_stops, np.s_[:, column]),
    ):
        fixed_name, moved_name = (words.fill(IN_A_SENTENCE[key]) for key in (fixed, moved))
        labels = np.array([_stop_text(moved, stop) for stop in stops])[is_known[line]]
        if condition := _condition(moved_name, labels.tolist(), holds[line][is_known[line]]):
            return f"With {fixed_name} at {_stop_text(fixed, value)}, {claim} {condition}"
    return f"In {holds.sum()} of {counted(is_known.sum(), 'cell')}, {claim}"


def _condition(name: str, stops: Sequence[str], holds: Mask) -> str | None:
    """It names the stops at which the claim holds, since nothing is known between one that does and one that
    does not. None unless the claim changes once or twice along them.

    >>> [_condition("γ", "123", np.array(holds)) for holds in ([0, 1, 1], [1, 0, 1], [0, 1, 0], [1, 1, 1])]
    ['where γ is 2 or more', 'where γ is 1, or 3', 'where γ is 2', None]
    """
    runs = np.flatnonzero(np.diff(holds.astype(int), prepend=0, append=0)).reshape(-1, 2)
    if not 1 <= np.count_nonzero(np.diff(holds)) <= 2:
        return None
    spans = []
    for start, end in runs:
        first, last = stops[start], stops[end - 1]
        if first == last:
            spans.append(first)
        elif start == 0:
            spans.append(f"{last} or less")
        elif end == len(stops):
            spans.append(f"{first} or more")
        else:
            spans.append(f"from {first} to {last}")
    return f"where {name} is {', or '.join(spans)}"
