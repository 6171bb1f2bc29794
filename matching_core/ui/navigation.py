"""The pages, in the order and the groups of the menu."""

from typing import NamedTuple

import streamlit as st

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.simulation.decision.stakes import STAKES_KEYS


class PageSpec(NamedTuple):
    title: str
    group: str = ""
    keys: tuple[str, ...] = ()
    """The link's keys that only this page reads."""
    uses_scenario: bool = True
    ignores: tuple[str, ...] = ()
    """The settings that change nothing on this page. Their controls are greyed."""
    tests_plan: bool = False
    """Whether it scores the plan on held-out matches, which takes several times as long as a fit."""
    follows_drags: bool = True
    """Whether it draws through `ui.live`. If not, the sidebar's sliders update it on release."""
    outlines_pin: bool = True
    """Whether its charts are of the scenario, and so can show a pinned one."""


PAGES = {
    "overview": PageSpec("Overview"),
    "market": PageSpec("Market", ignores=("train_size", "eta", "learner", "seed")),
    "costs": PageSpec("Costs", keys=("interaction",), ignores=("eta",)),
    "plans": PageSpec("Plans"),
    "welfare": PageSpec("Welfare", keys=("curve", "spread"), tests_plan=True),
    "regret": PageSpec("Regret"),
    "who_gains": PageSpec("Who gains", keys=("max_loss", "priority", "person")),
    "worth_it": PageSpec("Worth it?", keys=STAKES_KEYS, follows_drags=False),
    "lessons": PageSpec("Lessons", keys=("lesson",), uses_scenario=False),
    "study": PageSpec(
        "Study",
        "Go further",
        keys=("view",),
        ignores=("train_size", "eta"),
        follows_drags=False,
        outlines_pin=False,
    ),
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
