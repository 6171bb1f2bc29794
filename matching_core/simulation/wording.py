"""A scenario's findings in words, the same on every page, in the brief and in the terminal."""

import math

from matching_core._utils.vocabulary import JOB_WORDS, Words, capital
from matching_core._utils.words import eta_text, from_log, percent, points, signed
from matching_core.learners import LEARNERS
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.scenario import AT_RANDOM, Scenario
from matching_core.simulation.setting_values import Choice
from matching_core.simulation.settings import SETTINGS
from matching_core.welfare.equity import UNCHANGED, Winners
from matching_core.welfare.gains import ROUNDING
from matching_core.welfare.held_out import Forecast, Gain

VISIBLE = 1e-4
"""A hundredth of a point: the last digit that a gain or a regret is given to."""


def finding(results: Results) -> str:
    """What the learned plan gains on the scenario's own history, in people."""
    if not results.reference_costs.attainable:
        return "No matching beats any other here, so nothing is gained"
    return f"{_change_in_people(results)}, in one simulation"


def _change_in_people(results: Results) -> str:
    people, words = round(1000 * results.outcome().gain), results.words
    if people == 0:
        how_much = "almost no" if round(results.outcome().gain_pp, 2) > 0 else "no"
        return f"The plan does {how_much} better than {results.scenario.baseline_words.name}"
    if abs(people) == 1 and words.are_typed:
        # A typed phrase has no singular.
        change = "adds 1 in 1,000 to" if people > 0 else "loses: it takes 1 in 1,000 from"
        return f"The plan {change} the share of {words.people} who {words.succeed}"
    outcome = f"of every 1,000 {words.people} {words.succeeds if abs(people) == 1 else words.succeed}"
    if people > 0:
        return f"{people} more {outcome} with the plan"
    return f"The plan loses: {-people} fewer {outcome}"


def idea(results: Results) -> str:
    """Why pairing people otherwise can help, in one sentence."""
    difference = results.words.fill("does more for some {people} than others")
    provider = results.words.provider
    if not results.reference_costs.attainable:
        return f"Pairing alone can help where a good {provider} {difference}. Here none does."
    if results.scenario.has_gamma:
        return f"Pairing alone can help, as a good {provider} {difference} (complementarity)."
    return f"Pairing alone can help, as the choice of {provider} {difference}."


def share_captured(outcome: ScoredPlan) -> str:
    """The gain as a share of what can be attained."""
    if outcome.relative_gain is None:
        return "Every plan gives the same result, so there is no gain to capture"
    if round(outcome.gain_pp, 2) < 0:
        return f"The learned plan does {points(-outcome.gain, sign=False)} worse than {outcome.against.name}"
    if outcome.gain < 0:
        return f"The learned plan does no better than {outcome.against.name}"
    return f"The learned plan captures {percent(outcome.relative_gain)} of the attainable gain"


def interval(gain: Gain | Forecast) -> str:
    """In points, with enough digits that an end which decides the verdict does not read as 0.

    >>> interval(Gain(0.01, 0.0003, 0.02, "")), interval(Gain(0.01, -0.0003, 0.02, ""))
    ('+0.03 to +2.00 points', '−0.03 to +2.00 points')
    """
    ends = 100 * gain.low, 100 * gain.high
    digits = next((d for d in range(1, 12) if all(round(end, d) or not end for end in ends)), 12)
    return f"{signed(ends[0], digits)} to {signed(ends[1], digits)} points"


def evidence(gain: Gain, forecast: Forecast | None = None) -> str:
    """What an agency would be told: the forecast, but only if the held-out test shows a gain.

    A simulation also knows when the test's verdict is untrue of the plans tested, and says so.
    """
    if not gain.enough_data:
        return "There are too few past matches to test the plan on held-out data"
    truth = gain.estimate if gain.truth is None else gain.truth
    if gain.low > 0 and truth < ROUNDING:
        return f"By chance, the test shows a gain: {interval(gain)}"
    if gain.high < 0 and truth > -ROUNDING:
        return f"By chance, the test shows a loss: {interval(gain)}"
    if gain.low > 0 and forecast is not None:
        return f"The test shows a gain; this plan's forecast is {interval(forecast)}"
    if gain.low > 0:
        return f"Held-out matches support a gain of {interval(gain)}"
    if gain.high < 0:
        return f"The test shows a loss for a gentle plan: {interval(gain)}"
    return f"The test cannot tell if there is a gain: {interval(gain)}"


TEST_AND_FORECAST = (
    "Only a simulation knows the truth, and a model's promise is no evidence. So an {agency} tests a gentle "
    "plan on held-out matches, which the model never saw. If that shows a gain, the forecast estimates what "
    "the plan itself will bring."
)


def chance_of_a_miss(gain: Gain) -> str:
    """How far the test's interval can be trusted, and whether it holds the truth this time."""
    if not gain.enough_data or gain.truth is None:
        return gain.note
    truth = signed(100 * gain.truth)
    text = f"The test's interval misses its plan's true gain, here {truth}, about one time in twenty"
    if gain.low - ROUNDING <= gain.truth <= gain.high + ROUNDING:
        return f"{text}."
    return f"{text}, and this is such a time."


