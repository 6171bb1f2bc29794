"""The one description of a feature, whether it came from a file or from Python."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import composed

Kind = Literal["number", "yes/no", "date", "category", "id"]


@dataclass(frozen=True)
class Feature:
    """A column. A category or an id has its labels in `levels`.

    Anything else ran from `low` to `high` in the history, in days since 1970 for a date. Labels that
    differ only in case or spacing are one, unless they are to be taken `verbatim`. A date's `order` says
    whether the history put the day or the month first. A feature with a `member` says whether that value is
    in the list, parted by any of the `marks`, that a cell of the `column` holds.
    """

    name: str
    levels: tuple[str, ...] | None = None
    kind: Kind = "number"
    low: float = field(default=math.nan, compare=False)
    high: float = field(default=math.nan, compare=False)
    verbatim: bool = False
    order: str | None = field(default=None, compare=False)
    column: str = ""
    member: str = ""
    marks: str = ""

    @classmethod
    def of_numbers(cls, name: str, values: Floats, kind: Kind = "number") -> "Feature":
        return cls(name, None, kind, float(np.fmin.reduce(values)), float(np.fmax.reduce(values)))

    @classmethod
    def of_labels(cls, name: str, codes: Ints, labels: Sequence[str]) -> "Feature":
        """Each category goes by its commonest spelling, and their order does not depend on spelling.

        >>> Feature.of_labels("sector", np.array([0, 1, 1, 2]), ["RETAIL", "retail", "care"]).levels
        ('care', 'retail')
        """
        counts = np.bincount(codes[codes >= 0], minlength=len(labels)).tolist()
        spellings = {label_key(label): label for _, label in sorted(zip(counts, labels, strict=True))}
        return cls(name, tuple(spellings[key] for key in sorted(spellings)), "category")

    @classmethod
    def of_ids(cls, name: str, labels: Sequence[str]) -> "Feature":
        return cls(name, tuple(labels), "id", verbatim=True)

    @classmethod
    def of_member(cls, column: str, member: str, marks: str) -> "Feature":
        return cls(f"{column}: {member}", None, "yes/no", 0, 1, column=column, member=member, marks=marks)

    @property
    def source(self) -> str:
        """The name of the column that it is read from."""
        return self.column or self.name

    def key(self, label: str) -> str:
        """What is compared when two labels are."""
        if self.kind == "id":
            return composed(label)
        return label if self.verbatim else label_key(label)

    def encode(self, codes: Ints, labels: Sequence[str]) -> Floats:
        """The position in `levels` of each of `labels[codes]`; NaN for a code of -1 or an unknown label.

        For a member of a list, 1 where the label lists it and otherwise 0.
        """
        if self.member:
            listing = (
                label_key(self.member) in map(label_key, members_of(label, self.marks)) for label in labels
            )
            return np.array([*listing, np.nan])[codes]
        position = {self.key(level): index for index, level in enumerate(self.levels or ())}
        return np.array([*(position.get(self.key(label), np.nan) for label in labels), np.nan])[codes]

    def spell(self, value: float) -> str:
        """An encoded value, as a person would write it."""
        if math.isnan(value):
            return "unknown"
        if self.levels is not None:
            return self.levels[int(value)]
        if self.kind == "date":
            return str(np.datetime64(int(value), "D"))
        if self.kind == "yes/no" and value in (0, 1):
            return "yes" if value else "no"
        return f"{value:.0f}" if 1_000 <= abs(value) < 1e15 else f"{value:.4g}"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """In a model of format 1 a feature has a name and levels alone, and takes labels verbatim."""
        if "kind" not in state:
            state = state | {"kind": "number" if state["levels"] is None else "category", "verbatim": True}
        self.__dict__.update(state)


def label_key(label: str) -> str:
    """The same for labels that differ only in case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def members_of(label: str, marks: str) -> list[str]:
    """
    >>> members_of("French; Arabic;", ";|")
    ['French', 'Arabic']
    """
    return [part.strip() for part in re.split(f"[{re.escape(marks)}]", label) if part.strip()]
