"""The peer of `benchmarks.dashboard`: one slider, and figures that are ready-made."""

import pickle
import sys
from pathlib import Path

import streamlit as st


@st.cache_resource
def ready_made() -> dict:
    return pickle.loads(Path(sys.argv[1]).read_bytes())


st.set_page_config(layout="wide")
figures = ready_made()[st.query_params["page"], st.query_params["control"]]
step = st.sidebar.select_slider("Step", range(len(figures)), key="step")
st.title(f"Ready-made {step}")
columns = st.columns(2)
for index, figure in enumerate(figures[step]):
    columns[index % 2].plotly_chart(figure, key=f"chart-{index}", config={"displayModeBar": False})
