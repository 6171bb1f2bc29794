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

    `everyone` and its `labels` are all matches, those without an outcome too.
    """

    person_feature: str
    provider_feature: str | None
    everyone: History
    labels: Labels


def as_everyone(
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
def find_missing_by_pair(everyone: History, labels: Labels, seed: int) -> MissingByPair | None:
    """`everyone` is made by `as_everyone`. None if the gaps could be blind to the pair."""
    if min(everyone.costs.sum(), len(everyone) - everyone.costs.sum()) < FEWEST_MISSING:
        return None
    labels = labels.knowing_providers(everyone)
    units = Units.of(everyone, labels, Stream.CHECKS.of(seed, 4))
    people, providers = units.person_scores(everyone), units.provider_scores(everyone)
    missing = units.totals(everyone.costs[units.rows], 1.0)
    has_caseloads = units.providers.max() < missing.size / _FEWEST_MATCHES
    if has_caseloads:
        left = _net_of(missing, list(people.values()), crossed(units.cells, units.providers))
    else:
        left = _net_of(missing, [*people.values(), *providers.values()], units.cells)
    if left.var() < 1e-12:
        return None
    p_values: dict[tuple[str, str | None], float] = {}
    for person, x in people.items():
        for provider, w in providers.items():
            p_values[person, provider] = _by_product(left, x, w) * len(providers) / _FEATURES
        if has_caseloads:
            p_values[person, None] = _by_caseload(left, x, units.providers) / _CASELOADS
    clearest = min(p_values, key=p_values.__getitem__)
    if p_values[clearest] * len(people) >= LEVEL:
        return None
    return MissingByPair(
        person_feature=clearest[0], provider_feature=clearest[1], everyone=everyone, labels=labels
    )


def _net_of(values: Floats, scores: list[Floats], cells: Ints) -> Floats:
    """What least squares leaves, given the cells' levels and each feature's own effect."""
    columns: list[np.ndarray] = list(scores)
    for score in scores[:_MOST_STEPPED]:
        columns.append(score[:, :1] > np.unique(np.quantile(score[:, 0], np.arange(1, _STEPS) / _STEPS)))
    design, values = centred_within(cells, np.hstack(columns)), centred_within(cells, values)
    return values - design @ np.linalg.lstsq(design.T @ design, design.T @ values, rcond=1e-10)[0]


def _by_product(left: Floats, x: Floats, w: Floats) -> float:
    """A score test. Each row's own variance misleads where a kind of pair has no gap, and the common one
    where a rare kind has a few, so the larger p-value counts."""
    products = (x[:, :, None] * w[:, None, :]).reshape(left.size, -1)
    p_values = []
    for spread in left[:, None], left.std():
        weighted = products * spread
        variances, axes = np.linalg.eigh(weighted.T @ weighted)
        live = variances > 1e-9 * max(variances.max(), 1e-3)
        statistic = np.sum((left @ products @ axes[:, live]) ** 2 / variances[live])
        p_values.append(float(special.chdtrc(live.sum(), statistic)) if live.any() else 1.0)
    return max(p_values)


def _by_caseload(left: Floats, x: Floats, providers: Ints) -> float:
    """Whether providers differ in the slope on any one of a feature's scores."""
    p_values = []
    for score in centred_within(providers, x).T:
        totals = np.bincount(providers, score * left)
        variances = np.maximum(
            np.bincount(providers, (score * left) ** 2), left.var() * np.bincount(providers, score**2)
        )
        live = variances > 1e-12
        statistic = np.sum(totals[live] ** 2 / variances[live])
        p_values.append(float(special.chdtrc(live.sum(), statistic)) if live.any() else 1.0)
    return min(p_values) * len(p_values)
