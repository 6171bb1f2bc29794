"""One simulated experiment, as a frozen value. `results` computes what follows from it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from matching_core import markets
from matching_core._utils.checks import MAX_SEED
from matching_core._utils.stages import cached_property
from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core.errors import InputError
from matching_core.simulation.market_kinds import MARKETS, MarketKind, markets_built_with
from matching_core.simulation.settings import SCENARIO_KEYS, SETTINGS, WORD_KEYS, ScenarioSettings, Stage
from matching_core.welfare.held_out import BASELINES, Baseline


class BaselineWords(NamedTuple):
    """What gains are measured against: its id, and its name in a sentence, on a chart and after "matched"."""

    id: Baseline
    name: str
    label: str
    manner: str


AT_RANDOM = BaselineWords("random", BASELINES["random"], "Random", "at random")
AS_NOW = BaselineWords("practice", BASELINES["practice"], "Current practice", "as now")


@dataclass(frozen=True, kw_only=True)
class Scenario(ScenarioSettings):
    """A market, a history to learn from, and a policy. `settings.py` has a row for each field.

    Settings that are each allowed can together take a chance outside 0 to 1 in a market of one's own.
    `build_market` refuses those, so that a page can hold such a scenario while its visitor mends it.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.kind.is_users_own:
            # These limits hold even for settings that this market does not read.
            markets.french_market(**{key: getattr(self, key) for key in MARKETS["french"].parameters})

    @property
    def kind(self) -> MarketKind:
        return MARKETS[self.market]

    @property
    def typed(self) -> dict[str, Any]:
        """The names that a visitor types for the two sides and for success. They change no number."""
        return {name: getattr(self, name) for name in WORD_KEYS}

    @property
    def untyped(self) -> dict[str, Any]:
        """Every setting but the `typed` names: those from which the numbers follow."""
        return {name: getattr(self, name) for name in SCENARIO_KEYS if name not in WORD_KEYS}

    @cached_property
    def words(self) -> Words:
        return Words.of(**self.typed)

    def changed(self, **settings: Any) -> "Scenario":
        return _changed(self, **settings)

    def in_words_of(self, other: "Scenario") -> "Scenario":
        return self.changed(**other.typed)

    @property
    def story(self) -> str:
        return self.words.fill(self.kind.story)

    @property
    def has_gamma(self) -> bool:
        """Whether the market reads gamma and the two distributions."""
        return "gamma" in self.kind.parameters

    @property
    def is_french(self) -> bool:
        return self.kind.is_french

    @property
    def is_about_french_jobs(self) -> bool:
        """Whether facts about finding work in France bear on it, such as how long that takes."""
        return self.is_french and self.words.succeed == JOB_WORDS.succeed

    @property
    def market_arguments(self) -> dict[str, float]:
        """The keywords with which the market is built."""
        return {name: getattr(self, name) for name in SCENARIO_KEYS if name in self.kind.parameters}

    @cached_property
    def settings_in_use(self) -> list[str]:
        """The names of all settings but the words and those that only other markets read."""
        return [name for name in self.untyped if name in self.kind.parameters or not markets_built_with(name)]

    def read_by(self, *stages: Stage) -> dict[str, Hashable]:
        """The settings in use that one of these stages is the first to read."""
        return {name: getattr(self, name) for name in self.settings_in_use if SETTINGS[name].stage in stages}

    @property
    def baseline_words(self) -> BaselineWords:
        return AS_NOW if self.sorting else AT_RANDOM

    def build_market(self) -> markets.Market:
        return self.kind.build(**self.market_arguments)

    def can_have(self, **settings: float) -> bool:
        """Whether the market would exist with these settings changed."""
        try:
            replace(self, **settings).build_market()  # type: ignore[arg-type]
        except InputError:
            return False
        return True

    def fresh_sample(self, steps: int = 1) -> "Scenario":
        """The same scenario, with another history."""
        return self.changed(seed=(self.seed + steps) % (MAX_SEED + 1))


@lru_cache(maxsize=4096, typed=True)
def _changed(scenario: Scenario, **settings: Any) -> Scenario:
    """A page asks for the same few hundred on every run, and checking them again took a fifth of its time."""
    return replace(scenario, **settings)
