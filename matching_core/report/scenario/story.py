"""The sections of a scenario's story. A section's `points` are for its slides, and the rest for the brief."""

from matching_core._utils.vocabulary import capital
from matching_core._utils.words import points, signed
from matching_core.figures.decision.assumptions import gamma_chart, histories_chart
from matching_core.figures.decision.money import COUNSELLING_NOTE, agency_chart, pilot_chart, worth_chart
from matching_core.figures.decision.options import idea_chart, options_chart, staff_chart
from matching_core.figures.equity import tenths_chart
from matching_core.figures.welfare import plain_gain_chart
from matching_core.report.document import Section
from matching_core.report.scenario.case import Case
from matching_core.simulation import wording as scenario_wording
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.answer import pilot_for
from matching_core.simulation.decision.policies import better_rule

SIMPLE_MARKET = (
    "Each side is described by one number. Every {provider}'s place is filled. One person's match does not "
    "affect another's outcome, so no {unit} is won at anyone else's expense."
)


def setting(case: Case) -> str:
    return wording.plain_setting(case.results.scenario, case.stakes)


def opening(case: Case) -> str:
    """What must be read together with the headline."""
    scenario = case.results.scenario
    if case.measured is None:
        return assumption.plainly_rests_on(scenario) if scenario.has_gamma else f"{setting(case)}."
    measured_gain = assumption.measured_gain(case.measured.same_settings)
    return f"{assumption.plainly_rests_on(scenario)} {measured_gain} {assumption.other_side(case.measured)}"


def in_brief(case: Case) -> Section:
    results, stakes, gain = case.results, case.stakes, case.answer.gain
    facts = [("What do we gain?", points(gain))]
    warnings = [f"These figures come from a simulation, and not from any real {case.words.agency}."]
    if results.scenario.has_gamma:
        warnings.append(opening(case))
    if case.if_as_measured is not None:
        facts.append(("And as measured?", points(case.if_as_measured.mean)))
    facts.append(("Who loses?", f"{results.winners().share_losing:.0%} of {case.words.plain_people}"))
    return Section(
        "In brief",
        brief_only=True,
        warnings=[" ".join(warnings)],
        facts=facts,
        paragraphs=[
            f"{wording.headline(case.answer)}. {wording.balance(stakes, gain)} "
            f"{wording.options_finding(case.policies)}. {wording.pilot_finding(case.pilot, case.words)}."
        ],
    )


def idea(case: Case) -> Section:
    if case.results.baseline.attainable:
        point = (
            "Nobody is added or trained. Matching can gain where a good {provider} makes more difference to "
            "some {people} than to others. Past matches show who they are."
        )
    else:
        point = (
            "Matching can gain only where a good {provider} makes more difference to some {people} than to "
            "others. In this market a good {provider} helps everyone equally."
        )
    return Section(
        "The idea",
        paragraphs=[case.words.fill(point)],
        charts=[idea_chart(case.results)],
        notes=[case.words.fill("Each figure is that {person}'s chance of {success} with their {provider}.")],
    )


def gain(case: Case) -> Section:
    results, words = case.results, case.words
    today, manner = 1 - results.baseline.cost, results.scenario.baseline.manner
    a_point = words.fill(wording.A_POINT)
    ceiling = f"The best possible plan knows every true chance, which no {words.agency} does."
    return Section(
        "The gain",
        finding=f"{today + case.answer.gain:.1%} {words.succeed} with the plan, against {today:.1%} {manner}",
        points=[f"{a_point} The learned plan knows only past matches. {ceiling}"],
        paragraphs=[
            f"{scenario_wording.success_rates(results)} {a_point}",
            f"{scenario_wording.share_captured(results.outcome())}. {ceiling}",
        ],
        charts=[plain_gain_chart(results, 170)],
    )


def assumptions(case: Case) -> Section:
    scenario, simple_market = case.results.scenario, case.words.fill(SIMPLE_MARKET)
    past = "Past matches were made at random."
    if scenario.sorting:
        practice = scenario_wording.practice_text(case.results)
        past = f"{practice}. The plan knows this practice, and nothing hidden drove it."
    if not scenario.has_gamma:
        return Section(
            "What it assumes",
            points=[
                "The market is made up, so the size of the gain is an assumption. Each dot is a plan learned "
                "from another history in that same market."
            ],
            paragraphs=[
                "The market is made up, so the size of the gain is an assumption. The plan is also learned "
                "from one history, and another would give another plan. Each dot is one history.",
                f"{past} {simple_market}",
            ],
            charts=[histories_chart([*case.curve, *case.longer], case.stakes, 190)],
        )
    point = case.words.fill("The match effect is how much more a good {provider} helps the {stronger}.")
    paragraphs = [assumption.match_effect(scenario)]
    if case.measured is None:
        point += " It was chosen, not measured. The lines show the gain at other values."
    else:
        measured = case.measured.same_settings
        point += (
            f" As measured, the plan {assumption.per_thousand(measured.mean)} on average. The paper thinks "
            "that the true effect is larger."
        )
        paragraphs.append(
            f"{assumption.measured_gain(measured)} It loses on {measured.losses or 'none'} of them. "
            f"{assumption.other_side(case.measured)}"
        )
    return Section(
        "What it assumes",
        finding=assumption.plainly_rests_on(scenario).removesuffix("."),
        points=[point],
        paragraphs=[*paragraphs, f"{past} {simple_market}"],
        charts=[gamma_chart(case.curve, case.longer, scenario, case.stakes, 290)],
        notes=[f"{assumption.HOW_TO_READ} {assumption.other_names(scenario)}"],
    )


