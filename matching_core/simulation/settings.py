"""The table of settings: one row for each thing that a visitor can set.

The link, the controls, the flags of `simulate`, the keys of the cached stages and the manual's table of keys
all follow from these rows. Each row is a field of a frozen class, so the code that reads it has its type.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from functools import partial
from typing import Any, Literal

from matching_core._utils.checks import MAX_SEED, check_count, check_eta, check_max_loss, check_number
from matching_core._utils.limits import MAX_SCENARIO_MARKET_SIZE, MAX_TRAIN_SIZE
from matching_core._utils.vocabulary import checked_word
from matching_core.errors import InputError
from matching_core.learners import LEARNERS
from matching_core.markets.french import ALPHA, BETA, LOW_EFFECT
from matching_core.markets.market import MAX_SORTING
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.setting_values import (
    Choice,
    Number,
    Order,
    Pinned,
    Placed,
    Switch,
    Typed,
    Values,
)


class Stage(Enum):
    """The first stage of `Results` that reads a setting."""

    MARKET = auto()
    ROSTER = auto()
    PRACTICE = auto()
    FIT = auto()
    PLAN = auto()


@dataclass(frozen=True)
class Setting:
    """A row. Its label and its help are to be filled in by `Words.fill`."""

    default: Any
    values: Values
    """Those that a link allows."""
    label: str
    help: str
    stage: Stage | None = None
    group: str = "more"
    """For a setting of the scenario, its place in the sidebar: market, data, plan, more or words."""
    page: str | None = None
    """For a setting of a view, the page that has its control."""
    lesson: int | None = None
    check: Callable[[str, Any], Any] | None = None
    """The library's own limits, where they are wider than a link's."""

    def checked(self, key: str, value: Any) -> Any:
        """`value` as the library takes it, or an error that says why it does not."""
        if self.check is not None:
            return self.check(key, value)
        if isinstance(self.values, Typed):
            return checked_word(key, value)
        if isinstance(self.values, Number):
            if self.values.whole:
                return check_count(key, value, int(self.values.low), int(self.values.high))
            return check_number(key, value, self.values.low, self.values.high) + 0.0  # never -0.0
        if isinstance(self.values, Choice) and value not in (*self.values.options, self.default):
            raise InputError(f"{key} must be {self.values}; got {value!r}.")
        return value


def row(default: Any, values: Values, label: str, help: str, **columns: Any) -> Any:
    return field(default=default, metadata={"row": Setting(default, values, label, help, **columns)})


@dataclass(frozen=True, kw_only=True)
class Rows:
    """Settings that are checked by their rows."""

    def __post_init__(self) -> None:
        for key, setting in rows_of(type(self)).items():
            object.__setattr__(self, key, setting.checked(key, getattr(self, key)))


def rows_of(part: type) -> dict[str, Setting]:
    return {column.name: column.metadata["row"] for column in fields(part)}


ETAS = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, math.inf)
"""The steps of a sweep. They include the paper's four values."""

TRAIN_SIZES = (100, *(digit * 10**power for power in range(2, 7) for digit in (2, 5, 10)))[:-1]
MARKET_SIZES = (10, 20, 50, 100, 200, 300, 500, 1_000)

PRIORITIES = (1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0)
"""Degrees of priority to the worse off: see `priority_weights`."""

MAX_LOSSES = (0.0, 0.001, 0.0025, 0.005, 0.0075, 0.01, 0.015, 0.02, 0.05, math.inf)
"""Caps on anyone's loss, in the cost's units."""

POLICIES = {
    "two_bands": "Two bands",
    "four_bands": "Four bands",
    "learned": "Learned plan",
    "tuned": "Tuned plan",
    "capped": "Capped plan",
}
"""Those that a decision can price."""

PEOPLE_IN_A_ROW = 20
"""As many as fit across a phone."""

SHORT_PERIOD = (4, 2)
"""The caseworkers of the lesson on arrivals, and the places of each."""

GAMMA = Number(-0.1, 0.2, step=0.01)
SORTING = Number(-MAX_SORTING, MAX_SORTING, step=0.1)
SEED = Number(0, MAX_SEED, whole=True)
MONEY = Number(0, 1e12)
"""Room for any currency, with every whole sum still exact."""

