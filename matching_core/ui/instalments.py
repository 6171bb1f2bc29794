"""Reruns that take many seconds, done in instalments after the page has been drawn.

While a page runs, no drag is followed. So the page only draws what is known, and `instalments.js` asks for
the rest through a fragment, a little at a time. It does not ask while a slider is held, and a tab that has
gone asks for nothing. On a shared server each step waits for a turn, like any other stage.
"""

import time
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from matching_core.errors import InputError
from matching_core.simulation.repeats import Rounds
from matching_core.ui import state
from matching_core.ui.ahead import WORKER
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.streamlit_internals import connection_check
from matching_core.ui.widgets import plain

T = TypeVar("T")

SCRIPT = Path(__file__).with_name("instalments.js").read_text(encoding="utf-8")

SECONDS_EACH = 0.4
"""The longest that a drag waits for an instalment to end. Each one costs the browser time."""

SHARED_PART = 0.4
"""A visitor to a shared server gets this part of the time. The default map still has several histories."""


def seconds_allowed(seconds: float) -> float:
    return SHARED_PART * seconds if is_shared() else seconds


def kept(name: str, identity: Hashable, make: Callable[[], T]) -> T:
    """This visitor's work so far, for as long as its `identity` stays the same."""
    work = st.session_state.setdefault("instalments", {})
    if name not in work or work[name][0] != identity:
        work[name] = identity, make()
    return work[name][1]


def in_instalments(
    name: str,
    rounds: Rounds,
    draw: Callable[[], None],
    *,
    unseen_steps: int,
    is_asked_for: bool,
    on_pick: Callable[[Any], None] = lambda _: None,
) -> None:
    """`draw` what is known of `rounds`, and again as more is.

    Beyond its first `unseen_steps`, the work goes on only while it is well in sight. What `is_asked_for` by
    a link is scrolled to. `on_pick` gets a clicked cell's place along each axis, by the axis's key.
    """
    rounds.catch_up()
    if connection_check() is None:  # There may be no browser to ask for any.
        while rounds.done < min(unseen_steps, rounds.total):
            rounds.step()
    seen = st.session_state.setdefault("instalments_seen", set())
    with st.container(key=f"at-rest-{name}"), st.container(key=f"instalments-{name}"):
        _instalment(name, rounds, draw, unseen_steps, is_asked_for and name not in seen, on_pick)
    seen.add(name)


@st.fragment
def _instalment(
    name: str,
    rounds: Rounds,
    draw: Callable[[], None],
    unseen_steps: int,
    scrolls: bool,
    on_pick: Callable[[Any], None],
) -> None:
    if state.has_unwritten_changes():
        st.rerun()
    key, has_failed = f"pacer-{name}", False
    try:
        if st.session_state.pop(f"{key}-asks", False):
            _work(rounds, unseen_steps)
        with st.container(gap="xsmall"):
            draw()
    except InputError as error:
        st.error(plain(str(error)), icon=":material/error:")
        has_failed = True
    # Each server has a registry of its own, so this cannot be done once at import.
    script = st.components.v2.component("who_with_whom_instalments", js=SCRIPT)
    script(
        key=key,
        data={
            "name": name,
            "remains": rounds.done < rounds.total and not has_failed,
            "goesOnUnseen": rounds.done < unseen_steps,
            "scrolls": scrolls,
            "run": time.monotonic(),
        },
        on_more_change=lambda: st.session_state.update({f"{key}-asks": True}),
        on_picked_change=lambda: on_pick(st.session_state[key]["picked"]),
    )


def _work(rounds: Rounds, first_steps: int) -> None:
    """One instalment. During the `first_steps`, which complete the page, no views are made ahead."""
    is_first, deadline = rounds.done < first_steps, time.monotonic() + SECONDS_EACH
    last = min(first_steps, rounds.total) if is_first else rounds.total
    with WORKER.paused() if is_first else nullcontext():
        while rounds.done < last and time.monotonic() < deadline:
            rounds.step()


def show_progress(rounds: Rounds, label: str) -> None:
    """Until all are done."""
    if rounds.done < rounds.total:
        st.progress(rounds.done / rounds.total, f"{label}: {100 * rounds.done // rounds.total}%")
