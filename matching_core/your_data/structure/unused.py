"""What a history's unused columns say about who went where.

Such a column may be a period, a person's or a shift's id, something that people were sorted on, or another
outcome. Providers may differ in an outcome however random the matches were, so comparisons are made among
matches with alike outcomes, and only a large difference counts.
"""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed, own_codes_for_gaps
from matching_core._utils.streams import Stream
from matching_core.learners.description import Feature
from matching_core.tables import Table
from matching_core.your_data.history.features import bands, read_loosely
from matching_core.your_data.history.past import Past

_MOST_COLUMNS = 200
_MOST_ROWS = 100_000
_BANDS = 24
_SAME_AS_A_FEATURE = 0.97
_STANDARD_ERRORS = 4.5

_AFTERWARDS = re.compile(
    r"outcome|result|exit|(^|[\W_])(end|ended|to|until|after|post|left|out|fin)($|[\W_])|clos(e|ing|ure)|leav(e|ing)|"
    r"hired|found|placed|placement|job|employ|duration|earning|wage|salary|follow|complet|discharg|releas|"
    r"death|sortie|sanction|success",
    re.IGNORECASE,
)


class Association(NamedTuple):
    """`strength` is chi-squared beyond chance, a row; 0 unless it is clear.

    `absences` is the share of the expected meetings of a provider and a value that never happen at all.
    """

    strength: float
    absences: float


class Unused:
    """A look at the unused columns, within `cells`. `providers` has a code for each row."""

    def __init__(self, past: Past, cells: Ints, providers: Ints, clusters: Ints | None, seed: int) -> None:
        self._past, self._providers, self._rng = past, providers, Stream.CHECKS.of(seed, 1)
        self.names = past.unused[:_MOST_COLUMNS]
        units = np.arange(len(past)) if clusters is None else crossed(clusters, providers)
        order = self._rng.permutation(len(past))
        one_each = order[np.unique(units[order], return_index=True)[1]]
        self._rows = np.sort(self._rng.permutation(one_each)[:_MOST_ROWS])
        self._cells = cells[self._rows]

    @staticmethod
    def may_be_outcome(name: str) -> bool:
        return _AFTERWARDS.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) is not None

    def codes(self, name: str) -> Ints:
        """A code for each row's text, and -1 where it is empty."""
        return pd.factorize(self._past.table.text(name))[0]

    def association(self, name: str, with_features: bool = False) -> Association:
        """Of the column with the provider, or `with_features` with one of theirs if that is stronger."""
        feature, values = read_loosely(self._sample, name)
        own, history = bands(feature, values, _BANDS)[0], self._past.history
        found = [self._associate(own, self._providers[self._rows])]
        for other, column in zip(history.provider_side.features, history.providers.T, strict=True):
            if with_features or self._providers.max() > len(history) / 5:
                strength = self._associate(own, bands(other, column[self._rows], 6)[0]).strength
                found.append(Association(strength, 0.0))
        return Association(max(x.strength for x in found), found[0].absences)

    def shared_provider(self, codes: Ints) -> Ints | None:
        """If rows with one code share a provider far more often than chance, their clusters."""
        codes = own_codes_for_gaps(codes)
        order = self._rng.permutation(codes.size)
        order = order[np.argsort(codes[order], kind="stable")]
        linked = codes[order[1:]] == codes[order[:-1]]
        first, second = order[1:][linked], order[:-1][linked]
        if first.size < max(0.01 * codes.size, 20):
            return None
        history = self._past.history
        # Without ids, a provider whose caseload changes is still known by their other features.
        keys = [self._providers, *(history.providers.T if self._past.provider_codes is None else ())]
        for key in map(crossed, keys):
            chance = self._chance_of_sharing(key)
            clusters = crossed(codes, key)
            if np.mean(key[first] == key[second]) > chance + 0.3 * (1 - chance) + 2 / first.size**0.5:
                return clusters if codes.max() >= max(3 * (key.max() + 1), 30) else None
        return None

    def _chance_of_sharing(self, key: Ints) -> float:
        pairs, sizes = crossed(self._cells, key[self._rows]), np.bincount(self._cells)[self._cells]
        return float(np.mean((np.bincount(pairs)[pairs] - 1) / np.maximum(sizes - 1, 1)))

    @cached_property
    def _sample(self) -> Table:
        table = self._past.table
        return table if self._rows.size == len(table) else table.take(self._rows)

    @cached_property
    def _alike(self) -> Ints:
        return crossed(self._cells, bands(Feature("outcome"), self._past.history.costs[self._rows], 6)[0])

    def _associate(self, values: Ints, providers: Ints) -> Association:
        providers, cells = crossed(providers), self._alike
        expected = (
            _counts(cells, values).T @ sparse.diags_array(1 / np.bincount(cells)) @ _counts(cells, providers)
        ).toarray()

        def chi_squared(own: Ints) -> float:
            return float(
                np.sum((_counts(own, providers).toarray() - expected) ** 2 / np.maximum(expected, 1))
            )

        shuffled, ordered = np.empty_like(values), np.argsort(cells, kind="stable")
        luck = []
        for _ in range(3):
            shuffled[ordered] = values[np.lexsort([self._rng.random(values.size), cells])]
            luck.append(chi_squared(shuffled))
        excess = chi_squared(values) - float(np.mean(luck))
        clear = excess > _STANDARD_ERRORS * np.sqrt(3 * np.mean(luck)) + 10
        never = (_counts(values, providers).toarray() == 0) & (expected >= 5)
        return Association(excess / values.size if clear else 0.0, float(expected[never].sum()) / values.size)


def repeats_a_feature(values: Floats, features: Floats) -> bool:
    """Whether a column is one of these under another name, as the year of birth is the age."""
    rows = slice(None, None, values.size // 5_000 + 1)
    ranks = pd.DataFrame(features[rows]).rank()
    with np.errstate(all="ignore"):
        return bool((ranks.corrwith(pd.Series(values[rows]).rank()).abs() > _SAME_AS_A_FEATURE).any())


def _counts(rows: Ints, columns: Ints) -> sparse.csr_array:
    ones: Floats = np.ones(rows.size)
    return sparse.coo_array((ones, (rows, columns))).tocsr()
