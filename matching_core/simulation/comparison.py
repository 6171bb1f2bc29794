"""Two scenarios side by side. Both are in the same words."""

import pandas as pd

from matching_core._utils.words import percent, points, signed
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.settings import SETTINGS


def _figures(results: Results, against: str) -> dict[str, str]:
    outcome, winners = results.outcome(), results.winners()
    return {
        f"Gain over {against}": points(outcome.gain),
        "Attainable gain": points(results.baseline.attainable),
        "Share captured": percent(outcome.relative_gain),
        results.words.fill("{People} who lose"): percent(winners.share_losing),
        "Change for the worst-off three tenths": points(winners.worst_off_gain),
    }


def comparison_table(pinned: Results, current: Results) -> pd.DataFrame:
    """The settings that differ, then the results."""
    before, after = pinned.scenario.untyped, current.scenario.untyped
    differing = [name for name in before if before[name] != after[name]]
    shared = pinned.scenario.sorting == current.scenario.sorting
    against = current.scenario.baseline.name if shared else "each one's own practice"
    return pd.DataFrame(
        {
            column: {
                current.words.fill(SETTINGS[name].label): wording.setting_value(of.scenario, name)
                for name in differing
            }
            | _figures(of, against)
            for column, of in (("Pinned", pinned), ("Current", current))
        }
    )


def comparison_finding(pinned: Results, current: Results) -> str:
    if pinned.scenario == current.scenario:
        return "This scenario is pinned. Move a control to compare another with it."
    before, after = pinned.outcome().gain, current.outcome().gain
    return (
        f"Against the pinned scenario, the gain goes from {signed(100 * before)} to "
        f"{points(after)} ({signed(100 * (after - before))})"
    )
