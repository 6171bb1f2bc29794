"""Current practice, which is the propensity of each pair, learned from past matches without their outcomes.

Practice is a log affinity s(x, w), a sum of products of a function of the person and one of
the provider or of their id. In any market its chances are exp(s), scaled to the market's margins. Terms
are added while the history clearly asks for them (`search`), and fitted by the likelihood of the real
pairs in small blocks of matches (`likelihood`). With no term, practice is random matching.
"""

from matching_core.learners.practice.model import Practice
from matching_core.learners.practice.search import fit_practice

__all__ = ["Practice", "fit_practice"]
