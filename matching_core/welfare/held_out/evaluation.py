"""The entry points: check the input, split the history and fit each fold's model."""

import warnings
from functools import partial
from typing import Any, Literal

import numpy as np

from matching_core._utils.checks import check_count, check_seed
from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core.errors import DataWarning
from matching_core.learners import fit_history, read_history
from matching_core.learners.features import TableLike
from matching_core.welfare.held_out.choice import EtaChoice
from matching_core.welfare.held_out.fitted import HeldOut, TrueCost, read_eta
from matching_core.welfare.held_out.folds import fit_folds
from matching_core.welfare.held_out.gain import Gain
from matching_core.welfare.held_out.labels import read_labels
from matching_core.welfare.held_out.shortage import shortage
from matching_core.welfare.held_out.split import split_history

MAX_ROWS = 200_000


def evaluate(
    people: TableLike,
    providers: TableLike,
    costs: TableLike,
    eta: float | Literal["auto"] = 100,
    learner: Any = "auto",
    groups: TableLike | None = None,
    provider_ids: TableLike | None = None,
    seed: int = 0,
    *,
    interactions: bool | None = None,
    max_rows: int = MAX_ROWS,
    true_cost: TrueCost | None = None,
) -> Gain:
    """Estimate how far the learned policy lowers the average cost, against random matching.

    Row k of every table is one past match. Those matches must have been random, or random within
    `groups`; then both policies stay within groups. With `provider_ids`, outcomes may be correlated
    within a provider. `learner` and `interactions` are as in `fit_cost`. With `eta="auto"`, each fold's
    eta is chosen from the folds before it. At most `max_rows` matches are scored.

    In a simulation, `true_cost(i, j)` takes two arrays of row numbers that broadcast, and returns the
    expected cost of row i's person with row j's provider. It sets the result's `truth` and nothing else.

    >>> x, w, noise = np.random.default_rng(0).random((3, 4_000))
    >>> gain = evaluate(x, w, noise - x * w, eta=100, true_cost=lambda i, j: -x[i] * w[j])
    >>> round(gain.truth, 2), 0 < gain.low < gain.truth < gain.high
    (0.08, True)
    """
    read_eta(eta)
    return hold_out(
        people,
        providers,
        costs,
        learner,
        groups,
        provider_ids,
        seed,
        interactions=interactions,
        max_rows=max_rows,
    ).gain(eta, true_cost=true_cost)


def choose_eta(
    people: TableLike,
    providers: TableLike,
    costs: TableLike,
    learner: Any = "auto",
    seed: int = 0,
    *,
    groups: TableLike | None = None,
    provider_ids: TableLike | None = None,
    interactions: bool | None = None,
) -> EtaChoice:
    """Choose the eta at which to use `learner`'s final model, from the history alone.

    The arguments are `evaluate`'s. The candidates are scaled to the outcomes' standard deviation.

    >>> x, w, noise = np.random.default_rng(0).random((3, 1_000))
    >>> points, thousands = noise - x * w, 1_000 * (noise - x * w)
    >>> round(choose_eta(x, w, points).eta / choose_eta(x, w, thousands).eta)
    1000
    """
    return hold_out(
        people, providers, costs, learner, groups, provider_ids, seed, interactions=interactions
    ).choose_eta()


def hold_out(
    people: TableLike,
    providers: TableLike,
    costs: TableLike,
    learner: Any = "auto",
    groups: TableLike | None = None,
    provider_ids: TableLike | None = None,
    seed: int = 0,
    *,
    interactions: bool | None = None,
    max_rows: int = MAX_ROWS,
) -> HeldOut:
    """The part of `evaluate` and `choose_eta` that fits models. Keep it to try several etas."""
    seed, max_rows = check_seed(seed), check_count("max_rows", max_rows, 1_000, MAX_TRAIN_SIZE)
    history = read_history(people, providers, costs)
    labels = read_labels(groups, provider_ids, history.kept)
    if labels.rows.size < len(history):
        history = history.take(np.searchsorted(np.flatnonzero(history.kept), labels.rows))
    fit = partial(fit_history, learner=learner, seed=seed, interactions=interactions)
    # One row fits nothing, but has the learner's settings checked even if there is nothing to score.
    fit(history.take(slice(1)))
    rng = np.random.default_rng([seed, 0])
    split = split_history(labels, rng)
    scored = split.to_score(max_rows, rng)
    outcome_range = float(np.ptp(history.costs))
    # Dividing first keeps the squares of very small outcomes from underflowing.
    scale = outcome_range * float((history.costs / outcome_range).std()) if outcome_range else 1.0
    lack = shortage(history.costs, labels, [rows for stacks in scored.values() for rows in stacks])
    if lack:
        warnings.warn(lack, DataWarning, stacklevel=2)
    folds = () if lack else fit_folds(history, labels.providers, split, scored, fit, scale)
    return HeldOut(folds, labels, split.providers_apart, scale, outcome_range, seed, lack)
