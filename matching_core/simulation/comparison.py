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
        "Attainable gain": points(results.reference_costs.attainable),
        "Share captured": percent(outcome.relative_gain),
        results.words.fill("{People} who lose, with no cap"): wording.share_of_people(winners.share_losing),
        "Change for the worst-off three tenths": points(winners.worst_off_gain),
    }


def comparison_table(pinned: Results, current: Results) -> pd.DataFrame:
    """The settings that differ, then the results."""
    before, after = pinned.scenario.untyped, current.scenario.untyped
    differing = [name for name in before if before[name] != after[name]]
    shared = pinned.scenario.sorting == current.scenario.sorting
    against = current.scenario.baseline_words.name if shared else "each one's own practice"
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
    # Rounded first, so that the difference is that of the two figures as they are printed.
    before, after = round(pinned.outcome().gain_pp, 2), round(current.outcome().gain_pp, 2)
    text = (
        f"Against the pinned scenario, the gain goes from {signed(before)} to {signed(after)} points "
        f"({signed(after - before)}), on one history each"
    )
    if pinned.scenario.sorting != current.scenario.sorting:
        return f"{text} and over each one's own practice"
    return text
