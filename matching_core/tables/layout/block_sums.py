"""Checks whether a row's numbers are the sums of other rows."""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.tables.layout.profile import ColumnProfile
from matching_core.tables.values.numbers import NumberConvention, read_numbers


class SumCheck(NamedTuple):
    """How many of a row's numbers are a block's sum, are its mean or only value, or are neither."""

    sums: int = 0
    others: int = 0
    misses: int = 0


class BlockSums:
    """Sums over blocks of rows. A column is read as numbers only when a suspect row calls for it."""

    def __init__(self, profiles: list[ColumnProfile], suspects: list[int]) -> None:
        self._profiles, self._size = profiles, len(profiles[0].cells)
        self._suspects, self._excluded = np.array(suspects, dtype=np.int64), np.empty(0, dtype=np.int64)
        self._values = cache(self._read)
        self._largest = cache(self._find_largest)
        self._running = cache(self._accumulate)

    def exclude(self, totals: set[int]) -> None:
        self._excluded = np.array(sorted(totals), dtype=np.int64)
        self._running.cache_clear()

    def best_check(self, position: int, amounts: tuple[int, ...], row: tuple[str, ...]) -> SumCheck:
        """Against the rows above, back to an earlier total or suspect, those below, or the whole table."""
        blocks = {(0, position), (0, self._size)}
        for bounds in self._suspects, self._excluded:
            earlier, later = np.searchsorted(bounds, [position, position + 1])
            blocks.add((bounds[earlier - 1] + 1 if earlier else 0, position))
            blocks.add((position + 1, bounds[later] if later < bounds.size else self._size))
        checks = []
        for (start, stop), every_suspect in ((block, every) for block in blocks for every in (False, True)):
            verdicts: Counter[str] = Counter()
            for k in amounts:
                verdicts[self._compare(position, k, row[k], start, stop, every_suspect)] += 1
                if 2 * verdicts["misses"] > len(amounts):
                    break
            checks.append(SumCheck(**verdicts))
        return max(checks, key=lambda check: (check.sums + check.others - check.misses, check.sums))

    def is_largest(self, position: int, amounts: tuple[int, ...]) -> bool:
        return any(abs(self._values(k)[position]) > self._largest(k) for k in amounts)

    def is_far_out(self, position: int, amounts: tuple[int, ...]) -> bool:
        return any(abs(self._values(k)[position]) > 2 * self._largest(k) for k in amounts)

    def _compare(self, position: int, k: int, cell: str, start: int, stop: int, every_suspect: bool) -> str:
        running, value = self._running(k, every_suspect), self._values(k)[position]
        total, count, nonzero = running[:, stop] - running[:, start]
        if start <= position < stop:
            total, count, nonzero = (total, count, nonzero) - (
                running[:, position + 1] - running[:, position]
            )
        decimals = re.search(r"[.,](\d+)\D*$", cell)
        rounding = 0.51 * 10.0 ** -len(decimals[1]) if decimals else 0.0
        slack = rounding / (100 if "%" in cell else 1) + 1e-9 * abs(value)
        if count and abs(total - value) <= slack:
            return "sums" if nonzero > 1 else "others"
        return "others" if count and abs(total / count - value) <= slack else "misses"

    def _read(self, k: int) -> Floats:
        return read_numbers(self._profiles[k].cells, NumberConvention()).values

    def _find_largest(self, k: int) -> float:
        return float(np.fmax.reduce(np.abs(np.delete(self._values(k), self._suspects)), initial=0))

    def _accumulate(self, k: int, every_suspect: bool) -> Floats:
        """Running sums, counts and counts of what is not zero, without the totals or all the suspects."""
        values = self._values(k).copy()
        values[self._suspects if every_suspect else self._excluded] = np.nan
        known = np.abs(values) < 1e100
        terms = np.array([np.where(known, values, 0), known, known & (values != 0)])
        return np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0)))
