import streamlit as st

from matching_core.figures.plans import four_plans_chart, pattern, sweep_chart
from matching_core.simulation.wording import setting
from matching_core.tables.write import csv_bytes
from matching_core.ui.live import show_live
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline

results = open_page()
headline("Who goes with whom?", pattern(results.outcome()), setting(results.scenario, results.eta))

left, right = st.columns(2, gap="medium")
with left:
    show_live(four_plans_chart(results))
with right:
    show_live(sweep_chart(results.path(), results.eta))
st.write(
    "A plan gives every pair a chance. The **oracle** knows the true costs; the **learned** plan knows "
    "only past matches. The **exact** plan is one fixed assignment, and a **regularised** plan stays "
    f"closer to {results.scenario.baseline.name}."
)

assignment = results.assignment
with st.container(horizontal=True, vertical_alignment="bottom"):
    st.subheader("One assignment, drawn with the learned plan's chances", anchor=False)
    st.download_button(
        "Download the assignment",
        lambda: csv_bytes(assignment),
        "assignment.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
Number = st.column_config.NumberColumn
st.dataframe(
    assignment,
    hide_index=True,
    height=320,
    alt="Each job seeker's drawn caseworker, with the pair's chances.",
    column_config={
        "job_seeker": "Job seeker",
        "x": Number("Employability (x)", format="%.3f"),
        "caseworker": "Caseworker",
        "w": Number("Effectiveness (w)", format="%.2f"),
        "chance_of_pair": Number("Chance of this pair", format="percent"),
        "predicted_job_chance": Number("Job chance, predicted", format="percent"),
        "true_job_chance": Number("Job chance, true", format="percent"),
    },
)
