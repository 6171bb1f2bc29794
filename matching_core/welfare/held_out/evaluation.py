"""The entry points for arrays: check the input, test the history, and warn of what is amiss."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from matching_core._utils.alignment import check_rows
from matching_core._utils.checks import check_count, check_seed
from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core.errors import DataWarning, InputError
from matching_core.learners import History, read_history
from matching_core.learners.description import Feature
from matching_core.learners.features import TableLike, as_frame, read_side
from matching_core.learners.fit import check_settings
from matching_core.welfare.held_out.checks import Checks
from matching_core.welfare.held_out.checks.missing import (
    FEWEST_MISSING,
    MissingByPair,
    find_missing_by_pair,
    missingness_history,
)
from matching_core.welfare.held_out.checks.repeats import find_repeats
from matching_core.welfare.held_out.choice import EtaChoice
from matching_core.welfare.held_out.fitted import HeldOut, TrueCost, read_eta
from matching_core.welfare.held_out.gain import BASELINES, Baseline, Gain
from matching_core.welfare.held_out.labels import Labels, labels_of_all_rows, read_labels
from matching_core.welfare.held_out.protocol import MAX_ROWS, Protocol
from matching_core.welfare.held_out.split import FEWEST_PROVIDERS
from matching_core.welfare.held_out.verdict import Verdict, reach_verdict


def evaluate(
    people: TableLike,
    providers: TableLike | None,
    costs: TableLike,
    eta: float | Literal["auto"] = 100,
    learner: Any = "auto",
    groups: TableLike | None = None,
    provider_ids: TableLike | None = None,
    seed: int = 0,
    *,
    clusters: TableLike | None = None,
    baseline: Baseline = "random",
    new_providers: bool | None = None,
    interactions: bool | None = None,
    max_rows: int = MAX_ROWS,
    true_cost: TrueCost | None = None,
) -> Gain:
    """Estimate how far the learned plan lowers the average cost, against a baseline.

    Against random matching, past matches must have been random within `groups`. That is checked, and a
    history that fails gives a `DataWarning`. `analyse` also looks at a table's unused columns.

    Parameters
    ----------
    people, providers, costs : array or DataFrame
        A row for each past match, as in `fit_cost`. With `provider_ids`, `providers` may be None.
    eta : float or "auto"
        The plan's sharpness. "auto" chooses it from earlier folds, and is the best test for any gain.
    learner, seed, interactions
        As in `fit_cost`.
    groups : array, optional
        A label for each match. Both the plan and random matching stay within a group. People alone in
        theirs count, with no gain, and a row without one is dropped.
    provider_ids : array, optional
        Who each match's provider was. A match without an id counts as a provider of its own. Each match
        keeps the provider's features that were recorded for it.
    clusters : array, optional
        A label for rows that were assigned together or share their luck: a person, a shift, a class.
    baseline : "random" or "practice"
        "practice" estimates how people were sorted, and tests a plan that stays near that. It assumes that
        past matches depended only on the features and the groups.
    new_providers : bool, optional
        True: the gain is for providers that the model has not seen, if there are about 30 or more. False:
        it is for these same providers, and what is particular to each is learned. By default true, unless
        the providers' features are missing or hold a copy of the id.
    max_rows : int
        At most this many matches are scored: a random sample, from the last folds unless providers are
        kept apart.
    true_cost : callable, optional
        In a simulation: from two arrays of row numbers i and j that broadcast, the expected cost of
        row i's person with row j's provider. It sets the result's `truth` and nothing else.

    Returns
    -------
    Gain

    Examples
    --------
    >>> x, w, noise = np.random.default_rng(0).random((3, 4_000))
    >>> gain = evaluate(x, w, noise - x * w, eta=100, true_cost=lambda i, j: -x[i] * w[j])
    >>> round(gain.truth, 2), 0 < gain.low < gain.truth < gain.high
    (0.08, True)
    """
    eta = read_eta(eta)
    matches = _Matches(people, providers, costs, groups, provider_ids, clusters)
    protocol = matches.protocol(learner, seed, interactions, baseline, new_providers, max_rows)
    missing = matches.missing_by_pair(protocol.seed)
    verdict = reach_verdict(_with_repeats(protocol), eta, missing=missing, true_cost=true_cost)
    _warn_of_missing_data(verdict.protocol, verdict.held_out)
    doubt = _warn_of_failed_check(verdict)
    return replace(verdict.gain, note=doubt) if doubt else verdict.gain


def choose_eta(
    people: TableLike,
    providers: TableLike | None,
    costs: TableLike,
    learner: Any = "auto",
    seed: int = 0,
    *,
    groups: TableLike | None = None,
    provider_ids: TableLike | None = None,
    clusters: TableLike | None = None,
    baseline: Baseline = "random",
    new_providers: bool | None = None,
    interactions: bool | None = None,
    cautious: bool = False,
) -> EtaChoice:
    """Choose the eta at which to use `learner`'s final model, from the history alone.

    Parameters
    ----------
    people, providers, costs, learner, seed, groups, provider_ids, clusters, baseline, new_providers
        As in `evaluate`.
    interactions : bool, optional
        As in `fit_cost`.
    cautious : bool
        False: the eta with the best expected gain, which is sharp unless the model is shown to overfit.
        True: where the evidence is weak, a gentler one, down to 0, so that nobody is sorted on noise.

    Returns
    -------
    EtaChoice
        Its candidates are scaled to the outcomes' standard deviation.

    Examples
    --------
    >>> x, w, noise = np.random.default_rng(0).random((3, 1_000))
    >>> points, thousands = noise - x * w, 1_000 * (noise - x * w)
    >>> round(choose_eta(x, w, points).eta / choose_eta(x, w, thousands).eta)
    1000
    """
    matches = _Matches(people, providers, costs, groups, provider_ids, clusters)
    protocol = matches.protocol(learner, seed, interactions, baseline, new_providers)
    if not cautious:
        held_out = protocol.hold_out()
        _warn_of_missing_data(protocol, held_out)
        return held_out.choose_eta()
    missing = matches.missing_by_pair(protocol.seed)
    verdict = reach_verdict(_with_repeats(protocol), "auto", missing=missing)
    _warn_of_missing_data(verdict.protocol, verdict.held_out)
    choice, doubt = verdict.cautious_choice(), _warn_of_failed_check(verdict)
    return replace(choice, eta=0.0, note=doubt) if doubt else choice


def hold_out(
    people: TableLike,
    providers: TableLike | None,
    costs: TableLike,
    learner: Any = "auto",
    groups: TableLike | None = None,
    provider_ids: TableLike | None = None,
    seed: int = 0,
    *,
    clusters: TableLike | None = None,
    baseline: Baseline = "random",
    new_providers: bool | None = None,
    interactions: bool | None = None,
    max_rows: int = MAX_ROWS,
) -> HeldOut:
    """One split of `evaluate`, with its models fitted and no check made. Keep it to try several etas.

    The arguments are those of `evaluate`.
    """
    matches = _Matches(people, providers, costs, groups, provider_ids, clusters)
    protocol = matches.protocol(learner, seed, interactions, baseline, new_providers, max_rows)
    held_out = protocol.hold_out()
    _warn_of_missing_data(protocol, held_out)
    return held_out


class _Matches(NamedTuple):
    """The arguments that have a row for each past match, as they were given."""

    people: TableLike
    providers: TableLike | None
    costs: TableLike
    groups: TableLike | None
    provider_ids: TableLike | None
    clusters: TableLike | None

    def protocol(
        self,
        learner: Any,
        seed: int,
        interactions: bool | None,
        baseline: Baseline,
        new_providers: bool | None,
        max_rows: int = MAX_ROWS,
    ) -> Protocol:
        """Check every argument, and encode the matches."""
        check_settings(learner, seed, interactions)
        seed, max_rows = check_seed(seed), check_count("max_rows", max_rows, 1_000, MAX_TRAIN_SIZE)
        if baseline not in tuple(BASELINES):
            raise InputError(f'baseline must be "random" or "practice"; got {baseline!r}.')
        people, providers, costs, groups, provider_ids, clusters = self
        if providers is None and (provider_ids is None or new_providers):
            raise InputError("providers is None. Give their features, or provider_ids without new_providers.")
        check_rows(**self._asdict())
        blank = np.zeros(len(as_frame("people", people)[0]) if providers is None else 0)
        history = read_history(people, blank if providers is None else providers, costs)
        labels = read_labels(groups, provider_ids, clusters, history.kept)
        if labels.rows.size < len(history):
            history = history.take(np.searchsorted(np.flatnonzero(history.kept), labels.rows))
        if provider_ids is not None and labels.providers is not None and not new_providers:
            copies = [0] if providers is None else _copies_of_id(history, labels, provider_ids)
            if copies or new_providers is not None:
                ids = Feature.of_ids("provider", [str(code) for code in range(labels.providers.max() + 1)])
                history = history.with_id(ids, labels.providers.astype(float), instead_of=copies)
        apart = not history.provider_side.ends_in_id
        return Protocol(
            history, labels, learner, seed, interactions, max_rows, new_providers=apart, baseline=baseline
        )

    def missing_by_pair(self, seed: int) -> MissingByPair | None:
        """For matches that `protocol` has checked."""
        lacks_outcome = as_frame("costs", self.costs)[0].iloc[:, 0].isna().to_numpy()
        if lacks_outcome.sum() < FEWEST_MISSING:
            return None
        all_matches = missingness_history(
            read_side("people", *as_frame("people", self.people)),
            None
            if self.providers is None
            else read_side("providers", *as_frame("providers", self.providers)),
            lacks_outcome,
        )
        labels = labels_of_all_rows(self.groups, self.provider_ids, self.clusters, lacks_outcome.size)
        return find_missing_by_pair(all_matches, labels, seed)


def _copies_of_id(history: History, labels: Labels, provider_ids: TableLike) -> list[int]:
    """The provider's columns that say who they are, and so nothing about anyone new."""
    assert labels.providers is not None
    ids = as_frame("provider_ids", provider_ids)[0].iloc[labels.rows, 0]
    copies = history.copies_of(labels.providers)
    if pd.api.types.is_numeric_dtype(ids) and labels.providers.max() >= FEWEST_PROVIDERS - 1:
        numbers = ids.to_numpy(float, na_value=np.nan)
        copies += [k for k, w in enumerate(history.providers.T) if np.array_equal(w, numbers, equal_nan=True)]
    return copies


