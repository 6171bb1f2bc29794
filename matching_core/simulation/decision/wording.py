"""A decision in a director's words, the same on the page, in the brief and in the terminal. No Greek."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from matching_core._utils.vocabulary import JOB_WORDS, Words, capital
from matching_core._utils.words import counted, percent, points, signed
from matching_core.markets.french import MEASURED_GAMMA
from matching_core.simulation.decision.answer import (
    LONGEST_PILOT,
    MONTHS_TO_AN_OUTCOME,
    SIMULATED_PILOTS,
    Answer,
    BreakEven,
    Pilot,
)
from matching_core.simulation.decision.assumption import gamma_text
from matching_core.simulation.decision.decision import Decision, Tuning
from matching_core.simulation.decision.policies import BandRule, Option, Policy, better_plan, better_rule
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import NO_CHANGE, Gains, differs_from_zero
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.wording import cap_label

SWISS_TRIALS = (
    "Two Swiss trials show how much depends on those who carry a plan out. Employment advisers with full "
    "discretion largely ignored a statistical system's advice (Behncke, Frölich and Lechner, 2009). Officers "
    "who placed refugees followed 97% of recommendations that came within their usual routine, and the share "
    "of months in employment rose by 2.2 points from 22.3% (95% interval 0.05 to 4.33; Bansak and others, "
    "2026). That trial matched people with places, not with caseworkers."
)
"""Only for a reader who has kept the paper's words, since it is about finding work."""

ADHERENCE = (
    "If {staff} follow a random share of the assignments, the gain is about that share of the plan's. "
    "{Staff} who choose which ones to overrule may do better, or worse."
)
"""Like every constant here with a term in braces, it is to be filled in by `Words.fill`."""

A_POINT = "A point adds 1 in 100 to the share who {succeed}."

TUNED_PLAN = "The tuned plan lets past matches decide how strictly to follow the model."

EXAMPLE_MONEY = "The sums of money are examples until you put in your own: we know of no published figure."


def money(amount: float) -> str:
    """In no currency. Three figures are more than a simulation can vouch for.

    >>> money(421_987.6), money(-35_250.9), money(12.5), money(-0.0)
    ('422,000', '−35,300', '12.5', '0')
    """
    return f"{float(f'{amount:.3g}') + 0.0:,.15g}".replace("-", "−")


def head_count(people: float) -> str:
    """A mean number of people. A small one keeps its fraction, since that too is priced.

    >>> [head_count(people) for people in (1234.4, 9.96, 2.94, 0.486, -0.0312, -1e-9)]
    ['1,234', '10', '2.9', '0.49', '−0.03', '0']
    """
    digits = 0 if abs(people) >= 10 else 1 if abs(people) >= 1 else 2
    return f"{round(people, digits) + 0.0:,.15g}".replace("-", "−")


def change_in_people(more: float, words: Words = JOB_WORDS) -> str:
    """
    >>> change_in_people(84.2), change_in_people(-1.02)
    ('84 more people find work a year', '1 fewer person finds work a year')
    >>> change_in_people(0.3), change_in_people(0)
    ('0.3 more people find work a year', 'no more people find work')
    """
    count = head_count(abs(more))
    who = (
        f"{words.plain_person} {words.succeeds}" if count == "1" else f"{words.plain_people} {words.succeed}"
    )
    if count == "0":
        return f"almost no more {who}" if more > 0 else f"no more {who}"
    change = f"{count} {'more' if more > 0 else 'fewer'} {who}"
    # After a typed phrase, "a year" could read as part of it.
    return f"each year {change}" if words.are_typed else f"{change} a year"


def name_of(policy: Policy) -> str:
    """
    >>> name_of(Policy("two_bands")), name_of(Policy("tuned")), name_of(Policy("learned", priority=2))
    ('the rule of two bands', 'the tuned plan', 'the learned plan (with priority)')
    """
    if policy.is_rule:
        return f"the rule of {policy.label.lower()}"
    return f"the {policy.label.lower()}{' (with priority)' if policy.priority > 1 else ''}"


def plain_setting(decision: Decision) -> str:
    scenario = decision.scenario
    return (
        f"Simulation: {scenario.kind.label} · Means over {decision.histories} histories of "
        f"{scenario.train_size:,} past matches · Gains are over {scenario.baseline_words.name}"
    )


def terms(decision: Decision) -> str:
    """What has become of a cap and a priority, or nothing if neither is in play."""
    policy, sentences = decision.priced, []
    if policy.id == "capped":
        sentences.append(f"Predicted losses are capped at {cap_label(policy.max_loss)}.")
    elif decision.max_loss < math.inf:
        sentences.append(f"Your cap of {cap_label(decision.max_loss)} holds for the capped plan only.")
    if policy.priority > 1:
        sentences.append(f"The worst-off three tenths count {policy.priority:g} times.")
    elif decision.priority > 1:
        sentences.append("A rule gives the worse off no priority.")
    return " ".join(sentences)


