"""A decision in a director's words, the same on the page, in the brief and in the terminal. No Greek."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core._utils.words import counted, points, signed
from matching_core.simulation.decision.answer import (
    MONTHS_TO_AN_OUTCOME,
    SIMULATED_PILOTS,
    Answer,
    BreakEven,
    Pilot,
)
from matching_core.simulation.decision.assumption import in_points
from matching_core.simulation.decision.policies import Policy, RulePolicy, better_rule, cap_in_use
from matching_core.simulation.decision.reruns import NO_CHANGE, Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.scenario import MARKETS, Scenario
from matching_core.simulation.wording import cap_label

SWISS_TRIALS = (
    "Two Swiss trials show how much depends on those who carry a plan out. Employment advisers with full "
    "discretion largely ignored a statistical system's advice (Behncke, Frölich and Lechner, 2009). Officers "
    "who placed refugees followed 97% of recommendations that came within their usual routine, and the share "
    "of months in employment rose by 2.2 points from 22.3% (95% interval 0.05 to 4.33; Bansak and others, "
    "2026). That trial matched people with places, not with {providers}."
)
"""Like every constant here with a term in braces, it is to be filled in by `Words.fill`."""

ADHERENCE = (
    "If {staff} follow a random share of the assignments, the gain is about that share of the plan's. "
    "{Staff} who choose which ones to overrule may do better, or worse."
)

A_POINT = "A point adds 1 in 100 to the share who {succeed}."

EXAMPLE_MONEY = "The sums of money are examples until you put in your own: we know of no published figure."


def money(amount: float) -> str:
    """In no currency. Three figures are more than a simulation can vouch for.

    >>> money(421_987.6), money(-35_250.9), money(12.5), money(-0.0)
    ('422,000', '−35,300', '12.5', '0')
    """
    return f"{float(f'{amount:.3g}') + 0.0:,.15g}".replace("-", "−")


def change_in_people(more: float, words: Words = JOB_WORDS) -> str:
    """
    >>> change_in_people(84.2), change_in_people(-1.2)
    ('84 more people find work a year', '1 fewer person finds work a year')
    >>> change_in_people(0.3), change_in_people(-0.3)
    ('less than 1 more person finds work a year', 'no more people find work')
    """
    count = round(more)
    one, several = f"{words.plain_person} {words.succeeds}", f"{words.plain_people} {words.succeed}"
    if count == 0:
        return f"less than 1 more {one} a year" if more > 0 else f"no more {several}"
    if words.are_typed:
        # After a typed phrase, "a year" could read as part of it.
        return f"each year, {abs(count):,} {_more(count)} {one if abs(count) == 1 else several}"
    return f"{abs(count):,} {_more(count)} {one if abs(count) == 1 else several} a year"


def _more(count: int) -> str:
    return "more" if count > 0 else "fewer"


def plain_setting(scenario: Scenario, stakes: Stakes) -> str:
    intake = scenario.words.count_people(stakes.agency_size)
    return (
        f"Simulation: {MARKETS[scenario.market].label} · {scenario.train_size:,} past matches · "
        f"{intake} a year · Gains are over {scenario.baseline.name}"
    )


# The answer


def headline(answer: Answer) -> str:
    """The verdict and its reason. A yes always comes with its condition."""
    more = answer.stakes.more_per_year(answer.gain)
    people = change_in_people(more, answer.histories.scenario.words)
    if answer.verdict == "worth_it":
        return f"Worth it, if the assumptions hold: {people}"
    if answer.verdict == "not_worth_it":
        return f"Not worth it: {people}, too few to cover the cost" if more > 0 else f"Not worth it: {people}"
    if answer.is_narrow:
        return f"Too close to call: {people}, which about covers the cost"
    return f"Too close to call: {people}, but whether it pays is down to luck"


def balance(stakes: Stakes, gain: float) -> str:
    """What a gain is worth against the cost."""
    examples = ", at example prices" if stakes.has_example_money else ""
    return (
        f"That is worth {money(stakes.value_per_year(gain))} a year against a cost of "
        f"{money(stakes.yearly_cost)}{examples}."
    )


def how_often_it_pays(answer: Answer) -> str:
    return f"It pays on {answer.paying} of {len(answer.histories.gains)} simulated histories."


def measured_balance(stakes: Stakes, measured: Reruns) -> str:
    """The same at the measured gamma, on average over its histories."""
    pays = "still covers" if stakes.net_per_year(measured.mean) > 0 else "does not cover"
    people = change_in_people(stakes.more_per_year(measured.mean), measured.scenario.words)
    return f"At the measured effect, {people} on average, which {pays} the cost."


def break_even_finding(curve: Sequence[Reruns], stakes: Stakes, crossing: BreakEven | None) -> str:
    if crossing is not None:
        side = "above" if crossing.pays_above else "below"
        return f"The plan pays, on average, if the match effect is {side} {in_points(crossing.gamma)}"
    low, high = in_points(curve[0].scenario.gamma), in_points(curve[-1].scenario.gamma)
    span = f"match effect from {low.split()[0]} to {high}"
    if stakes.net_per_year(curve[0].mean) > 0:
        return f"The plan pays, on average, at every {span}"
    return f"The plan does not pay, on average, at any {span}"


def losses(reruns: Reruns) -> str:
    return f"{reruns.losses} of {len(reruns.gains)}"


# The options


def options_finding(policies: Mapping[str, Policy]) -> str:
    """Whether the better of the two rules beats the learned plan."""
    plan, rule = policies["learned"], better_rule(policies)
    if policies["best"].gain < NO_CHANGE:
        return "No policy gains anything here"
    if max(rule.gain, plan.gain) < NO_CHANGE:
        return "Neither a simple rule nor the learned plan gains on this history"
    name = f"a simple rule of {rule.label.lower()}"
    if points(rule.gain) == points(plan.gain):
        return f"{name.capitalize()} does as well as the learned plan: {points(plan.gain)}"
    if rule.gain > plan.gain:
        return f"{name.capitalize()} beats the learned plan: {_against(rule, plan)}"
    return f"The learned plan beats {name}: {_against(plan, rule)}"


def _against(first: Policy, second: Policy) -> str:
    return f"{signed(100 * first.gain)} against {points(second.gain)}"


def options_table(policies: Mapping[str, Policy], words: Words) -> pd.DataFrame:
    """Today's practice, and then each policy. The last two columns are providers' success rates."""
    today = policies["learned"].staff.in_bands(5).success_before
    rows = [("Today", "–", "–", "–", today[0], today[-1])]
    for policy in policies.values():
        fifths = policy.staff.in_bands(5).success_after
        gain, worst_loss = signed(100 * policy.gain), f"{100 * policy.winners.worst_loss:.2f}"
        losing = f"{policy.winners.share_losing:.0%}"
        rows.append((policy.label, gain, losing, worst_loss, fifths[0], fifths[-1]))
    staff = [f"Weakest {words.staff}", f"Strongest {words.staff}"]
    table = pd.DataFrame(rows, columns=["Policy", "Gain (points)", "Who lose", "Worst loss (points)", *staff])
    table[staff] = table[staff].map("{:.0%}".format)
    return table


def options_key(max_loss: float, words: Words) -> str:
    """How to read the table."""
    return (
        f"{words.fill(A_POINT)} The last two columns give the share of {words.clients} who {words.succeed}, "
        f"for the weakest and the strongest fifth of {words.providers}. The capped plan lets nobody's "
        f"predicted chance fall by more than {cap_label(cap_in_use(max_loss))}. The best possible plan knows "
        f"every true chance, which no {words.agency} does."
    )


def staff_finding(policy: Policy, words: Words = JOB_WORDS) -> str:
    """What a policy does to the records of the weakest and the strongest providers."""
    share = f"the share of {words.clients} who {words.succeed}"
    return f"Under the {policy.label.lower()}, {share} {_at_both_ends(policy, words)}."


def staff_headline(policy: Policy, words: Words) -> str:
    return f"Success {_at_both_ends(policy, words)}"


def _at_both_ends(policy: Policy, words: Words) -> str:
    fifths = policy.staff.in_bands(5)
    weakest, strongest = (_from_to(fifths.success_before[end], fifths.success_after[end]) for end in (0, -1))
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


def postcard(policy: RulePolicy, words: Words = JOB_WORDS) -> tuple[str, list[str], str]:
    """A band rule for staff: how to begin, a line for each band from the top down, and how to end."""
    parts, names = _BAND_NAMES[len(policy.rule.partners)]
    lines = [
        f"{names[band].capitalize()} → {names[partner]}"
        for band, partner in reversed(list(enumerate(policy.rule.partners)))
    ]
    ending = "Within each pair of bands, match at random."
    if not policy.rule.is_supported:
        ending += " This history favours no pairing of the bands, so this one was drawn by lot."
    opening = (
        f"Rank {words.people} by their prospects and {words.providers} by their rating, and cut each into "
        f"{parts}. Send each band of {words.people} to its band of {words.providers}:"
    )
    return opening, lines, ending


def better_rule_in_short(policies: Mapping[str, Policy]) -> str:
    policy = better_rule(policies)
    partners = list(policy.rule.partners)
    if partners == sorted(partners):
        pairing = "pair them in order, top with top"
    elif partners == sorted(partners, reverse=True):
        pairing = "pair them in reverse, top with bottom"
    else:
        pairing = "pair " + ", ".join(f"{band + 1}→{partner + 1}" for band, partner in enumerate(partners))
    return f"{policy.label}: rank both sides, cut each into {_BAND_NAMES[len(partners)][0]}, and {pairing}."


# The next step


def duration(months: int) -> str:
    """
    >>> duration(1), duration(42), duration(3_000)
    ('1 month', '42 months', '250 years')
    """
    return counted(months, "month") if months <= 120 else f"{money(round(months / 12))} years"


def pilot_finding(pilot: Pilot | None, words: Words) -> str:
    if pilot is None:
        return "There is no gain here for a pilot to confirm"
    intake = f"{duration(pilot.months)} of this {words.agency}'s intake"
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


def measured_pilot(pilot: Pilot | None, words: Words) -> str:
    """`pilot` is for the mean gain at the measured gamma."""
    if pilot is None:
        return "At the measured match effect there would be no gain to confirm."
    return f"At the measured match effect it would take about {money(pilot.people)} {words.plain_people}."
