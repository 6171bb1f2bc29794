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

from matching_core._utils.stages import StageCache, cached_property
from matching_core.errors import InputError
from matching_core.figures.chart import Chart
from matching_core.figures.packing import Pack
from matching_core.figures.scales import Spans, scale_settings, spans_of, widest
from matching_core.simulation.results import Reruns, Results
from matching_core.simulation.scenario import Scenario

Settings = Mapping[str, Any]

BYTES_OF_AN_EMPTY_FILM = 20_000
"""Mostly its identity, which is its key in the cache."""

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


@dataclass(eq=False)
class Film:
    """The views of a strip that have been made. It holds only numbers and text, and visitors share it."""

    identity: Hashable
    stamp: int = field(default_factory=lambda: next(_stamps))
    """Tells the browser whether the views that it has are still this slider's."""
    views: dict[int, int | None] = field(default_factory=dict)
    """For each position made, its number in the pack. None where the page would show an error."""
    spans: dict[str, Spans] = field(default_factory=dict)
    """For each chart, the scale that holds all those positions."""
    pack: Pack = field(default_factory=Pack)
    making: threading.Lock = field(default_factory=threading.Lock)

    @property
    def nbytes(self) -> int:
        return BYTES_OF_AN_EMPTY_FILM + self.pack.nbytes


@dataclass(kw_only=True, eq=False)
class Strip:
    """One visitor's way to make a film's views. The film is that of everyone with the same `identity`."""

    page: str
    track: Track
    parts: Sequence[Part]
    settings: Settings
    scenario_of: Callable[[Settings], Scenario]
    cache: StageCache
    reruns: Reruns | None = None
    films: StageCache = field(default_factory=StageCache)

    @property
    def identity(self) -> Hashable:
        """All that the views depend on, the visitor's words and pin too, but not where the slider stands."""
        moved = self.track.keys
        return (
            self.page,
            tuple((key, value) for key, value in self.settings.items() if key not in moved),
            tuple(tuple(change.items()) for change in self.track.changes),
            tuple((part.chart_name, part.keys) for part in self.parts),
        )

    @cached_property
    def film(self) -> Film:
        identity = self.identity
        return self.films.get(identity, lambda: Film(identity))

    @property
    def is_complete(self) -> bool:
        return len(self.film.views) == len(self.track.stops)

    def is_ready_at(self, position: int) -> bool:
        """The two ends come first, since they all but settle the scales."""
        return {0, len(self.track.stops) - 1, position} <= self.film.views.keys()

    def make_next(self, must_give_way: Callable[[], bool], thumb: int = 0) -> None:
        """Make one view: the ends first, then that at the slider's `thumb`, then the most isolated."""
        views = self.film.views
        with self.film.making:
            if self.is_complete:
                return
            positions = range(len(self.track.stops))
            first = [place for place in (0, positions[-1], thumb) if place not in views]
            position = first[0] if first else max(positions, key=self._distance_from_made)
            try:
                views[position] = self._make(self.track.changes[position], must_give_way)
            except GiveWay:
                return
            except (InputError, MemoryError):
                # Letting go there runs the page, which says what is wrong.
                views[position] = None
            except Exception:
                logging.getLogger(__name__).exception("A view could not be made ahead")
                views[position] = None
        self.films.weigh_again(self.film.identity, self.film)

    def _distance_from_made(self, position: int) -> int:
        return min(abs(position - made) for made in self.film.views)

    def _make(self, change: Settings, must_give_way: Callable[[], bool]) -> int:
        @contextmanager
        def checked(_label: str = "") -> Iterator[None]:
            if must_give_way():
                raise GiveWay
            yield

        film, settings = self.film, {**self.settings, **change}
        results = Results(self.scenario_of(settings), self.cache, checked, reruns=self.reruns)
        texts, charts = [], []
        for part in self.parts:
            with checked():
                built = part.build(results, *(settings[key] for key in part.keys))
            texts.append(built if isinstance(built, str) else built.title)
            if isinstance(built, Chart):
                charts.append(built)
        # A new dictionary, since a run of the page may be reading the old one.
        film.spans = film.spans | {
            chart.name: widest([film.spans.get(chart.name, {}), spans_of(chart)]) for chart in charts
        }
        return film.pack.view(texts, [film.pack.chart(chart) for chart in charts])

    def news(self, known_pieces: int) -> dict[str, Any]:
        """What a browser still lacks, if it has the first `known_pieces` of the pack."""
        # Another thread may be adding a view. Its pieces and scales come before it, so they are read after.
        views = dict(self.film.views) if self.is_ready_at(0) else {}
        return {
            "stamp": self.film.stamp,
            "first": known_pieces,
            "pieces": self.film.pack.pieces[known_pieces:],
            "views": views,
            "scales": {name: scale_settings(spans) for name, spans in self.film.spans.items()},
        }
