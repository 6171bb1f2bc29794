"""What `simulate --decision` adds: the figures of the page "Worth it?", as JSON or as text."""

import textwrap
from dataclasses import asdict
from typing import Any

from matching_core.simulation.decision import assumption, reruns, wording
from matching_core.simulation.decision.answer import Answer, break_even, pilot_for
from matching_core.simulation.decision.policies import Policy, RulePolicy, compare_policies
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results


def decision_figures(results: Results, stakes: Stakes) -> dict[str, Any]:
    """People, money and the pilot are the learned plan's. A figure that does not exist is None."""
    gain = results.outcome().gain
    histories = reruns.rerun([reruns.own_point(results)])[0]
    crossing = break_even(reruns.rerun(reruns.curve_points(results)), stakes, near=results.scenario.gamma)
    pilot = pilot_for(results, stakes, gain)
    measured = reruns.at_measured(results).same_settings if results.scenario.is_french else None
    return {
        "verdict": Answer(stakes, histories).verdict,
        "policies": [_policy_figures(policy) for policy in compare_policies(results).values()],
        "more_per_year": stakes.more_per_year(gain),
        "net_per_year": stakes.net_per_year(gain),
        "break_even_gamma": None if crossing is None else crossing.gamma,
        "measured_gain_pp": None if measured is None else 100 * measured.mean,
        "pilot_people": None if pilot is None else pilot.people,
        "pilot_months": None if pilot is None else pilot.months,
        **asdict(stakes),
    }


def _policy_figures(policy: Policy) -> dict[str, Any]:
    partners = [band + 1 for band in policy.rule.partners] if isinstance(policy, RulePolicy) else None
    return policy.figures | {"band_partners": partners}


def decision_summary(results: Results, stakes: Stakes) -> str:
    scenario, policies = results.scenario, compare_policies(results)
    answer = Answer(stakes, reruns.rerun([reruns.own_point(results)])[0])
    opening = [f"{wording.headline(answer)}.", wording.balance(stakes, answer.gain)]
    paragraphs = [[*opening, wording.how_often_it_pays(answer)]]
    if scenario.has_gamma:
        curve, assumed = reruns.rerun(reruns.curve_points(results)), [assumption.plainly_rests_on(scenario)]
        if scenario.is_french:
            measured = reruns.at_measured(results)
            assumed += [assumption.measured_gain(measured.same_settings), assumption.other_side(measured)]
        crossing = break_even(curve, stakes, near=scenario.gamma)
        paragraphs.append([*assumed, f"{wording.break_even_finding(curve, stakes, crossing)}."])
    pilot = pilot_for(results, stakes, answer.gain)
    check = wording.pilot_check(pilot, scenario.words) if pilot else ""
    paragraphs.append([f"{wording.pilot_finding(pilot, scenario.words)}.", check])
    paragraphs.append([f"{wording.options_finding(policies)}.", wording.better_rule_in_short(policies)])
    table = wording.options_table(policies, scenario.words).to_string(index=False)
    return "\n\n".join([*(textwrap.fill(" ".join(sentences), width=100) for sentences in paragraphs), table])
