"""When a history is too small for any interval to be trusted."""

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.welfare.held_out.labels import Labels

FEWEST_ROWS = 100
FEWEST_EVENTS = 10


def shortage(costs: Floats, labels: Labels, stacks: list[Ints]) -> str:
    """What the blocks in `stacks` lack, in plain words; empty if they will do."""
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
