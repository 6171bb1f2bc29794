"""Are people's features related to their providers' features?

Each pair of a person's and a provider's feature gets a generalised Cochran-Mantel-Haenszel test. With
X and W a few scores of the two features, centred within cells, the statistic is X'W. Over all the ways
in which each cell g could have been matched, it has mean 0 and covariance

    sum over g of  kron(X_g' X_g, W_g' W_g) / (n_g - 1),

which gives a chi-squared test.
"""

import numpy as np
from scipy import special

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
            if (live := variances > _ROUNDING * max(variances.max(), 1)).any():
                statistic = np.sum((products @ axes[:, live]) ** 2 / variances[live])
                p_values[person, provider] = float(special.chdtrc(live.sum(), statistic))
    return p_values
