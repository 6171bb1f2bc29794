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
from matching_core.tables.layout.ledger import Ledger, Match
from matching_core.tables.layout.profile import Profile, is_amount, profiles_of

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
_GLANCE = 50
"""A column that starts with so many amounts is not searched for labels."""

_MOST_SUSPECTS = 5_000
"""Where more unlabelled rows than this have gaps, gaps are ordinary, and only the ends are examined."""


class Totals(NamedTuple):
    """Positions of rows. `labelled` are the totals that say so, and `doubtful` say so but seem to be data."""

    found: list[int]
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
    signs = {at: _signs(row, profiles, labels.get(at)) for at, row in rows.items()}
    signs = {at: seen for at, seen in signs.items() if at in labels or _is_suspect(seen, rows[at], profiles)}
    ledger = Ledger(profiles, list(signs))
    found = set(subtotals)
    # A grand total adds up only once the subtotals are known.
    for _ in range(2):
        ledger.exclude({*labels, *found})
        matches = {at: ledger.best_match(at, seen.amounts, rows[at]) for at, seen in signs.items()}
        found |= {at for at, k in labels.items() if _is_labelled_total(rows[at], k, signs[at], matches[at])}
        found |= _unlabelled_totals({at: signs[at] for at in signs if at not in labels}, matches, ledger)
        if not found:
            break
    doubtful = [
        at
        for at, k in labels.items()
        if at not in found and signs[at].odd_id and _PLAIN_WORD.search(rows[at][k])
    ]
    return Totals(sorted(found) if len(found) < filled.size else [], found & set(labels), sorted(doubtful))


def _labels(cells: pa.ChunkedArray, column: int) -> Mask | None:
    """The rows whose cell begins or ends with a word for a total, if there are any."""
    if column > 1 and all(map(is_amount, cells[:_GLANCE].drop_null().to_pylist() or ["none"])):
        return None
    texts = cells.filter(pc.less(pc.binary_length(cells), _LONGEST_LABEL))
    if len(texts) > _MOST_SUSPECTS and len(pc.unique(texts[:_MOST_SUSPECTS])) > _MOST_SUSPECTS / 2:
        texts = texts.filter(pc.match_substring_regex(texts, f"{_WORDS}|{_UNSPACED}", ignore_case=True))
    texts = pc.unique(texts)
    labels = list(filter(_LABEL.search, texts.to_pylist()))
    return pc.is_in(cells, pa.array(labels)).to_numpy() if labels else None


def _without_true_values(marks: dict[int, Mask], profiles: list[Profile], complete: Mask) -> dict[int, int]:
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


def _complete_subtotals(marks: dict[int, Mask], profiles: list[Profile], complete: Mask) -> dict[int, int]:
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


def _all_add_up(positions: list[int], profiles: list[Profile]) -> bool:
    """A rate or a year beside the sums need not add up, and the total of one row is that row again."""
    ledger = Ledger(profiles, positions)
    ledger.exclude(set(positions))
    sums = 0.0
    for at in positions:
        row = tuple(profile.cells[at].as_py() for profile in profiles)
        match = ledger.best_match(at, _amounts(row, profiles), row)
        if not match.sums + match.others or match.misses > match.sums + match.others:
            return False
        sums += match.sums - match.misses / 2
    # Among small counts a sum or two may be chance. Row numbers suggest a report, which has totals.
    if not any(profile.key for profile in profiles):
        return sums > 2
    return sums > 1 or (sums > 0 and positions[-1] == len(profiles[0].cells) - 1)


def _unlabelled(profiles: list[Profile], size: int) -> list[int]:
    """The rows without an id of the usual shape or, where there are no ids, with a gap among the words."""
    masks = [profile.misfits() for profile in profiles if profile.key] or [
        profile.cells.is_null().to_numpy()
        for profile in profiles
        if profile.full and profile.kind != "numbers"
    ]
    positions = np.flatnonzero(np.any([np.zeros(size, dtype=bool), *masks], axis=0))
    return [0, size - 1, *(positions.tolist() if positions.size <= _MOST_SUSPECTS else [])]


def _signs(row: tuple[str | None, ...], profiles: list[Profile], label: int | None) -> _Signs:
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


def _amounts(row: Sequence[str | None], profiles: list[Profile]) -> tuple[int, ...]:
    """The columns in which the row has a number that a total would add up."""
    return tuple(
        column
        for column, (cell, profile) in enumerate(zip(row, profiles, strict=True))
        if cell and profile.kind == "numbers" and not profile.key and is_amount(cell)
    )


def _is_suspect(signs: _Signs, row: tuple[str, ...], profiles: list[Profile]) -> bool:
    if not signs.amounts or signs.own_id:
        return False
    # A complete row of numbers that are no longer than their columns' own is not worth the arithmetic.
    longest = any(len(row[k]) >= max(map(len, profiles[k].counts)) for k in signs.amounts)
    named = any(cell and profile.kind != "numbers" for cell, profile in zip(row, profiles, strict=True))
    return signs.odd_id or (signs.bare and (bool(signs.gaps) or (longest and named)))


def _is_labelled_total(row: tuple[str, ...], label: int, signs: _Signs, match: Match) -> bool:
    plain = bool(_PLAIN_WORD.search(row[label]))
    adds_up = match.sums > 0 and match.sums >= match.misses
    if signs.own_id:
        return plain and adds_up and not match.misses and bool(signs.gaps)
    leads = not any(row[:label]) or signs.odd_id
    if not signs.gaps:
        if not signs.ordinary:
            return adds_up or (plain and leads)
        return adds_up and (plain or signs.odd_id)
    is_phrase = not plain and not signs.odd_id and " " in row[label] and match.misses > 0
    if adds_up or not (signs.ordinary or is_phrase):
        return True
    return plain and (signs.odd_id or (leads and len(signs.gaps) >= signs.ordinary))


def _unlabelled_totals(signs: dict[int, _Signs], matches: dict[int, Match], ledger: Ledger) -> set[int]:
    """Rows with the same gaps are judged together: if only a few of them add up, that is chance."""
    alike = defaultdict(list)
    for at, seen in signs.items():
        alike[seen.gaps, seen.odd_id].append(at)
    found: set[int] = set()
    for (gaps, odd_id), members in alike.items():
        fitting = [at for at in members if matches[at].misses <= (matches[at].sums if odd_id else 0)]
        summing = [at for at in fitting if matches[at].sums]
        if not summing or 2 * len(fitting) < len(members):
            continue
        stands_out = any(ledger.is_largest(at, signs[at].amounts) for at in summing)
        if gaps:
            is_total = odd_id or stands_out or len(summing) > 1 or len(gaps) > 1
        else:
            # With no gap to go by, one small sum is too easily chance.
            several = any(matches[at].sums > 1 or ledger.is_far_out(at, signs[at].amounts) for at in summing)
            is_total = (odd_id and (stands_out or len(summing) > 1)) or (stands_out and several)
        found.update(fitting if is_total else ())
    return found
