"""Codes for a missing value, such as -99: blanking the declared ones, and noticing the others."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.words import composed
from matching_core.tables.names import name_key
from matching_core.tables.typed import as_text
from matching_core.tables.values.amounts import is_dash

_CODE = re.compile(r"-[1-9]|[789]|-?(9+[5-9]|([5-8])\2+|9{2,}0|9{2,}\.9+)|-(1{2,}|10{2,})")

# Tuned by eye on rating scales, counts, ages and scores, and on the columns of STAR and the bail data.
_ENOUGH_ROWS = 30
_APART, _FAR_APART = 0.4, 3
"""The gap to the other values, as a share of their range, that marks a repeated code and a single one."""
_SPIKE = 5
"""How much commoner than its neighbours a code must be where it lies close to them."""
_COMMON = 0.25
"""A share of the rows past which only a value far from the others is taken for a code."""
_RARE = 0.15
"""Beside 0 and 1, a -1 that is commoner than this is a third answer."""


def codes_for(entries: Iterable[str], column: str, *, named_only: bool = False) -> list[str]:
    """
    >>> codes_for(["-99", "Age=99", "score=9"], "age")
    ['-99', '99']
    """
    parts = (entry.rpartition("=") for entry in entries)
    return [
        code.strip()
        for name, _, code in parts
        if (name_key(name) == name_key(column) if name else not named_only)
    ]


def holds(cells: pa.ChunkedArray, codes: list[str]) -> Mask:
    """Which cells hold one of the codes. Case does not count, -99 is also -99,00, and - is any dash."""
    numbers = [number for code in codes if (number := _number(code)) is not None]
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return np.isin(cells.cast(pa.float64(), safe=False).to_numpy(), numbers)
    cells, words = as_text(cells), {composed(code).casefold() for code in codes}
    any_dash = any(map(is_dash, codes))
    spellings = [
        text
        for text in pc.unique(cells).drop_null().to_pylist()
        if composed(text).casefold() in words or _number(text) in numbers or (any_dash and is_dash(text))
    ]
    return pc.is_in(cells, pa.array(spellings, pa.string())).to_numpy()


def looks_like_code(text: str) -> bool:
    return (number := _number(text)) is not None and bool(_CODE.fullmatch(f"{number:.12g}"))


def suspected_codes(values: Floats) -> list[float]:
    """Values that are spelt like codes and stand apart from the rest.

    >>> suspected_codes(np.array([0, 1, 1, 0, -99.0])), suspected_codes(np.arange(100.0))
    ([-99.0], [])
    """
    if not any(_CODE.fullmatch(f"{extreme.reduce(values):.12g}") for extreme in (np.fmin, np.fmax)):
        return []
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    ends = [_run_of_codes(distinct), _run_of_codes(distinct[::-1])]
    lows = min(ends[0], int(np.count_nonzero(distinct < 0)))
    highs = min(ends[1], int(np.count_nonzero(distinct > 0)))
    # The most codes first, since 97 and 98 hide the gap below 99.
    choices = sorted(
        ((low, high) for low in range(lows + 1) for high in range(highs + 1)), key=sum, reverse=True
    )
    for low, high in choices[:-1]:
        stop = distinct.size - high
        rest = slice(low, stop)
        if stop - low < 2:
            continue
        below = not low or _stands_apart(distinct[:low], counts[:low], distinct[rest], counts[rest])
        above = not high or _stands_apart(distinct[stop:], counts[stop:], distinct[rest], counts[rest])
        if below and above:
            return [*distinct[:low].tolist(), *distinct[stop:].tolist()]
    return []


def _run_of_codes(ordered: Floats) -> int:
    return next(
        (k for k, x in enumerate(ordered[:5]) if not _CODE.fullmatch(f"{x:.12g}")), min(ordered.size, 5)
    )


def _stands_apart(codes: Floats, held: Ints, rest: Floats, counts: Ints) -> bool:
    """`codes` all lie on one side of the `rest`. `held` and `counts` have the cells of each."""
    code, outermost = (codes[0], codes[-1]) if codes[0] > rest[-1] else (codes[-1], codes[0])
    spread, gap = rest[-1] - rest[0], max(rest[0] - code, code - rest[-1])
    many, rows = held.sum(), counts.sum()
    if rest.size == 2 and spread == 1 and rest[0] in (0, 1) and rows >= 4:
        return gap > 1 or many < _RARE * (rows + many)
    if gap >= _FAR_APART * spread and (abs(code) > 9 or rows >= _ENOUGH_ROWS):
        return True
    if rows < _ENOUGH_ROWS:
        return code <= -9 and rest[0] >= 0 and gap >= spread
    if code < 0 <= rest[0]:
        return gap > 3 or (many < _COMMON * rows and not _is_a_tail(codes, held, rest, counts))
    # Codes such as 8 or 77 hardly come without a 9 or a 99.
    if many < 2 or many > _COMMON * (rows + many) or not f"{abs(outermost):g}".startswith("9"):
        return False
    if abs(code) <= 9:
        is_scale = rest[0] in (0, 1) and spread == rest.size - 1
        # The tail of a count thins out before it ends. A scale does not.
        return is_scale and gap >= 2 and counts[-1] >= 0.03 * rows and (gap > 2 or code == 9)
    neighbours = (counts[-5:] if code > 0 else counts[:5]).max()
    return gap >= _APART * spread or (gap > 1 and many >= max(10, _SPIKE * neighbours))


def _is_a_tail(codes: Floats, held: Ints, rest: Floats, counts: Ints) -> bool:
    """Whether small negative values may be the thin end of a measure that rises from them."""
    if rest[0] - codes[-1] <= 1 and rest[-1] - rest[0] < 10:
        return bool(codes.size > 1 or _SPIKE * held[0] > counts[0] or counts[0] < counts[1] / 2)
    if codes[0] <= -7 and held[0] >= max(held.max() / 3, 3):
        return False
    rises = counts[:2].sum() < 0.8 * counts[2:6].sum() / 2 or rest.size < 15
    return bool(rises and held.max() < _SPIKE * counts[0])


def _number(text: str) -> float | None:
    with suppress(ValueError):
        return float(re.sub(r",(?=\d{1,2}$)", ".", text).replace("−", "-"))
    return None
