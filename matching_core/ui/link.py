"""The settings that a link holds: their keys, ranges and spelling.

Links hold plain numbers and ids, never labels, and spell out the whole scenario. So they outlive a
reworded label or a new default.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from itertools import permutations
from typing import Any
from urllib.parse import parse_qsl, urlencode

from matching_core._utils.checks import MAX_SEED
from matching_core._utils.vocabulary import LONGEST, checked_word
from matching_core.learners import LEARNERS
from matching_core.markets.market import MAX_SORTING
from matching_core.simulation.decision.stakes import MAX_AGENCY_SIZE, MAX_MONEY, STAKES_KEYS, Stakes
from matching_core.simulation.lessons import SHORT_PERIOD
from matching_core.simulation.pairs import PEOPLE
from matching_core.simulation.results import ETAS, PRIORITIES
from matching_core.simulation.scenario import GAMMA_RANGE, MARKETS, WORD_SETTINGS, Scenario
from matching_core.ui.hosting.allowance import allowed_scenario, lowered


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    whole: bool = False
    words: tuple[str, ...] = ()
    """What may stand in place of a number in the range."""

    def read(self, text: str) -> Any:
        if text in self.words:
            return math.inf if text == "inf" else text
        value = float(text)
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            raise ValueError(text)
        return int(value) if self.whole else value

    def __str__(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return " or ".join([f"{kind} from {self.low:,.15g} to {self.high:,.15g}", *self.words])


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    def read(self, text: str) -> str:
        return self.options[self.options.index(text)]

    def __str__(self) -> str:
        return f"one of {', '.join(self.options)}"


class Order(Choice):
    """The digits from 1 up, in any order."""

    @classmethod
    def of(cls, digits: str) -> "Order":
        return cls(tuple(map("".join, permutations(digits))))

    def __str__(self) -> str:
        return f"the digits {self.options[0]} in some order"


@dataclass(frozen=True)
class Placed:
    """A digit for each person placed so far, or 0 for none."""

    providers: int
    places: int

    def read(self, text: str) -> str:
        counts = [text.count(str(provider + 1)) for provider in range(self.providers)]
        if text != "0" and not (text and sum(counts) == len(text) and max(counts) <= self.places):
            raise ValueError(text)
        return text

    def __str__(self) -> str:
        return f"0, or digits from 1 to {self.providers} with each at most {self.places} times"


class Switch:
    def read(self, text: str) -> bool:
        return Choice(("0", "false", "1", "true")).read(text) in ("1", "true")

    def __str__(self) -> str:
        return "0 or 1"


@dataclass(frozen=True)
class Typed:
    """The visitor's own words, which keep their case."""

    key: str

    def read(self, text: str) -> str:
        return checked_word(self.key, text)

    def __str__(self) -> str:
        return f"text of at most {LONGEST[self.key]} characters"


class Pinned:
    """A whole scenario, written as a link within the link. It is shown in the current one's words."""

    def read(self, text: str) -> Scenario | None:
        given = dict(parse_qsl(text, strict_parsing=True))
        values, faults = read_link(given)
        if faults or not given.keys() <= set(SCENARIO_KEYS):
            raise ValueError(text)
        return scenario_of(values) if given else None

    def __str__(self) -> str:
        return "a scenario"


SCENARIO_KEYS = tuple(field.name for field in fields(Scenario))
_ALWAYS_SPELLED = tuple(Scenario().untyped)

RANGES = {
    "gamma": Number(*GAMMA_RANGE),
    "effect": Number(-0.2, 0.4),
    "alpha": Number(0.5, 20),
    "beta": Number(0.5, 20),
    "mean": Number(-2, 2),
    "sd": Number(0.1, 3),
    "market_size": Number(10, 1_000, whole=True),
    "train_size": Number(100, 5_000_000, whole=True),
    "eta": Number(ETAS[0], 1e6, words=("inf", "auto")),
    "seed": Number(0, MAX_SEED, whole=True),
    "sorting": Number(-MAX_SORTING, MAX_SORTING),
    "max_loss": Number(0, 1, words=("inf",)),
    "priority": Number(PRIORITIES[0], PRIORITIES[-1]),
    "person": Number(0, 100, whole=True),
    "picked": Number(0, PEOPLE, whole=True),
    "agency_size": Number(1, MAX_AGENCY_SIZE, whole=True),
    "adherence": Number(0, 1),
    "success_value": Number(0, MAX_MONEY),
    "yearly_cost": Number(0, MAX_MONEY),
    "lesson": Number(1, 8, whole=True),
    "lesson_gamma": Number(-0.1, 0.2),
    "lesson_eta": Number(1, 200),
    "lesson_step": Number(0, 60, whole=True),
    "lesson_draws": Number(1, 10_000, whole=True),
    "lesson_seed": Number(0, MAX_SEED, whole=True),
    "noise_train_size": Number(500, 500_000, whole=True),
    "curse_train_size": Number(500, 200_000, whole=True),
    "lesson_sorting": Number(-MAX_SORTING, MAX_SORTING),
    "arrivals_seed": Number(0, MAX_SEED, whole=True),
}