# The answer


def _no_clear_gain(gains: Gains, policy: Policy) -> str:
    if max(-gains.least, gains.most) < NO_CHANGE:
        return f"{name_of(policy)} gains nothing"
    return f"the mean gain of {name_of(policy)} cannot be told from zero"


def gain_finding(option: Option, words: Words) -> str:
    """The mean gain, for each 1,000 people."""
    if not option.is_clear:
        return capital(_no_clear_gain(option, option.policy))
    count = head_count(abs(1000 * option.mean))
    succeed = words.succeeds if count == "1" else words.succeed
    change = f"{count} {'more' if option.mean > 0 else 'fewer'} of every 1,000 {words.people} {succeed}"
    return f"With {name_of(option.policy)}, {change}"


def success_rates(option: Option, today: float, words: Words) -> str:
    """The same as two shares. `today` is the baseline's."""
    rates = (
        f"{today + option.mean:.1%} {words.succeed} with {name_of(option.policy)}, against {today:.1%} "
        f"{option.scenario.baseline_words.manner}"
    )
    return rates if option.is_clear else f"No clear gain: {rates}"


def measured_in_short(measured: Gains) -> str:
    gain = f"{points(measured.mean)} on average" if measured.is_clear else "no clear gain"
    return f"As measured, it gives {gain}."


def gain_in_short(gains: Gains) -> str:
    return points(gains.mean) if gains.is_clear else "No clear gain"


def spread(gains: Gains) -> str:
    """In points."""
    least, most = signed(100 * gains.least), signed(100 * gains.most)
    if least == most:
        return f"The gain is {most} points on each of {gains.count} simulated histories."
    return (
        f"Over {gains.count} simulated histories the gain averages {points(gains.mean)}, "
        f"and runs from {least} to {most}."
    )


def headline(answer: Answer, policy: Policy) -> str:
    """The verdict, the policy and the reason. A yes always comes with its condition."""
    verdict, stakes = answer.verdict, answer.stakes
    opening = "Not worth it" if verdict == "not_worth_it" else "Too close to call"
    if not answer.gains.is_clear:
        return f"{opening}: {_no_clear_gain(answer.gains, policy)}"
    people = f"with {name_of(policy)}, {change_in_people(answer.more_per_year, answer.gains.scenario.words)}"
    if verdict == "worth_it":
        return f"Worth it, if the assumptions hold: {people}"
    if verdict == "too_close":
        reason = "which about covers the cost" if answer.is_narrow else "but whether it pays is down to luck"
        return f"{opening}: {people}, {reason}"
    if answer.more_per_year <= 0:
        return f"{opening}: {people}"
    return f"{opening}: {people}, {'too few to cover the cost' if stakes.success_value else 'valued at 0'}"


def balance(answer: Answer) -> str:
    """What the mean gain is worth against the cost."""
    stakes = answer.stakes
    examples = ", at example prices" if stakes.has_example_money else ""
    return (
        f"On average it is worth {money(stakes.value_per_year(answer.gains.mean))} a year, against a cost of "
        f"{money(stakes.cost_per_year)}{examples}."
    )


def how_often_it_pays(answer: Answer) -> str:
    """With the spread, in people."""
    gains, words = answer.gains, answer.gains.scenario.words
    pays = f"It pays on {answer.paying} of {gains.count} simulated histories"
    least, most = (head_count(answer.stakes.more_per_year(gain)) for gain in (gains.least, gains.most))
    if least == most:
        return f"{pays}."
    return f"{pays}, whose gains run from {least} to {most} {words.plain_people} a year."


def measured_balance(stakes: Stakes, measured: Gains) -> str:
    """The same at the measured gamma."""
    opening = f"At the measured {MEASURED_GAMMA:g},"
    if not measured.is_clear:
        return f"{opening} its mean gain cannot be told from zero."
    people = change_in_people(stakes.more_per_year(measured.mean), measured.scenario.words)
    pays = "pays" if stakes.net_per_year(measured.mean) > 0 else "does not pay"
    return f"{opening} {people} on average, which {pays}."


def break_even_finding(
    policy: Policy, curve: Sequence[Gains], stakes: Stakes, crossing: BreakEven | None
) -> str:
    name = capital(name_of(policy))
    if crossing is None:
        first, last = (gamma_text(point.scenario.gamma) for point in (curve[0], curve[-1]))
        span = f"complementarity from {first} to {last}"
        if stakes.net_per_year(curve[0].mean) > 0:
            return f"{name} pays, on average, at every {span}"
        return f"{name} does not pay, on average, at any {span}"
    if crossing.until is None:
        where = f"{'above' if crossing.pays_above else 'below'} {break_even_text(crossing.gamma)}"
    else:
        low, high = sorted([crossing.gamma, crossing.until])
        where = f"between {break_even_text(low)} and {break_even_text(high)}"
    return f"{name} pays, on average, if complementarity is {where}"


