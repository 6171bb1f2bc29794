"""How providers differ on average, whoever they are matched with."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import centred_within, crossed
from matching_core._utils.threads import one_blas_thread
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.learners.levels import net_of_features
from matching_core.learners.surface import standardised
from matching_core.welfare.held_out import Labels, caseloads_p_value

_Z = float(special.ndtri(0.975))


@dataclass(frozen=True, eq=False)
class ProviderAverages:
    """`table` has each provider's matches, mean outcome, and advantage with its 95% interval, best first.

    An advantage is in the outcome's units, positive where better, against the other matches of the same
    cells, for alike people. With two providers it is against the other one. `spread` is the standard
    deviation of the advantages less what luck adds, and `p_value` is for their all being zero.
    """

    table: pd.DataFrame
    spread: float
    p_value: float

    @property
    def differ(self) -> bool:
        return self.p_value < 0.05


@one_blas_thread()
def provider_averages(past: CheckedHistory, labels: Labels, seed: int) -> ProviderAverages | None:
    """None without ids, or if no provider can be compared with another."""
    if past.provider_id is None or past.provider_codes is None or not np.ptp(past.history.costs):
        return None
    history, ids, cells = past.history, past.provider_codes, labels.cells
    costs, _, unit = standardised(history.costs)
    pairs = crossed(cells, ids)
    # Measured within caseloads, a feature's effect takes in nothing of who was sent to the better providers.
    gains = -centred_within(cells, net_of_features(costs, pairs, [(history.person_side, history.people)]))
    elsewhere = 1 - np.bincount(pairs)[pairs] / np.bincount(cells)[cells]
    loads, weights = np.bincount(ids), np.bincount(ids, elsewhere).astype(np.float64)
    shown = np.flatnonzero(weights[: len(past.provider_id.levels or ())] > 1e-9)
    if shown.size < 2:
        return None
    weights = np.maximum(weights, 1e-9)
    advantages = np.bincount(ids, gains) / weights
    errors = _errors(gains, advantages, elsewhere, ids, labels.clusters, weights)
    if shown.size == 2:
        p_value = 2 * float(special.ndtr(-abs(advantages[shown[0]]) / (errors[shown[0]] or 1e-300)))
    else:
        p_value = caseloads_p_value(history, labels, gains, seed)
    shares = (weights / loads)[shown]
    variance = np.average((advantages**2 - errors**2)[shown] * shares**2, weights=loads[shown])
    table = pd.DataFrame(
        {
            "provider": np.array(past.provider_id.levels, dtype=object)[shown],
            "matches": loads[shown],
            "mean_outcome": past.outcome.flipped(np.bincount(ids, history.costs) / loads)[shown],
            "advantage": unit * advantages[shown],
            "low": unit * (advantages - _Z * errors)[shown],
            "high": unit * (advantages + _Z * errors)[shown],
        }
    )
    table = table.sort_values("advantage", ascending=False, kind="stable", ignore_index=True)
    return ProviderAverages(table, unit * float(np.sqrt(max(variance, 0))), p_value)


def _errors(
    gains: Floats, advantages: Floats, elsewhere: Floats, ids: Ints, clusters: Ints | None, weights: Floats
) -> Floats:
    """Standard errors from the noise of all providers together, since one caseload may be tiny."""
    residuals = gains - advantages[ids] * elsewhere
    units = np.arange(ids.size) if clusters is None else crossed(clusters, ids)
    count = units.max() + 1
    noise = (
        float(np.square(np.bincount(units, residuals)).sum())
        / ids.size
        * count
        / max(count - ids.max() - 1, 1)
    )
    return np.sqrt(noise / weights)
