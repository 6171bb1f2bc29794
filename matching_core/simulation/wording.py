"""A scenario's findings in words, the same on every page, in the brief and in the terminal."""

import math

import numpy as np

from matching_core._utils.words import eta_text, from_log, percent, points, signed
from matching_core.learners import LEARNERS
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.scenario import MARKETS, Scenario
from matching_core.welfare.equity import Winners
from matching_core.welfare.held_out import Gain

SETTING_LABELS = {
    "market": "Market",
    "gamma": "Complementarity (γ)",
    "alpha": "Job seekers: Beta α",
    "beta": "Job seekers: Beta β",
    "mean": "Caseworkers' average",
    "sd": "How much caseworkers differ",
    "market_size": "Job seekers to match (n)",
    "train_size": "Past matches to learn from (N)",
    "eta": "Sharpness of the plan (η)",
    "learner": "Learner",
    "seed": "Seed",
}


def finding(results: Results) -> str:
    """What the learned plan gains, in people."""
    if not results.baseline.attainable:
        return "No matching beats any other here, so nothing is gained"
    people = round(1000 * results.outcome().gain)
    if people == 0:
        almost = "almost " * (round(results.outcome().gain_pp, 2) > 0)
        return f"The learned plan does {almost}no better than random matching"
    verb = "finds" if abs(people) == 1 else "find"
    if people > 0:
        return f"{people} more of every 1,000 job seekers {verb} work with the learned plan"
    return f"The learned plan loses: {-people} fewer of every 1,000 job seekers {verb} work"


def share_captured(outcome: ScoredPlan) -> str:
    """The gain as a share of what can be attained."""
    if outcome.relative_gain is None:
        return "Every plan gives the same result, so there is no gain to capture"
    if round(outcome.gain_pp, 2) < 0:
        return f"The learned plan does {points(-outcome.gain, sign=False)} worse than random matching"
    return f"The learned plan captures {percent(outcome.relative_gain)} of the attainable gain"


def interval(gain: Gain) -> str:
    """In points, with enough digits that an end which decides the verdict does not read as 0.

    >>> interval(Gain(0.01, 0.0003, 0.02, "")), interval(Gain(0.01, -0.0003, 0.02, ""))
    ('+0.03 to +2.00 points', '−0.03 to +2.00 points')
    """
    ends = 100 * gain.low, 100 * gain.high
    digits = next((d for d in range(1, 12) if all(round(end, d) or not end for end in ends)), 12)
    return f"{signed(ends[0], digits)} to {signed(ends[1], digits)} points"


def evidence(gain: Gain) -> str:
    """What held-out matches support, for outcomes that are chances."""
    if not gain.enough_data:
        return "There are too few past matches to test the plan on held-out data"
    if gain.low > 0:
        return f"Held-out matches support a gain of {interval(gain)}"
    if gain.high < 0:
        return f"Held-out matches show a loss: {interval(gain)}"
    return f"Held-out matches cannot tell if this plan gains: {interval(gain)}"


def gentler_evidence(results: Results) -> str:
    """Where the scenario's plan shows no gain but the one scored on users' data does, says so."""
    if results.scenario.eta == "auto" or not results.held_out.enough_data or results.held_out.low > 0:
        return ""
    other = results.changed(eta="auto").held_out
    if other.low <= 0:
        return ""
    if np.mean(other.etas) < results.eta:
        opening = "A gentler plan is measured more precisely, and the same matches do show that it gains"
    else:
        opening = "With its sharpness chosen from the data, the same matches do show that a plan gains"
    return f"{opening}: {interval(other)}. That is the test an agency's own data get by default."


def evidence_scope(gain: Gain) -> str:
    """Whose gain the interval is for."""
    if not gain.enough_data:
        return gain.note
    truth = "" if gain.truth is None else f" Those very plans truly gain {points(gain.truth)}."
    return gain.policy + truth


def market_finding(results: Results) -> str:
    baseline = results.baseline
    at_random = f"Matched at random, {1 - baseline.random:.1%} find work"
    if not baseline.attainable:
        return f"{at_random}, as under any other matching"
    return f"{at_random}; matched at best, {1 - baseline.least:.1%}"


def regret_finding(results: Results) -> str:
    if not results.baseline.attainable:
        return "Every plan is a best plan here, so there is no regret"
    return f"The learned plan falls {points(results.regret.realised, sign=False)} short of the best one"