def _warn_of_missing_data(protocol: Protocol, held_out: HeldOut) -> None:
    for note in filter(None, (protocol.note_on_gaps, held_out.shortage)):
        warnings.warn(note, DataWarning, stacklevel=3)


def _with_repeats(protocol: Protocol) -> Protocol:
    clusters = find_repeats(protocol.history, protocol.labels)
    if clusters is None:
        return protocol
    warnings.warn(
        "Many rows repeat one person's features with one provider, so they were kept together as clusters. "
        "Remove duplicated rows, or give the people's ids as clusters.",
        DataWarning,
        stacklevel=3,
    )
    return replace(protocol, labels=replace(protocol.labels, clusters=clusters))


def _warn_of_failed_check(verdict: Verdict) -> str:
    """If a check failed, warn of it, and return the warning."""
    checks = verdict.checks
    if checks.passed or verdict.held_out.shortage:
        return ""
    doubt = f"The interval cannot be trusted: {checks.cause}. {_remedy(checks)}"
    warnings.warn(doubt, DataWarning, stacklevel=3)
    return doubt


def _remedy(checks: Checks) -> str:
    if checks.missing_by:
        return "Find the missing outcomes, or use one that is known for everyone, as at a fixed horizon."
    if checks.leaks:
        return "Leave it out, and give provider_ids with new_providers=False instead."
    if checks.correlated_errors:
        return "If the same people come back, give their ids as clusters."
    return (
        "These past matches were not random. Give the groups within which they were, or as clusters the "
        'rows that were assigned together, or use baseline="practice".'
    )
