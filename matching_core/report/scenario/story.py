"""A scenario's story, in one order for the brief, the deck and the screen.

Each section has one `finding` for its title, its leading chart first, and one short point to stand beside
that chart. The rest is for the brief. The first two sections run no other history.
"""

from collections.abc import Callable
from dataclasses import replace

from matching_core._utils.words import points, signed
from matching_core.figures.decision.assumptions import gamma_chart, histories_chart
from matching_core.figures.decision.money import COUNSELLING_NOTE, counselling_chart, pilot_chart, worth_chart
from matching_core.figures.decision.options import idea_chart, options_chart, staff_chart
from matching_core.figures.equity import tenths_chart
from matching_core.figures.pairs import still_pairs_chart
from matching_core.report.document import Section
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.policies import better_rule
from matching_core.simulation.decision.sensitivity import at_measured, at_measured_with_more_data
from matching_core.simulation.wording import cap_label, practice_text

SIMPLE_MARKET = (
    "Each side is described by one number. Every {provider}'s place is filled. One person's match does not "
    "affect another's outcome."
)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def swap(decision: Decision) -> Section:
    words, chart = decision.words, idea_chart(decision.results)
    point = "Matching can gain only where a good {provider} helps some {people} more than others."
    if decision.results.reference_costs.attainable:
        point = f"Only the pairs change. {point} A swap can help one more than it hurts the other."
    else:
        point += " In this market no matching beats any other."
    return Section(
        "The idea",
        finding=chart.title,
        points=[words.fill(point)],
        paragraphs=[words.fill(point)],
        charts=[chart],
        notes=[words.fill("Each figure is that {person}'s chance of {success} with their {provider}.")],
    )


def rows_of_people(decision: Decision) -> Section:
    chart = still_pairs_chart(decision.results, 260)
    point = decision.words.fill(
        "A model learns from past matches who does well with whom. The plan then draws lots for all pairs, "
        "favouring the promising ones. Colours show the change against "
        f"{decision.scenario.baseline_words.name}, in one simulation."
    )
    return Section("The plan", finding=chart.title, points=[point], paragraphs=[point], charts=[chart])


def gain(decision: Decision) -> Section:
    chosen, words = decision.chosen, decision.words
    best, today = decision.judged(decision.policies["best"]), 1 - decision.results.reference_costs.cost
    finding = wording.success_rates(chosen, today, words)
    people = f"{wording.gain_finding(chosen, words)}."
    lines = (
        f"That is the mean of {chosen.count} simulated histories of past matches. "
        "The line runs from the worst to the best."
    )
    ceiling = f"The best possible plan knows every true chance, which no {words.agency} does."
    horizon = "That is within six months of the match." if decision.scenario.is_about_french_jobs else ""
    shown = {chosen.policy.id: chosen, "best": best}
    return Section(
        "The gain",
        finding=finding,
        points=[f"{people} {lines}"],
        paragraphs=[
            _joined(f"{finding}.", horizon, wording.terms(decision)),
            f"{words.fill(wording.A_POINT)} {ceiling}",
        ],
        charts=[options_chart(shown, wording.spread(chosen).removesuffix("."), 150, name="gain-of-plan")],
        notes=[
            "A history is one set of past matches to learn from. The line runs from the worst to the best."
        ],
    )


def assumptions(decision: Decision) -> Section:
    scenario, words, longer = decision.scenario, decision.words, decision.longer_curve()
    past = "Past matches were made at random."
    if scenario.sorting:
        practice = practice_text(decision.results)
        past = f"{practice}. The plan knows this practice, and nothing hidden drove it."
    outside = words.fill(assumption.NO_DISPLACEMENT)
    simplifications = f"{past} {words.fill(SIMPLE_MARKET)} {outside}"
    if not scenario.has_gamma:
        point = "Each dot is the policy as learned from another history in that market."
        finding = "The market is made up, so the size of the gain is an assumption"
        return Section(
            "What it assumes",
            finding=finding,
            points=[f"{point} {outside}"],
            paragraphs=[f"{finding}. {point}", simplifications],
            charts=[histories_chart([*decision.curve, *longer], decision.stakes, 190)],
        )
    paragraphs = [f"{assumption.what_gamma_means(scenario)} {assumption.source_of_gamma(scenario)}"]
    evidence = (
        "The paper expects more than was measured." if scenario.is_french else "It was chosen, not measured."
    )
    if decision.as_measured is not None:
        paragraphs.append(assumption.measured_gain(decision.as_measured, wording.name_of(decision.priced)))
        evidence = wording.measured_in_short(decision.as_measured)
    if scenario.is_french:
        results = decision.results
        paragraphs[-1] += " " + assumption.other_side(
            at_measured_with_more_data(results), at_measured(results)
        )
    return Section(
        "What it assumes",
        finding=assumption.plainly_rests_on(scenario).removesuffix("."),
        points=[f"{assumption.gamma_in_short(scenario)} {evidence} {outside}"],
        paragraphs=[*paragraphs, simplifications],
        charts=[gamma_chart(decision, longer, 290)],
        notes=[assumption.HOW_TO_READ],
    )


