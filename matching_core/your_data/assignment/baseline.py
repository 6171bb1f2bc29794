"""What an assignment stays near: random matching, or current practice on these rosters.

Practice may rest on a column that was not chosen as a feature. If the people's roster has that column,
it was known before the match, so it is heeded.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed, row_hashes
from matching_core.errors import InputError
from matching_core.learners.description import Feature
from matching_core.learners.features import side_by_side
from matching_core.tables.names import fold
from matching_core.welfare.held_out import Protocol
from matching_core.your_data.assignment.rosters import Rosters
from matching_core.your_data.history.features import bands, read_loosely, read_on_roster
from matching_core.your_data.structure.unused import Unused, repeats_a_feature
from matching_core.your_data.verdict.evaluation import Evaluation

_WORTH_HEEDING = 0.005
"""The least strength of a column's association with the provider. It must also be clear."""

_MOST_CLASSED = 2


@dataclass(frozen=True, eq=False)
class Baseline:
    """`protocol` has the history from which practice was learned, and is None for random matching.

    `people` are the roster's, encoded as that history's are. Those in one of the `classes` are alike in
    the `heeded` columns.
    """

    protocol: Protocol | None = None
    people: Floats | None = None
    heeded: tuple[str, ...] = ()
    classes: Ints | None = None

    def log_affinities(self, people: Floats, rosters: Rosters, providers: Ints) -> Floats:
        """Of encoded people with these rows of the providers' roster."""
        assert self.protocol is not None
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


def find_baseline(evaluation: Evaluation, rosters: Rosters) -> Baseline:
    protocol, settings = evaluation.protocol, evaluation.settings
    if settings.baseline == "random":
        return Baseline()
    history = protocol.history
    people = rosters.people.encoded(history.person_side, np.arange(len(rosters.people.ids)))
    if candidates := _candidates(evaluation, rosters):
        side = replace(
            history.person_side, features=history.person_side.features + tuple(x[0] for x in candidates)
        )
        wider = replace(
            history,
            people=np.hstack([history.people, side_by_side([x[1] for x in candidates])]),
            person_side=side,
        )
        wide = replace(protocol, history=wider)
        width = history.people.shape[1]
        heeded = [
            candidates[j - width] for j in dict.fromkeys(j for j, _ in wide.practice.drivers) if j >= width
        ]
        if heeded:
            classes = crossed(
                *(bands(own, now, 12 if own.levels else 4)[0] for own, _, now in heeded[:_MOST_CLASSED])
            )
            people = np.hstack([people, side_by_side([x[2] for x in candidates])])
            return Baseline(wide, people, tuple(x[0].name for x in heeded), classes)
    return Baseline(protocol, people) if protocol.baseline == "practice" else Baseline()


def _candidates(evaluation: Evaluation, rosters: Rosters) -> list[tuple[Feature, Floats, Floats]]:
    """Unused columns that the roster has too, and that go with the provider: in the history, and now."""
    past, labels, roster = evaluation.past, evaluation.structure.labels, rosters.people.table
    names = [
        name
        for name in past.unused
        if roster.has(name)
        and name not in evaluation.structure.periods
        and fold(name) != fold(rosters.people.ids.name)
    ]
    if not names:
        return []
    providers = labels.provider_codes
    unused = Unused(past, past.groups.codes, providers, labels.clusters, evaluation.settings.seed)
    found = []
    for name in names:
        feature, then = read_loosely(past.table, name)
        if (
            feature.kind == "date"
            or len(feature.levels or ()) > len(past) / 10
            or repeats_a_feature(then, past.history.people)
        ):
            continue
        try:
            now = read_on_roster(roster, feature)[0]
        except InputError:
            continue
        if np.isnan(now).all() or (rosters.providers.table.has(name) and _echoes_the_past(rosters)):
            continue
        if unused.association(name, with_features=True).strength >= _WORTH_HEEDING:
            found.append((feature, then, now))
    return found


def _echoes_the_past(rosters: Rosters) -> bool:
    """A roster that is a copy of the history also has each person's past provider, and their traits."""
    return rosters.people.table.has(rosters.providers.ids.name) and fold(rosters.people.ids.name) != fold(
        rosters.providers.ids.name
    )
