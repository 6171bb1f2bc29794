"""What current practice is, in terms that can be drawn and told."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed
from matching_core._utils.streams import Stream
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.features import bands
from matching_core.empirical.verdict.drivers import Driver
from matching_core.learners.description import Feature
from matching_core.transport import solve
from matching_core.welfare.held_out import Protocol

CERTAIN = 0.95
"""A person whom practice sends to one provider at least this often has no choice."""

_PEOPLE, _CELLS = 3_000, 40
_MOST_SHOWN = 40
_MAIN_DRIVER = 0.25


@dataclass(frozen=True, eq=False)
class PracticeSummary:
    """The history's clearest pattern.

    `ratios[b, c]` is how many times as often as at random the people's band b met the providers' band c.
    `pairs` names all the features that practice pairs, clearest first.

    `no_choice` is the share of people who had colleagues of their provider at hand, and no real chance of
    one.
    """

    pairs: tuple[tuple[str, str], ...]
    person_bands: list[str]
    provider_bands: list[str]
    ratios: Floats
    strongest: tuple[int, int]
    no_choice: float


def describe_practice(past: CheckedHistory, protocol: Protocol) -> PracticeSummary | None:
    """None if the baseline is random matching, or practice cannot be told from it."""
    if protocol.baseline != "practice" or not protocol.practice.drivers:
        return None
    history, drivers = protocol.history, protocol.practice.drivers
    ids = past.provider_id or Feature("the provider")

    def provider(k: int | None) -> Feature:
        return ids if k is None else history.provider_side.features[k]

    j, k = drivers[0]
    if k is None and past.provider_id is None:
        k = 0
    person = history.person_side.features[j]
    rows, row_labels = bands(person, history.people[:, j], 8 if person.levels else 5)
    values = past.encoded_ids if k is None else history.providers[:, k]
    columns, labels = bands(provider(k), values, _MOST_SHOWN if k is None else 8 if provider(k).levels else 5)
    observed, expected = _observed_and_expected(rows, columns, protocol.labels.cells)
    ratios = np.divide(observed, expected, out=np.ones(observed.shape), where=expected > 0)
    if k is None:
        order = np.argsort(np.arange(len(row_labels)) @ observed / observed.sum(axis=0), kind="stable")
        observed, expected, ratios, labels = (
            observed[:, order],
            expected[:, order],
            ratios[:, order],
            [labels[c] for c in order],
        )
    row, column = divmod(int(np.argmax((observed - expected) / np.sqrt(expected + 1))), len(labels))
    pairs = tuple((history.person_side.features[a].name, provider(b).name) for a, b in [(j, k), *drivers[1:]])
    return PracticeSummary(
        tuple(dict.fromkeys(pairs)), row_labels, labels, ratios, (row, column), _no_choice(protocol)
    )


def note_passing_on(sorting: PracticeSummary | None, drivers: tuple[Driver, ...]) -> list[str]:
    """A warning where a gain rests on the very pair that practice sorts by."""
    pairs = [(one.person_feature, one.provider_feature) for one in drivers if one.share >= _MAIN_DRIVER]
    shared = [pair for pair in pairs if sorting is not None and pair in sorting.pairs]
    if not shared:
        return []
    person, provider = shared[0]
    return [
        f"The gain rests on {person!r} with {provider!r}, which is also how people were sorted. A false gain "
        "looks just so if cases that go badly are passed on, and the table holds the last provider. Check "
        "that it holds the first."
    ]


def _observed_and_expected(rows: Ints, columns: Ints, cells: Ints) -> tuple[Floats, Floats]:
    def table(first: Ints, second: Ints) -> Floats:
        shape = first.max() + 1, second.max() + 1
        return (
            np.bincount(first * shape[1] + second, minlength=shape[0] * shape[1]).reshape(shape).astype(float)
        )

    return table(rows, columns), table(cells, rows).T @ (table(cells, columns) / np.bincount(cells)[:, None])


def _no_choice(protocol: Protocol) -> float:
    """In a sample of cells, each matched again as one market of its own providers."""
    history, cells, ids = protocol.history, protocol.labels.cells, protocol.providers
    if ids is None:
        return 0.0
    rng = Stream.PRACTICE.of(protocol.seed, 1)
    chosen, weights = np.unique(rng.choice(cells, _CELLS), return_counts=True)
    shares = []
    for cell in chosen:
        rows = rng.permutation(np.flatnonzero(cells == cell))[: max(_PEOPLE // chosen.size, 300)]
        _, firsts, loads = np.unique(crossed(ids[rows]), return_index=True, return_counts=True)
        staff = rows[firsts][None]
        logs = protocol.practice.log_affinities(
            history.people[rows][None], history.providers[staff], ids[staff]
        )[0]
        chances = solve(-logs, 1.0, loads, tol=1e-3).chances
        shares.append(np.mean(chances.max(axis=1) >= CERTAIN) if loads.max() < CERTAIN * rows.size else 0.0)
    return float(np.average(shares, weights=weights))
