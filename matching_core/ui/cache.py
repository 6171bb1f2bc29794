"""The server's one cache of results, and the signs of work in progress."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import TypeVar

import streamlit as st

from matching_core.results import Results
from matching_core.scenario import Scenario
from matching_core.stages import StageCache

T = TypeVar("T")

CACHE = StageCache(max_bytes=512 * 1024**2)
"""Shared by all visitors, so it holds simulated results only."""


def results_of(scenario: Scenario, *, quiet: bool = False) -> Results:
    """Slow stages show a spinner, unless `quiet`."""
    return Results(scenario, CACHE) if quiet else Results(scenario, CACHE, _spinner)


def _spinner(label: str) -> AbstractContextManager[None]:
    return st.spinner(f"{label}…", show_time=True)


def with_progress(tasks: Sequence[T], label: str = "Learning from each sample") -> Iterator[T]:
    """Yield the tasks under a progress bar. Any change on the page interrupts them."""
    bar = st.empty()
    for done, task in enumerate(tasks):
        bar.progress(done / len(tasks), f"{label}: {done} of {len(tasks)}")
        yield task
    bar.empty()
