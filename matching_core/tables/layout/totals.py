"""Finds the rows that total other rows, by their label, their gaps and their arithmetic.

No one sign is enough. "Total" is also an employer and "Sum" a surname, a provider may lack a feature, and
one capacity may happen to equal the sum of two others.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints, Mask
from matching_core.tables.layout.block_sums import BlockSums, SumCheck
from matching_core.tables.layout.profile import ColumnProfile, is_amount, profiles_of

_PLAIN = (
    r"(grand|sub|sous|sotto|deel)?[ -]?(totals?|totaux|totale[sns]?|totali|totaal|totalt|totais)|"
    r"(zwischen|gesamt|end)?summe|gesamt|insgesamt|(teil|gesamt)ergebnis|overall|razem|ogółem|celkem|"
    r"összesen|yhteensä|i alt|ukupno|toplam|итого|всего|разом|σύνολο|المجموع|الإجمالي"
)
_ALSO_A_NAME = (
    r"sum|suma|soma|somme|somma|summa|all|alle|tous|todos|ensemble|ergebnis|result|résultat|count|"
    r"average|avg|mean|moyenne|mittelwert|durchschnitt|promedio"
)
_UNSPACED = "∑|^Σ$|合計|小計|総計|總計|合计|小计|总计|합계|소계|총계"
_WORDS = f"{_PLAIN}|{_ALSO_A_NAME}"
_LABEL = re.compile(rf"^[\W_]*({_WORDS})($|[\W_])|[\W_]({_WORDS})[\W_]*$|{_UNSPACED}", re.IGNORECASE)
_PLAIN_WORD = re.compile(rf"\b({_PLAIN})\b|{_UNSPACED}", re.IGNORECASE)
_LONGEST_LABEL = 80
"""In bytes. Longer text is a comment, whatever word it starts with."""
_FIRST_CELLS = 50
"""A column that starts with so many amounts is not searched for labels."""

_MOST_SUSPECTS = 5_000
"""Where more unlabelled rows than this have gaps, gaps are ordinary, and only the ends are examined."""


class Totals(NamedTuple):
    """Positions of rows. `labelled` are the totals that say so, and `doubtful` say so but seem to be data."""

    rows: list[int]
    labelled: set[int]
    doubtful: list[int]


class _Signs(NamedTuple):
    """`gaps` are the usually full columns that a row leaves empty, and `ordinary` counts its usual values."""

    gaps: tuple[int, ...]
    ordinary: int
    own_id: bool
    odd_id: bool
    bare: bool
    amounts: tuple[int, ...]


def find_totals(columns: list[tuple[str, pa.ChunkedArray]], filled: Ints) -> Totals:
    if filled.size < 2 or len(columns) < 2:
        return Totals([], set(), [])
    complete = filled >= np.median(filled)
    marks = {k: mask for k, (_, cells) in enumerate(columns) if (mask := _labels(cells, k)) is not None}
    ordinary = complete & ~np.any([np.zeros_like(complete), *marks.values()], axis=0)
    profiles = profiles_of(columns, ordinary if ordinary.any() else complete)
    labels = _without_true_values(marks, profiles, complete)
    subtotals = _complete_subtotals(marks, profiles, complete)
    labels |= subtotals
    suspects = sorted({*labels, *_unlabelled(profiles, filled.size)})
    taken = (profile.cells.take(pa.array(suspects, pa.int64())).to_pylist() for profile in profiles)
    rows = dict(zip(suspects, zip(*taken, strict=True), strict=True))
    signs = {position: _signs(row, profiles, labels.get(position)) for position, row in rows.items()}
    signs = {
        position: seen
        for position, seen in signs.items()
        if position in labels or _is_suspect(seen, rows[position], profiles)
    }
    block_sums = BlockSums(profiles, list(signs))
    totals = set(subtotals)
    # A grand total adds up only once the subtotals are known.
    for _ in range(2):
        block_sums.exclude({*labels, *totals})
        checks = {
            position: block_sums.best_check(position, seen.amounts, rows[position])
            for position, seen in signs.items()
        }
        totals |= {
            position
            for position, k in labels.items()
            if _is_labelled_total(rows[position], k, signs[position], checks[position])
        }
        totals |= _unlabelled_totals(
            {position: signs[position] for position in signs if position not in labels}, checks, block_sums
        )
        if not totals:
            break
    doubtful = [
        position
        for position, k in labels.items()
        if position not in totals and signs[position].odd_id and _PLAIN_WORD.search(rows[position][k])
    ]
    return Totals(sorted(totals) if len(totals) < filled.size else [], totals & set(labels), sorted(doubtful))


def _labels(cells: pa.ChunkedArray, column: int) -> Mask | None:
    """The rows whose cell begins or ends with a word for a total, if there are any."""
    if column > 1 and all(map(is_amount, cells[:_FIRST_CELLS].drop_null().to_pylist() or ["none"])):
        return None
    texts = cells.filter(pc.less(pc.binary_length(cells), _LONGEST_LABEL))
    if len(texts) > _MOST_SUSPECTS and len(pc.unique(texts[:_MOST_SUSPECTS])) > _MOST_SUSPECTS / 2:
        texts = texts.filter(pc.match_substring_regex(texts, f"{_WORDS}|{_UNSPACED}", ignore_case=True))
    texts = pc.unique(texts)
    labels = list(filter(_LABEL.search, texts.to_pylist()))
    return pc.is_in(cells, pa.array(labels)).to_numpy() if labels else None


def _without_true_values(
    marks: dict[int, Mask], profiles: list[ColumnProfile], complete: Mask
) -> dict[int, int]:
    """The column of each row's label. Among categories, a label that complete rows share is a category."""
    labels: dict[int, int] = {}
    for k, mask in marks.items():
        positions = np.flatnonzero(mask)
        if not profiles[k].distinct and profiles[k].kind == "words":
            codes = profiles[k].cells.take(positions).combine_chunks().dictionary_encode().indices.to_numpy()
            whole = np.bincount(codes, complete[positions])
            positions = positions[((whole < 2) | (2 * whole < np.bincount(codes)))[codes]]
        labels = dict.fromkeys(positions.tolist(), k) | labels
    return labels