def evidence_scope(gain: Gain) -> str:
    """Whose gain the test's interval is for."""
    if not gain.enough_data:
        return gain.note
    truth = "" if gain.truth is None else f" Those very plans truly gain {points(gain.truth)}."
    return gain.policy + truth


def market_finding(results: Results) -> str:
    baseline = results.reference_costs
    today = (
        f"Matched {results.scenario.baseline_words.manner}, {1 - baseline.cost:.1%} {results.words.succeed}"
    )
    if not baseline.attainable:
        return f"{today}, as under any other matching"
    return f"{today}; matched at best, {1 - baseline.least:.1%}"


def regret_finding(results: Results) -> str:
    if not results.reference_costs.attainable:
        return "Every plan is a best plan here, so there is no regret"
    return f"The learned plan falls {points(results.regret.realised, sign=False)} short of the best one"


def theorem_verdict(results: Results) -> str:
    """What Theorem 1 says at the scenario's eta, against the regret of the worst plan."""
    if results.scenario.sorting:
        return (
            "Theorem 1 is stated for plans that stay near random matching, so it says nothing of this one, "
            "which stays near current practice. Estimation and bias still bound its regret, and so "
            "does the sharp bound."
        )
    log_bound, worst = results.regret.log_theorem_bound, results.worst_regret
    size = "infinite" if log_bound == math.inf else f"{from_log(log_bound + math.log(100))} points"
    opening = f"At η = {eta_text(results.eta)} Theorem 1's bound is {size}."
    if worst and log_bound < math.log(worst):
        return opening
    return (
        f"{opening} That exceeds any possible regret: the worst plan here falls {points(worst, sign=False)} "
        "short. The bound is true but says nothing, and its minimum is no guide to η."
    )


def sharp_verdict(results: Results) -> str:
    bound, attainable = results.regret.sharp_bound, results.reference_costs.attainable
    if bound >= results.worst_regret:
        return "The sharp bound exceeds any possible regret here, so it guarantees nothing."
    gap = f"the {points(attainable, sign=False)} that {results.scenario.baseline_words.name} falls short"
    if abs(attainable - bound) < VISIBLE:
        return f"The sharp bound is about {gap}, so it guarantees no gain to speak of."
    if bound < attainable:
        least_gain = points(attainable - bound, sign=False)
        return f"The sharp bound is below {gap}, so it guarantees a gain of {least_gain}."
    return f"The sharp bound is above {gap}, so it does not guarantee a gain."


def middle_eta(results: Results) -> float | None:
    """The eta with the least realised regret, if it is visibly below that at both ends of the sweep."""
    path = results.regret_path
    best = min(path, key=lambda regret: regret.realised)
    return best.eta if min(path[0].realised, path[-1].realised) - best.realised > VISIBLE else None


def trade_off(results: Results) -> str:
    """Whether realised regret trades bias against estimation error, and why."""
    if not results.reference_costs.attainable:
        return "There is no trade-off here: every plan is a best plan, at any η."
    regrets = {regret.eta: regret.realised for regret in results.regret_path}
    exact = f"the exact plan falls {points(regrets[math.inf], sign=False)} short"
    if (best := middle_eta(results)) is not None:
        return (
            f"There is a trade-off here: on this history, regret is least at η = {eta_text(best)}, at "
            f"{points(regrets[best], sign=False)}. A gentler plan wastes what the model knows. A sharper one "
            f"follows its errors, and {exact}."
        )
    if regrets[math.inf] - min(regrets.values()) > VISIBLE:
        return (
            "There is no trade-off here: on this history the estimate misleads. No η does visibly better "
            f"than the gentlest, and {exact}."
        )
    return (
        "Why is there no trade-off here? A gentle plan guards against the estimate's errors, but on this "
        f"history that does not pay: {exact}, and no η does visibly better."
    )


def floor_markets(results: Results) -> str:
    """Which markets the floor is for, and how they stand to the one on screen."""
    size = results.scenario.train_size
    floor = results.regret_floors[size]
    if not floor:
        return "Nobody here suits one partner more than another, so there is no pattern to get wrong."
    text = (
        "Take this market's pattern of who suits whom at "
        f"{eta_text(results.mirrored_markets.hardest(size))} times its strength, and the same reversed. From "
        f"{size:,} past matches no method can be sure which of the two it faces, so in one its expected "
        "regret is at least the floor. The floor is for that hardest market, not for the one on screen"
    )
    if floor > results.worst_regret:
        return (
            f"{text}, where even the worst plan falls only {points(results.worst_regret, sign=False)} short."
        )
    return f"{text}, where regret can be lower."


