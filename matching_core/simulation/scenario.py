"""One simulated experiment, as a frozen value. `results` computes what follows from it."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from matching_core import markets
from matching_core._utils.checks import MAX_SEED, check_count, check_eta, check_number, check_seed
from matching_core._utils.limits import MAX_SCENARIO_MARKET_SIZE, MAX_TRAIN_SIZE
from matching_core._utils.vocabulary import JOB_WORDS, LONGEST, Words, checked_word
from matching_core.errors import InputError
from matching_core.learners import LEARNERS
from matching_core.markets.french import ALPHA, BETA, LOW_EFFECT
from matching_core.markets.market import MAX_SORTING
from matching_core.welfare.held_out import BASELINES, Baseline


class MarketKind(NamedTuple):
    label: str
    build: Callable[..., markets.Market]
    story: str
    """To be filled in by `Words.fill`."""
    settings: tuple[str, ...] = ()
    """Those of a scenario's settings with which it is built."""


_FRENCH_SETTINGS = ("gamma", "alpha", "beta", "mean", "sd")

MARKET_SETTINGS = (*_FRENCH_SETTINGS, "effect")
"""The settings that only some markets read."""

WORD_SETTINGS = tuple(LONGEST)

MARKETS = {
    "french": MarketKind(
        "French job centres",
        markets.french_market,
        "The paper's section 5.2, calibrated to the French public employment service.",
        _FRENCH_SETTINGS,
    ),
    "assortative": MarketKind(
        "Assortative",
        markets.assortative_market,
        "The paper's section 5.1: the best {providers} help the {stronger} most.",
    ),
    "substitutes": MarketKind(
        "Substitutes",
        markets.substitutes_market,
        "A teaching market: the best {providers} help the {weaker} most.",
    ),
    "like_with_like": MarketKind(
        "Like with like",
        markets.like_with_like_market,
        "A teaching market: people do best with the {provider} who is most like them.",
    ),
    "no_complementarity": MarketKind(
        "No complementarity",
        markets.no_complementarity_market,
        "A teaching market: a good {provider} helps everyone equally, so no matching beats any other.",
    ),
    "own": MarketKind(
        "Your own market",
        markets.own_market,
        "A market of your own. Its four chances are assumed, and are calibrated to nothing.",
        MARKET_SETTINGS,
    ),
}

GAMMA_RANGE = (-0.1, 0.2)
"""The ends of gamma's slider."""


class BaselineWords(NamedTuple):
    """What gains are measured against: its id, and its name in a sentence, on a chart and after "matched"."""

    id: Baseline
    name: str
    label: str
    manner: str


AT_RANDOM = BaselineWords("random", BASELINES["random"], "Random", "at random")
AS_NOW = BaselineWords("practice", BASELINES["practice"], "Current practice", "as now")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A market, a history to learn from, and a policy. The defaults are the dashboard's.

    `eta="auto"` chooses eta from the history. `seed` draws the history, fits the learner, breaks
    ties and draws the assignment. `sorting` is the rank correlation of past matches. Off 0, plans stay
    near that practice and are measured against it. The last five settings are words: see `Words.of`.

    Settings that are each allowed can together take a chance outside 0 to 1 in a market of one's own.
    `build_market` refuses those, so that a page can hold such a scenario while its visitor mends it.
    """

    market: str = "french"
    gamma: float = 0.06
    alpha: float = ALPHA
    beta: float = BETA
    mean: float = 0.0
    sd: float = 1.0
    market_size: int = 200
    train_size: int = 5_000
    eta: float | Literal["auto"] = 100.0
    learner: str = "auto"
    seed: int = 0
    sorting: float = 0.0
    effect: float = LOW_EFFECT
    people_are: str = ""
    providers_are: str = ""
    success_is: str = ""
    person_is: str = ""
    provider_is: str = ""

    def __post_init__(self) -> None:
        for name, choices in (("market", MARKETS), ("learner", LEARNERS)):
            if getattr(self, name) not in list(choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}; got {getattr(self, name)!r}.")
        if self.market != "own":
            markets.french_market(**{name: getattr(self, name) for name in _FRENCH_SETTINGS})
        checked = {
            **{name: check_number(name, getattr(self, name)) for name in MARKET_SETTINGS},
            "market_size": check_count("market_size", self.market_size, 2, MAX_SCENARIO_MARKET_SIZE),
            "train_size": check_count("train_size", self.train_size, 1, MAX_TRAIN_SIZE),
            "eta": "auto" if self.eta == "auto" else check_eta(self.eta),
            "seed": check_seed(self.seed),
            "sorting": check_number("sorting", self.sorting, -MAX_SORTING, MAX_SORTING) + 0.0,  # never -0.0
            **{name: checked_word(name, text) for name, text in self.typed.items()},
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def typed(self) -> dict[str, Any]:
        """The settings that are words."""
        return {name: getattr(self, name) for name in WORD_SETTINGS}

    @property
    def untyped(self) -> dict[str, Any]:
        """All the others, from which the numbers follow."""
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name not in LONGEST}

    @cached_property
    def words(self) -> Words:
        return Words.of(**self.typed)

    def in_words_of(self, other: "Scenario") -> "Scenario":
        return replace(self, **other.typed)

    @property
    def story(self) -> str:
        return self.words.fill(MARKETS[self.market].story)

    @property
    def has_gamma(self) -> bool:
        """Whether the market reads gamma and the two distributions."""
        return "gamma" in MARKETS[self.market].settings

    @property
    def is_french(self) -> bool:
        """Whether facts about French job centres, such as the measured gamma, bear on this market."""
        return self.market == "french"

    @property
    def is_about_french_jobs(self) -> bool:
        """Whether facts about finding work there bear on it too, such as how long that takes."""
        return self.is_french and self.words.succeed == JOB_WORDS.succeed

    @property
    def market_arguments(self) -> dict[str, float]:
        """The keywords with which the market is built."""
        return {name: getattr(self, name) for name in MARKETS[self.market].settings}

    @property
    def settings_in_use(self) -> list[str]:
        """The names of all settings but the words and those that only other markets read."""
        unread = set(MARKET_SETTINGS) - self.market_arguments.keys()
        return [name for name in self.untyped if name not in unread]

    @property
    def baseline(self) -> BaselineWords:
        return AS_NOW if self.sorting else AT_RANDOM

    def build_market(self) -> markets.Market:
        return MARKETS[self.market].build(**self.market_arguments)

    def can_have(self, **settings: float) -> bool:
        """Whether the market would exist with these settings changed."""
        try:
            replace(self, **settings).build_market()  # type: ignore[arg-type]
        except InputError:
            return False
        return True

    @property
    def interactions(self) -> bool | None:
        """Section 5.1 gives XGBoost no product of x and w."""
        return False if self.market == "assortative" else None

    def fresh_sample(self, steps: int = 1) -> "Scenario":
        """The same scenario, with another history."""
        return replace(self, seed=(self.seed + steps) % (MAX_SEED + 1))
