"""What a history's unused columns say about who went where. Only their values are read, never their names.

Such a column may be a period, a person's or a shift's id, something that people were sorted on, or another
outcome. Providers may differ in an outcome however random the matches were, so comparisons are made among
matches with alike outcomes, and only a clear difference counts.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed, own_codes_for_gaps
from matching_core._utils.stages import cached_property
from matching_core._utils.streams import Stream
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column, in_days
from matching_core.empirical.history.features import bands
from matching_core.learners.description import Feature

_MOST_ROWS = 100_000
"""A sample of this size shows any association that could move a verdict."""

_BANDS = 24
_SAME_AS_A_FEATURE = 0.97
"""A rank correlation. Age has about 0.998 with the date of birth, in a history of three years."""

_STANDARD_ERRORS = 4.5
"""So many that chance does not reach them in any of an export's hundreds of columns."""

_SHUFFLES = 3

_MOST_IDS = 5_000
"""A rota of more providers than this is sought by their features alone, which bounds the memory."""

_MOST_TURNS = 13
"""More turns of a cycle than this are pooled, every thirteenth together, so that each part has many rows."""


class UnusedColumns:
    """A look at the unused columns, within `cells`. `providers` has a code for each row.

    Each column gets the same random numbers, so what is found of one does not depend on the others.
    """

    def __init__(
        self, past: CheckedHistory, cells: Ints, providers: Ints, clusters: Ints | None, seed: int
    ) -> None:
        self._past, self.providers, self._seed = past, providers, seed
        rng = Stream.CHECKS.of(seed, 1)
        units = np.arange(len(past)) if clusters is None else crossed(clusters, providers)
        order = rng.permutation(len(past))
        one_each = order[np.unique(units[order], return_index=True)[1]]
        self._rows = np.sort(rng.permutation(one_each)[:_MOST_ROWS])
        self._cells = cells[self._rows]
        self._measured: dict[tuple[str, bool], float] = {}

    def association(self, name: str, with_features: bool = False) -> float:
        """Of the column with the provider, or `with_features` with one of theirs if that is stronger.

        It is chi-squared beyond chance, for each row; and 0 unless it is clear.
        """
        if (name, with_features) not in self._measured:
            self._measured[name, with_features] = self._measure(self._past.columns[name], with_features)
        return self._measured[name, with_features]

    def recurrence(self, positions: Ints, turns: Ints) -> float:
        """The association of a cycle's positions, such as weekdays, with the provider or a feature of theirs.

        Only what comes back in other turns counts. A day's shift, a holiday or a new post does not.
        """
        dated = positions[self._rows] >= 0
        rows, cells = self._rows[dated], self._cells[dated]
        if not rows.size:
            return 0.0
        return max(
            _recurring(positions[rows], turns[rows], cells, kinds[dated]) for kinds in self._kinds_of_staff
        )

    def tables(self, positions: Ints) -> list[tuple[Floats, Floats]]:
        """Observed and expected matches by position: with each provider, and with each feature's bands."""
        dated = positions[self._rows] >= 0
        if not dated.any():
            return []
        values, cells = positions[self._rows][dated], crossed(self._cells[dated])
        return [
            _observed_and_expected(values, cells, crossed(kinds[dated])) for kinds in self._kinds_of_staff
        ]

    def shared_provider(self, codes: Ints) -> Ints | None:
        """If rows with one code share a provider far more often than chance, their clusters."""
        codes = own_codes_for_gaps(codes)
        order = Stream.CHECKS.of(self._seed, 2).permutation(codes.size)
        order = order[np.argsort(codes[order], kind="stable")]
        linked = codes[order[1:]] == codes[order[:-1]]
        first, second = order[1:][linked], order[:-1][linked]
        if first.size < max(0.01 * codes.size, 20):
            return None
        for key, chance in self._provider_keys:
            if np.mean(key[first] == key[second]) > chance + 0.3 * (1 - chance) + 2 / first.size**0.5:
                return crossed(codes, key) if codes.max() >= max(3 * (key.max() + 1), 30) else None
        return None

    @cached_property
    def _provider_keys(self) -> list[tuple[Ints, float]]:
        """Ways to tell providers apart, each with the chance that two rows of a cell agree in it."""
        keys = [crossed(self.providers)]
        if self._past.provider_codes is None:
            # Without ids, a provider whose caseload changes is still known by their other features.
            keys += [crossed(feature) for feature in self._past.history.providers.T]
        return [(key, self._chance_of_sharing(key)) for key in keys]

    def _chance_of_sharing(self, key: Ints) -> float:
        pairs, sizes = crossed(self._cells, key[self._rows]), np.bincount(self._cells)[self._cells]
        return float(np.mean((np.bincount(pairs)[pairs] - 1) / np.maximum(sizes - 1, 1)))

    def _measure(self, column: Column, with_features: bool) -> float:
        if column.distinct == 0 or (column.kind == "id" and column.numbers is None):
            return 0.0
        others = [self.providers[self._rows]]
        if with_features or not self._has_caseloads:
            others += self._provider_bands
        banded = _banded(column, self._rows)
        return max(self._associate(banded, other) for other in others)

    @property
    def _has_caseloads(self) -> bool:
        return bool(self.providers.max() <= len(self._past) / 5)

    @cached_property
    def _provider_bands(self) -> list[Ints]:
        history = self._past.history
        features = zip(history.provider_side.features, history.providers.T, strict=True)
        return [bands(feature, values[self._rows], 6)[0] for feature, values in features]

    @property
    def _kinds_of_staff(self) -> list[Ints]:
        by_id = self._has_caseloads and self.providers.max() < _MOST_IDS
        ids = [self.providers[self._rows]] if by_id else []
        return [*ids, *self._provider_bands]

    @cached_property
    def _cells_by_outcome(self) -> Ints:
        return crossed(self._cells, bands(Feature("outcome"), self._past.history.costs[self._rows], 6)[0])

    def _associate(self, values: Ints, providers: Ints) -> float:
        providers, cells, rng = crossed(providers), self._cells_by_outcome, Stream.CHECKS.of(self._seed, 3)
        expected = _expected(values, cells, providers)

        def chi_squared(codes: Ints) -> float:
            observed = _counts(codes, providers).toarray()
            return float(np.sum((observed - expected) ** 2 / np.maximum(expected, 1)))

        shuffled, ordered = np.empty_like(values), np.argsort(cells, kind="stable")
        by_chance = []
        for _ in range(_SHUFFLES):
            shuffled[ordered] = values[np.lexsort([rng.random(values.size), cells])]
            by_chance.append(chi_squared(shuffled))
        null_mean = float(np.mean(by_chance))
        excess = chi_squared(values) - null_mean
        return _if_clear(excess, variance=3 * null_mean) / values.size


