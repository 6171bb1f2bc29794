"""The control of a setting, made from its row in the table. The page follows a slider while it is held."""

import math
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any

import streamlit as st

from matching_core._utils.vocabulary import LONGEST, checked_word
from matching_core._utils.words import eta_text
from matching_core.simulation.setting_values import Choice, Number, Switch
from matching_core.simulation.settings import SETTINGS, range_of
from matching_core.ui import state
from matching_core.ui.hosting.allowance import offered
from matching_core.ui.live import follow
from matching_core.ui.number_box import number_box
from matching_core.ui.strips import Track
from matching_core.ui.widgets import worded


def control(
    key: str, *, name: str | None = None, label: str | None = None, explained: bool = False, **options: Any
) -> Any:
    """Draw the control that the setting's values call for, and return the setting.

    A second control for one setting needs a `name`. One that is `explained` has its row's help beside it.
    Other keywords go to its kind of control, and on to Streamlit.
    """
    setting, name = SETTINGS[key], name or key
    label = worded(setting.label) if label is None else label
    if explained:
        options["help"] = worded(setting.help)
    draw: Callable[..., None]
    if isinstance(setting.values, Number) and setting.values.step is not None:
        draw = _ranged_slider
    elif isinstance(setting.values, Number):
        draw = _stepped_slider if setting.values.steps else number_box
    elif isinstance(setting.values, Choice):
        draw = _choice
    else:
        draw = _toggle if isinstance(setting.values, Switch) else _word_box
    # The widget's own key changes whenever it is made anew. Styles and scripts find it by this one.
    with st.container(key=name, gap="xxsmall", width=options.pop("width", "stretch")):
        draw(key, name, label, **options)
    return state.settings()[key]


def _bound(key: str, name: str, looks: tuple[str, ...] = ()) -> dict[str, Any]:
    """The keywords of a widget whose value is the setting's."""

    def take(value: Any) -> None:
        state.change(**{key: value + 0.0 if isinstance(value, float) else value})  # never -0.0

    return state.showing(name, state.settings()[key], take, looks)


def _follow(key: str, name: str, positions: Sequence[float], values: Sequence[Any], ahead: bool) -> None:
    follow(name, Track(stops=positions, changes=[{key: value} for value in values], ahead=ahead))


def _ranged_slider(
    key: str,
    name: str,
    label: str,
    *,
    follows: Callable[[Any], bool] = lambda _: True,
    ahead: bool = True,
    **options: Any,
) -> None:
    """From the first stop that it no longer `follows`, the page waits for release.

    The views of a slider that is seldom moved need not be made `ahead`.
    """
    values = range_of(key)
    followed = [] if options.get("disabled") else list(takewhile(follows, values.stops))
    _follow(key, name, followed, followed, ahead)
    number = int if values.whole else float
    st.slider(
        label,
        min_value=number(values.low),
        max_value=number(values.high),
        value=number(state.settings()[key]),
        step=number(values.step or 0),
        **{"format": "%g", **options},
        **_bound(key, name),
    )


def _stepped_slider(
    key: str,
    name: str,
    label: str,
    *,
    follows: Callable[[Any], bool] = lambda _: True,
    ahead: bool = True,
    format_func: Callable[[Any], str] | None = None,
    **options: Any,
) -> None:
    """A slider over the setting's steps, and over its value too if a link put that between them."""
    value, steps = state.settings()[key], offered(key, range_of(key).steps)
    # The extra step stays once it has appeared: a slider whose steps change under the hand jumps.
    extras = st.session_state.setdefault("extra_steps", {})
    if value not in steps:
        extras[key] = value
    stops = sorted({*steps, extras.get(key, value)})
    followed = [] if options.get("disabled") else list(takewhile(follows, stops))
    _follow(key, name, range(len(followed)), followed, ahead)
    format_func = format_func or "{:,.15g}".format
    looks = tuple(map(format_func, stops))
    st.select_slider(label, stops, value, format_func, **options, **_bound(key, name, looks))


def eta_label(eta: float) -> str:
    return "no regularisation (1/η = 0)" if eta == math.inf else f"{eta_text(eta)} (1/η = {1 / eta:.3g})"


def _choice(key: str, name: str, label: str, *, look: str = "list", **options: Any) -> None:
    """Its `look` is a list that drops down, radio buttons, or tabs."""
    values, chosen = SETTINGS[key].values, state.settings()[key]
    assert isinstance(values, Choice)
    ids = offered(key, values.options)
    options |= {"format_func": values.labels.__getitem__, **_bound(key, name)}
    if look == "tabs":
        st.segmented_control(label, ids, default=chosen, required=True, **options)
    elif look == "radio":
        st.radio(label, ids, index=ids.index(chosen), horizontal=True, **options)
    else:
        st.selectbox(label, ids, index=ids.index(chosen), **options)


def _toggle(key: str, name: str, label: str, **options: Any) -> None:
    st.toggle(label, state.settings()[key], **options, **_bound(key, name))


def _word_box(key: str, name: str, label: str, **options: Any) -> None:
    def take(text: str) -> None:
        state.change(**{key: checked_word(key, text[: LONGEST[key]])})

    text = state.settings()[key]
    st.text_input(label, text, max_chars=LONGEST[key], **options, **state.showing(name, text, take))
