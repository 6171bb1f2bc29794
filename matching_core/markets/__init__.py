"""Simulated markets, in which the true cost of every match is known.

A job seeker has one feature, x, and a caseworker one, w. Together they find a job with chance
p(x, w), and the cost of their match is 1 - p(x, w).
"""

from matching_core.markets.french import FrenchMarket, french_market
from matching_core.markets.logistic import LogisticMarket
from matching_core.markets.market import Market
from matching_core.markets.own import own_market
from matching_core.markets.unit_square import (
    assortative_market,
    like_with_like_market,
    no_complementarity_market,
    substitutes_market,
)

__all__ = [
    "FrenchMarket",
    "LogisticMarket",
    "Market",
    "assortative_market",
    "french_market",
    "like_with_like_market",
    "no_complementarity_market",
    "own_market",
    "substitutes_market",
]