LESSON_CONTROLS: dict[int, dict[str, Any]] = {
    1: {"pairing": "35142"},
    2: {"lesson_gamma": 0.06},
    3: {"lesson_eta": 20, "lesson_step": 1},
    4: {"noise_train_size": 5_000, "noise_learner": "xgboost"},
    5: {"lesson_draws": 1, "lesson_seed": 0},
    6: {"curse_train_size": 2_000, "curse_learner": "xgboost"},
    7: {"lesson_sorting": 0.7},
    8: {"placed": "0", "arrivals_seed": 0},
}
"""Each lesson's own keys, with their defaults."""

LESSON_LEARNERS = ("xgboost", "auto")

SWITCHES = ("interaction", "curve", "spread", "reveal", "in_points", "present", "longer")
STUDY_VIEWS = ("gains", "oracle", "costs", "plans", "claims", "run", "open")

KINDS: dict[str, Number | Choice | Placed | Switch | Typed | Pinned] = {
    **RANGES,
    "market": Choice(tuple(MARKETS)),
    "learner": Choice(tuple(LEARNERS)),
    **dict.fromkeys(SWITCHES, Switch()),
    "view": Choice(STUDY_VIEWS),
    **{key: Typed(key) for key in WORD_SETTINGS},
    "pin": Pinned(),
    "placed": Placed(*SHORT_PERIOD),
    "pairing": Order.of("12345"),
    **dict.fromkeys(("noise_learner", "curse_learner"), Choice(LESSON_LEARNERS)),
}

DEFAULTS: dict[str, Any] = {
    **asdict(Scenario()),
    **asdict(Stakes()),
    **dict.fromkeys(SWITCHES, False),
    "max_loss": math.inf,
    **{"priority": 1.0, "person": 10, "picked": 0, "lesson": 1, "view": "gains", "pin": None},
    **{key: default for controls in LESSON_CONTROLS.values() for key, default in controls.items()},
}


def scenario_of(values: Mapping[str, Any]) -> Scenario:
    return Scenario(**{key: values[key] for key in SCENARIO_KEYS})


def stakes_of(values: Mapping[str, Any]) -> Stakes:
    return Stakes(**{key: values[key] for key in STAKES_KEYS})


def spell(value: object) -> str:
    """A value as a link holds it.

    >>> spell(100.0), spell(0.06), spell(math.inf), spell(True)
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
    for key in filter(query.__contains__, KINDS):
        text = query[key] if key in WORD_SETTINGS else query[key].strip().lower()
        try:
            values[key] = KINDS[key].read(text)
        except ValueError:
            instead = "it is ignored" if DEFAULTS[key] in (None, "") else f"{spell(DEFAULTS[key])} is used"
            notices.append(f"The link's `{key}` is not {KINDS[key]}, so {instead}.")
    return values, notices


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


def write_link(values: Mapping[str, Any], also: tuple[str, ...] = ()) -> dict[str, str]:
    """The whole scenario, the keys in `also`, and any other setting that is off its default.

    A lesson brings its own controls, and `effect` is part of the scenario only in a market that reads it.
    Words are spelled only where they are the visitor's own.
    """
    reads_effect = "effect" in MARKETS[values["market"]].settings
    scenario_keys = [key for key in _ALWAYS_SPELLED if key != "effect" or reads_effect]
    if "lesson" in also:
        also = (*also, *LESSON_CONTROLS.get(values["lesson"], ()))
    return {
        key: spell(values[key])
        for key in DEFAULTS
        if key in scenario_keys or key in also or values[key] != DEFAULTS[key]
    }
