"""The pages, in the order and the groups of the menu."""

from typing import NamedTuple

import streamlit as st

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.simulation.effort import SWEEP
from matching_core.simulation.settings import keys_of_page


class PageSpec(NamedTuple):
    name: str
    """Its script in `pages/`, which is also its path."""
    title: str
    group: str = ""
    uses_scenario: bool = True
    ignores: tuple[str, ...] = ()
    """The settings that change nothing on this page. Their controls are greyed."""
    plans: int = SWEEP
    """The solving that its charts take, counted in single plans."""
    tests_plan: bool = False
    """Whether it scores the plan on held-out matches, which takes several times as long as a fit."""
    follows_drags: bool = True
    """Whether it draws through `ui.live`. If not, the sidebar's sliders update it on release."""
    outlines_pin: bool = True
    """Whether its charts are of the scenario, and so can show a pinned one."""
    origin: str = ""
    """If they are not, what a saved image says that they show."""

    @property
    def keys(self) -> tuple[str, ...]:
        """The settings whose controls are on this page."""
        return keys_of_page(self.name)


_IN_ORDER = [
    PageSpec("overview", "Overview"),
    PageSpec("market", "Market", ignores=("train_size", "eta", "learner", "seed")),
    PageSpec("costs", "Costs", ignores=("eta",)),
    PageSpec("plans", "Plans"),
    PageSpec("welfare", "Welfare", tests_plan=True),
    PageSpec("regret", "Regret"),
    PageSpec("who_gains", "Who gains", plans=25),
    PageSpec("worth_it", "Worth it?", follows_drags=False),
    PageSpec("lessons", "Lessons", uses_scenario=False, origin="Simulated example, from a lesson"),
    PageSpec(
        "study",
        "Study",
        "Go further",
        ignores=("train_size", "eta"),
        follows_drags=False,
        outlines_pin=False,
        origin="Simulated markets, from a study that follows the paper's design",
    ),
    PageSpec("your_data", "Your data", "Go further", uses_scenario=False),
]
PAGES = {spec.name: spec for spec in _IN_ORDER}

HOME = next(iter(PAGES))
"""Served at the root."""


def page(name: str) -> st.Page:
    return st.Page(APP_FOLDER / "pages" / f"{name}.py", title=PAGES[name].title, default=name == HOME)


def menu() -> dict[str, list[st.Page]]:
    groups: dict[str, list[st.Page]] = {}
    for name, spec in PAGES.items():
        groups.setdefault(spec.group, []).append(page(name))
    return groups