def _complete_subtotals(
    marks: dict[int, Mask], profiles: list[ColumnProfile], complete: Mask
) -> dict[int, int]:
    """The column of the label, for totals that pass for data: they have no gap, and at most a row number.

    Only arithmetic tells them from an employer called Total, so all such rows of a column must add up.
    """
    if any(profile.key and not profile.counts_rows() for profile in profiles):
        return {}
    subtotals: dict[int, int] = {}
    for column, mask in marks.items():
        cells = profiles[column].cells
        plain = [text for text in pc.unique(cells.filter(mask)).to_pylist() if _PLAIN_WORD.search(text)]
        positions = np.flatnonzero(pc.is_in(cells, pa.array(plain, pa.string())).to_numpy()).tolist()
        if (
            len(positions) <= _MOST_SUSPECTS
            and complete[positions].any()
            and _all_add_up(positions, profiles)
        ):
            subtotals |= dict.fromkeys(positions, column)
    return subtotals


def _all_add_up(positions: list[int], profiles: list[ColumnProfile]) -> bool:
    """A rate or a year beside the sums need not add up, and the total of one row is that row again."""
    block_sums = BlockSums(profiles, positions)
    block_sums.exclude(set(positions))
    sums = 0.0
    for position in positions:
        row = tuple(profile.cells[position].as_py() for profile in profiles)
        check = block_sums.best_check(position, _amounts(row, profiles), row)
        if not check.sums + check.others or check.misses > check.sums + check.others:
            return False
        sums += check.sums - check.misses / 2
    # Among small counts a sum or two may be chance. Row numbers suggest a report, which has totals.
    if not any(profile.key for profile in profiles):
        return sums > 2
    return sums > 1 or (sums > 0 and positions[-1] == len(profiles[0].cells) - 1)


def _unlabelled(profiles: list[ColumnProfile], size: int) -> list[int]:
    """The rows without an id of the usual shape or, where there are no ids, with a gap among the words."""
    masks = [profile.misfits() for profile in profiles if profile.key] or [
        profile.cells.is_null().to_numpy()
        for profile in profiles
        if profile.full and profile.kind != "numbers"
    ]
    positions = np.flatnonzero(np.any([np.zeros(size, dtype=bool), *masks], axis=0))
    return [0, size - 1, *(positions.tolist() if positions.size <= _MOST_SUSPECTS else [])]