_GAMMA_LABEL, _SORTING_LABEL = "Complementarity (γ)", "Current practice"
_N_LABEL, _ETA_LABEL = "Past matches to learn from (N)", "Sharpness of the plan (η)"
_SORTING_HELP = (
    "The rank correlation of past matches. At 0 they are random. Below 0 higher-rated {providers} go to the "
    "{weaker}, and above 0 to the {stronger}. Gains are measured against this practice."
)
_LESSON_LEARNERS = Choice({name: LEARNERS[name] for name in ("xgboost", "auto")})


def _market_row(default: float, values: Number, label: str, help: str) -> Any:
    """A parameter of the markets whose functions take it. They say which numbers they can be built with."""
    return row(
        default,
        values,
        label,
        help,
        stage=Stage.MARKET,
        group="market",
        check=lambda key, value: check_number(key, value) + 0.0,
    )


def _word_row(key: str, label: str, help: str) -> Any:
    return row("", Typed(key), label, help, group="words")


@dataclass(frozen=True, kw_only=True)
class ScenarioSettings(Rows):
    """What is simulated. `Scenario` adds what follows from these."""

    market: str = row(
        "french",
        Choice({name: kind.label for name, kind in MARKETS.items()}),
        "Market",
        "The simulated market.",
        stage=Stage.MARKET,
        group="market",
    )
    gamma: float = _market_row(
        0.06,
        GAMMA,
        _GAMMA_LABEL,
        "How much more a higher-rated {provider} (w = 1) adds to the chance of {a_stronger} than of "
        "{a_weaker}. At 0.06 it is 6 points more. Below 0 it is less, and can be a loss.",
    )
    alpha: float = _market_row(
        ALPHA, Number(0.5, 20), "{People}: Beta α", "The first parameter of the {people'} Beta distribution."
    )
    beta: float = _market_row(
        BETA, Number(0.5, 20), "{People}: Beta β", "The second parameter of the {people'} Beta distribution."
    )
    mean: float = _market_row(
        0.0,
        Number(-2, 2, step=0.1),
        "{Providers'} average",
        "The mean of the {providers'} effectiveness, w, which is normal.",
    )
    sd: float = _market_row(
        1.0,
        Number(0.1, 3, step=0.1),
        "How much {providers} differ",
        "The standard deviation of the {providers'} effectiveness, w.",
    )
    market_size: int = row(
        200,
        Number(MARKET_SIZES[0], MARKET_SIZES[-1], whole=True, steps=MARKET_SIZES),
        "{People} to match (n)",
        "The number of {people} to match, and of {providers}.",
        stage=Stage.ROSTER,
        check=partial(check_count, low=2, high=MAX_SCENARIO_MARKET_SIZE),
    )
    train_size: int = row(
        5_000,
        Number(TRAIN_SIZES[0], TRAIN_SIZES[-1], whole=True, steps=TRAIN_SIZES),
        _N_LABEL,
        "The length of the history: the past matches from which the costs are learned.",
        stage=Stage.FIT,
        group="data",
        check=partial(check_count, low=1, high=MAX_TRAIN_SIZE),
    )
    eta: float | Literal["auto"] = row(
        100.0,
        Number(ETAS[0], 1e6, words=("inf", "auto"), steps=ETAS),
        _ETA_LABEL,
        "A small η keeps the plan close to current practice. A large one follows the estimated costs "
        "strictly. The paper tries 20, 100, 500 and no regularisation.",
        stage=Stage.PLAN,
        group="plan",
        check=lambda _, eta: "auto" if eta == "auto" else check_eta(eta),
    )
    learner: str = row(
        "auto", Choice(LEARNERS), "Learner", "The model that learns the costs.", stage=Stage.FIT
    )
    seed: int = row(
        0, SEED, "Seed", "Draws the history, breaks ties and draws the assignment.", stage=Stage.FIT
    )
    sorting: float = row(0.0, SORTING, _SORTING_LABEL, _SORTING_HELP, stage=Stage.PRACTICE)
    effect: float = _market_row(
        LOW_EFFECT,
        Number(-0.2, 0.4, step=0.01),
        "A good {provider}'s effect",
        "How much a higher-rated {provider} (w = 1), in place of one at w = 0, adds to the chance of "
        "{a_weaker}. At 0.02 it is 2 points. For {a_stronger} they add γ more.",
    )
    people_are: str = _word_row("people_are", "The people are", "What to call the people, such as 'pupils'.")
    providers_are: str = _word_row(
        "providers_are", "The providers are", "What to call the providers, such as 'teachers'."
    )
    success_is: str = _word_row(
        "success_is", "Success is that they", "What those who succeed do, such as 'pass the exam'."
    )
    person_is: str = _word_row("person_is", "One person", "One of the people, if the singular is irregular.")
    provider_is: str = _word_row(
        "provider_is", "One provider", "One of the providers, if the singular is irregular."
    )


