"""When a history is too small for any interval to be trusted."""

import numpy as np

from matching_core._utils.arrays import Ints
from matching_core._utils.codes import crossed, effective_count
from matching_core.learners import History
from matching_core.welfare.held_out.labels import Labels

FEWEST_ROWS = 100
FEWEST_EVENTS = 10
FEWEST_CLUSTERS = 12


def shortage(history: History, labels: Labels, stacks: list[Ints]) -> str:
    """What the blocks in `stacks` lack, in plain words; empty if they will do."""
    costs = history.costs
    if labels.clusters is not None and (lack := _of_clusters(history, labels.clusters)):
        return lack
    ids = labels.rows if labels.providers is None else labels.providers
    movable = [rows[np.ptp(ids[rows], axis=1) > 0].ravel() for rows in stacks]
    count = sum(rows.size for rows in movable)
    if count < FEWEST_ROWS:
        remedy = "Add matches"
        if labels.groups is not None or labels.providers is not None:
            remedy += ", from groups that have several providers each"
        return (
            f"Too little data to measure a gain: of {costs.size:,} past matches, {count:,} could be held out "
            f"and given another provider, and at least {FEWEST_ROWS} are needed. {remedy}."
        )
    events = count - int(np.unique(costs[np.concatenate(movable)], return_counts=True)[1].max())
    if events < FEWEST_EVENTS:
        return (
            f"Too little data to measure a gain: {events} of {count:,} held-out outcomes differ from the "
            f"commonest one, and at least {FEWEST_EVENTS} must. Add matches, or use an outcome that varies "
            "more."
        )
    return ""


def _of_clusters(history: History, clusters: Ints) -> str:
    if (count := effective_count(clusters)) < FEWEST_CLUSTERS:
        return (
            f"Too little data to measure a gain: the matches fall into about {count:.0f} clusters, and at "
            f"least {FEWEST_CLUSTERS} are needed. If matches were random within each, they are groups."
        )
    if history.provider_side.features[0].kind == "id":
        ids = np.nan_to_num(history.providers[:, 0], nan=-1)
        if crossed(ids, clusters).max() == crossed(ids).max():
            return (
                "Too little data to measure a gain: each provider's matches form one cluster, so nothing "
                "that is learned of a provider can be tested. Add features that providers share."
            )
    return ""
