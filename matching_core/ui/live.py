"""Pages that follow a slider while it is held.

Streamlit's slider speaks only when it is let go, and a run of the page is too slow for a drag. So a page
gives each sentence and chart that may change as a function of the results, through `text` and `chart`.
Those functions make a `Strip` of views for each slider, which `live.js` fetches and swaps in under the
hand. They run on other threads, and their views go to every visitor with the same settings. So they must
not touch Streamlit or `state`, nor read anything but the settings. Letting go is an ordinary change of the
slider.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from matching_core.figures.chart import Chart, with_large_text
from matching_core.figures.outline import with_outline
from matching_core.figures.packing import PLAYER
from matching_core.figures.scales import after_drag
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import range_of
from matching_core.ui import state
from matching_core.ui.ahead import WORKER, Job
from matching_core.ui.cache import FILMS, RERUNS, SCRATCH, results_of
from matching_core.ui.link import scenario_of
from matching_core.ui.streamlit_internals import connection_check
from matching_core.ui.strips import Part, Settings, Strip, Track
from matching_core.ui.widgets import plain, show

SCRIPT = PLAYER + Path(__file__).with_name("live.js").read_text(encoding="utf-8")

SECONDS_PER_ANSWER = 0.5
"""How long to make views for a held slider before sending them. Each answer costs the browser time."""


@dataclass(kw_only=True, eq=False)
class _Screen:
    """What one run of a page drew."""

    page: str
    settings: Settings
    picked: int
    """Apart from the settings, since the browser draws the picked person and no view depends on it."""
    scenario_of: Callable[[Settings], Scenario] = scenario_of
    pin: Scenario | None = None
    parts: list[Part] = field(default_factory=list)
    tracks: dict[str, Track] = field(default_factory=dict)
    strips: dict[str, Strip] = field(default_factory=dict)
    """The previous run's, until this run ends."""
    moved: Strip | None = None
    """That of the slider moved last. The charts keep those of its scales that suit them: see `after_drag`."""
    job: Job | None = None
    is_replaced: bool = False


def _screen() -> _Screen:
    return st.session_state["screen"]


def begin_run(page: str, *, pin: Scenario | None) -> None:
    """Once the settings are known, and before anything is drawn."""
    settings = dict(state.settings())
    picked = settings.pop("picked")
    screen = _Screen(page=page, settings=settings, picked=picked, pin=pin)
    if previous := st.session_state.get("screen"):
        previous.is_replaced = True
        if previous.page == page:
            screen.strips = previous.strips
            screen.moved = _moved_strip(previous, screen.settings)
    st.session_state["screen"] = screen


def _moved_strip(previous: _Screen, settings: Settings) -> Strip | None:
    changed = {key for key, value in settings.items() if previous.settings[key] != value}
    if not changed:
        return previous.moved
    # A strip from before an interrupted run may be out of date in other settings too.
    for strip in previous.strips.values():
        if {key for key, value in settings.items() if strip.settings[key] != value} <= strip.track.keys:
            values = {key: settings[key] for key in strip.track.keys}
            if len(values) == 1 or values in strip.track.changes:
                return strip
    return None


def follow(key: str, track: Track) -> None:
    """Have the page follow the slider with this key."""
    _screen().tracks[key] = track


def results_from(start: Scenario, **keys: str) -> Results:
    """For a page with a scenario of its own: `start`, with some fields taken from the settings named."""
    screen = _screen()
    screen.scenario_of = lambda settings: replace(
        start, **{name: settings[key] for name, key in keys.items()}
    )
    return results_of(screen.scenario_of(screen.settings))


def _build_now(build: Callable[..., Any], keys: tuple[str, ...]) -> Any:
    screen = _screen()
    return build(results_of(screen.scenario_of(screen.settings)), *(screen.settings[key] for key in keys))


def text(build: Callable[..., str], *keys: str) -> str:
    """`build(results, *settings)`, as Markdown. Show it whole: the script finds it by its words."""
    words = _build_now(build, keys)
    _screen().parts.append(Part(build=build, keys=keys, text=words))
    return plain(words, in_one_piece=True)


def chart(build: Callable[..., Chart], *keys: str, titled: bool = True) -> Chart:
    """Show `build(results, *settings)`. Unless it is `titled`, the page must show its title."""
    screen = _screen()
    if screen.pin is not None:
        build = _with_pinned(build, results_of(screen.pin, quiet=True))
    built = _build_now(build, keys)
    if screen.moved:
        built = after_drag(built, screen.moved.film.spans.get(built.name, {}))
    with st.container(gap=None, key=f"live-{built.name}"):
        show(built, titled=titled, followed=True)
    if screen.settings["present"]:
        build = _for_projector(build)
    screen.parts.append(Part(build=build, keys=keys, text=built.title, chart_name=built.name))
    return built


