import streamlit as st

from matching_core._utils.vocabulary import capital
from matching_core.figures.pairs import pairs_chart
from matching_core.figures.plans import four_plans_chart, pattern
from matching_core.simulation.settings import PEOPLE_IN_A_ROW, SETTINGS
from matching_core.simulation.wording import setting_of
from matching_core.tables.write import csv_bytes
from matching_core.ui import live, state
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, plain, worded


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


results = open_page()
words = results.words
headline(
    "Who goes with whom?", live.text(lambda at: pattern(at.outcome(), words=at.words)), live.text(setting_of)
)

left, right = st.columns([5, 4], gap="medium")
with left:
    live.chart(pairs_chart)
    pick_from_list()
    st.write(
        plain(
            f"Each line is one match. Its colour shows what that {words.person} gains or loses in their "
            f"chance of {words.success}, against {results.scenario.baseline.name}.{words.meaning} Raise η "
            "and the lines fall into order. This is the same model and η on a small roster, so luck counts "
            "for much."
        )
    )
with right:
    live.chart(four_plans_chart)
    st.write(
        "A plan gives every pair a chance. The **oracle** knows the true costs; the **learned** plan knows "
        "only past matches. The **exact** plan is one fixed assignment, and a **regularised** plan stays "
        f"closer to {results.scenario.baseline.name}."
    )

assignment = results.assignment
with st.container(horizontal=True, vertical_alignment="bottom"):
    st.subheader("The whole roster, drawn with the learned plan's chances", anchor=False)
    st.download_button(
        "Download the assignment",
        lambda: csv_bytes(assignment),
        "assignment.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
Number = st.column_config.NumberColumn
live.at_rest("assignment").dataframe(
    assignment,
    hide_index=True,
    height=320,
    alt=words.fill("Each {person}'s drawn {provider}, with the pair's chances."),
    column_config={
        "job_seeker": capital(words.person),
        "x": Number(words.fill("{Prospects} (x)"), format="%.3f"),
        "caseworker": capital(words.provider),
        "w": Number("Effectiveness (w)", format="%.2f"),
        "chance_of_pair": Number("Chance of this pair", format="percent"),
        "predicted_job_chance": Number(words.fill("{Unit} chance, predicted"), format="percent"),
        "true_job_chance": Number(words.fill("{Unit} chance, true"), format="percent"),
    },
)
