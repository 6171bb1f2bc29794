"""Learn who should be matched with whom, after Hazard and Kitagawa (2025)."""

from matching_core.errors import ConvergenceWarning, DataWarning, InputError
from matching_core.markets import (
    assortative_market,
    french_market,
    like_with_like_market,
    no_complementarity_market,
    substitutes_market,
)

__all__ = [
    "ConvergenceWarning",
    "DataWarning",
    "InputError",
    "assortative_market",
    "french_market",
    "like_with_like_market",
    "no_complementarity_market",
    "substitutes_market",
]
