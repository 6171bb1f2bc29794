"""The menu that saves a chart as PNG, SVG or CSV. The browser makes the images, in `save_image.js`."""

import json
from collections.abc import Callable
from functools import partial
from urllib.parse import quote

import pandas as pd
import streamlit as st

from matching_core._utils.words import PAPER
from matching_core.figures.chart import Chart
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import SETTINGS
from matching_core.simulation.wording import setting, setting_value
from matching_core.tables.write import csv_bytes

SOURCE = f"Source: Who With Whom, after {PAPER}."

_IN_THE_SETTING = {"market", "gamma", "effect", "market_size", "train_size", "learner", "sorting"}
"""The settings that `wording.setting` names."""


def set_origin(origin: str) -> None:
    """Say what the page's charts show from here on, for the line under a saved image."""
    st.session_state["origin"] = origin


def origin_of(scenario: Scenario, pin: Scenario | None) -> str:
    """The scenario in one line, with each other setting that was changed. Nothing is computed for it."""
    eta = None if scenario.eta == "auto" else float(scenario.eta)
    parts = [setting(scenario, eta).replace("Simulation:", "Simulated market:", 1)]
    if eta is None:
        parts.append("η chosen from the data")
    for key, row in SETTINGS.items():
        is_unnamed = row.stage is not None and key not in {*_IN_THE_SETTING, "eta"}
        is_read = key in scenario.settings_in_use
        if is_unnamed and is_read and getattr(scenario, key) != row.default:
            parts.append(f"{scenario.words.fill(row.label)}: {setting_value(scenario, key)}")
    if pin not in (None, scenario):
        parts.append("outlines show a pinned scenario")
    return " · ".join(parts)


def chart_menu(chart: Chart, origin: str | None) -> None:
    """A closed menu costs the browser one button. `look.py` lays it over the corner of the chart's frame."""
    if origin is None:
        origin = st.session_state.get("origin", "")
    about = {"name": chart.name, "title": chart.title, "origin": origin, "source": SOURCE}
    # Streamlit drops an attribute that seems to hold markup, however it is escaped for HTML.
    attributes = f'data-about="{quote(json.dumps(about))}"'
    images = "".join(f'<button data-format="{kind}">{kind.upper()}</button>' for kind in ("png", "svg"))
    with (
        st.popover("Save this chart", icon=":material/download:", type="tertiary", key=f"save-{chart.name}"),
        st.container(gap=None, key=f"formats-{chart.name}"),
    ):
        st.html(f'<div class="save-image" {attributes}>{images}</div>')
        st.download_button(
            "CSV",
            partial(_as_csv, chart.table),
            f"{chart.name}.csv",
            "text/csv",
            key=f"csv-{chart.name}",
            on_click="ignore",
            type="tertiary",
            width="stretch",
        )


def _as_csv(table: Callable[[], pd.DataFrame]) -> bytes:
    """Streamlit keeps this for as long as the page is open, so it is not given the figure."""
    return csv_bytes(table())
