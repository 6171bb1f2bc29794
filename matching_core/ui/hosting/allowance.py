"""What a shared server allows. On any other, nothing here holds anything back."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from matching_core.simulation.scenario import Scenario
from matching_core.tables.limits import MEGABYTE

T = TypeVar("T")

VARIABLE = "WHO_WITH_WHOM_SHARED"

MOST = {
    **dict.fromkeys(("train_size", "noise_train_size", "curse_train_size"), 50_000),
    "market_size": 300,
}
"""By the key of a link. Within these no stage takes more than a few seconds, or much over 100 MB, even on a
history ten times as long."""

INSTEAD: dict[str, dict[Any, Any]] = {"learner": {"xgboost_tuned": "xgboost"}, "longer": {True: False}}
"""Values that cost minutes at any size, each with what is used in its place."""

FILES_BYTES, EXPLORER_BYTES = 48 * MEGABYTE, 48 * MEGABYTE
"""Room for finished downloads, and for the plans of the explorer that is being made."""

STAGES_AT_ONCE = 2
"""With one, a slow stage would hold up everybody. More cost memory and gain little, since Python runs one
thread at a time."""

RERUNS_AT_ONCE = 2
"""One is being run in the second process, and the next is ready for it."""

AT_HOME = "To use it, install Who With Whom on your own computer and run `who-with-whom`."


def is_shared() -> bool:
    """Any value but a plain no counts as yes, so that a slip of the hand leaves the limits on."""
    given = os.environ.get(VARIABLE, ""), _secret()
    return any(value.strip().lower() not in ("", "0", "false", "no", "off") for value in given)


@cache
def _secret() -> str:
    """Streamlit makes a variable of a secret that is text or a number, but not of a bare `true`."""
    import streamlit as st  # The other commands do without it.

    try:
        return str(st.secrets.get(VARIABLE, ""))
    except FileNotFoundError:
        return ""


def allowed(key: str, value: Any) -> Any:
    """`value` if the setting `key` may have it, and otherwise the nearest that it may."""
    if not is_shared():
        return value
    if key in MOST:
        return min(value, MOST[key])
    if key in INSTEAD:
        return INSTEAD[key].get(value, value)
    return value


def offered(key: str, options: Iterable[T]) -> list[T]:
    """Those of a control's options that are allowed."""
    return [option for option in options if allowed(key, option) == option]


def lowered(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that are not allowed, each with the value to use instead."""
    return {key: allowed(key, value) for key, value in settings.items() if allowed(key, value) != value}


def allowed_scenario(scenario: Scenario) -> Scenario:
    """The nearest scenario that is allowed."""
    return replace(scenario, **lowered(vars(scenario)))
