import math

import streamlit as st

from matching_core.figures.chart import Chart
from matching_core.figures.equity import (
    cap_chart,
    losses_chart,
    person_chart,
    priority_chart,
    tenths_chart,
)
from matching_core.figures.staff import clients_chart, success_chart
from matching_core.simulation.results import USUAL_CAP, Results
from matching_core.simulation.wording import (
    cap_label,
    cap_losers,
    cap_text,
    priority_text,
    setting_of,
    who_gains,
)
from matching_core.ui import live, state
from matching_core.ui.controls import control
from matching_core.ui.navigation import PAGES
from matching_core.ui.shell import open_page
from matching_core.ui.sidebar import can_follow_drag
from matching_core.ui.widgets import headline, link_to, worded

FAIRNESS = "priority", "max_loss"
"""The settings that make this page's plan differ from the others'."""


def cap_note(results: Results, priority: float, max_loss: float) -> str:
    note = cap_text(results, max_loss)
    return f"{note} {priority_text(priority, results.words)}" if priority > 1 else note


def losers_note(results: Results, priority: float, max_loss: float) -> str:
    return cap_losers(results, USUAL_CAP if max_loss == math.inf else max_loss, priority)


def price_of_priority(results: Results, priority: float, max_loss: float) -> Chart:
    return priority_chart(results.winners_by_priority(priority, max_loss), priority)


open_page()
priority, max_loss = (state.settings()[key] for key in FAIRNESS)
is_followed = can_follow_drag(PAGES["who_gains"], refits=False)
headline(
    "Who gains, and who loses?",
    live.text(lambda results, *fairness: who_gains(results.winners(*fairness), results.words), *FAIRNESS),
    live.text(setting_of),
)

left, right = st.columns(2, gap="medium")
with left:
    control("max_loss", follows=lambda _: is_followed, format_func=cap_label)
right.caption(live.text(cap_note, *FAIRNESS))

left, right = st.columns(2, gap="medium")
with left:
    live.chart(losses_chart, *FAIRNESS)
with right:
    live.chart(cap_chart, *FAIRNESS)

left, right = st.columns(2, gap="medium")
with left:
    live.chart(
        lambda results, *fairness: tenths_chart(results.winners(*fairness), words=results.words), *FAIRNESS
    )
right.write(live.text(losers_note, *FAIRNESS))
priority_expander = right.expander(
    "Priority to the worse off", priority > 1, key="priority_open", on_change="rerun"
)
with priority_expander:
    control(
        "priority",
        follows=lambda _: is_followed and bool(priority_expander.open) and max_loss == math.inf,
        format_func=lambda level: "none" if level == 1 else f"{level:g}×",
    )
    if priority_expander.open:
        st.caption(live.text(lambda results, level: priority_text(level, results.words), "priority"))
        live.chart(price_of_priority, *FAIRNESS)

st.subheader(worded("The {providers}"), anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    live.chart(clients_chart, *FAIRNESS)
with right:
    live.chart(success_chart, *FAIRNESS)
st.write(
    worded(
        "No {provider} gets better or worse: only their {clients} change, whose prospects here are their "
        "chance of {success} with one {provider} drawn at random. An {agency} that judges {staff} by their "
        "success rates must allow for this."
    )
)

st.subheader(worded("One {person}"), anchor=False)
left, _ = st.columns(2, gap="medium")
with left:
    control("person")
    live.chart(person_chart, "priority", "person", "max_loss")

link_to("worth_it", worded("What it means for one {agency}"))
