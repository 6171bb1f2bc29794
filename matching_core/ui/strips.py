"""A strip holds what a page shows at each position of one slider, like a strip of film.

Its views are made one at a time, ahead of a drag or during one. Nothing here touches Streamlit, so any
thread can make them.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from matching_core._utils.stages import StageCache
from matching_core.errors import InputError
from matching_core.figures.chart import Chart
from matching_core.figures.packing import Pack
from matching_core.figures.scales import Spans, scale_settings, spans_of, widest
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

Settings = Mapping[str, Any]

_stamps = count(time.time_ns() // 1000)
"""From the clock, since a tab keeps its views through a restart of the server."""


class GiveWay(Exception):
    """Something more urgent has come. The stages that were finished are kept for the next try."""


@dataclass(frozen=True, kw_only=True)
class Part:
    """A sentence or a chart of a page. `build` takes the results, then the settings named in `keys`."""

    build: Callable[..., str | Chart]
    keys: tuple[str, ...]
    text: str
    """What it says on the screen now: the sentence, or the chart's title."""
    chart_name: str | None = None


@dataclass(frozen=True, kw_only=True)
class Track:
    """The positions of a slider that are followed."""

    stops: Sequence[float]
    """Each as the slider's own element gives it."""
    changes: Sequence[Settings]
    """What each does to the settings."""
    ahead: bool = True
    """Whether its views are made before anyone touches it."""

    @property
    def keys(self) -> set[str]:
        return {key for change in self.changes for key in change}


@dataclass(kw_only=True, eq=False)
class Strip:
    track: Track
    parts: Sequence[Part]
    settings: Settings
    scenario_of: Callable[[Settings], Scenario]
    cache: StageCache
    stamp: int = field(default_factory=lambda: next(_stamps))
    """Tells the browser whether the views that it has are still this slider's."""
    views: dict[int, int | None] = field(default_factory=dict)
    """For each position made, its number in the pack. None where the page would show an error."""
    spans: dict[str, Spans] = field(default_factory=dict)
    """For each chart, the scale that holds all those positions."""
    _pack: Pack = field(default_factory=Pack)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def is_complete(self) -> bool:
        return len(self.views) == len(self.track.stops)

    @property
    def identity(self) -> Hashable:
        """Two strips with the same identity have the same views, wherever their slider stands."""
        moved = self.track.keys
        return (
            tuple((key, value) for key, value in self.settings.items() if key not in moved),
            tuple(tuple(change.items()) for change in self.track.changes),
            tuple((part.chart_name, part.keys) for part in self.parts),
        )

    def is_ready_at(self, position: int) -> bool:
        """The two ends come first, since they all but settle the scales."""
        return {0, len(self.track.stops) - 1, position} <= self.views.keys()

    def make_next(self, must_give_way: Callable[[], bool], thumb: int = 0) -> None:
        """Make the ends, then the view at `thumb`, and after that the one farthest from any that is made."""
        with self._lock:
            if self.is_complete:
                return
            positions = range(len(self.track.stops))
            first = [place for place in (0, positions[-1], thumb) if place not in self.views]
            position = first[0] if first else max(positions, key=self._distance_from_made)
            try:
                self.views[position] = self._make(self.track.changes[position], must_give_way)
            except GiveWay:
                return
            except (InputError, MemoryError):
                # Letting go there runs the page, which says what is wrong.
                self.views[position] = None
            except Exception:
                logging.getLogger(__name__).exception("A view could not be made ahead")
                self.views[position] = None

    def _distance_from_made(self, position: int) -> int:
        return min(abs(position - made) for made in self.views)

    def _make(self, change: Settings, must_give_way: Callable[[], bool]) -> int:
        @contextmanager
        def checked(_label: str = "") -> Iterator[None]:
            if must_give_way():
                raise GiveWay
            yield

        settings = {**self.settings, **change}
        results = Results(self.scenario_of(settings), self.cache, checked)
        texts, charts = [], []
        for part in self.parts:
            with checked():
                built = part.build(results, *(settings[key] for key in part.keys))
            texts.append(built if isinstance(built, str) else built.title)
            if isinstance(built, Chart):
                charts.append(built)
        # A new dictionary, since a run of the page may be reading the old one.
        self.spans = self.spans | {
            chart.name: widest([self.spans.get(chart.name, {}), spans_of(chart)]) for chart in charts
        }
        return self._pack.view(texts, [self._pack.chart(chart) for chart in charts])

    def news(self, known_pieces: int) -> dict[str, Any]:
        """All that a browser needs if it has the first `known_pieces` of the pack."""
        with self._lock:
            return {
                "stamp": self.stamp,
                "first": known_pieces,
                "pieces": self._pack.pieces[known_pieces:],
                "views": dict(self.views) if self.is_ready_at(0) else {},
                "scales": {name: scale_settings(spans) for name, spans in self.spans.items()},
            }
