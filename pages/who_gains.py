import math

import streamlit as st

from matching_core.figures.equity import (
    cap_chart,
    losses_chart,
    person_chart,
    priority_chart,
    tenths_chart,
)
from matching_core.simulation.results import MAX_LOSSES, PRIORITIES, USUAL_CAP
from matching_core.simulation.wording import (
    cap_label,
    cap_losers,
    cap_text,
    priority_text,
    setting,
    who_gains,
)
from matching_core.ui import state
from matching_core.ui.controls import is_light
from matching_core.ui.live import show_live
from matching_core.ui.navigation import PAGES
from matching_core.ui.shell import open_page
from matching_core.ui.sliders import ranged_slider, stepped_slider
from matching_core.ui.widgets import headline

results = open_page()
priority, max_loss = state.shown()["priority"], state.shown()["max_loss"]
winners, light = results.winners(priority, max_loss), is_light(PAGES["who_gains"], refits=False)
headline("Who gains, and who loses?", who_gains(winners), setting(results.scenario, results.eta))

left, right = st.columns(2, gap="medium")
with left:
    stepped_slider(
        "The most that anyone may lose", "max_loss", MAX_LOSSES, lambda _: light, format_func=cap_label
    )
right.caption(cap_text(results, max_loss) + f" {priority_text(priority)}" * (priority > 1))

left, right = st.columns(2, gap="medium")
with left:
    show_live(losses_chart(results, priority, max_loss))
with right:
    show_live(cap_chart(results, priority, max_loss))

left, right = st.columns(2, gap="medium")
with left:
    show_live(tenths_chart(winners))
right.write(cap_losers(results, USUAL_CAP if max_loss == math.inf else max_loss, priority))
folded = right.expander("Priority to the worse off", priority > 1, key="priority_open", on_change="rerun")
with folded:
    stepped_slider(
        "How much more their jobs count",
        "priority",
        PRIORITIES,
        lambda _: light and max_loss == math.inf,
        format_func=lambda level: "none" if level == 1 else f"{level:g}×",
    )
    st.caption(priority_text(priority))
    if folded.open:
        show_live(priority_chart(results.winners_by_priority(priority, max_loss), priority))

left, _ = st.columns(2, gap="medium")
with left:
    st.subheader("One job seeker", anchor=False)
    rank = ranged_slider("Their prospects (0 = worst, 100 = best)", "person", 1)
    show_live(person_chart(results, priority, rank, max_loss))
