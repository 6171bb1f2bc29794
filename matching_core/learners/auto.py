"""The automatic learner.

Two accounts of the history compete. In one, a few pairs of features interact, in any shape: the smooth
model. In the other, all pairs interact a little, or a logistic link makes them: the linear model, with
a smooth model of what it leaves. They are blended by the marginal likelihood of their interactions,
since main effects do not move a plan. Trees then look for what no pair of features can express.
"""

import math

from scipy import special

from matching_core.arrays import Floats
from matching_core.learners.history import History
from matching_core.learners.leftovers import boost_leftovers
from matching_core.learners.linear import Regressors, regress
from matching_core.learners.smooth import Smoother
from matching_core.learners.surface import Sum, Surface, mean_square, standardised

_TEMPERATURE = 2.0
"""The marginal likelihoods are approximate, so their ratio is trusted only to the power of 1 over this."""

_NEGLIGIBLE = 0.02


def fit_auto(history: History, seed: int, interactions: bool | None = None) -> Surface:
    """Fit the automatic learner. It always has interactions."""
    surface, residuals = _blend(history, seed)
    trees = boost_leftovers(history, residuals, seed)
    if trees is None:
        return surface
    return Sum((*surface.parts, (1.0, trees)), f"{surface.description}; plus {trees.description}")


def _blend(history: History, seed: int) -> tuple[Sum, Floats]:
    """The two accounts, weighted, and the residuals that they leave."""
    smoother, regressors = Smoother(history, seed), Regressors(history, seed)
    smooth = smoother.fit(history.costs)
    linear = regress(regressors, history.costs - smooth.outliers)
    rest = smoother.fit(history.costs - linear.fitted)
    log_odds = (
        _log_likelihood(regressors, smooth.residuals)
        - _log_likelihood(regressors, rest.residuals)
        - (smooth.complexity - linear.complexity - rest.complexity)
    )
    weight = float(special.expit(log_odds / _TEMPERATURE))
    first, second = smooth.tables.description, f"{linear.model.description} and smooth corrections"
    if weight > 1 - _NEGLIGIBLE:
        return Sum(((1.0, smooth.tables),), first), smooth.residuals
    if weight < _NEGLIGIBLE:
        return Sum(((1.0, linear.model), (1.0, rest.tables)), second), rest.residuals
    parts = (weight, smooth.tables), (1 - weight, linear.model), (1 - weight, rest.tables)
    description = f"A blend: {weight:.0%} a{first[1:]}, {1 - weight:.0%} a{second[1:]}"
    return Sum(parts, description), weight * smooth.residuals + (1 - weight) * rest.residuals


def _log_likelihood(regressors: Regressors, residuals: Floats) -> float:
    """With linear main effects taken out in full, so that how each account shrinks them does not count."""
    scores, _, spread = standardised(residuals)
    estimates = regressors.correlate(scores)
    left = mean_square(scores) - (estimates[1:, 0] ** 2).sum() - (estimates[0, 1:] ** 2).sum()
    return -residuals.size * (math.log(spread) + math.log(max(left, 1e-12)) / 2)
