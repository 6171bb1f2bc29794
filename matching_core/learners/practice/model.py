"""A fitted practice."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.threads import one_blas_thread
from matching_core.learners.functions import Functions

_LEAST_LOG_AFFINITY = -30.0
"""Below the likeliest pair of a row or a column. It keeps every market solvable, whatever its margins."""


@dataclass(frozen=True, eq=False)
class Practice:
    """The person's functions `used`, less `centres`, times each provider's embedding.

    That is their own functions less `provider_centres`, times `slopes`; plus their id's row of `own_slopes`,
    whose last row, of zeros, is for a provider who is new. `drivers` has the columns of each term's person
    and provider, strongest first, with None for the provider's id.
    """

    people: Functions
    providers: Functions
    used: Ints
    centres: Floats
    provider_centres: Floats
    slopes: Floats
    own_slopes: Floats
    drivers: tuple[tuple[int, int | None], ...]

    @one_blas_thread()
    def log_affinities(self, people: Floats, providers: Floats, ids: Ints | None) -> Floats:
        """Shapes (B, n, p), (B, m, q) and (B, m) to (B, n, m). An id of -1 is a new provider's."""
        (blocks, n, p), (_, m, q) = people.shape, providers.shape
        functions = self.people.read(people.reshape(-1, p))[:, self.used] - self.centres
        embeddings = (self.providers.read(providers.reshape(-1, q)) - self.provider_centres) @ self.slopes
        if ids is not None:
            embeddings += self.own_slopes[np.where(ids < len(self.own_slopes), ids, -1).ravel()]
        width = self.used.size
        logs = functions.reshape(blocks, n, width) @ embeddings.reshape(blocks, m, width).transpose(0, 2, 1)
        logs -= logs.max(axis=2, keepdims=True)
        logs -= logs.max(axis=1, keepdims=True)
        return np.maximum(logs, _LEAST_LOG_AFFINITY)
