"""Both sides of a match in one matrix, for learners that know nothing of sides."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from matching_core._utils.arrays import Floats
from matching_core.errors import InputError
from matching_core.learners.description import Feature
from matching_core.learners.history import History

MAX_PRODUCTS = 1_000
"""Each product of two features is a column of the learner's matrix, so this bounds the memory."""


@dataclass(frozen=True)
class Columns:
    """The people's features, then the providers', then the products that `products` lists."""

    features: tuple[Feature, ...]
    products: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, history: History, interactions: bool | None) -> "Columns":
        """With `interactions`, each numeric feature is multiplied by each one on the other side.

        None turns that on where each side has a single feature, and it is numeric.
        """
        left, right = history.person_side.features, history.provider_side.features
        if interactions is None:
            interactions = len(left) == len(right) == 1
        products = tuple(
            (j, k)
            for j, person in enumerate(left if interactions else ())
            for k, provider in enumerate(right)
            if person.levels is None and provider.levels is None
        )
        if len(products) > MAX_PRODUCTS:
            raise InputError(
                f"interactions=True would add {len(products):,} products, past the limit of "
                f"{MAX_PRODUCTS:,}. Use fewer features, or leave it out."
            )
        return cls(left + right, products)

    @property
    def levels(self) -> list[int | None]:
        """Each column's number of categories; None for a numeric one."""
        counts = [None if feature.levels is None else len(feature.levels) for feature in self.features]
        return counts + [None] * len(self.products)

    @property
    def kinds(self) -> list[str]:
        """Each column's type, in XGBoost's code."""
        return ["c" if levels else "q" for levels in self.levels]

    def matrix(self, people: Floats, providers: Floats, dtype: DTypeLike = np.float32) -> np.ndarray:
        """A row for each match."""
        p, width = people.shape[1], len(self.features)
        matrix = np.empty((len(people), width + len(self.products)), dtype=dtype, order="F")
        matrix[:, :p], matrix[:, p:width] = people, providers
        largest = float(np.finfo(matrix.dtype).max)
        for column, (j, k) in enumerate(self.products, width):
            matrix[:, column] = np.clip(people[:, j] * providers[:, k], -largest, largest)
        return matrix