def theorem_verdict(results: Results) -> str:
    """What Theorem 1 says at the scenario's eta, against the regret of the worst plan."""
    log_bound, worst = results.regret.log_theorem_bound, results.worst_regret
    size = "infinite" if log_bound == math.inf else f"{from_log(log_bound + math.log(100))} points"
    opening = f"At η = {eta_text(results.eta)} Theorem 1's bound is {size}."
    if worst and log_bound < math.log(worst):
        return opening
    return (
        f"{opening} That exceeds any possible regret: the worst plan here falls {points(worst, sign=False)} "
        "short. The bound is true but says nothing, and its minimum is not the η to use."
    )


def sharp_verdict(results: Results) -> str:
    bound, attainable = results.regret.sharp_bound, results.baseline.attainable
    if bound >= results.worst_regret:
        return "Here the sharp bound too exceeds any possible regret, so it guarantees nothing."
    at_random = f"the {points(attainable, sign=False)} that random matching falls short"
    if bound < attainable:
        least_gain = points(attainable - bound, sign=False)
        return f"The sharp bound is below {at_random}, so it guarantees a gain of {least_gain}."
    return f"The sharp bound is above {at_random}, so it does not guarantee a gain."


def middle_eta(results: Results) -> float | None:
    """The eta with the least realised regret, if it is visibly below that at both ends of the sweep."""
    path = results.regret_path
    best = min(path, key=lambda regret: regret.realised)
    return best.eta if min(path[0].realised, path[-1].realised) - best.realised > 1e-4 else None


def trade_off(results: Results) -> str:
    """Whether realised regret trades bias against estimation error, and why."""
    if not results.baseline.attainable:
        return "There is no trade-off here: every plan is a best plan, at any η."
    regrets = {regret.eta: regret.realised for regret in results.regret_path}
    exact = points(regrets[math.inf], sign=False)
    if (best := middle_eta(results)) is not None:
        return (
            f"There is a trade-off here: realised regret is least at η = {eta_text(best)}, at "
            f"{points(regrets[best], sign=False)}. A gentler plan wastes what the model knows. A sharper one "
            f"follows its errors, and the exact plan falls {exact} short."
        )
    if regrets[math.inf] > regrets[min(regrets)]:
        return "There is no trade-off here: the estimate misleads, so the gentlest plan does best."
    return (
        "Why is there no trade-off here? Regularisation guards against the estimate's errors, and these "
        f"mislead the plan too little to pay for it: followed exactly, the estimate falls {exact} short. So "
        "a gentler plan only adds bias."
    )


def job_rates(results: Results) -> str:
    at_random = 1 - results.baseline.random
    return (
        f"Matched with caseworkers at random, {at_random:.1%} of these job seekers find work within six "
        f"months. With the same caseworkers and the learned plan, {at_random + results.outcome().gain:.1%} "
        "do."
    )


def who_gains(winners: Winners) -> str:
    if not winners.share_gaining and not winners.share_losing:
        return "Nobody's chance of a job changes"
    return f"{winners.share_gaining:.0%} of job seekers gain, and {winners.share_losing:.0%} lose"


def priority_text(priority: float) -> str:
    if priority == 1:
        return "With no priority, a job found counts the same whoever finds it."
    return f"A job found in the three tenths with the worst estimated prospects counts {priority:g} times."


def setting_value(scenario: Scenario, name: str) -> str:
    """One setting, as a person reads it."""
    value = getattr(scenario, name)
    if isinstance(value, str):
        return {"market": MARKETS[scenario.market].label, "learner": LEARNERS[scenario.learner]}.get(
            name, "chosen from the data"
        )
    if name == "seed":
        return str(value)
    return "no regularisation" if value == math.inf else f"{value:,.10g}".replace("-", "−")


def setting(scenario: Scenario, eta: float | None = None) -> str:
    """The scenario in one line; with `eta`, the one that it came to."""
    gamma = f", γ = {scenario.gamma:g}".replace("-", "−") if scenario.market == "french" else ""
    parts = [
        f"Simulation: {MARKETS[scenario.market].label}{gamma}",
        f"{scenario.market_size:,} job seekers",
        f"{scenario.train_size:,} past matches",
        f"learner: {LEARNERS[scenario.learner]}",
    ]
    if eta is not None:
        parts.append(f"η = {eta_text(eta)}" + " (chosen from the data)" * (scenario.eta == "auto"))
    return " · ".join(parts)