def _with_pinned(build: Callable[..., Chart], pinned: Results) -> Callable[..., Chart]:
    pinned_chart = cache(lambda *values: build(pinned, *values))
    return lambda results, *values: with_outline(build(results, *values), pinned_chart(*values))


def _for_projector(build: Callable[..., Chart]) -> Callable[..., Chart]:
    def enlarged(*inputs: Any) -> Chart:
        built = build(*inputs)
        return replace(built, figure=with_large_text(built.figure))

    return enlarged


def at_rest(name: str) -> DeltaGenerator:
    """A place for what does not follow a drag. It is dimmed during one, since its numbers are out of date."""
    return st.container(key=f"at-rest-{name}")


def end_run() -> None:
    """Tell the script which sliders it may follow, and start making their views."""
    screen = _screen()
    screen.strips = {key: _new_strip(screen, track) for key, track in screen.tracks.items()}
    offers = {
        key: {
            "stamp": strip.film.stamp,
            "stops": list(strip.track.stops),
            "texts": [part.text for part in strip.parts],
            "charts": [part.chart_name for part in strip.parts if part.chart_name],
        }
        for key, strip in screen.strips.items()
    }
    _start_work_ahead(screen)
    st.session_state.pop("wanted_views", None)
    _talk_to_script(screen, offers, run=time.monotonic())


def _new_strip(screen: _Screen, track: Track) -> Strip:
    """Of those parts alone that the slider can change."""
    ends = [*track.changes[:1], *track.changes[-1:]]
    changes_results = len({screen.scenario_of({**screen.settings, **change}) for change in [{}, *ends]}) > 1
    return Strip(
        page=screen.page,
        track=track,
        parts=[part for part in screen.parts if changes_results or track.keys & set(part.keys)],
        settings=screen.settings,
        scenario_of=screen.scenario_of,
        cache=SCRATCH,
        reruns=RERUNS,
        films=FILMS,
    )


def _start_work_ahead(screen: _Screen) -> None:
    if (is_connected := connection_check()) is None:
        return
    screen.job = Job(
        strips=[strip for strip in screen.strips.values() if strip.track.ahead],
        is_wanted=lambda: not screen.is_replaced and is_connected(),
    )
    WORKER.add(screen.job)


@st.fragment
def _talk_to_script(screen: _Screen, offers: dict[str, Any], run: float) -> None:
    """The script's requests run this alone, and not the page."""
    if state.has_unwritten_changes():
        # Someone was picked in a chart, or the browser sent a widget's change with the script's request.
        st.rerun()
    wanted, news = st.session_state.pop("wanted_views", None), None
    if wanted and (strip := screen.strips.get(wanted["key"])) and strip.film.stamp == wanted["stamp"]:
        with WORKER.paused():
            if wanted["thumb"] is not None:
                _make_while_held(screen, strip, wanted["thumb"])
            news = strip.news(wanted["pieces"])
    # Each server has a registry of its own, so this cannot be done once at import.
    script = st.components.v2.component("who_with_whom_drag", js=SCRIPT)
    script(
        key="drag",
        data={
            "run": run,
            "offers": offers,
            "news": news,
            "answers": wanted and wanted["count"],
            "picked": screen.picked,
        },
        on_wanted_change=_note_request,
        on_picked_change=_note_pick,
    )


def _make_while_held(screen: _Screen, strip: Strip, thumb: int) -> None:
    """A view that the hand is waiting for is sent as soon as it is made."""
    if screen.job:
        screen.job.strips = [strip, *(other for other in screen.job.strips if other is not strip)]
    deadline = time.monotonic() + (SECONDS_PER_ANSWER if strip.is_ready_at(thumb) else 0)
    while not (strip.is_complete or screen.is_replaced):
        if strip.is_ready_at(thumb) and time.monotonic() >= deadline:
            break
        strip.make_next(must_give_way=lambda: screen.is_replaced, thumb=thumb)


def _note_request() -> None:
    st.session_state["wanted_views"] = st.session_state["drag"]["wanted"]


def _note_pick() -> None:
    state.change(picked=range_of("picked").read(str(st.session_state["drag"]["picked"])))
