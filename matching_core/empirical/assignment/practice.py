"""Current practice on these rosters, for an assignment that is to stay near it.

Practice may rest on a column that was not chosen as a feature. If the people's roster has that column,
it was known before the match, so it is heeded.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed, row_hashes
from matching_core._utils.stages import cached_property
from matching_core.empirical.assignment.rosters import Rosters
from matching_core.empirical.history.features import bands
from matching_core.empirical.history.on_rosters import read_on_roster
from matching_core.empirical.history.remarks import Remarks
from matching_core.empirical.structure.unused import UnusedColumns, repeats_a_feature
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.errors import InputError
from matching_core.learners.description import Feature
from matching_core.learners.features import side_by_side
from matching_core.tables.names import name_key
from matching_core.welfare.held_out import Protocol

_WORTH_HEEDING = 0.005
"""The least strength of a column's association with the provider. It must also be clear."""

_FEWEST_ROWS_A_LABEL = 10
"""A column with rarer labels than this, on average, is an id or free text and shows no pattern."""

_MOST_CLASSED = 2
_LABEL_BANDS, _NUMBER_BANDS = 12, 4
"""Classes cross so many heeded columns, cut into so many bands. Finer ones would leave a plan no room."""


@dataclass(frozen=True, eq=False, kw_only=True)
class RosterPractice:
    """`protocol` has the history from which practice was learned.

    `people` are the roster's, encoded as that history's are. Those in one of the `classes` are alike in
    the `heeded` columns.
    """

    protocol: Protocol
    people: Floats
    heeded: tuple[str, ...] = ()
    classes: Ints | None = None

    def log_affinities(self, people: Floats, rosters: Rosters, providers: Ints) -> Floats:
        """How readily practice pairs these encoded people with these rows of the providers' roster."""
        history, known = self.protocol.history, self.protocol.providers
        staff, ids = rosters.providers.encoded(history.provider_side, providers), None
        if history.provider_side.ends_in_id:
            ids = np.nan_to_num(staff[:, -1], nan=-1).astype(np.int64)
        elif known is not None:
            # Providers are known by their features alone.
            firsts = np.unique(known, return_index=True)[1]
            hashes = pd.Series(known[firsts], row_hashes(history.providers[firsts]).sum(axis=0))
            hashes = hashes[~hashes.index.duplicated()]
            ids = hashes.reindex(row_hashes(staff).sum(axis=0), fill_value=-1).to_numpy()
        return self.protocol.practice.log_affinities(
            people[None], staff[None], None if ids is None else ids[None]
        )[0]


class _Candidate(NamedTuple):
    """An unused column that goes with the provider."""

    feature: Feature
    in_history: Floats
    on_roster: Floats


class PracticeFinder:
    """Finds practice for any rosters. What it learns from the history, it keeps for the next batch."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._strengths: dict[str, float] = {}
        self._protocols: dict[tuple[str, ...], Protocol] = {}

    def on(self, rosters: Rosters) -> RosterPractice | None:
        """None where the assignment is to stay near random matching."""
        protocol = self._evaluation.protocol
        if self._evaluation.settings.baseline == "random":
            return None
        people = rosters.people.encoded(protocol.history.person_side, np.arange(len(rosters.people.ids)))
        if (candidates := self._candidates(rosters)) and (practice := self._heeding(candidates, people)):
            return practice
        return RosterPractice(protocol=protocol, people=people) if protocol.baseline == "practice" else None

    def _heeding(self, candidates: list[_Candidate], people: Floats) -> RosterPractice | None:
        """Practice with the candidates as further features, unless it turns out to rest on none of them."""
        protocol, width = self._widened(candidates), people.shape[1]
        drivers = dict.fromkeys(column for column, _ in protocol.practice.drivers)
        heeded = [candidates[column - width] for column in drivers if column >= width]
        if not heeded:
            return None
        banded = (
            bands(feature, values, _LABEL_BANDS if feature.levels else _NUMBER_BANDS)[0]
            for feature, _, values in heeded[:_MOST_CLASSED]
        )
        return RosterPractice(
            protocol=protocol,
            people=np.hstack([people, side_by_side([candidate.on_roster for candidate in candidates])]),
            heeded=tuple(candidate.feature.name for candidate in heeded),
            classes=crossed(*banded),
        )

    def _widened(self, candidates: list[_Candidate]) -> Protocol:
        features = tuple(candidate.feature for candidate in candidates)
        names = tuple(feature.name for feature in features)
        if names not in self._protocols:
            protocol = self._evaluation.protocol
            history, further = protocol.history, [candidate.in_history for candidate in candidates]
            wider = replace(
                history,
                people=np.hstack([history.people, side_by_side(further)]),
                person_side=replace(history.person_side, features=history.person_side.features + features),
            )
            self._protocols[names] = replace(protocol, history=wider)
        return self._protocols[names]

    def _candidates(self, rosters: Rosters) -> list[_Candidate]:
        """The unused columns that the people's roster has too, and that go with the provider."""
        past, roster = self._evaluation.past, rosters.people.table
        candidates = []
        for name in filter(roster.has, past.unused):
            if name in self._evaluation.structure.periods or _is_not_about_the_person(name, rosters):
                continue
            feature, in_history = past.columns[name].encoded
            has_rare_labels = len(feature.levels or ()) > len(past) / _FEWEST_ROWS_A_LABEL
            if (
                feature.kind == "date"
                or has_rare_labels
                or repeats_a_feature(in_history, past.history.people)
            ):
                continue
            try:
                on_roster = read_on_roster(roster, feature, past.columns[name], Remarks())
            except InputError:
                continue
            if not np.isnan(on_roster).all() and self._strength(name) >= _WORTH_HEEDING:
                candidates.append(_Candidate(feature, in_history, on_roster))
        return candidates

    def _strength(self, name: str) -> float:
        if name not in self._strengths:
            self._strengths[name] = self._unused.association(name, with_features=True)
        return self._strengths[name]

    @cached_property
    def _unused(self) -> UnusedColumns:
        past, labels = self._evaluation.past, self._evaluation.structure.labels
        seed = self._evaluation.settings.seed
        return UnusedColumns(past, past.groups.codes, labels.provider_codes, labels.clusters, seed)


def _is_not_about_the_person(name: str, rosters: Rosters) -> bool:
    """It is their id, or a trait of their past provider on a roster that is a copy of the history."""
    person_id, provider_id = rosters.people.ids.name, rosters.providers.ids.name
    has_past_provider = rosters.people.table.has(provider_id) and name_key(person_id) != name_key(provider_id)
    return name_key(name) == name_key(person_id) or (has_past_provider and rosters.providers.table.has(name))
