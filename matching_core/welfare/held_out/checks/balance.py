"""Balance tests: are people's features unrelated to their providers' features, and to who the provider is?

Each pair of a person's and a provider's feature gets a generalised Cochran-Mantel-Haenszel test. With
X and W a few scores of the two features, centred within cells, the statistic is X'W. Over all the ways
in which each cell g could have been matched, it has mean 0 and covariance

    sum over g of  kron(X_g' X_g, W_g' W_g) / (n_g - 1),

which gives a chi-squared test.

For caseloads, write T_j for a centred score's total over provider j's units, and V for the covariance of
these totals over those same matchings. The statistic is the sum of T_j^2 / V_jj. Its mean and variance are
known, and give it a scaled chi-squared distribution.
"""

import numpy as np
from scipy import sparse, special

from matching_core._utils.arrays import Floats
from matching_core._utils.codes import summing_matrix
from matching_core.welfare.held_out.checks.units import Units

_ROUNDING = 1e-9


def feature_p_values(
    units: Units, people: dict[str, Floats], providers: dict[str, Floats]
) -> dict[tuple[str, str], float]:
    """For each pair in which both features vary within some cell."""
    sizes = np.bincount(units.cells)
    members, weights = summing_matrix(units.cells, sizes.size), 1 / np.maximum(sizes - 1, 1)

    def squares(scores: Floats) -> Floats:
        return np.stack([members @ (scores * score[:, None]) for score in scores.T], axis=1)

    provider_squares, p_values = {name: squares(w) for name, w in providers.items()}, {}
    for person, x in people.items():
        x_squares = squares(x) * weights[:, None, None]
        for provider, w in providers.items():
            products = (x.T @ w).ravel()
            covariance = np.tensordot(x_squares, provider_squares[provider], axes=(0, 0))
            variances, axes = np.linalg.eigh(covariance.transpose(0, 2, 1, 3).reshape(products.size, -1))
            if (varying := variances > _ROUNDING * max(variances.max(), 1)).any():
                statistic = np.sum((products @ axes[:, varying]) ** 2 / variances[varying])
                p_values[person, provider] = float(special.chdtrc(varying.sum(), statistic))
    return p_values


def caseload_p_values(units: Units, people: dict[str, Floats]) -> dict[str, float]:
    """For each of the person's features that can be tested."""
    p_values = {}
    for name, scores in people.items():
        if tested := [p for score in scores.T if (p := spread_p_value(units, score)) is not None]:
            p_values[name] = min(1.0, min(tested) * len(tested))
    return p_values


def spread_p_value(units: Units, score: Floats) -> float | None:
    """None if the score never varies among providers who have more than one unit."""
    loads, sizes = np.bincount(units.providers), np.bincount(units.cells)
    counts = sparse.coo_array((np.ones(score.size), (units.cells, units.providers))).tocsr()
    variances = np.bincount(units.cells, score**2) / np.maximum(sizes - 1, 1)
    links = sparse.diags_array(np.sqrt(variances / sizes)) @ counts
    shared = np.asarray(links.power(2).sum(axis=0))
    caseload_variances = variances @ counts - shared
    varying = (caseload_variances > _ROUNDING * max(caseload_variances.max(), 1)) & (loads > 1)
    if not varying.any():
        return None
    statistic = float(np.sum(np.bincount(units.providers, score)[varying] ** 2 / caseload_variances[varying]))
    links = links[:, varying] @ sparse.diags_array(caseload_variances[varying] ** -0.5)
    gram = links @ links.T if links.shape[0] < links.shape[1] else links.T @ links
    mean = int(varying.sum())
    variance = 2 * (
        mean
        + float(gram.power(2).sum())
        - float(np.square(shared[varying] / caseload_variances[varying]).sum())
    )
    # A rare trait gives the totals of small caseloads heavier tails than a normal one's.
    excess_kurtosis = np.mean(score**4) / np.mean(variances[units.cells] ** 2) - 3
    variance += max(float(excess_kurtosis), 0) * float(np.sum(1 / loads[varying]))
    return float(special.chdtrc(2 * mean**2 / variance, 2 * mean * statistic / variance))
