"""Target leakage: was a provider's feature computed from these very outcomes?

A success rate or a value added then holds the held-out outcomes, and the model is no longer blind to them.
Providers' mean outcomes scatter about their true levels by sampling error, so no outside measure can fit them
more closely than that allows. A feature that does lies in the lower tail of a chi-squared distribution.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import centred_within, crossed
from matching_core.learners import History
from matching_core.learners.levels import net_of_features
from matching_core.learners.surface import standardised
from matching_core.welfare.held_out.labels import Labels

LEVEL = 0.002
_PRIOR_MATCHES = 4
_FEWEST_MATCHES = 3
"""On average, for each value that a provider has had."""

_OWN_OUTCOME = 0.25
"""Within providers, a feature may explain this much of the outcome's variance by falling as it rises."""


def leaking_features(history: History, labels: Labels) -> tuple[str, ...]:
    """The outcome is tried raw and net of the person's features, both overall and within cells."""
    features = history.provider_side.features
    numeric = {
        feature.name: w
        for feature, w in zip(features, history.providers.T, strict=True)
        if feature.levels is None
    }
    numeric = {name: w for name, w in numeric.items() if np.fmin.reduce(w) < np.fmax.reduce(w)}
    if not numeric or not np.ptp(history.costs):
        return ()
    costs, providers = standardised(history.costs)[0], labels.provider_codes
    whole, people = np.zeros(costs.size, dtype=np.int64), [(history.person_side, history.people)]
    outcomes = [
        (cells, centred_within(cells, outcome))
        for cells in ([whole] if labels.groups is None else [whole, labels.groups])
        for outcome in (costs, net_of_features(costs, cells, people))
    ]
    leaks = []
    for name, values in numeric.items():
        known = np.flatnonzero(~np.isnan(values))
        w, ids = standardised(values[known])[0], crossed(providers[known])
        units = crossed(ids, w)
        if units.max() < known.size / _FEWEST_MATCHES:
            p_values = [
                _underdispersion_p_value(units, w, cells[known], outcome[known])
                for cells, outcome in outcomes
            ]
            if min(p_values) * len(p_values) * len(numeric) < LEVEL:
                leaks.append(name)
                continue
        if _leaves_one_out(ids, w, [outcome[known] for _, outcome in outcomes]):
            leaks.append(name)
    return tuple(leaks)


def _underdispersion_p_value(units: Ints, values: Floats, cells: Ints, outcomes: Floats) -> float:
    """The p-value, corrected for the forms tried. A unit is a provider while they have one value."""
    loads = np.bincount(units)
    means = np.bincount(units, outcomes) / loads
    squares = np.bincount(units, (outcomes - means[units]) ** 2)
    if (pooled := squares.sum() / (units.size - loads.size)) < 1e-12:
        return 1.0
    # Providers differ in their noise too. A small caseload says little of that, and gets the common figure.
    root = np.sqrt(loads * (loads - 1 + _PRIOR_MATCHES) / (squares + _PRIOR_MATCHES * pooled))
    total = float(np.square(root * means).sum())
    pairs = crossed(units, cells) if cells.any() else units
    firsts, counts = np.unique(pairs, return_index=True, return_counts=True)[1:]
    unit, cell = units[firsts], cells[firsts]
    sizes = np.maximum(np.bincount(cells), 1)
    dof = loads.size - float(np.sum(counts**2 / (loads[unit] * sizes[cell])))
    p_values = []
    for form in _functional_forms(np.bincount(units, values) / loads, loads):
        # Each column as the outcomes are: less the mean of the cells in which the unit worked.
        levels = [np.bincount(cell, counts * column[unit], sizes.size) / sizes for column in form.T]
        design = form - np.transpose([np.bincount(unit, counts * level[cell]) / loads for level in levels])
        slopes, _, rank, _ = np.linalg.lstsq(design * root[:, None], means * root, rcond=1e-8)
        unexplained = float(np.square(root * (means - design @ slopes)).sum())
        if rank and dof - rank > 0.5 and total > 1e-12:
            explains = special.betainc((dof - rank) / 2, rank / 2, min(unexplained / total, 1))
            too_close = special.fdtr(dof - rank, units.size - loads.size, unexplained / (dof - rank))
            p_values.append(max(too_close, explains))
    return min(p_values) * len(p_values) if p_values else 1.0


def _functional_forms(values: Floats, loads: Ints) -> Iterator[Floats]:
    """The figure as it is, shrunk as far as the caseload is small, and as a rank or another rescaling."""
    yield values[:, None]
    scores = special.ndtri((scipy.stats.rankdata(values) - 0.5) / values.size)
    weights = loads.mean() / loads
    yield np.column_stack([values, values * weights, weights])
    yield np.column_stack([values, values**2, scores])


def _leaves_one_out(providers: Ints, values: Floats, outcomes: list[Floats]) -> bool:
    """A mean of the provider's other matches falls as the match's own outcome rises, and nearly exactly."""
    changes = centred_within(providers, values)
    loads = np.bincount(providers)
    if loads.size > providers.size / _FEWEST_MATCHES or float(changes @ changes) < 1e-12:
        return False
    for weights, outcome in product((np.ones(providers.size), loads[providers] - 1), outcomes):
        scaled, residuals = changes * weights, centred_within(providers, outcome)
        share = float(scaled @ residuals) ** 2 / (float(scaled @ scaled) * float(residuals @ residuals) or 1)
        if share > max(_OWN_OUTCOME, 50 / (providers.size - loads.size)) and _is_small(changes, loads):
            return True
    return False


def _is_small(changes: Floats, loads: Ints) -> bool:
    """One match moves a mean of n by about 1 / n of the spread of such means. Real changes are larger."""
    return float(changes @ changes) / changes.size < 3 * loads.size / loads.sum()
