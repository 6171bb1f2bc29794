"""Providers' random effects and random slopes, fitted to the residuals of a model of their features.

Provider j gets a level, and a slope b[j, k] on each of a few functions of the person. A caseload is
too small to measure these alone, so they are pooled:

    b[j, k] ~ Normal(beta[k] * level[j], tau^2 * profile[k]),    beta[k] ~ Normal(0, kappa^2 * profile[k]).

The first part lets better providers be better above all for one kind of person, which all the
providers together can show. The estimates average over tau, kappa and the profile by marginal likelihood.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.threads import one_blas_thread
from matching_core._utils.words import counted
from matching_core.learners.bins import sample_rows
from matching_core.learners.description import Feature
from matching_core.learners.history import History
from matching_core.learners.smooth.axes import Axis
from matching_core.learners.smooth.terms import Variable
from matching_core.learners.surface import Surface, standardised

_FEW_PROVIDERS = 12
"""Up to this many providers without features are also a category to the learner itself."""

_VARIANCES = np.append(0, 3.0 ** np.arange(-7, 3))
"""Candidates for tau^2 and kappa^2, as multiples of the noise's variance."""

_LOG_PRIOR = np.log(np.append(0.3, np.full(_VARIANCES.size - 1, 0.7 / (_VARIANCES.size - 1))))
"""Over `_VARIANCES`: a chance of 0.3 that providers do not differ, and the rest shared evenly."""

_MOST_FUNCTIONS = 32
"""Of one feature of the person, each with a slope for every provider."""

_MOST_ENTRIES = 2**24
"""Providers times a feature's bins. A feature with more is left out, which bounds the memory."""

_LEAST_CHANCE = 0.05
"""Slopes on a feature are kept only if they are at least this likely to be real."""

_NOISE_BANDS = 8
"""Bands of the person's prospects, in each of which the noise is measured."""

_PRIOR_ROWS = 20
"""A noise's variance is shrunk towards the outcome's, as if so many more rows had shown that."""


@dataclass(frozen=True, eq=False)
class Slopes:
    """`functions` has a row for each node of `axis`, and `slopes` one for each provider.

    `column` is the person's feature, or None for their predicted cost with a typical provider.
    """

    column: int | None
    axis: Axis
    functions: Floats
    slopes: Floats

    def read(self, values: Floats) -> Floats:
        below, beyond = self.axis.locate(values)
        return self.functions[below] + beyond[:, None] * (self.functions[below + 1] - self.functions[below])


@dataclass(frozen=True, eq=False)
class Pooled(Surface):
    """`base` reads the first `width` of the provider's columns. An unknown provider takes the last row."""

    base: Surface
    width: int
    typical: Floats
    levels: Floats
    terms: tuple[Slopes, ...]
    description: str

    def paired(self, people: Floats, providers: Floats) -> Floats:
        ids = self._ids(providers)
        costs = self.base.paired(people, _leading(providers, self.width)) + self.levels[ids]
        for term in self.terms:
            costs += np.einsum("ik,ik->i", self._functions(term, people), term.slopes[ids])
        return costs

    def crossed(self, people: Floats, providers: Floats) -> Floats:
        ids, rows = self._ids(providers), people.reshape(-1, people.shape[2])
        costs = self.base.crossed(people, _leading(providers, self.width)) + self.levels[ids][:, None, :]
        for term in self.terms:
            functions = self._functions(term, rows).reshape(*people.shape[:2], -1)
            costs += functions @ term.slopes[ids].transpose(0, 2, 1)
        return costs

    def _ids(self, providers: Floats) -> Ints:
        return np.nan_to_num(providers[..., -1], nan=self.levels.size - 1).astype(np.int64)

    def _functions(self, term: Slopes, people: Floats) -> Floats:
        if term.column is None:
            return term.read(_typical_costs(self.base, people, self.typical))
        return term.read(people[:, term.column])


