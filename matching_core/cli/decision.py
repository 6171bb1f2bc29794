"""What `simulate --decision` adds: the figures of the page "Worth it?", as JSON or as text."""

import math
import textwrap
from dataclasses import asdict
from typing import Any

from matching_core.markets.french import MEASURED_GAMMA
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.policies import Option, better_rule


def decision_figures(decision: Decision) -> dict[str, Any]:
    """People, money and the pilot are the priced policy's means. A figure that does not exist is None."""
    answer, crossing, pilot = decision.answer, decision.break_even, decision.pilot
    measured = decision.judged(decision.priced, gamma=MEASURED_GAMMA) if decision.scenario.is_french else None
    return {
        "verdict": answer.verdict,
        "policy": decision.priced.id,
        "histories": decision.histories,
        "histories_paying": answer.paying,
        "differs_from_zero": answer.gains.is_clear,
        "policies": [_option_figures(option) for option in decision.options.values()],
        "more_per_year": answer.more_per_year,
        "cost_per_year": decision.stakes.cost_per_year,
        "net_per_year": answer.net_per_year,
        "break_even_gamma": None if crossing is None else crossing.gamma,
        "measured_gain_pp": None if measured is None else 100 * measured.mean,
        "pilot_people": None if pilot is None else pilot.people,
        "pilot_months": None if pilot is None else pilot.months,
        **asdict(decision.stakes),
        "priority": decision.priority,
        "max_loss": None if decision.max_loss == math.inf else decision.max_loss,
    }


def _option_figures(option: Option) -> dict[str, Any]:
    rule = option.own.rule
    return option.figures | {"band_partners": None if rule is None else [band + 1 for band in rule.partners]}


def mean_gain_summary(decision: Decision) -> str:
    """As the brief and the slides open."""
    return f"{wording.gain_finding(decision.chosen, decision.words)}.\n{wording.spread(decision.chosen)}"


def decision_summary(decision: Decision) -> str:
    options, words = decision.options, decision.words
    paragraphs = [
        _answer(decision),
        _assumptions(decision),
        _pilot(decision),
        [f"{wording.options_finding(options)}.", wording.rule_in_short(better_rule(options))],
    ]
    if (tuning := decision.tuning) is not None:
        flags = " ".join(f"--{key} {value}" for key, value in tuning.change.items())
        paragraphs.append([wording.tuning_offer(tuning, words), f"To price that plan, add {flags}."])
    texts = [textwrap.fill(" ".join(filter(None, sentences)), width=100) for sentences in paragraphs]
    return "\n\n".join([*texts, wording.options_table(options, words).to_string(index=False)])


def _answer(decision: Decision) -> list[str]:
    answer = decision.answer
    return [
        f"{wording.headline(answer, decision.priced)}.",
        wording.balance(answer),
        wording.how_often_it_pays(answer),
        wording.terms(decision),
    ]


def _assumptions(decision: Decision) -> list[str]:
    scenario, sentences = decision.scenario, []
    if scenario.has_gamma:
        sentences.append(assumption.plainly_rests_on(scenario))
        if decision.as_measured is not None:
            sentences.append(wording.measured_balance(decision.stakes, decision.as_measured))
        pays = wording.break_even_finding(
            decision.priced, decision.curve, decision.stakes, decision.break_even
        )
        sentences.append(f"{pays}.")
    return [*sentences, decision.words.fill(assumption.NO_DISPLACEMENT), assumption.borrowed_market(scenario)]


def _pilot(decision: Decision) -> list[str]:
    pilot, words = decision.pilot, decision.words
    check = wording.pilot_check(pilot, words) if pilot is not None and pilot.is_in_reach else ""
    return [f"{wording.pilot_finding(pilot, words)}.", check]
