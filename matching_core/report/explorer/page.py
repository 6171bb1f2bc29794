"""What the explorer shows at each position of its sliders."""

import base64
import gzip
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from matching_core._utils.stages import StageCache
from matching_core._utils.words import PAPER, eta_text
from matching_core.figures.overview import VIEWS
from matching_core.figures.packing import PLAYER, Pack
from matching_core.figures.pairs import pairs_chart
from matching_core.figures.scales import Spans, scale_settings, spans_of, widest
from matching_core.report.document import fill
from matching_core.report.explorer.stills import still
from matching_core.report.explorer.stops import Stops, stops_for
from matching_core.simulation import wording
from matching_core.simulation.decision import assumption
from matching_core.simulation.decision.sensitivity import (
    at_measured,
    at_measured_with_more_data,
    measured_by_eta,
)
from matching_core.simulation.repeats import Gains, ShowProgress
from matching_core.simulation.results import Results
from matching_core.simulation.settings import SETTINGS

CACHE_BYTES = 256 * 1024**2

CANDIDATES_FOR_TALLEST = 5
"""Of a sentence's wordings, so many of the longest are measured in the browser, to leave room for them."""


class View(NamedTuple):
    """One position of the sliders, before it is packed."""

    texts: list[str]
    """In the order of the page's `data-text` elements: the opening lines, the charts' titles, the setting."""
    charts: list[int]
    spans: dict[str, Spans]


def scenario_explorer(
    results: Results, track: ShowProgress = iter, *, cache: StageCache | None = None
) -> str:
    """One HTML file, whose sliders start at this scenario. `track` wraps the list of histories."""
    stops, pack = stops_for(results), Pack()
    # A cache of its own: so many plans would push everyone else's results out of a shared one.
    start = Results(replace(results.scenario, eta=results.eta), cache or StageCache(CACHE_BYTES))
    histories = [
        start.changed(gamma=gamma, train_size=size) for gamma, size in product(stops.gamma, stops.train_size)
    ]
    views: list[View] = []
    # Kept here, since every gamma needs them and a small cache would lose them between two.
    measured: dict[int, dict[float, Gains]] = {size: {} for size in stops.train_size}
    for history in track(histories):
        size = history.scenario.train_size
        if history.scenario.is_french and not measured[size]:
            measured[size] = measured_by_eta(history, stops.eta)
        views += _views(history, stops.eta, measured[size], pack)
    contents = {
        "views": [pack.view(view.texts, view.charts) for view in views],
        "scales": _scales(views, stops, pack),
        "longest": [_longest(texts) for texts in zip(*(view.texts for view in views), strict=True)],
    }
    sliders: list[dict[str, Any]] = [
        {
            "name": name,
            "label": SETTINGS[name].label,
            "stops": [_stop_text(start, name, value) for value in values],
            "start": values.index(getattr(start.scenario, name)),
        }
        for name, values in stops._asdict().items()
    ]
    opening = np.ravel_multi_index([slider["start"] for slider in sliders], [len(values) for values in stops])
    return fill(
        "explorer/explorer.html",
        sliders=sliders,
        pack=_compressed([*pack.pieces, json.dumps(contents)]),
        player_js=PLAYER,
        texts=views[opening].texts,
        stills={step: still(view(start)) for step, view in VIEWS.items()},
        story=start.scenario.story,
        words=start.words,
        other_side=_other_side(start),
        has_gamma=start.scenario.has_gamma,
        source=assumption.SLIDER_NOTE if start.scenario.is_french else "",
        paper=PAPER,
        baseline=start.scenario.baseline_words.name,
    )


def _other_side(start: Results) -> str:
    if not start.scenario.is_french:
        return ""
    return assumption.other_side(at_measured_with_more_data(start), at_measured(start))


def _stop_text(start: Results, name: str, value: float) -> str:
    if name == "eta":
        return eta_text(value)
    return wording.setting_value(replace(start.scenario, **{name: value}), name)  # type: ignore[arg-type]


def _views(history: Results, etas: list[float], measured: dict[float, Gains], pack: Pack) -> Iterator[View]:
    for eta in etas:
        results = history.changed(eta=eta)
        charts = [*(view(results) for view in VIEWS.values()), pairs_chart(results)]
        yield View(
            texts=[
                wording.finding(results),
                wording.idea(results),
                assumption.in_one_line(results.scenario, measured.get(eta)),
                *(chart.title for chart in charts),
                wording.setting_of(results),
            ],
            charts=list(map(pack.chart, charts)),
            spans={chart.name: spans_of(chart) for chart in charts},
        )


def _scales(views: list[View], stops: Stops, pack: Pack) -> list[list[int]]:
    """For each slider and each view, the scales that hold all the views to which that slider leads."""
    grid = np.arange(len(views)).reshape([len(values) for values in stops])

    def shared(line: np.ndarray) -> np.ndarray:
        spans = {name: widest(views[position].spans[name] for position in line) for name in views[0].spans}
        return np.full(len(line), pack.piece({name: scale_settings(spans[name]) for name in spans}))

    return [np.apply_along_axis(shared, slider, grid).ravel().tolist() for slider in range(grid.ndim)]


def _longest(texts: Iterable[str]) -> list[str]:
    return sorted(set(texts), key=lambda text: (len(text), text))[-CANDIDATES_FOR_TALLEST:]


def _compressed(pieces: list[str]) -> str:
    """A piece a line, in base 64."""
    return base64.b64encode(gzip.compress("\n".join(pieces).encode(), 6, mtime=0)).decode()