def fit_pooled(history: History, fit: Callable[[History], Surface], seed: int) -> Surface:
    """`fit`'s model of the features, plus each provider's own effects. The id is the last column."""
    count = len(history.provider_side.features[-1].levels or ())
    width = history.providers.shape[1] - 1
    plain = history.without_id()
    if not width and count <= _FEW_PROVIDERS:
        plain, width = history, 1
    base = fit(plain)
    sample = sample_rows(len(history), seed)
    typical = np.array([_middle(column) for column in plain.providers[sample].T])
    with one_blas_thread():
        residuals, _, spread = standardised(history.costs - base.paired(plain.people, plain.providers))
        prospects = _typical_costs(base, plain.people, typical)
        columns = enumerate(zip(history.person_side.features, history.people.T, strict=True))
        binned = (Variable.of(j, feature, values, sample) for j, (feature, values) in columns)
        variables = [variable for variable in binned if variable is not None]
        index = Variable.of(-1, Feature("overall level"), prospects, sample) if len(variables) > 1 else None
        ids = np.nan_to_num(history.providers[:, -1], nan=count).astype(np.int64)
        effects = _RandomEffectsFit(
            ids, count, residuals, _precisions(residuals, prospects), history.clusters
        )
        levels, terms = effects.fit(variables if index is None else [index, *variables], spread)
    description = f"{base.description}; and pooled effects of {counted(count, 'provider')}"
    return Pooled(base, width, typical, levels, terms, description)


def _leading(providers: Floats, width: int) -> Floats:
    return providers[..., :width] if width else np.zeros((*providers.shape[:-1], 1))


def _middle(values: Floats) -> float:
    """A median that is one of the values, so that it serves for a category too."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[known.size // 2]) if known.size else np.nan


def _typical_costs(base: Surface, people: Floats, typical: Floats) -> Floats:
    return base.paired(people, np.tile(typical, (len(people), 1)))


def _precisions(residuals: Floats, prospects: Floats) -> Floats:
    """One over the noise's variance, which for a yes-or-no outcome moves with the person's prospects.

    Unweighted, noise alone would tie a provider's level to their slope.
    """
    bands = np.searchsorted(np.quantile(prospects, np.arange(1, _NOISE_BANDS) / _NOISE_BANDS), prospects)
    variances = (np.bincount(bands, residuals**2) + _PRIOR_ROWS) / (np.bincount(bands) + _PRIOR_ROWS)
    return 1 / np.maximum(variances, 0.2)[bands]


class _RandomEffectsFit:
    """The state of one fit. Slopes are measured within caseloads, so their noise is not the levels'."""

    def __init__(
        self, ids: Ints, count: int, residuals: Floats, weights: Floats, clusters: Ints | None
    ) -> None:
        self._ids, self._size, self._clusters = ids, count + 1, clusters
        self._weights = np.where(ids < count, weights, 0)
        self._loads = np.maximum(np.bincount(ids, self._weights, self._size), 1e-12)
        self._residuals = residuals
        self._within = self._centred(residuals)
        # Where hardly anyone has two matches, all of the variance counts as noise.
        left = int(np.count_nonzero(ids < count) - np.count_nonzero(self._loads > 1e-12))
        self._noise = max((float(self._weights @ self._within**2) + _PRIOR_ROWS) / (left + _PRIOR_ROWS), 1e-3)

    def fit(self, variables: list[Variable], unit: float) -> tuple[Floats, tuple[Slopes, ...]]:
        """The levels and the slopes, in the units of the costs."""
        levels = self._levels(self._residuals)
        levels /= np.sqrt(self._loads @ levels**2 / self._loads.sum()) or 1
        variables = [
            variable for variable in variables if variable.shapes.shares.size * self._size <= _MOST_ENTRIES
        ]
        slopes: dict[Variable, Floats] = {}
        for sweep in range(2):
            for variable in variables if sweep == 0 else list(slopes):
                # The overall level is as likely to matter as all the single features together.
                odds = 1.0 if variable.column < 0 else 1 / len(variables)
                self._update(variable, slopes, levels, np.log(odds))
        rest = self._residuals - sum(self._fitted(variable, slopes[variable]) for variable in slopes)
        terms = tuple(_stored(variable, unit * slopes[variable]) for variable in slopes)
        return unit * self._levels(rest), terms

    def _centred(self, values: Floats) -> Floats:
        return values - self._means(values)[self._ids]

    def _means(self, values: Floats) -> Floats:
        return np.bincount(self._ids, self._weights * values, self._size) / self._loads

    def _noise_of(self, values: Floats | float) -> float:
        """The noise's variance, raised as far as rows of a cluster move together in `values` times it."""
        if self._clusters is None:
            return self._noise
        parts = self._weights * self._within * values
        totals = np.bincount(self._clusters, parts)
        return self._noise * max(float(totals @ totals) / (float(parts @ parts) or 1), 1)

    def _levels(self, residuals: Floats) -> Floats:
        means = self._means(residuals)
        means -= self._loads @ means / self._loads.sum()
        ratios = np.outer(_VARIANCES[1:], self._loads / self._noise_of(1.0))
        shrinkage = ratios / (1 + ratios)
        evidence = (shrinkage * means**2 * self._loads / self._noise_of(1.0) - np.log1p(ratios)).sum(
            axis=1
        ) / 2
        return special.softmax(evidence) @ shrinkage * means

    def _fitted(self, variable: Variable, slopes: Floats) -> Floats:
        return (slopes @ _basis(variable)[0].T)[self._ids, variable.bins]

    def _update(
        self, variable: Variable, slopes: dict[Variable, Floats], levels: Floats, log_odds: float
    ) -> None:
        functions, profiles = _basis(variable)
        shape = self._size, len(functions)
        entries = self._ids * shape[1] + variable.bins
        occupancy, sums = (
            np.bincount(entries, values, shape[0] * shape[1]).reshape(shape)
            for values in (self._weights, self._weights * self._within)
        )
        information = occupancy @ functions**2 - (occupancy @ functions) ** 2 / self._loads[:, None]
        information = np.maximum(information, 0)
        before = slopes.get(variable, np.zeros(information.shape))
        scores = sums @ functions + information * before
        # A slope that all providers share belongs to the person.
        scores -= information * scores.sum(axis=0) / np.maximum(information.sum(axis=0), 1e-12)
        noise = self._noise_of(self._centred(functions[variable.bins, profiles[0].argmax()]))
        after, chance = _posterior(scores / noise, information / noise, levels, profiles, log_odds)
        if chance > _LEAST_CHANCE or variable in slopes:
            change = self._centred(self._fitted(variable, after - before))
            # Within a caseload the functions are correlated, and a full step could overshoot.
            actual = float(self._weights @ change**2)
            step = min(float((information * (after - before) ** 2).sum()) / actual, 1) if actual else 1.0
            slopes[variable] = before + step * (after - before)
            self._within = self._within - step * change


