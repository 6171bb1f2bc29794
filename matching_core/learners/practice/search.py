"""Add terms to practice, a few at a time, while their scores stand out from chance."""

from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import summing_matrix
from matching_core._utils.streams import Stream
from matching_core._utils.threads import one_blas_thread
from matching_core.learners.functions import Functions
from matching_core.learners.history import History
from matching_core.learners.practice.likelihood import Likelihood
from matching_core.learners.practice.model import Practice

_MOST_ROWS = 40_000
"""Practice is estimated on a sample of this size, which bounds the time."""

_ROUNDS, _TERMS_A_ROUND = 8, 4
"""Terms are added a few at a time, and the model is fitted again after each round."""

_EVIDENCE_MARGIN = 1.5
"""A term's log evidence must pass the logarithm of the number of candidates by this much."""

_RULE_PENALTY = 3.0
"""For a function that a tree chose, which was the best of many."""

_ID_EVIDENCE_WEIGHT = 0.7
"""An id's evidence counts this much beside a feature's, which also holds for providers who are new."""

_PRIOR_VARIANCE = 9.0
"""Of a term's log odds. It is wide, since practice may be a strict rule."""

_DIRECTIONS = 6


class AffinityTerm(NamedTuple):
    """A person's function with a provider's, or with their id if `provider` is None."""

    evidence: float
    person: int
    provider: int | None
    variance: float


@one_blas_thread()
def fit_practice(history: History, ids: Ints | None, seed: int) -> Practice:
    """Compare matches within the history's cells. `ids` has a code from 0 for each row's provider."""
    cells = np.zeros(len(history), dtype=np.int64) if history.cells is None else history.cells
    search = _Search(history, ids, Likelihood(cells, _MOST_ROWS, Stream.PRACTICE.of(seed)), seed)
    for _ in range(_ROUNDS):
        if not search.add_terms():
            break
        search.refit()
    return search.result()