@dataclass(frozen=True, kw_only=True)
class StakesSettings(Rows):
    """What only the agency knows. `Stakes` adds what follows from these.

    The default size is that of the Paris agency in the paper's footnote 7, at 900 job seekers a quarter.
    The sums of money are examples: we know of no published figure for either.
    """

    agency_size: int = row(
        3_600,
        Number(1, 10_000_000, whole=True),
        "{People} in a year",
        "The number of {people} whom the {agency} matches in a year.",
        page="worth_it",
    )
    adherence: float = row(
        1.0,
        Number(0, 1, step=0.01),
        "Assignments that {staff} follow",
        "The share of the plan's assignments that {staff} follow.",
        page="worth_it",
    )
    success_value: float = row(
        5_000.0,
        MONEY,
        "Value of one more {unit}",
        "The value of one more {unit}, in any currency. The default is an example.",
        page="worth_it",
    )
    yearly_cost: float = row(
        50_000.0,
        MONEY,
        "Yearly cost of the plan",
        "What the plan costs a year, in that currency. The default is an example.",
        page="worth_it",
    )
    cost_per_person: float = row(
        0.0,
        MONEY,
        "Cost for each {plain_person}",
        "What the plan costs for each {person} who is matched. It is added to the yearly cost.",
        page="worth_it",
    )


MAP_AXES = {
    "gamma": _GAMMA_LABEL,
    "train_size": "Past matches (N)",
    "eta": "Sharpness (η)",
    "alpha": "{People}: Beta α",
    "beta": "{People}: Beta β",
    "mean": "{Providers'} average",
    "sd": "How much {providers} differ",
    "sorting": _SORTING_LABEL,
}
"""The settings that can be an axis of the map, with titles to be filled in by `Words.fill`."""

MAP_FIGURES = {
    "gain": "The plan's gain",
    "share": "Its share of the best gain",
    "best": "The best gain",
    "regret": "The plan's regret",
    "best_eta": "The best η",
}


def _switch(label: str, help: str, page: str | None = None) -> Any:
    return row(False, Switch(), label, help, page=page)


def _lesson_row(lesson: int, default: Any, values: Values, label: str, help: str) -> Any:
    return row(default, values, label, help, page="lessons", lesson=lesson)


def _sizes(*steps: int) -> Number:
    return Number(steps[0], steps[-1], whole=True, steps=steps)