def options(case: Case) -> Section:
    better = better_rule(case.policies)
    opening_line, lines, ending = wording.postcard(better, case.words)
    cap = scenario_wording.cap_label(case.cap)
    return Section(
        "The options",
        points=[
            f"{wording.better_rule_in_short(case.policies)} The capped plan holds predicted losses to {cap}."
        ],
        paragraphs=[
            "A band rule needs no software once it has been learned from the past matches. This one, "
            f"“{better.label}”, fits on a postcard. {opening_line} {'; '.join(lines).lower()}. {ending}"
        ],
        table=wording.options_table(case.policies, case.words),
        charts=[options_chart(case.policies, case.results.scenario.baseline.name, 210)],
        notes=[wording.options_key(case.cap, case.words)],
    )


def losers(case: Case) -> Section:
    results, plan, words = case.results, case.policies["learned"], case.words
    winners, capped = plan.winners, case.policies["capped"].winners
    finding, fair = scenario_wording.who_gains(winners, words), words.fill(wording.FAIR_TO_STAFF)
    scarce = f"A good {words.provider} who goes to one {words.person} is not there for another."
    worst = f"The worst loss is {points(winners.worst_loss, sign=False)}"
    if points(capped.worst_loss) != points(winners.worst_loss):
        worst += f", or {100 * capped.worst_loss:.2f} with the capped plan"
    paragraphs = [
        f"{finding}. {scarce} {scenario_wording.cap_price(results, case.cap)}.",
        scenario_wording.cap_losers(results, case.cap),
        f"{wording.staff_finding(plan, words)} {fair}",
    ]
    if case.priority > 1:
        weighted = results.winners(case.priority)
        paragraphs.append(
            f"The plan can give priority to the worse off. If a {words.unit} in the worst-off three tenths "
            f"counts {case.priority:g} times, the change for them is {points(weighted.worst_off_gain)} "
            f"instead of {signed(100 * winners.worst_off_gain)}, and the overall gain is "
            f"{points(weighted.gain)} instead of {signed(100 * winners.gain)}."
        )
    return Section(
        "Who loses",
        finding=finding,
        points=[f"{scarce} {worst}.", f"{capital(words.staff)} will notice first. {fair}"],
        paragraphs=paragraphs,
        charts=[
            tenths_chart(winners, 210, words),
            staff_chart(plan, results.scenario.baseline.manner, 230, words),
        ],
    )


def worth(case: Case) -> Section:
    stakes, answer, measured = case.stakes, case.answer, case.if_as_measured
    words = case.words
    scale = f"Of {stakes.agency_size:,} {words.people} a year, {stakes.adherence:.0%} are matched as planned."
    elsewhere = "" if measured is None else wording.measured_balance(stakes, measured)
    examples = "The prices are examples." if stakes.has_example_money else ""
    charts = [worth_chart(stakes, answer.gain, measured, 170, words)]
    notes = [wording.EXAMPLE_MONEY] if stakes.has_example_money else []
    if case.results.scenario.is_about_french_jobs:
        charts.append(agency_chart(stakes.realised(answer.gain), stakes.agency_size, 190, words=words))
        notes.insert(0, COUNSELLING_NOTE)
    return Section(
        "What it is worth",
        finding=wording.headline(answer),
        points=[f"{scale} {elsewhere or wording.how_often_it_pays(answer)} {examples}"],
        paragraphs=[
            f"{wording.headline(answer)}. {wording.balance(stakes, answer.gain)} "
            f"{wording.how_often_it_pays(answer)} {elsewhere}",
            f"{scale} {words.fill(wording.ADHERENCE)}",
            words.fill(wording.SWISS_TRIALS),
        ],
        charts=charts,
        notes=notes,
    )


def next_step(case: Case) -> Section:
    pilot, measured, words = case.pilot, case.if_as_measured, case.words
    own_data = (
        f"Begin with your own past matches. They can show whether your {words.agency} has anything to gain, "
        "before anyone is moved."
    )
    if pilot is None:
        return Section("The next step", finding=wording.pilot_finding(pilot, words), paragraphs=[own_data])
    elsewhere = ""
    if measured is not None:
        elsewhere = wording.measured_pilot(pilot_for(case.results, case.stakes, measured.mean), words)
    return Section(
        "The next step",
        points=[
            "Test your own past matches first. If they show a gain, draw lots: half get the plan, and half "
            f"today's practice. {elsewhere}"
        ],
        paragraphs=[
            f"{own_data} If they do, run a pilot. {wording.pilot_design(pilot, case.results.scenario)}",
            f"{wording.pilot_check(pilot, words)} {elsewhere}",
        ],
        charts=[pilot_chart(pilot, 220, words)],
    )