def share_of_people(share: float) -> str:
    """Rounding never turns a few into none, or most into all.

    >>> [share_of_people(share) for share in (0, 0.002, 0.5, 0.998)]
    ['0%', 'under 1%', '50%', 'over 99%']
    """
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def who_gains(winners: Winners, words: Words = JOB_WORDS) -> str:
    if not winners.share_gaining and not winners.share_losing:
        return f"Nobody's chance of {words.success} changes by more than {points(UNCHANGED, sign=False)}"
    gaining, losing = share_of_people(winners.share_gaining), share_of_people(winners.share_losing)
    return f"{capital(gaining)} of {words.people} gain, and {losing} lose"


def cap_label(max_loss: float) -> str:
    """
    >>> cap_label(0.0025), cap_label(0.01), cap_label(math.inf)
    ('0.25 points', '1 point', 'no cap')
    """
    if max_loss == math.inf:
        return "no cap"
    return "1 point" if max_loss == 0.01 else f"{100 * max_loss:.6g} points"


def cap_text(results: Results, max_loss: float) -> str:
    """What the cap means."""
    name = results.scenario.baseline_words.name
    if max_loss == math.inf:
        return f"With no cap, the plan may leave anyone worse off than {name} does, if others gain more."
    gentler = f" On a roster this large, a capped plan uses η = {eta_text(results.capped_eta)}."
    by = f"more than {cap_label(max_loss)} " if max_loss else ""
    if results.capped_eta == results.eta:
        gentler = ""
    return (
        f"Nobody's predicted chance of {results.words.success} falls {by}below their chance under {name}. "
        f"The model can be wrong, so a true loss can pass the cap.{gentler}"
    )


def cap_price(results: Results, max_loss: float, priority: float = 1) -> str:
    """What a cap does to the total gain."""
    free, capped = results.winners(priority).gain, results.winners(priority, max_loss).gain
    cap = f"Capping predicted losses at {cap_label(max_loss)}"
    if round(100 * (free - capped), 2) == 0:
        return f"{cap} costs none of the total gain"
    if 0 < capped < free:
        return f"{cap} keeps {percent(capped / free)} of the gain: {signed(100 * capped)} of {points(free)}"
    return f"{cap} takes the total gain from {signed(100 * free)} to {points(capped)}"


def cap_losers(results: Results, max_loss: float, priority: float = 1) -> str:
    """What a cap does to the true losses."""

    def losers(winners: Winners) -> str:
        if not winners.share_losing:
            return f"nobody truly loses more than {points(UNCHANGED, sign=False)}"
        share, worst = share_of_people(winners.share_losing), points(winners.worst_loss, sign=False)
        return f"{share} of {results.words.people} truly lose, by up to {worst}"

    return (
        "A cap limits the size of predicted losses, not their number. "
        f"With a cap of {cap_label(max_loss)}, {losers(results.winners(priority, max_loss))}. "
        f"With none, {losers(results.winners(priority))}."
    )


def practice_text(results: Results) -> str:
    """Who gets whom today."""
    sorting, words, ranking = results.scenario.sorting, results.words, results.ranking
    if not sorting:
        return words.fill("{Providers} are matched at random")
    how = (
        "nearly always" if abs(sorting) > 0.75 else "mostly" if abs(sorting) > 0.35 else "a little more often"
    )
    return f"{capital(ranking.top_providers(words))} {how} go to {ranking.people_at(sorting, words)}"


def priority_text(priority: float, words: Words) -> str:
    if priority == 1:
        return f"With no priority, one more {words.unit} counts the same whoever has it."
    return f"A {words.unit} in the three tenths with the worst estimated prospects counts {priority:g} times."


def setting_value(scenario: Scenario, name: str) -> str:
    """One setting, as a person reads it."""
    value = getattr(scenario, name)
    if isinstance(values := SETTINGS[name].values, Choice):
        return values.labels[value]
    if value == "auto":
        return "chosen from the data"
    if name == "seed":
        return str(value)
    if name == "sorting":
        return f"rank correlation {value:+g}".replace("-", "−") if value else AT_RANDOM.name
    return "no regularisation" if value == math.inf else f"{value:,.10g}".replace("-", "−")


def setting(scenario: Scenario, eta: float | None = None) -> str:
    """The scenario in one line; with `eta`, the one that it came to."""
    parameters = f", γ = {scenario.gamma:g}".replace("-", "−") if scenario.has_gamma else ""
    for name in scenario.market_arguments:
        if name not in MARKETS["french"].parameters:
            parameters += f", {name} = {setting_value(scenario, name)}"
    parts = [
        f"Simulation: {scenario.kind.label}{parameters}",
        f"{scenario.market_size:,} {scenario.words.people}",
        f"one history of {scenario.train_size:,} past matches",
        f"learner: {LEARNERS[scenario.learner]}",
    ]
    if scenario.sorting:
        parts.append(f"against {scenario.baseline_words.name} ({setting_value(scenario, 'sorting')})")
    if eta is not None:
        chosen = " (chosen from the data)" if scenario.eta == "auto" else ""
        parts.append(f"η = {eta_text(eta)}{chosen}")
    return " · ".join(parts)


def setting_of(results: Results) -> str:
    """The scenario in one line, with the eta that it came to."""
    return setting(results.scenario, results.eta)