def break_even_text(gamma: float) -> str:
    """A line through means places it no better than to a thousandth."""
    return gamma_text(round(gamma, 3))


def losses(gains: Gains) -> str:
    return f"{gains.losses} of {gains.count}"


# The options


def options_finding(options: Mapping[str, Option]) -> str:
    """The better of the two rules against the better of the learned plans, history by history."""
    plan, rule = better_plan(options), better_rule(options)
    if options["best"].mean < NO_CHANGE:
        return "No policy gains anything here"
    if max(rule.mean, plan.mean) < NO_CHANGE:
        return "On average, neither a simple rule nor a plan without a cap gains"
    ahead, behind = (rule, plan) if rule.mean > plan.mean else (plan, rule)
    first, second = capital(name_of(ahead.policy)), name_of(behind.policy)
    figures = f"{signed(100 * ahead.mean)} against {points(behind.mean)}"
    if points(ahead.mean) != points(behind.mean) and differs_from_zero(ahead.values - behind.values):
        return f"{first} beats {second}: {figures}"
    return f"{first} cannot be told from {second}: {figures}"


def tuning_offer(tuning: Tuning, words: Words) -> str:
    """What the scenario's eta leaves unused, and both of the worst cases that go with using it."""
    as_set, tuned = tuning.as_set, tuning.tuned
    manner = "cautious" if tuning.is_sharper else "bold"
    share = percent(1 - as_set.mean / tuned.mean) if as_set.mean > 0 else "all"
    return (
        f"As set, {name_of(as_set.policy)} is {manner}, and leaves {share} of the gain unused. With its "
        f"sharpness chosen from past matches it gains {points(tuned.mean)}, not {signed(100 * as_set.mean)}. "
        f"Its worst history then gives {signed(100 * tuned.least)} against {signed(100 * as_set.least)}, "
        f"and the worst loss for one {words.plain_person} averages {100 * tuned.worst_loss:.2f} against "
        f"{100 * as_set.worst_loss:.2f}."
    )


def options_table(options: Mapping[str, Option], words: Words) -> pd.DataFrame:
    """Today's practice, and then each policy's means. The last two columns are providers' success rates."""
    today = options["learned"].own.fifths.success_before
    rows: list[tuple[object, ...]] = [("Today", "–", "–", "–", "–", today[0], today[-1])]
    for option in options.values():
        gains = signed(100 * option.mean), signed(100 * option.least)
        losers = f"{option.share_losing:.0%}", f"{100 * option.worst_loss:.2f}"
        rows.append((option.policy.label, *gains, *losers, *option.success_by_fifth[[0, -1]]))
    staff = [f"Weakest {words.staff}", f"Strongest {words.staff}"]
    columns = ["Policy", "Gain (points)", "Worst history", "Who lose", "Worst loss (points)", *staff]
    table = pd.DataFrame(rows, columns=columns)
    table[staff] = table[staff].map("{:.0%}".format)
    return table


def options_key(decision: Decision) -> str:
    """How to read the table."""
    words, cap = decision.words, cap_label(decision.policies["capped"].max_loss)
    priority = " The three learned plans give priority to the worse off." if decision.priority > 1 else ""
    return (
        f"But for the worst history's gain, each figure is a mean over {decision.histories} histories. "
        f"{words.fill(A_POINT)} The last two columns give the share of {words.clients} who {words.succeed}, "
        f"for the weakest and the strongest fifth of {words.providers}. {TUNED_PLAN} The capped plan lets "
        f"nobody's predicted chance fall by more than {cap}.{priority} The best possible plan knows every "
        f"true chance, which no {words.agency} does."
    )


def who_loses(option: Option, words: Words) -> str:
    if not option.share_gaining and not option.share_losing:
        return f"With {name_of(option.policy)}, nobody's chance of {words.success} changes noticeably"
    return (
        f"With {name_of(option.policy)}, {option.share_gaining:.0%} of {words.people} gain, and "
        f"{option.share_losing:.0%} lose"
    )


def staff_finding(option: Option, words: Words = JOB_WORDS) -> str:
    """What a policy does to the records of the weakest and the strongest providers."""
    share = f"the share of {words.clients} who {words.succeed}"
    return f"Under {name_of(option.policy)}, {share} {_at_both_ends(option, words)}."


def staff_headline(option: Option, words: Words) -> str:
    return f"Success {_at_both_ends(option, words)}"


