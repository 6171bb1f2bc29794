"""The rate on the page: the floor's chart, which gains the measured regret as its histories come in."""

from functools import partial

import streamlit as st

from matching_core.figures.regret import RATE_HEIGHT, floor_chart, rate_chart
from matching_core.simulation.rate import SECONDS, SIZES, RateRuns, rate_method, slope_text
from matching_core.simulation.results import Results
from matching_core.simulation.wording import floor_markets
from matching_core.ui.hosting.allowance import offered
from matching_core.ui.instalments import in_instalments, kept, seconds_allowed, show_progress
from matching_core.ui.pinned import show_with_pinned
from matching_core.ui.widgets import plain


def show_rate(results: Results) -> None:
    if not results.reference_costs.attainable:
        show_with_pinned(floor_chart(results), floor_chart)
        st.write("Every plan is a best plan here, so there is no regret to measure at any N.")
        return
    fixed_settings = tuple(value for key, value in results.scenario.untyped.items() if key != "train_size")
    sizes = tuple(offered("train_size", SIZES))
    runs = kept("rate", fixed_settings, lambda: RateRuns(results, sizes, seconds_allowed(SECONDS)))
    in_instalments(
        "rate", runs.rounds, partial(_draw, runs, results), unseen_steps=runs.first_steps, is_asked_for=True
    )


def _draw(runs: RateRuns, results: Results) -> None:
    rate = runs.rate()
    left, right = st.columns([3, 2], gap="medium")
    with left:
        chart = floor_chart(results, RATE_HEIGHT) if rate is None else rate_chart(results, rate)
        show_with_pinned(chart, floor_chart)
        show_progress(runs.rounds, "Learning from each history")
    with right:
        if rate is not None:
            for curve in rate.curves:
                st.write(plain(slope_text(curve)))
            st.caption(plain(rate_method(rate)))
        st.caption(plain(floor_markets(results)))
