import streamlit as st

from matching_core.figures.pairs import pairs_chart
from matching_core.figures.plans import four_plans_chart, pattern
from matching_core.simulation.results import Results
from matching_core.simulation.settings import PEOPLE_IN_A_ROW, SETTINGS
from matching_core.simulation.wording import setting_of
from matching_core.tables.write import csv_bytes
from matching_core.ui import live, state
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, worded


def pick_from_list() -> None:
    """What a click on a person does, for the keyboard."""
    numbers = range(min(state.scenario().market_size, PEOPLE_IN_A_ROW) + 1)
    picked = state.settings()["picked"] if state.settings()["picked"] in numbers else 0
    st.container(key="picked").selectbox(
        worded(SETTINGS["picked"].label),
        numbers,
        index=picked,
        format_func=lambda number: f"Number {number}" if number else "Nobody",
        width=260,
        **state.showing("picked", picked, lambda number: state.change(picked=number), looks=numbers),
    )


def about_the_lines(results: Results) -> str:
    words = results.words
    text = (
        f"Each line is one match. Its colour shows what that {words.person} gains or loses in their chance "
        f"of {words.success}, against {results.scenario.baseline_words.name}.{words.meaning} With so few "
        "pairs, luck counts for much."
    )
    if results.ranking.higher_w_is_better:
        return text
    return f"{text} The {words.providers} are ranked by their type, w, and here a higher one is not better."


results = open_page()
headline(
    "Who goes with whom?",
    live.text(lambda results: pattern(results.outcome(), words=results.words)),
    live.text(setting_of),
)

left, right = st.columns([5, 4], gap="medium")
with left:
    live.chart(pairs_chart)
    pick_from_list()
    st.write(live.text(about_the_lines))
with right:
    live.chart(four_plans_chart)
    st.write(
        "Colour shows how many times as likely a pair is as at random. The **oracle** knows every true "
        "chance; the **learned** plan knows only past matches. An **exact** plan is one fixed assignment, "
        "and a **regularised** one is a lottery that η keeps closer to "
        f"{results.scenario.baseline_words.name}."
    )

assignment = results.assignment
with st.container(horizontal=True, vertical_alignment="center"):
    st.download_button(
        "Download the assignment",
        lambda: csv_bytes(assignment),
        "assignment.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
    if len(assignment) <= PEOPLE_IN_A_ROW:
        st.caption("The pairs in the picture.")
    else:
        st.caption(
            f"One draw for all {len(assignment):,}. The picture's {PEOPLE_IN_A_ROW} only stand in for them, "
            "with the same model and η, and have numbers of their own."
        )
