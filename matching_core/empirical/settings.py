"""What the user decides: what the columns mean, how to learn, and on what terms to match."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from matching_core._utils.checks import check_count, check_max_loss, check_number, check_seed
from matching_core.errors import InputError
from matching_core.learners.fit import check_settings
from matching_core.welfare.held_out import read_eta

BASELINE_CHOICES = ("auto", "random", "practice")
MOST_TO_COME = 10_000_000

Names = str | Iterable[str] | None
"""One column's name, or several."""


class Sharing(NamedTuple):
    label: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.label}. {self.meaning}"


SHARING = {
    True: Sharing(
        "Share evenly", "Everyone has the same chance of a place, and loads are in proportion to capacity."
    ),
    False: Sharing(
        "Capacities as ceilings",
        "The best predicted total. Short of places, it leaves out the people with the worst prospects; with "
        "places to spare, it idles the weakest providers.",
    ),
}
"""What `share_evenly` does, on and off."""


def as_names(argument: str, given: Names) -> tuple[str, ...]:
    """
    >>> as_names("group", "office"), as_names("group", ["office", 2024]), as_names("group", None)
    (('office',), ('office', '2024'), ())
    """
    if given is None or isinstance(given, str):
        return (given,) if given else ()
    if (hasattr(given, "to_frame") and not hasattr(given, "get_loc")) or hasattr(given, "columns"):
        raise InputError(f"{argument} takes names of columns, not their values.")
    return tuple(map(str, given)) if isinstance(given, Iterable) else (str(given),)


def as_name(argument: str, given: Names) -> str | None:
    names = as_names(argument, given)
    if len(names) > 1:
        raise InputError(f"{argument} takes the name of one column; got {len(names):,}.")
    return names[0] if names else None


def as_label(argument: str, given: object) -> str | None:
    """A cell's value as text, however it was typed: "Pass", 2 or True."""
    if given is not None and not np.isscalar(given):
        raise InputError(f"{argument} takes one value of its column; got {given!r}.")
    return None if given is None else str(given).strip() or None


def check_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


@dataclass(frozen=True)
class Roles:
    """Names of columns. `categories` are features to be read as labels although they look like numbers.

    Past matches are compared within a `group` and within `strata`; new ones stay within the group. Rows of
    one `cluster`, or with one `person_id`, belong together. Columns to `ignore` play no part at all.
    """

    outcome: str
    higher_is_better: bool
    person_features: tuple[str, ...]
    provider_features: tuple[str, ...] = ()
    provider_id: str | None = None
    group: tuple[str, ...] = ()
    person_id: str | None = None
    capacity: str | None = None
    categories: tuple[str, ...] = ()
    strata: tuple[str, ...] = ()
    cluster: str | None = None
    positive: str | None = None
    """The value that counts as 1, in an outcome with two labels."""
    ignore: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in "person_features", "provider_features", "group", "categories", "strata", "ignore":
            object.__setattr__(self, name, as_names(name, getattr(self, name)))
        for name in "outcome", "provider_id", "person_id", "capacity", "cluster":
            object.__setattr__(self, name, as_name(name, getattr(self, name)))
        object.__setattr__(self, "higher_is_better", check_switch("higher_is_better", self.higher_is_better))
        object.__setattr__(self, "positive", as_label("positive", self.positive))
        if not self.outcome:
            raise InputError("No outcome is chosen. Pick the column that says how each match turned out.")
        if not self.person_features:
            raise InputError("No person feature is chosen. A match needs at least one.")
        if not self.provider_features and not self.provider_id:
            raise InputError("No provider feature is chosen. Choose at least one, or the provider's id.")


@dataclass(frozen=True)
class MethodSettings:
    """`eta` is in units of one over the outcome. `seed` decides the folds, the ties and the draw."""

    learner: Any = "auto"
    eta: float | Literal["auto"] = "auto"
    seed: int = 0
    baseline: str = "auto"
    new_providers: bool = False

    def __post_init__(self) -> None:
        check_settings(self.learner, self.seed)
        if self.baseline not in BASELINE_CHOICES:
            raise InputError(f"baseline must be one of {', '.join(BASELINE_CHOICES)}; got {self.baseline!r}.")
        object.__setattr__(self, "eta", read_eta(self.eta))
        object.__setattr__(self, "seed", check_seed(self.seed))
        object.__setattr__(self, "new_providers", check_switch("new_providers", self.new_providers))


@dataclass(frozen=True)
class AssignmentTerms:
    """The rosters' columns, and what an assignment must keep to. `max_loss` is in the outcome's units."""

    person_id: str | None
    provider_id: str | None
    capacity: str | None = None
    share_evenly: bool = True
    require: tuple[str, ...] = ()
    max_loss: float | None = None
    still_to_come: int = 0
    _: KW_ONLY
    no_self_pairs: bool = False
    pilot: float | None = None

    def __post_init__(self) -> None:
        for name in "person_id", "provider_id", "capacity":
            object.__setattr__(self, name, as_name(name, getattr(self, name)))
        for name in "share_evenly", "no_self_pairs":
            object.__setattr__(self, name, check_switch(name, getattr(self, name)))
        object.__setattr__(self, "require", tuple(dict.fromkeys(as_names("require", self.require))))
        object.__setattr__(
            self, "still_to_come", check_count("still_to_come", self.still_to_come, 0, MOST_TO_COME)
        )
        if self.pilot is not None:
            object.__setattr__(self, "pilot", check_number("pilot", self.pilot, 0, 1, strict=True))
        object.__setattr__(self, "max_loss", check_max_loss(self.max_loss))