class _Search:
    def __init__(self, history: History, ids: Ints | None, likelihood: Likelihood, seed: int) -> None:
        rows, self._likelihood, self._seed = likelihood.rows, likelihood, seed
        self._values = history.people[rows], history.providers[rows]
        self._people = Functions.of(history.person_side, self._values[0])
        self._providers = Functions.of(history.provider_side, self._values[1])
        self._ids = np.zeros(rows.size, dtype=np.int64) if ids is None else ids[rows]
        self._members = summing_matrix(self._ids, 1 if ids is None else int(ids.max()) + 1)
        # Rows of one cluster were assigned together, so they are no more evidence than one.
        clusters = (
            None if history.clusters is None else np.unique(history.clusters[rows], return_inverse=True)[1]
        )
        self._clusters = clusters
        self._terms: list[AffinityTerm] = []
        self._slopes: dict[tuple[int, int | None], Floats | float] = {}
        self._read()

    def _read(self) -> None:
        self._raw = self._people.read(self._values[0]), self._providers.read(self._values[1])
        self._spreads = [np.maximum(raw.std(axis=0), 1e-9) for raw in self._raw]
        self._x, self._w = (
            (raw - raw.mean(axis=0)) / spread for raw, spread in zip(self._raw, self._spreads, strict=True)
        )

    def add_terms(self) -> bool:
        self._grow_rules()
        known = {(term.person, term.provider) for term in self._terms}
        candidates = sorted(self._candidates(), key=lambda term: -term.evidence)
        chosen: dict[tuple[int, int | None], AffinityTerm] = {}
        for term in candidates:
            # Terms of the same features compete for one pattern, and a weak one may echo a strong one.
            if (term.person, term.provider) not in known and len(chosen) < _TERMS_A_ROUND:
                person, provider = self._columns(term)
                rivals = [
                    rival for rival in chosen if rival[0] == person and (rival[1] is None or provider is None)
                ]
                if not rivals and term.evidence > max((x.evidence for x in chosen.values()), default=0) / 8:
                    chosen.setdefault((person, provider), term)
        self._terms += chosen.values()
        return bool(chosen)

    def _columns(self, term: AffinityTerm) -> tuple[int, int | None]:
        provider = None if term.provider is None else self._providers.column_of(term.provider)
        return self._people.column_of(term.person), provider

    def _grow_rules(self) -> None:
        """Offer each side the rules that best predict what is still unexplained of the other."""
        x = self._likelihood.less_expected_of_person(self._x)
        targets = self._w
        if self._members.shape[0] > 1 and x.shape[1]:
            totals = self._members @ x / np.sqrt(np.maximum(self._members.sum(axis=1), 1))[:, None]
            directions = np.linalg.svd(totals, full_matrices=False)[0][self._ids, :_DIRECTIONS]
            targets = np.hstack([targets, directions / np.maximum(directions.std(axis=0), 1e-9)])
        w = self._likelihood.less_expected_of_provider(targets)
        left, _, right = np.linalg.svd(x.T @ w, full_matrices=False)
        self._people = self._people.with_rules_for(self._raw[0], w @ right[:2].T, self._seed)
        self._providers = self._providers.with_rules_for(self._raw[1], x @ left[:, :2], self._seed)
        self._read()

    def _candidates(self) -> list[AffinityTerm]:
        x, w = (
            self._likelihood.less_expected_of_person(self._x),
            self._likelihood.less_expected_of_provider(self._w),
        )
        if not x.shape[1]:
            return []
        inflation = self._inflation(x)
        penalties = [
            _RULE_PENALTY * (np.arange(matrix.shape[1]) >= len(side.plain)) + np.log(max(matrix.shape[1], 1))
            for side, matrix in ((self._people, x), (self._providers, w))
        ]
        squares, bar = (
            (x.T @ self._w) ** 2 / inflation[:, None],
            penalties[0][:, None] + penalties[1] + _EVIDENCE_MARGIN,
        )
        # Rare traits need the observed variance, but that understates how strong a strong term is.
        clear = squares / ((x**2).T @ w**2 + 1) / 2 > bar
        evidence = squares / (np.outer((x**2).sum(axis=0), (w**2).mean(axis=0)) + 1) / 2
        terms = [AffinityTerm(evidence[a, b], a, b, _PRIOR_VARIANCE) for a, b in np.argwhere(clear).tolist()]
        loads = self._members.sum(axis=1)
        if (count := int(np.count_nonzero(loads))) > 1:
            noise = loads[:, None] * np.mean(x**2, axis=0) * inflation
            ratios = np.maximum(((self._members @ x) ** 2 / (noise + 1)).sum(axis=0) / count, 1)
            evidence = count * (ratios - 1 - np.log(ratios)) / 2 - penalties[0] - _EVIDENCE_MARGIN
            variances = 2 * (ratios - 1) * count / (x**2).sum(axis=0).clip(1)
            terms += [
                AffinityTerm(_ID_EVIDENCE_WEIGHT * evidence[a], a, None, variances[a])
                for a in np.flatnonzero(evidence > 0).tolist()
            ]
        return terms

    def _inflation(self, x: Floats) -> Floats:
        if self._clusters is None:
            return np.ones(x.shape[1])
        totals = summing_matrix(self._clusters, int(self._clusters.max()) + 1) @ x
        return np.maximum((totals**2).sum(axis=0) / (x**2).sum(axis=0).clip(1), 1)

    def refit(self) -> None:
        used, provider_functions, slopes, variances = self._layout()
        slopes = self._likelihood.maximise(
            self._x[:, used], self._w[:, provider_functions], self._ids, slopes, variances
        )
        for term in self._terms:
            place = (
                slice(len(provider_functions), None)
                if term.provider is None
                else provider_functions.index(term.provider)
            )
            self._slopes[term.person, term.provider] = slopes[place, used.index(term.person)]

    def _layout(self) -> tuple[list[int], list[int], Floats, Floats]:
        """The functions in use on each side, and the slopes so far with their prior variances."""
        used = sorted({term.person for term in self._terms})
        provider_functions = sorted({term.provider for term in self._terms if term.provider is not None})
        slopes, variances = np.zeros((2, len(provider_functions) + self._members.shape[0], len(used)))
        for term in self._terms:
            place = (
                slice(len(provider_functions), None)
                if term.provider is None
                else provider_functions.index(term.provider)
            )
            slope = self._slopes.get((term.person, term.provider), 0.0)
            slopes[place, used.index(term.person)] = slope
            variance = max(term.variance, 2 * float(np.mean(np.square(slope))))
            variances[place, used.index(term.person)] = variance
        return used, provider_functions, slopes, variances

    def result(self) -> Practice:
        used, provider_functions, slopes, _ = self._layout()
        slopes = slopes / self._spreads[0][used]
        by_function = np.zeros((self._w.shape[1], len(used)))
        by_function[provider_functions] = (
            slopes[: len(provider_functions)] / self._spreads[1][provider_functions, None]
        )
        strongest = sorted(self._terms, key=lambda term: -term.evidence)
        return Practice(
            self._people,
            self._providers,
            np.array(used, dtype=np.int64),
            self._raw[0].mean(axis=0)[used],
            self._raw[1].mean(axis=0),
            by_function,
            np.vstack([slopes[len(provider_functions) :], np.zeros(len(used))]),
            tuple(dict.fromkeys(map(self._columns, strongest))),
        )