@dataclass(frozen=True, kw_only=True)
class ViewSettings(Rows):
    """What a page shows of the scenario."""

    present: bool = _switch("Present", "The presentation view.")
    story: int = row(
        0,
        Number(0, 8, whole=True),
        "The story",
        "The story's screen, from 1. 0 is the overview.",
        page="overview",
    )
    swapped: bool = _switch("Swap", "Whether the two pairs of its first screen are swapped.", "overview")
    pin: Any = row(
        None,
        Pinned(),
        "Pin",
        "A scenario to compare with, as a URL-encoded query. It takes the current words.",
    )
    interaction: bool = _switch(
        "Show only the part that moves a plan (the interaction)", "The interaction part alone.", "costs"
    )
    picked: int = row(
        0,
        Number(0, PEOPLE_IN_A_ROW, whole=True),
        "Or pick one {person} from a list",
        "Whose chances are shown. 0 is nobody.",
        page="plans",
    )
    map_of: str = row("gain", Choice(MAP_FIGURES), "Show", "What the map's cells hold.", page="welfare")
    map_x: str = row("gamma", Choice(MAP_AXES), "Across", "The setting across the map.", page="welfare")
    map_y: str = row("train_size", Choice(MAP_AXES), "Up", "The setting up the map.", page="welfare")
    curve: bool = _switch("Gain against N, on 5 histories each", "The learning curve.", "welfare")
    spread: bool = _switch("Spread over 20 histories", "The gain's spread over histories.", "welfare")
    rate: bool = _switch("Measure regret against N", "Mean regret against N, beside the floor.", "regret")
    max_loss: float = row(
        math.inf,
        Number(0, 1, words=("inf",), steps=MAX_LOSSES),
        "The most that anyone may lose",
        "A cap on anyone's predicted loss, as a chance: 0.005 is half a point.",
        page="who_gains",
        check=lambda _, cap: math.inf if check_max_loss(cap) is None else float(cap),
    )
    priority: float = row(
        1.0,
        Number(PRIORITIES[0], PRIORITIES[-1], steps=PRIORITIES),
        "How much more their {units} count",
        "The weight of the three tenths with the worst estimated prospects.",
        page="who_gains",
    )
    person: int = row(
        10,
        Number(0, 100, whole=True, step=1),
        "Their prospects (0 = worst, 100 = best)",
        "The percentile of the one {person} who is shown.",
        page="who_gains",
    )
    policy: str = row(
        "",
        Choice(POLICIES),
        "Policy to price",
        "The policy that the decision prices. By default it is learned, or capped once a cap is set.",
        page="worth_it",
    )
    longer: bool = _switch(
        "Add ten times the data", "Longer histories, even where they are slow.", "worth_it"
    )
    view: str = row(
        "gains",
        Choice(
            {
                "gains": "Learned gains",
                "oracle": "Oracle gains",
                "costs": "Costs",
                "plans": "Plans",
                "claims": "The paper's claims",
                "run": "Run your own",
                "open": "Open a file",
            }
        ),
        "View",
        "The part of the study that is shown.",
        page="study",
    )
    in_points: bool = _switch("In points", "Gains in points, and not as shares.", "study")
    lesson: int = row(1, Number(1, 9, whole=True), "Lessons", "The lesson.", page="lessons")
    reveal: bool = _switch("Reveal", "Its answer.", "lessons")
    pairing: str = _lesson_row(1, "35142", Order("12345"), "Pairing", "The caseworkers of A to E.")
    lesson_gamma: float = _lesson_row(2, 0.06, GAMMA, _GAMMA_LABEL, "The complementarity.")
    lesson_eta: float = _lesson_row(
        3, 20, Number(1, 200, steps=(1, 10, 20, 50, 100, 200)), _ETA_LABEL, "The sharpness."
    )
    lesson_step: int = _lesson_row(
        3, 1, Number(0, 60, whole=True, step=1), "Steps of Sinkhorn's algorithm", "The steps taken."
    )
    noise_train_size: int = _lesson_row(
        4, 5_000, _sizes(500, 5_000, 50_000, 500_000), _N_LABEL, "The past matches."
    )
    noise_learner: str = _lesson_row(4, "xgboost", _LESSON_LEARNERS, "Learner", "The learner.")
    lesson_draws: int = _lesson_row(
        5, 1, _sizes(1, 10, 100, 1_000, 10_000), "Tickets drawn", "The tickets drawn."
    )
    lesson_seed: int = _lesson_row(5, 0, SEED, "Draw again", "The seed of those draws.")
    curse_train_size: int = _lesson_row(
        6, 2_000, _sizes(500, 2_000, 20_000, 200_000), _N_LABEL, "The past matches."
    )
    curse_learner: str = _lesson_row(6, "xgboost", _LESSON_LEARNERS, "Learner", "The learner.")
    lesson_sorting: float = _lesson_row(7, 0.7, SORTING, _SORTING_LABEL, _SORTING_HELP)
    placed: str = _lesson_row(8, "0", Placed(*SHORT_PERIOD), "Placed", "The caseworkers chosen so far.")
    arrivals_seed: int = _lesson_row(8, 0, SEED, "New arrivals", "The seed of who arrives.")
    lesson_fit: float = _lesson_row(
        9,
        0.06,
        Number(0, 0.1, steps=tuple(step / 100 for step in range(11))),
        "How much a shared sector helps",
        "At 0.06, a specialist in one's own sector lifts a chance of 30% to 36%.",
    )


SETTINGS = rows_of(ScenarioSettings) | rows_of(StakesSettings) | rows_of(ViewSettings)
DEFAULTS = {key: setting.default for key, setting in SETTINGS.items()}

SCENARIO_KEYS, STAKES_KEYS = tuple(rows_of(ScenarioSettings)), tuple(rows_of(StakesSettings))
POLICY_KEYS = ("policy", "priority", "max_loss")
"""With the stakes, what a decision reads beside the scenario."""

WORD_KEYS = tuple(key for key, setting in SETTINGS.items() if isinstance(setting.values, Typed))


def range_of(key: str) -> Number:
    values = SETTINGS[key].values
    assert isinstance(values, Number), f"{key} is not a number"
    return values


def keys_of_page(page: str) -> tuple[str, ...]:
    return tuple(key for key, setting in SETTINGS.items() if setting.page == page)
