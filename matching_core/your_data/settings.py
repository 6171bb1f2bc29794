"""What the user decides: what the columns mean, and how to learn and match."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from matching_core._utils.checks import check_seed
from matching_core.errors import InputError
from matching_core.learners import LEARNERS
from matching_core.welfare.held_out.fitted import read_eta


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


@dataclass(frozen=True)
class Roles:
    """Names of columns. `categories` are features to be read as labels although they look like numbers.

    Past matches were random within a `group`, and new ones stay within it.
    """

    outcome: str
    higher_is_better: bool
    person_features: tuple[str, ...]
    provider_features: tuple[str, ...]
    provider_id: str | None = None
    group: str | None = None
    person_id: str | None = None
    capacity: str | None = None
    categories: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for side, names in ("person", self.person_features), ("provider", self.provider_features):
            if not names:
                raise InputError(f"No {side} feature is chosen. A match needs at least one on each side.")


@dataclass(frozen=True)
class Settings:
    """`eta` is in units of one over the outcome. `seed` decides the folds, the ties and the draw."""

    learner: str = "auto"
    eta: float | Literal["auto"] = "auto"
    seed: int = 0
    share_evenly: bool = True

    def __post_init__(self) -> None:
        if self.learner not in LEARNERS:
            raise InputError(f"learner must be one of {', '.join(LEARNERS)}; got {self.learner!r}.")
        object.__setattr__(self, "eta", read_eta(self.eta))
        object.__setattr__(self, "seed", check_seed(self.seed))
