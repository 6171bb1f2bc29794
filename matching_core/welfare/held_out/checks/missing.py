"""Does it depend on the pair whether an outcome is missing?

If juniors lose track of their hardest cases, or a case that lasts too long stays open, then the matches with
an outcome are no fair sample. They look sorted, and show match effects that are not there.

Take from "the outcome is missing" what the person and the provider explain, each by themselves. What is left
is tested against each product of a person's and a provider's feature, and against each person's feature
within each caseload.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import centred_within, crossed
from matching_core._utils.streams import Stream
from matching_core._utils.threads import one_blas_thread
from matching_core.learners import History
from matching_core.learners.description import Feature
from matching_core.learners.features import Side
from matching_core.welfare.held_out.checks.units import Units
from matching_core.welfare.held_out.labels import Labels

LEVEL = 0.01

FEWEST_MISSING = 20
"""Fewer could not pass that level, however they fell."""

_FEATURES, _CASELOADS = 0.8, 0.2
"""Each test's share of the level."""

_FEWEST_MATCHES = 5
_STEPS, _MOST_STEPPED = 8, 30
"""A person's own effect may rise in so many steps, for each of at most so many features."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MissingByPair:
    """The clearest pair; `provider_feature` is None for who the provider was.

    `all_matches` and its `labels` are all matches, those without an outcome too.
    """

    person_feature: str
    provider_feature: str | None
    all_matches: History
    labels: Labels


def missingness_history(
    people: tuple[Side, Floats], providers: tuple[Side, Floats] | None, lacks_outcome: Mask
) -> History:
    """All matches as one history, whose costs are 1 where the outcome is missing, and 0 elsewhere."""
    blank = Side("providers", (Feature("provider"),), named=True), np.zeros((lacks_outcome.size, 1))
    provider_side, provider_values = providers or blank
    return History(
        people=people[1],
        providers=provider_values,
        costs=lacks_outcome.astype(float),
        person_side=people[0],
        provider_side=provider_side,
        kept=np.ones(lacks_outcome.size, dtype=bool),
    )


@one_blas_thread()
def find_missing_by_pair(all_matches: History, labels: Labels, seed: int) -> MissingByPair | None:
    """`all_matches` is made by `missingness_history`. None if outcomes could be missing at random."""
    if min(all_matches.costs.sum(), len(all_matches) - all_matches.costs.sum()) < FEWEST_MISSING:
        return None
    labels = labels.knowing_providers(all_matches)
    units = Units.of(all_matches, labels, Stream.CHECKS.of(seed, 4))
    people, providers = units.person_scores(all_matches), units.provider_scores(all_matches)
    missing = units.totals(all_matches.costs[units.rows], 1.0)
    has_caseloads = units.providers.max() < missing.size / _FEWEST_MATCHES
    if has_caseloads:
        residuals = _net_of(missing, list(people.values()), crossed(units.cells, units.providers))
    else:
        residuals = _net_of(missing, [*people.values(), *providers.values()], units.cells)
    if residuals.var() < 1e-12:
        return None
    p_values: dict[tuple[str, str | None], float] = {}
    for person, x in people.items():
        for provider, w in providers.items():
            p_values[person, provider] = _by_product(residuals, x, w) * len(providers) / _FEATURES
        if has_caseloads:
            p_values[person, None] = _by_caseload(residuals, x, units.providers) / _CASELOADS
    clearest = min(p_values, key=p_values.__getitem__)
    if p_values[clearest] * len(people) >= LEVEL:
        return None
    return MissingByPair(
        person_feature=clearest[0], provider_feature=clearest[1], all_matches=all_matches, labels=labels
    )


def _net_of(values: Floats, scores: list[Floats], cells: Ints) -> Floats:
    """What least squares leaves, given the cells' levels and each feature's own effect."""
    columns: list[np.ndarray] = list(scores)
    for score in scores[:_MOST_STEPPED]:
        columns.append(score[:, :1] > np.unique(np.quantile(score[:, 0], np.arange(1, _STEPS) / _STEPS)))
    design, values = centred_within(cells, np.hstack(columns)), centred_within(cells, values)
    return values - design @ np.linalg.lstsq(design.T @ design, design.T @ values, rcond=1e-10)[0]


def _by_product(residuals: Floats, x: Floats, w: Floats) -> float:
    """A score test. Each row's own variance misleads where a kind of pair has no gap, and the common one
    where a rare kind has a few, so the larger p-value counts."""
    products = (x[:, :, None] * w[:, None, :]).reshape(residuals.size, -1)
    p_values = []
    for spread in residuals[:, None], residuals.std():
        weighted = products * spread
        variances, axes = np.linalg.eigh(weighted.T @ weighted)
        varying = variances > 1e-9 * max(variances.max(), 1e-3)
        statistic = np.sum((residuals @ products @ axes[:, varying]) ** 2 / variances[varying])
        p_values.append(float(special.chdtrc(varying.sum(), statistic)) if varying.any() else 1.0)
    return max(p_values)


def _by_caseload(residuals: Floats, x: Floats, providers: Ints) -> float:
    """Whether providers differ in the slope on any one of a feature's scores."""
    p_values = []
    for score in centred_within(providers, x).T:
        totals = np.bincount(providers, score * residuals)
        variances = np.maximum(
            np.bincount(providers, (score * residuals) ** 2),
            residuals.var() * np.bincount(providers, score**2),
        )
        varying = variances > 1e-12
        statistic = np.sum(totals[varying] ** 2 / variances[varying])
        p_values.append(float(special.chdtrc(varying.sum(), statistic)) if varying.any() else 1.0)
    return min(p_values) * len(p_values)
