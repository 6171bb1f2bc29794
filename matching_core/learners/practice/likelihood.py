"""The likelihood of the real pairs in blocks of matches, and its maximum.

With S the log affinities of a block and b a potential for each of its providers, it is

    sum over i of   S[i, i] + b[i] - log sum_j exp(S[i, j] + b[j]).

At the best b the chances sum to 1 both ways, and at the best S they give each term its observed mean.
"""

import numpy as np
from scipy import optimize

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import summing_matrix

_BLOCK = 64
"""As large as the blocks that are scored, since the fit is calibrated to markets of this size."""

_MOST_STEPS = 60
"""Of the optimiser, in each fit."""

_NEVER = -60.0
"""The least log chance of a pair, which keeps its exponential from underflowing."""


class Likelihood:
    """`rows` are the history's, block after block. Every array of rows that is passed in has their order."""

    def __init__(self, cells: Ints, most_rows: int, rng: np.random.Generator) -> None:
        order = rng.permutation(cells.size)
        order = order[np.argsort(cells[order], kind="stable")]
        sizes = np.bincount(cells)
        parts = -(-sizes // _BLOCK)
        ranks = np.arange(cells.size) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        ways = np.repeat(parts, sizes)
        blocks, places = np.repeat(np.cumsum(parts) - parts, sizes) + ranks % ways, ranks // ways
        grid = np.full((parts.sum(), places.max() + 1), -1)
        grid[blocks, places] = order
        grid = grid[rng.permutation(len(grid))]
        grid = grid[np.cumsum((grid >= 0).sum(axis=1)) <= most_rows]
        self._real = grid >= 0
        self.rows: Ints = grid[self._real]
        self._potentials = np.zeros(self.rows.size)
        self._chances = (
            self._real[:, :, None] * self._real[:, None, :] / self._real.sum(axis=1)[:, None, None]
        )

    def less_expected_of_provider(self, values: Floats) -> Floats:
        """Values of each row's provider, less their mean over the providers whom its person might get."""
        return values - (self._chances @ self._padded(values))[self._real]

    def less_expected_of_person(self, values: Floats) -> Floats:
        """Values of each row's person, less their mean over the people whom its provider might get."""
        return values - (self._chances.transpose(0, 2, 1) @ self._padded(values))[self._real]

    def maximise(
        self, people: Floats, providers: Floats, ids: Ints, slopes: Floats, prior_variances: Floats
    ) -> Floats:
        """The posterior mode of `slopes`, which has a column for each function in `people`.

        It has a row for each function in `providers`, then one for each id. A prior variance of 0 holds
        a slope at 0.
        """
        width, free = providers.shape[1], prior_variances > 0
        members = summing_matrix(ids, len(slopes) - width)
        x = self._padded(people).astype(np.float32)
        # Each slope in units of about its standard error, so that all are equally easy to move.
        information = np.append(np.full(width, ids.size), members.sum(axis=1))[:, None] / 4
        units = (information + 1 / np.where(free, prior_variances, 1))[free] ** -0.5

        def unpacked(point: Floats) -> Floats:
            full = np.zeros(slopes.shape)
            full[free] = point[: units.size] * units
            return full

        def loss(point: Floats) -> tuple[float, Floats]:
            full = unpacked(point)
            embeddings = self._padded(providers @ full[:width] + full[width:][ids]).astype(np.float32)
            logs = x @ embeddings.transpose(0, 2, 1)
            potentials = np.full(self._real.shape, -1e4, dtype=np.float32)
            potentials[self._real] = point[units.size :]
            logs += potentials[:, None, :]
            logs -= logs.max(axis=2, keepdims=True)
            observed = np.einsum("bii->bi", logs)[self._real].sum(dtype=np.float64)
            chances = np.exp(np.maximum(logs, _NEVER, out=logs), out=logs)
            totals = chances.sum(axis=2)
            chances *= (self._real / totals)[:, :, None]
            self._chances = chances
            excess = (chances.transpose(0, 2, 1) @ x)[self._real] - people
            prior_gradient = full[free] / prior_variances[free]
            gradient = np.vstack([providers.T @ excess, members @ excess])[free] + prior_gradient
            value = (
                np.log(totals[self._real]).sum(dtype=np.float64) - observed + prior_gradient @ full[free] / 2
            )
            return float(value), np.append(gradient * units, chances.sum(axis=1)[self._real] - 1)

        start = np.append(slopes[free] / units, self._potentials)
        options = {"maxiter": _MOST_STEPS, "ftol": 0.05 / ids.size, "maxcor": 8}
        best = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x
        loss(best)
        self._potentials = best[units.size :]
        return unpacked(best)

    def _padded(self, values: Floats) -> Floats:
        padded = np.zeros((*self._real.shape, values.shape[1]), dtype=values.dtype)
        padded[self._real] = values
        return padded
