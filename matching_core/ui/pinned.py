"""Charts that do not follow a drag, with the pinned scenario's outline. `live.chart` draws the others."""

from collections.abc import Callable

from matching_core.figures.chart import Chart
from matching_core.figures.outline import with_outline
from matching_core.simulation.results import Results
from matching_core.ui import state
from matching_core.ui.cache import results_of
from matching_core.ui.widgets import show


def show_with_pinned(chart: Chart, of_pinned: Callable[[Results], Chart | None]) -> None:
    """`of_pinned` builds the same chart from the pinned results, or returns None if they have none."""
    pin = state.pinned()
    pinned = None if pin is None else of_pinned(results_of(pin, quiet=True))
    show(chart if pinned is None else with_outline(chart, pinned))
