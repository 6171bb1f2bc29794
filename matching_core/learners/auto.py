"""The automatic learner.

It averages two models. In one, a few pairs of features interact, in any shape: the smooth
model. In the other, all pairs interact a little, or a logistic link makes them: the linear model, with
a smooth model of what it leaves. They are blended by the marginal likelihood of their interactions,
since main effects do not move a plan. Trees then look for what no pair of features can express.
"""

from scipy import special

from matching_core.learners.entangled import blend_with_joint_fit, is_sorted
from matching_core.learners.higher_order import FittedModel, add_tree_interactions
from matching_core.learners.history import History
from matching_core.learners.linear import is_binary, regress
from matching_core.learners.regressors import Regressors
from matching_core.learners.smooth import Smoother
from matching_core.learners.surface import Sum, Surface, mean_square

_TEMPERATURE = 2.0
"""The marginal likelihoods are approximate, so their ratio is trusted only to the power of 1 over this."""

_PRIOR_LOG_ODDS = 1.2
"""For the smooth model. A wrong link implies a wrong interaction, so it has to earn its weight."""

_SORTED_LOG_ODDS = -3.5
"""The same for a sorted history, since the smooth model takes the two sides to be independent.

Set on the French, assortative and like-with-like markets, sorted at 0.6 either way.
"""

_NEGLIGIBLE = 0.02
"""A part of the blend with less weight is dropped, which spares its predictions."""


def fit_auto(
    history: History, seed: int, interactions: bool | None = None, *, allow_for_sorting: bool = True
) -> Surface:
    """Fit the automatic learner. It always has interactions."""
    if allow_for_sorting and is_sorted(history):
        model = blend_with_joint_fit(_blend(history, seed, _SORTED_LOG_ODDS), history, seed)
    else:
        model = _blend(history, seed, _PRIOR_LOG_ODDS)
    return add_tree_interactions(model, history, seed)


def _blend(history: History, seed: int, prior: float) -> FittedModel:
    smoother = Smoother(history, seed)
    smooth = smoother.fit(history.costs)
    # Without a link to respect, the linear model is spared the outliers and non-linear main effects.
    target = history.costs if is_binary(history.costs) else smooth.interactions + smooth.residuals
    linear = regress(Regressors(history, seed), target)
    rest = smoother.fit(history.costs - linear.fitted)

    # The difference between the two sums of squares, counting only what the interactions cause.
    difference = smooth.interactions - linear.interactions - rest.interactions
    saved = float(difference @ (smooth.residuals + rest.residuals))
    noise = min(mean_square(smooth.residuals), mean_square(rest.residuals))
    log_odds = saved / (2 * noise + 1e-300) - smooth.complexity + linear.complexity + rest.complexity
    weight = float(special.expit(log_odds / _TEMPERATURE + prior))
    if not _NEGLIGIBLE < weight < 1 - _NEGLIGIBLE:
        weight = round(weight)

    first, second = smooth.tables.description, f"{linear.model.description} and smooth corrections"
    description = first if weight else second
    if 0 < weight < 1:
        description = f"A blend: {weight:.0%} a{first[1:]}, {1 - weight:.0%} a{second[1:]}"
    parts = (weight, smooth.tables), (1 - weight, linear.model), (1 - weight, rest.tables)
    return FittedModel(
        Sum(tuple(part for part in parts if part[0]), description),
        residuals=weight * smooth.residuals + (1 - weight) * rest.residuals,
        optimism=weight * smooth.optimism + (1 - weight) * (linear.effective_dof + rest.optimism),
    )