def options(decision: Decision) -> Section:
    rule, finding = better_rule(decision.options), wording.options_finding(decision.options)
    opening, lines, ending = wording.postcard(wording.rule_of(rule), decision.words)
    cap = cap_label(decision.policies["capped"].max_loss)
    paragraphs = [
        "A band rule needs no software once it has been learned from past matches. Here is "
        f"{wording.name_of(rule.policy)}, as learned from one history. "
        f"{opening} {'; '.join(lines).lower()}. {ending} {wording.how_often_learned(rule)}"
    ]
    if decision.tuning is not None:
        paragraphs.append(wording.tuning_offer(decision.tuning, decision.words))
    return Section(
        "The options",
        finding=finding,
        points=[
            f"A rule ranks both sides, and pairs them in bands. {wording.TUNED_PLAN} "
            f"The capped plan holds predicted losses to {cap}."
        ],
        paragraphs=paragraphs,
        table=wording.options_table(decision.options, decision.words),
        charts=[options_chart(decision.options, finding, 230)],
        notes=[wording.options_key(decision)],
    )


def losers(decision: Decision) -> Section:
    chosen, words = decision.chosen, decision.words
    finding = wording.who_loses(chosen, words)
    scarce = f"A good {words.provider} who goes to one {words.person} is not there for another."
    capped = decision.judged(decision.policies["capped"])
    free = decision.judged(decision.policies["learned"])
    cap = cap_label(capped.policy.max_loss)
    worst = f"The worst expected loss is {points(chosen.worst_loss, sign=False)}"
    if chosen.policy == capped.policy:
        worst += f" with a cap of {cap}, and {100 * free.worst_loss:.2f} without."
    else:
        worst += f", and {100 * capped.worst_loss:.2f} with the capped plan."
    paragraphs = [
        f"{finding}, on average. {scarce} {worst}",
        "A cap limits the size of predicted losses, not their number, and a true loss can pass it. With a "
        f"cap of {cap} the learned plan's mean gain is {points(capped.mean)}, and "
        f"{capped.share_losing:.0%} lose. With none it is {signed(100 * free.mean)}, and "
        f"{free.share_losing:.0%} lose.",
        f"{wording.staff_finding(chosen, words)} {words.fill(wording.FAIR_TO_STAFF)}",
    ]
    if chosen.policy.priority > 1:
        paragraphs.append(_price_of_priority(decision))
    return Section(
        "Who loses",
        finding=finding,
        points=[f"{scarce} {worst}"],
        paragraphs=paragraphs,
        charts=[tenths_chart(chosen.winners, 210, words), staff_chart(chosen, 230, words)],
    )


def _price_of_priority(decision: Decision) -> str:
    chosen, plain = decision.chosen, decision.judged(replace(decision.priced, priority=1.0))
    return (
        f"These figures give priority to the worst-off three tenths, who count {decision.priority:g} times. "
        f"The mean change for them is {points(chosen.winners.worst_off_gain)}, against "
        f"{signed(100 * plain.winners.worst_off_gain)} with no priority, and the overall gain is "
        f"{points(chosen.mean)}, against {signed(100 * plain.mean)}."
    )


def worth(decision: Decision) -> Section:
    stakes, answer, words = decision.stakes, decision.answer, decision.words
    finding, measured = wording.headline(answer, decision.priced), decision.as_measured
    scale = (
        f"Of {words.count_people(stakes.agency_size)} a year, {stakes.adherence:.0%} are matched as planned."
    )
    pays = f"It pays on {answer.paying} of {answer.gains.count} simulated histories."
    elsewhere = "" if measured is None else wording.measured_balance(stakes, measured)
    paragraphs = [
        _joined(f"{finding}.", wording.balance(answer), wording.how_often_it_pays(answer), elsewhere),
        f"{scale} {words.fill(wording.ADHERENCE)}",
    ]
    charts = [worth_chart(decision, 170)]
    notes = [wording.EXAMPLE_MONEY] if stakes.has_example_money else []
    if not words.are_typed:
        paragraphs.append(wording.SWISS_TRIALS)
        if decision.scenario.is_french:
            charts.append(counselling_chart(stakes, answer.gains, 190))
            notes.insert(0, COUNSELLING_NOTE)
    return Section(
        "What it is worth",
        finding=finding,
        points=[_joined(scale, pays, elsewhere)],
        paragraphs=paragraphs,
        charts=charts,
        notes=notes,
    )


def next_step(decision: Decision) -> Section:
    pilot, words = decision.pilot, decision.words
    finding = wording.pilot_finding(pilot, words)
    own_data = (
        f"Begin with your own past matches. They can show whether your {words.agency} has anything to gain, "
        "before anyone is moved."
    )
    if pilot is None or not pilot.is_in_reach:
        chart = replace(histories_chart([decision.chosen], decision.stakes, 150), name="gain-to-confirm")
        return Section(
            "The next step",
            finding=finding,
            points=[f"Each dot is one simulated history. {own_data}"],
            paragraphs=[f"{finding}. {own_data}"],
            charts=[chart],
        )
    elsewhere = wording.measured_pilot(decision)
    point = (
        "Test your own past matches first. If they show a gain, draw lots: half get the policy, and half "
        "today's practice."
    )
    return Section(
        "The next step",
        finding=finding,
        points=[_joined(point, elsewhere)],
        paragraphs=[
            f"{own_data} If they do, run a pilot. {wording.pilot_design(pilot, decision.scenario)}",
            _joined(wording.pilot_check(pilot, words), elsewhere),
        ],
        charts=[pilot_chart(pilot, 220, words)],
    )


STORY: dict[str, Callable[[Decision], Section]] = {
    "swap": swap,
    "rows_of_people": rows_of_people,
    "gain": gain,
    "assumptions": assumptions,
    "options": options,
    "losers": losers,
    "worth": worth,
    "next_step": next_step,
}
"""The builder of each section, by name and in order."""