def _signs(row: tuple[str | None, ...], profiles: list[ColumnProfile], label: int | None) -> _Signs:
    cells = list(enumerate(zip(row, profiles, strict=True)))
    fitting = [
        profile.fits(cell) and k != label and str(cell).startswith(profile.prefix)
        for k, (cell, profile) in cells
        if profile.key
    ]
    worded = [(k, cell, profile) for k, (cell, profile) in cells if profile.kind != "numbers" and k != label]
    usual = [
        profile
        for _, cell, profile in worded
        if cell in profile.counts and (label is not None or not profile.distinct)
    ]
    varying = [
        cell
        for _, cell, profile in worded
        if profile.full and not profile.distinct and len(profile.counts) > 1
    ]
    return _Signs(
        gaps=tuple(k for k, (cell, profile) in cells if cell is None and profile.full),
        ordinary=len(usual),
        own_id=bool(fitting) and all(fitting),
        odd_id=any(
            cell and profile.key and (k == label or not profile.fits(cell)) for k, (cell, profile) in cells
        ),
        bare=2 * varying.count(None) >= len(varying) if varying else None in row or not usual,
        amounts=_amounts(row, profiles),
    )


def _amounts(row: Sequence[str | None], profiles: list[ColumnProfile]) -> tuple[int, ...]:
    """The columns in which the row has a number that a total would add up."""
    return tuple(
        column
        for column, (cell, profile) in enumerate(zip(row, profiles, strict=True))
        if cell and profile.kind == "numbers" and not profile.key and is_amount(cell)
    )


def _is_suspect(signs: _Signs, row: tuple[str, ...], profiles: list[ColumnProfile]) -> bool:
    if not signs.amounts or signs.own_id:
        return False
    # A complete row of numbers that are no longer than their columns' own is not worth the arithmetic.
    longest = any(len(row[k]) >= max(map(len, profiles[k].counts)) for k in signs.amounts)
    named = any(cell and profile.kind != "numbers" for cell, profile in zip(row, profiles, strict=True))
    return signs.odd_id or (signs.bare and (bool(signs.gaps) or (longest and named)))


def _is_labelled_total(row: tuple[str, ...], label: int, signs: _Signs, check: SumCheck) -> bool:
    plain = bool(_PLAIN_WORD.search(row[label]))
    adds_up = check.sums > 0 and check.sums >= check.misses
    if signs.own_id:
        return plain and adds_up and not check.misses and bool(signs.gaps)
    leads = not any(row[:label]) or signs.odd_id
    if not signs.gaps:
        if not signs.ordinary:
            return adds_up or (plain and leads)
        return adds_up and (plain or signs.odd_id)
    is_phrase = not plain and not signs.odd_id and " " in row[label] and check.misses > 0
    if adds_up or not (signs.ordinary or is_phrase):
        return True
    return plain and (signs.odd_id or (leads and len(signs.gaps) >= signs.ordinary))


def _unlabelled_totals(
    signs: dict[int, _Signs], checks: dict[int, SumCheck], block_sums: BlockSums
) -> set[int]:
    """Rows with the same gaps are judged together: if only a few of them add up, that is chance."""
    alike = defaultdict(list)
    for position, seen in signs.items():
        alike[seen.gaps, seen.odd_id].append(position)
    totals: set[int] = set()
    for (gaps, odd_id), members in alike.items():
        fitting = [
            position
            for position in members
            if checks[position].misses <= (checks[position].sums if odd_id else 0)
        ]
        summing = [position for position in fitting if checks[position].sums]
        if not summing or 2 * len(fitting) < len(members):
            continue
        stands_out = any(block_sums.is_largest(position, signs[position].amounts) for position in summing)
        if gaps:
            is_total = odd_id or stands_out or len(summing) > 1 or len(gaps) > 1
        else:
            # With no gap to go by, one small sum is too easily chance.
            several = any(
                checks[position].sums > 1 or block_sums.is_far_out(position, signs[position].amounts)
                for position in summing
            )
            is_total = (odd_id and (stands_out or len(summing) > 1)) or (stands_out and several)
        totals.update(fitting if is_total else ())
    return totals