def _if_clear(excess: float, variance: float) -> float:
    """Chi-squared beyond chance, or 0. The further 10 allow for its skew where it has few terms."""
    return excess if excess > _STANDARD_ERRORS * np.sqrt(variance) + 10 else 0.0


def _recurring(positions: Ints, turns: Ints, cells: Ints, providers: Ints) -> float:
    """Chi-squared for each row, beyond what the differences between turns would give by luck."""
    parts, providers, length = crossed(turns % _MOST_TURNS), crossed(providers), positions.max() + 1
    if not parts.any():
        return 0.0
    shape = (parts.max() + 1, length, providers.max() + 1)
    observed, expected = (
        np.pad(table, [(0, shape[0] * length - len(table)), (0, 0)]).reshape(shape)
        for table in _observed_and_expected(parts * length + positions, crossed(cells, parts), providers)
    )
    residuals = observed - expected
    if turns.max() < _MOST_TURNS:
        # A slow change of staff leaves the same slope in every turn, and would pass for a cycle.
        sizes = observed.sum(axis=2, keepdims=True)
        times = np.arange(length)[:, None]
        times = times - (sizes * times).sum(axis=1, keepdims=True) / sizes.sum(axis=1, keepdims=True)
        spreads = np.maximum((sizes * times**2).sum(axis=1, keepdims=True), 1e-9)
        residuals -= sizes * times * (times * residuals).sum(axis=1, keepdims=True) / spreads
    residuals /= np.sqrt(np.maximum(expected.sum(axis=0), 1))
    total, own = float(np.sum(residuals.sum(axis=0) ** 2)), float(np.sum(residuals**2))
    by_chance = (shape[0] * own - total) / (shape[0] - 1)
    # Shifts and holidays make turns differ by more than chance, and raise the bar as much.
    dispersion = max(by_chance / max((np.unique(positions).size - 1) * (shape[2] - 1), 1), 1.0)
    clear = _if_clear((total - by_chance) / dispersion, variance=3 * max(by_chance, 0) / dispersion)
    return dispersion * clear / positions.size


def _observed_and_expected(values: Ints, cells: Ints, providers: Ints) -> tuple[Floats, Floats]:
    return _counts(values, providers).toarray(), _expected(values, cells, providers)


def _expected(values: Ints, cells: Ints, providers: Ints) -> Floats:
    """The matches of each value with each provider, if the two were independent within cells."""
    shares = sparse.diags_array(1 / np.bincount(cells)) @ _counts(cells, providers)
    return (_counts(cells, values).T @ shares).toarray()


def in_order(column: Column) -> Floats | None:
    """The column as numbers, or as days since 1970. None for labels, which have no order."""
    return column.numbers if column.dates is None else in_days(column.dates)


def repeats_a_feature(values: Floats, features: Floats) -> bool:
    """Whether a column is one of these under another name, as the year of birth is the age."""
    rows = slice(None, None, values.size // 5_000 + 1)
    ranks = pd.DataFrame(features[rows]).rank()
    with np.errstate(all="ignore"):
        return bool((ranks.corrwith(pd.Series(values[rows]).rank()).abs() > _SAME_AS_A_FEATURE).any())


def is_the_providers(codes: Ints, providers: Ints) -> bool:
    """Whether each provider has one value of a column, but for a few who changed."""
    return crossed(providers, codes).max() <= 1.05 * providers.max() < providers.size / 5


def _banded(column: Column, rows: Ints) -> Ints:
    """Ranges of a number or a date, or the commonest labels with all others as one."""
    if (values := in_order(column)) is not None:
        return bands(Feature(column.name), values[rows], _BANDS)[0]
    codes = crossed(column.codes[rows])
    ranks = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
    return np.minimum(ranks[codes], _BANDS)


def _counts(rows: Ints, columns: Ints) -> sparse.csr_array:
    ones: Floats = np.ones(rows.size)
    return sparse.coo_array((ones, (rows, columns))).tocsr()
