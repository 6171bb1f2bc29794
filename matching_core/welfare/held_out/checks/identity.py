"""Do providers' caseloads differ by more than chance, whatever their features?

For a score that is centred within cells, write T_j for its total over provider j's units, and V for the
covariance of these totals over all the ways in which the cells could have been matched. The statistic is
the sum of T_j^2 / V_jj. Its mean and variance are known, and give it a scaled chi-squared distribution.
"""

import numpy as np
from scipy import sparse, special

from matching_core._utils.arrays import Floats
from matching_core.welfare.held_out.checks.units import Units

_ROUNDING = 1e-9


def caseload_p_values(units: Units, people: dict[str, Floats]) -> dict[str, float]:
    """For each of the person's features that can be tested."""
    p_values = {}
    for name, scores in people.items():
        if found := [p for score in scores.T if (p := spread_p_value(units, score)) is not None]:
            p_values[name] = min(1.0, min(found) * len(found))
    return p_values


def spread_p_value(units: Units, score: Floats) -> float | None:
    """None if the score never varies among providers who have more than one unit."""
    loads, sizes = np.bincount(units.providers), np.bincount(units.cells)
    counts = sparse.coo_array((np.ones(score.size), (units.cells, units.providers))).tocsr()
    variances = np.bincount(units.cells, score**2) / np.maximum(sizes - 1, 1)
    links = sparse.diags_array(np.sqrt(variances / sizes)) @ counts
    shared = np.asarray(links.power(2).sum(axis=0))
    caseload_variances = variances @ counts - shared
    live = (caseload_variances > _ROUNDING * max(caseload_variances.max(), 1)) & (loads > 1)
    if not live.any():
        return None
    statistic = float(np.sum(np.bincount(units.providers, score)[live] ** 2 / caseload_variances[live]))
    links = links[:, live] @ sparse.diags_array(caseload_variances[live] ** -0.5)
    gram = links @ links.T if links.shape[0] < links.shape[1] else links.T @ links
    mean = int(live.sum())
    variance = 2 * (
        mean + float(gram.power(2).sum()) - float(np.square(shared[live] / caseload_variances[live]).sum())
    )
    # A rare trait gives the totals of small caseloads heavier tails than a normal one's.
    excess_kurtosis = np.mean(score**4) / np.mean(variances[units.cells] ** 2) - 3
    variance += max(float(excess_kurtosis), 0) * float(np.sum(1 / loads[live]))
    return float(special.chdtrc(2 * mean**2 / variance, 2 * mean * statistic / variance))
