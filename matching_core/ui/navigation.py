"""The pages, in the order and the groups of the menu."""

from typing import NamedTuple

import streamlit as st

from matching_core._utils.app_folder import APP_FOLDER


class PageSpec(NamedTuple):
    title: str
    group: str = ""
    keys: tuple[str, ...] = ()
    """The link's keys that only this page reads."""
    uses_scenario: bool = True
    ignores: tuple[str, ...] = ()
    """The main sliders that change nothing on this page, and so need not run it again."""


PAGES = {
    "overview": PageSpec("Overview"),
    "market": PageSpec("Market", ignores=("train_size", "eta")),
    "costs": PageSpec("Costs", keys=("interaction",), ignores=("eta",)),
    "plans": PageSpec("Plans"),
    "welfare": PageSpec("Welfare", keys=("curve", "spread")),
    "regret": PageSpec("Regret"),
    "who_gains": PageSpec("Who gains", keys=("priority", "person", "agency_size")),
    "lessons": PageSpec("Lessons", keys=("lesson",), uses_scenario=False),
    "study": PageSpec("Study", "Go further", keys=("view",), ignores=("gamma", "train_size", "eta")),
    "your_data": PageSpec("Your data", "Go further", uses_scenario=False),
}
"""Each page's script in `pages/`, which is also its path. The first is served at the root."""

HOME = next(iter(PAGES))


def page(name: str) -> st.Page:
    return st.Page(APP_FOLDER / "pages" / f"{name}.py", title=PAGES[name].title, default=name == HOME)


def menu() -> dict[str, list[st.Page]]:
    groups: dict[str, list[st.Page]] = {}
    for name, spec in PAGES.items():
        groups.setdefault(spec.group, []).append(page(name))
    return groups
