"""The table of simulated markets. Whatever depends on the kind of market asks its row here."""

import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from matching_core import markets
from matching_core._utils.stages import cached_property


@dataclass(frozen=True)
class MarketKind:
    label: str
    build: Callable[..., markets.Market]
    story: str
    """To be filled in by `Words.fill`."""
    _: KW_ONLY
    is_french: bool = False
    """Whether facts about French job centres, such as the measured gamma, bear on it."""
    is_users_own: bool = False
    """Whether the user sets its four chances, and so may take one outside 0 to 1."""
    interactions: bool | None = None
    """As in `fit_cost`."""
    study_size: int = 200
    """People a side in a study, unless it says otherwise. It is the paper's."""

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The keys of the settings that it is built with: the arguments of `build`."""
        return tuple(inspect.signature(self.build).parameters)


MARKETS = {
    "french": MarketKind(
        "French job centres",
        markets.french_market,
        "The paper's section 5.2, calibrated to the French public employment service.",
        is_french=True,
    ),
    "assortative": MarketKind(
        "Assortative",
        markets.assortative_market,
        "The paper's section 5.1: the best {providers} help the {stronger} most.",
        interactions=False,  # That section gives XGBoost no product of x and w.
        study_size=100,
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
        is_users_own=True,
    ),
}


def markets_built_with(key: str) -> list[str]:
    """Those that have this setting as a parameter. There are none for a setting that all markets share."""
    return [name for name, kind in MARKETS.items() if key in kind.parameters]