def _at_both_ends(option: Option, words: Words) -> str:
    before, after = option.own.fifths.success_before, option.success_by_fifth
    weakest, strongest = (_from_to(before[end], after[end]) for end in (0, -1))
    return f"{weakest} for the weakest fifth of {words.providers}, and {strongest} for the strongest"


def _from_to(before: float, after: float) -> str:
    if f"{before:.0%}" == f"{after:.0%}":
        return f"stays at {before:.0%}"
    return f"{'rises' if after > before else 'falls'} from {before:.0%} to {after:.0%}"


FAIR_TO_STAFF = (
    "A plan changes whom each {provider} sees, so it would be unfair to judge them by raw results."
)

_BAND_NAMES = {
    2: ("halves", ("lower half", "upper half")),
    4: ("quarters", ("bottom quarter", "lower middle", "upper middle", "top quarter")),
}


def postcard(rule: BandRule, words: Words = JOB_WORDS) -> tuple[str, list[str], str]:
    """A band rule for staff: how to begin, a line for each band from the top down, and how to end."""
    parts, names = _BAND_NAMES[len(rule.partners)]
    lines = [
        f"{names[band].capitalize()} → {names[partner]}"
        for band, partner in reversed(list(enumerate(rule.partners)))
    ]
    ending = "Within each pair of bands, match at random."
    if not rule.is_supported:
        ending += " This history favours no pairing of the bands, so this one was drawn by lot."
    opening = (
        f"Rank {words.people} by their prospects and {words.providers} by their rating, and cut each into "
        f"{parts}. Send each band of {words.people} to its band of {words.providers}:"
    )
    return opening, lines, ending


def rule_of(option: Option) -> BandRule:
    """As learned from the scenario's own history. Another may give another."""
    assert option.own.rule is not None, f"{option.policy.id} is not a rule"
    return option.own.rule


def how_often_learned(option: Option) -> str:
    same = sum(
        outcome.rule is not None and outcome.rule.partners == rule_of(option).partners
        for outcome in option.outcomes
    )
    return f"This pairing is learned from {same} of the {option.count} histories."


def rule_in_short(option: Option) -> str:
    partners = list(rule_of(option).partners)
    if partners == sorted(partners):
        pairing = "pair them in order, top with top"
    elif partners == sorted(partners, reverse=True):
        pairing = "pair them in reverse, top with bottom"
    else:
        pairing = "pair " + ", ".join(f"{band + 1}→{partner + 1}" for band, partner in enumerate(partners))
    parts = _BAND_NAMES[len(partners)][0]
    return f"{option.policy.label}, on one history: cut each side into {parts} by rank, and {pairing}."


# The next step


def duration(months: int) -> str:
    """
    >>> duration(1), duration(42), duration(3_000)
    ('1 month', '42 months', '250 years')
    """
    return counted(months, "month") if months <= LONGEST_PILOT else f"{money(round(months / 12))} years"


def pilot_finding(pilot: Pilot | None, words: Words) -> str:
    if pilot is None:
        return "There is no clear gain here for a pilot to confirm"
    intake = f"{duration(pilot.months)} of this {words.agency}'s intake"
    if not pilot.is_in_reach:
        return f"A pilot is out of reach: it would take {intake}"
    return f"A pilot needs about {money(pilot.people)} {words.plain_people}: {intake}"


def pilot_design(pilot: Pilot, scenario: Scenario) -> str:
    words, agencies = scenario.words, math.ceil(pilot.months / 12)
    design = (
        "Draw lots: half get the plan and half today's practice, and each half has its own share of every "
        f"{words.provider}'s places."
    )
    if scenario.is_about_french_jobs:
        design += f" The last outcomes come {MONTHS_TO_AN_OUTCOME} months after the last match."
    else:
        design += " Add the time that the last outcomes take to come in."
    if agencies > 1:
        design += f" To finish the intake in a year would take {agencies:,} such {words.agencies}."
    return design


def pilot_check(pilot: Pilot, words: Words) -> str:
    return (
        f"With {money(pilot.people)} {words.plain_people} it should confirm a gain of {points(pilot.gain)} "
        f"four times in five. Of {SIMULATED_PILOTS:,} simulated pilots, {pilot.power():.0%} did: their 95% "
        "interval lay above zero."
    )


def measured_pilot(decision: Decision) -> str:
    """The pilot at the measured gamma, or nothing unless the scenario assumes another."""
    if not decision.assumes_another_gamma:
        return ""
    pilot, opening = decision.pilot_as_measured, f"At the measured {MEASURED_GAMMA:g}"
    if pilot is None:
        return f"{opening} there would be no clear gain to confirm."
    if not pilot.is_in_reach:
        return f"{opening} it would take {duration(pilot.months)}."
    return f"{opening} it would take about {money(pilot.people)} {decision.words.plain_people}."
