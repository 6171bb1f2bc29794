import streamlit as st

from matching_core._utils.words import PAPER
from matching_core.figures.overview import VIEWS
from matching_core.simulation import wording
from matching_core.ui import live, state
from matching_core.ui.assumption import assumption_note
from matching_core.ui.look import add_style
from matching_core.ui.navigation import PAGES
from matching_core.ui.shell import open_page
from matching_core.ui.sidebar import scenario_control
from matching_core.ui.starting_points import starting_points
from matching_core.ui.story import tell_story

results = open_page()
if state.settings()["story"]:
    tell_story()
else:
    add_style("overview.css")
    with st.container(gap=None, key="opening"):
        st.title(live.text(wording.finding), anchor=False)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            with st.container(gap=None, key="lines"):
                st.write(live.text(wording.idea))
                finish_note = assumption_note(results)
            st.button("Take the tour", type="primary", on_click=state.change, kwargs={"story": 1})

    with st.container(key="views"):
        for number, (step, view) in enumerate(VIEWS.items()):
            with st.container(gap=None, key=f"view-{number}"):
                st.container(key=f"step-{number}").markdown(f":primary[{step}]")
                live.chart(view)

    if not state.settings()["present"]:
        with st.container(key="under-thumb"):
            key = "gamma" if results.scenario.has_gamma else "train_size"
            scenario_control(key, PAGES["overview"], name=f"{key}_on_phone")

    st.space("small")
    starting_points()
    st.caption(live.text(lambda results: f"{wording.setting_of(results)}. The method is that of {PAPER}."))
    finish_note()
