"""Settings as a link holds them.

Links hold plain numbers and ids, never labels, and spell out the whole scenario. So they outlive a
reworded label or a new default.
"""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode

from matching_core.simulation.market_kinds import markets_built_with
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, SCENARIO_KEYS, SETTINGS, WORD_KEYS
from matching_core.ui.hosting.allowance import allowed_scenario, lowered

_DEFAULT = Scenario()

LIKENESS = 0.8
"""How like a key a misspelt one is, by `difflib`. "gama" is at 0.89, and no tracker's key comes near."""


def scenario_of(values: Mapping[str, Any]) -> Scenario:
    return _DEFAULT.changed(**{key: values[key] for key in SCENARIO_KEYS})


def spell(value: object) -> str:
    """A value as a link holds it.

    >>> spell(100.0), spell(0.06), spell(float("inf")), spell(True)
    ('100', '0.06', 'inf', '1')
    """
    if isinstance(value, Scenario):
        return urlencode(write_link(DEFAULTS | value.untyped))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(int(value) if isinstance(value, bool) else value)


def read_link(query: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    """Every setting's value, and a notice for each that was bad and so keeps its default."""
    values, notices = dict(DEFAULTS), []
    for key, text in _unmangled(query):
        if key not in SETTINGS:
            for meant in get_close_matches(key, SETTINGS, n=1, cutoff=LIKENESS):
                notices.append(f"The link has a misspelt key, which is ignored. Was it `{meant}`?")
            continue
        try:
            values[key] = _read(key, text)
        except ValueError:
            instead = "it is ignored" if DEFAULTS[key] in (None, "") else f"{spell(DEFAULTS[key])} is used"
            notices.append(f"The link's `{key}` is not {SETTINGS[key].values}, so {instead}.")
    return values, notices


def _unmangled(query: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The keys and values as they were before a mail or chat program escaped them.

    >>> list(_unmangled({"amp;Train-size": "500", "gamma=0.1&eta=20": "", "sd": "2&seed=1"}))
    [('train_size', '500'), ('gamma', '0.1'), ('eta', '20'), ('sd', '2'), ('seed', '1')]
    """
    for given, text in query.items():
        key = re.sub(r"^(amp;|\?)+", "", given.strip().lower()).replace("-", "_")
        if "=" in given:
            yield from _unmangled(dict(parse_qsl(f"{given}={text}" if text else given)))
        elif "=" in unquote(given):
            yield from _unmangled({unquote(given): text})
        elif key in SETTINGS and key not in (*WORD_KEYS, "pin") and re.search("&.+=", text):
            yield from _unmangled(dict(parse_qsl(f"{key}={text}")))
        else:
            yield key, text


def _read(key: str, text: str) -> Any:
    tidy = text if key in WORD_KEYS else text.strip().lower()
    return _pinned_scenario(tidy) if key == "pin" else SETTINGS[key].values.read(tidy)


def _pinned_scenario(text: str) -> Scenario | None:
    given = dict(parse_qsl(text, strict_parsing=True))
    values, faults = read_link(given)
    if faults or not given.keys() <= set(SCENARIO_KEYS) or not scenario_of(values).can_have():
        raise ValueError(text)
    return scenario_of(values) if given else None


def has_settings(query: Mapping[str, str]) -> bool:
    """Whether the link says anything of a setting, however badly."""
    return any(get_close_matches(key, SETTINGS, n=1, cutoff=LIKENESS) for key, _ in _unmangled(query))


def keep_to_allowance(values: dict[str, Any]) -> list[str]:
    """Lower, in place, each setting that a shared server does not allow. Returns a notice for each."""
    changes = lowered(values)
    notices = [_beyond_allowance(f"`{key}`", values[key], value) for key, value in changes.items()]
    if (pin := values["pin"]) is not None:
        changes["pin"] = allowed_scenario(pin)
        for key, value in lowered(vars(pin)).items():
            notices.append(_beyond_allowance(f"the pinned scenario's `{key}`", getattr(pin, key), value))
    values.update(changes)
    return notices


def _beyond_allowance(setting: str, asked: object, used: object) -> str:
    asked, used = (f"{value:,}" if isinstance(value, int) else value for value in (asked, used))
    return f"This shared server does not allow {setting} to be {asked}, so {used} is used."


def write_link(values: Mapping[str, Any], page: str | None = None) -> dict[str, str]:
    """The whole scenario, the controls of `page` that are not off, and any setting that is off its default.

    Words are spelled only where they are the visitor's own.
    """

    def is_spelled(key: str) -> bool:
        setting = SETTINGS[key]
        if values[key] != setting.default:
            return True
        if setting.stage is not None:
            return key != "effect" or values["market"] in markets_built_with(key)
        is_on_screen = page is not None and setting.page == page
        return is_on_screen and setting.lesson in (None, values["lesson"]) and bool(setting.default)

    return {key: spell(values[key]) for key in SETTINGS if is_spelled(key)}
