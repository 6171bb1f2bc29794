"""The values that a setting may take in a link: how each kind is read, and how it is described."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from matching_core._utils.vocabulary import LONGEST, checked_word


@dataclass(frozen=True)
class Number:
    """With a `step` or with `steps` it is set by a slider, and with neither it is typed."""

    low: float
    high: float
    whole: bool = False
    words: tuple[str, ...] = ()
    """What may stand in place of a number in the range."""
    step: float | None = None
    steps: tuple[float, ...] = ()

    def read(self, text: str) -> Any:
        if text in self.words:
            return math.inf if text == "inf" else text
        value = float(text)
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            raise ValueError(text)
        return int(value) if self.whole else value + 0.0  # never -0.0

    @property
    def stops(self) -> list[Any]:
        """Where its slider stops, each the very number that the slider gives."""
        if self.step is None:
            return list(self.steps)
        places = range(round((self.high - self.low) / self.step) + 1)
        return [self.read(f"{self.low + self.step * place:.6f}") for place in places]

    def __str__(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return " or ".join([f"{kind} from {self.low:,.15g} to {self.high:,.15g}", *self.words])


@dataclass(frozen=True)
class Choice:
    labels: Mapping[str, str]
    """By id."""

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(self.labels)

    def read(self, text: str) -> str:
        return self.options[self.options.index(text)]

    def __str__(self) -> str:
        return f"one of {', '.join(self.options)}"


@dataclass(frozen=True)
class Order:
    """A permutation of these digits."""

    digits: str

    def read(self, text: str) -> str:
        if sorted(text) != sorted(self.digits):
            raise ValueError(text)
        return text

    def __str__(self) -> str:
        return f"the digits {self.digits} in some order"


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
        if text not in ("0", "false", "1", "true"):
            raise ValueError(text)
        return text in ("1", "true")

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
    """A whole scenario, written as a link within the link. `ui.link` reads what it holds."""

    def read(self, text: str) -> str:
        return text

    def __str__(self) -> str:
        return "a possible scenario"


Values = Number | Choice | Order | Placed | Switch | Typed | Pinned
