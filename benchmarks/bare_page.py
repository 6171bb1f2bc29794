"""The peer of `benchmarks.dashboard`: one slider, and the overview's figures, which are ready-made."""

import pickle
import sys
from pathlib import Path

import streamlit as st


@st.cache_resource
def ready_made() -> list:
    return pickle.loads(Path(sys.argv[1]).read_bytes())


st.set_page_config(layout="wide")
figures = ready_made()
step = st.sidebar.select_slider("Step", range(len(figures)), key="step")
st.title(f"Ready-made {step}")
for index, (column, figure) in enumerate(zip(st.columns(4), figures[step], strict=True)):
    column.plotly_chart(figure, key=f"chart-{index}", config={"displayModeBar": False})
