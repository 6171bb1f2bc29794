"""Were past matches random within groups? If so, the two sides' features are unrelated there.

Each pair of a person's and a provider's feature gets a generalised Cochran-Mantel-Haenszel test. With
X and W a few scores of the two features, centred within groups, the statistic is X'W. Over all the ways
in which each group g could have been matched, it has mean 0 and covariance

    sum over g of  kron(X_g' X_g, W_g' W_g) / (n_g - 1),

which gives a chi-squared test. The smallest p-value is multiplied by the number of pairs.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, special

from matching_core._utils.arrays import Floats
from matching_core._utils.threads import one_blas_thread
from matching_core.your_data.past import Past

LEVEL = 0.01
"""At most this share of truly random histories should fail."""

_MAX_ROWS = 100_000
_MAX_LEVELS = 8
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Randomness:
    """`related` has the pairs of features that fail, clearest first. `p_value` is for all `pairs` at once."""

    p_value: float
    pairs: int
    related: tuple[tuple[str, str], ...]

    @property
    def passed(self) -> bool:
        return not self.related


@one_blas_thread()
def check_randomness(past: Past, seed: int) -> Randomness:
    rows = np.sort(np.random.default_rng([seed, 10]).permutation(len(past))[:_MAX_ROWS])
    groups = (
        np.zeros(rows.size, dtype=np.int64) if past.groups is None else pd.factorize(past.groups[rows])[0]
    )
    members = sparse.csr_array((np.ones(rows.size), (groups, np.arange(rows.size))))
    sizes = np.bincount(groups)

    def centred(column: pd.Series) -> tuple[Floats, Floats]:
        scores = _scores(column.iloc[rows])
        scores -= (members @ scores / sizes[:, None])[groups]
        return scores, np.stack([members @ (scores * score[:, None]) for score in scores.T], axis=1)

    providers = {name: centred(column) for name, column in past.providers.frame.items()}
    weights, p_values = 1 / np.maximum(sizes - 1, 1), {}
    for person, column in past.people.frame.items():
        x, x_squares = centred(column)
        for provider, (w, w_squares) in providers.items():
            products = (x.T @ w).ravel()
            covariance = np.tensordot(x_squares * weights[:, None, None], w_squares, axes=(0, 0))
            variances, axes = np.linalg.eigh(covariance.transpose(0, 2, 1, 3).reshape(products.size, -1))
            if (live := variances > _ROUNDING * max(variances.max(), 1)).any():
                statistic = np.sum((products @ axes[:, live]) ** 2 / variances[live])
                p_values[person, provider] = float(special.chdtrc(live.sum(), statistic))
    pairs = len(p_values)
    ranked = sorted(p_values, key=p_values.__getitem__)
    related = itertools.takewhile(lambda pair: p_values[pair] * pairs < LEVEL, ranked)
    return Randomness(min(1.0, p_values[ranked[0]] * pairs) if pairs else 1.0, pairs, tuple(related))


def _scores(column: pd.Series) -> Floats:
    """A number's rank, its square and whether it is missing; or an indicator for each class of labels.

    An indicator needs sqrt(5 n) rows, so that any two of them expect to meet five times.
    """
    fewest = np.sqrt(5 * len(column))
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy().astype(np.int64) + 1
        counts = np.bincount(codes)
        wanted = fewest if np.count_nonzero(counts) <= _MAX_LEVELS else max(fewest, codes.size / _MAX_LEVELS)
        classes, number, held = np.zeros(counts.size, dtype=np.int64), 0, 0
        for level in np.argsort(counts, kind="stable"):
            classes[level], held = number, held + counts[level]
            if held >= wanted:
                number, held = number + 1, 0
        return (classes[codes][:, None] == np.arange(max(number, 1))).astype(float)
    missing = column.isna().to_numpy()
    if column.value_counts(dropna=False).iloc[0] > len(column) - fewest:
        return np.zeros((len(column), 1))
    ranks = (column.rank(pct=True) - 0.5).fillna(0).to_numpy()
    scores = [ranks, np.where(missing, np.mean(ranks**2), ranks**2)]
    if missing.any() and column.nunique() <= 2:
        scores.pop()
    return np.column_stack(scores + [missing] * bool(missing.sum() >= fewest)).astype(float)