def _basis(variable: Variable) -> tuple[Floats, Floats]:
    """Functions of a feature in columns, and the ways to share a prior variance among them."""
    trend, waves = variable.shapes.trend, variable.shapes.waves
    if trend is None or not np.isfinite(trend.profiles).all():
        return waves.functions[:, :_MOST_FUNCTIONS], waves.profiles[:1, :_MOST_FUNCTIONS]
    bent = trend.profiles[-1] ** 0.25
    return trend.functions, np.vstack([trend.profiles, bent / bent.sum()])


def _posterior(
    scores: Floats, information: Floats, levels: Floats, profiles: Floats, log_odds: float
) -> tuple[Floats, float]:
    """The slopes' posterior mean, and the chance that any is not zero."""
    evidence, means = [], []
    for profile in profiles:
        prior = np.outer(_VARIANCES, profile)
        for variances, log_prior in zip(prior, _LOG_PRIOR, strict=True):
            damping = 1 / (1 + variances * information)
            score, precision = levels @ (scores * damping), levels**2 @ (information * damping)
            betas = prior * score / (1 + prior * precision)
            shared = (betas * score - np.log1p(prior * precision)).sum(axis=1) / 2 + _LOG_PRIOR
            alone = float((variances * damping * scores**2 + np.log(damping)).sum()) / 2
            total = np.logaddexp.reduce(shared)
            evidence.append(alone + log_prior + total)
            means.append((np.outer(levels, np.exp(shared - total) @ betas) + variances * scores) * damping)
    chance = float(special.expit(np.logaddexp.reduce(evidence) - np.log(len(profiles)) + log_odds))
    return chance * np.tensordot(special.softmax(evidence), means, axes=1), chance


def _stored(variable: Variable, slopes: Floats) -> Slopes:
    functions, axis = _basis(variable)[0], variable.shapes.axis
    # A value that is missing, where none was in the history, gets the average: zero.
    padded = np.zeros((axis.nodes.size + 2, functions.shape[1]))
    padded[: len(functions)] = functions
    return Slopes(None if variable.column < 0 else variable.column, axis, padded, slopes)
