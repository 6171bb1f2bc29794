"""A director's brief and slides on a simulated scenario: what is gained, who loses, and how sure that is."""

import math

import pandas as pd

from matching_core._utils.words import PAPER, points, signed
from matching_core.figures.costs import CostView
from matching_core.figures.decision.money import COUNSELLING_NOTE, agency_chart
from matching_core.figures.equity import tenths_chart
from matching_core.figures.plans import pattern, plan_chart, plans_to_compare
from matching_core.figures.samples import spread_chart
from matching_core.figures.welfare import evidence_chart, plain_gain_chart, policy_chart
from matching_core.report.document import Section, render
from matching_core.report.slides import deck
from matching_core.simulation import wording
from matching_core.simulation.repeats import fresh_samples
from matching_core.simulation.results import AGENCY_SIZE, USUAL_CAP, Results
from matching_core.simulation.scenario import FRENCH_SETTINGS, MARKETS

CAVEAT = "These figures come from a simulation, not from any real agency."


def scenario_brief(
    results: Results, priority: float = 1, agency_size: int = AGENCY_SIZE, max_loss: float = math.inf
) -> str:
    """One HTML file. It prices `max_loss`, or else a usual cap, and a `priority` above 1."""
    return render(*_story(results, priority, agency_size, max_loss))


def scenario_slides(
    results: Results, priority: float = 1, agency_size: int = AGENCY_SIZE, max_loss: float = math.inf
) -> bytes:
    """The brief's story as a PowerPoint deck."""
    return deck(*_story(results, priority, agency_size, max_loss), CAVEAT)


def _story(
    results: Results, priority: float, agency_size: int, max_loss: float
) -> tuple[str, str, list[Section]]:
    """The title, the subtitle and the sections. Only the last uses the field's words."""
    scenario = results.scenario
    runs = fresh_samples(results, 20 if scenario.train_size <= 500_000 else 5, with_rival=False)
    cap = USUAL_CAP if max_loss == math.inf else max_loss
    sections = [
        _summary(results, runs, cap),
        _gains(results, agency_size),
        _who_gains(results, priority, cap),
        _uncertainty(results, runs),
        _plan(results),
        _assumptions(results),
        _method(results),
    ]
    subtitle = (
        f"A simulation: {MARKETS[scenario.market].label}, with {scenario.market_size:,} job seekers and "
        f"{scenario.train_size:,} past matches. Gains are over {scenario.baseline.name}"
    )
    return wording.finding(results), subtitle, sections


def _summary(results: Results, runs: pd.DataFrame, cap: float) -> Section:
    outcome, winners, own = results.outcome(), results.winners(), runs["gain_pp"]
    today, manner = 1 - results.baseline.cost, results.scenario.baseline.manner
    return Section(
        "In brief",
        finding=f"{today + outcome.gain:.1%} find work with the plan, against {today:.1%} {manner}",
        warnings=[
            "These figures come from a simulation. They show what the method can do in a market like this "
            "one, not what it did for any real agency."
        ],
        facts=[
            ("What do we gain?", points(outcome.gain)),
            ("Who loses?", f"{winners.share_losing:.0%} of people"),
            ("How sure are we?", f"A gain in {(own.round(2) > 0).sum()} of {len(own)} reruns"),
        ],
        paragraphs=[
            f"{wording.job_rates(results)} A point is one more person in work for every hundred job seekers.",
            "For the three tenths with the worst prospects, the change is "
            f"{points(winners.worst_off_gain)}. The worst true loss is "
            f"{points(winners.worst_loss, sign=False)}. {wording.cap_price(results, cap)}.",
            f"Rerun on {len(own)} simulated histories, the "
            f"overall change ran from {signed(own.min())} to {signed(own.max())} points. "
            "A real agency would have only its own past matches to go on, and so would be less sure. Its "
            f"test would read: “{wording.evidence(results.held_out)}.” {wording.gentler_evidence(results)}",
        ],
    )


def _gains(results: Results, agency_size: int) -> Section:
    captured = wording.share_captured(results.outcome())
    return Section(
        "What is gained",
        finding=captured,
        paragraphs=[
            f"{captured}. The best possible plan knows every pair's true chance of a job, which no agency "
            "does. It marks the ceiling. The learned plan knows only past matches.",
            "For scale, intensive counselling was tried on real job seekers in France. It needs more staff; "
            "matching uses the caseworkers who are there. Thin lines show one standard error.",
        ],
        charts=[plain_gain_chart(results, 170), agency_chart(results.outcome().gain, agency_size, 190)],
        notes=[COUNSELLING_NOTE],
    )


def _who_gains(results: Results, priority: float, cap: float) -> Section:
    winners = results.winners()
    paragraphs = [
        f"{wording.who_gains(winners)}. A good caseworker who goes to one person is not there for another. "
        f"{wording.cap_price(results, cap)}.",
        wording.cap_losers(results, cap),
    ]
    if priority > 1:
        weighted = results.winners(priority)
        paragraphs.append(
            "The plan can give priority to the worse off. If a job found in the worst-off three tenths "
            f"counts {priority:g} times, the change for them is {points(weighted.worst_off_gain)} "
            f"instead of {signed(100 * winners.worst_off_gain)}, and the overall gain is "
            f"{points(weighted.gain)} instead of {signed(100 * winners.gain)}."
        )
    return Section(
        "Who gains and who loses",
        finding=wording.who_gains(winners),
        paragraphs=paragraphs,
        charts=[tenths_chart(winners, 230)],
    )


def _uncertainty(results: Results, runs: pd.DataFrame) -> Section:
    nearer = " The plans tested stay nearer to current practice than the final one." * bool(
        results.scenario.sorting
    )
    return Section(
        "How sure this is",
        paragraphs=[
            "The plan is learned from one history, and another history would give another plan. Each dot "
            "is one rerun.",
            "A real agency could not rerun its history or see the truth. It could hold some matches out, "
            f"and test the plan on those. That gives a 95% interval.{nearer} "
            + wording.gentler_evidence(results),
        ],
        charts=[spread_chart(runs, results.baseline.attainable, 140), evidence_chart(results, 190)],
    )


def _plan(results: Results) -> Section:
    outcome = results.outcome()
    pictures = plans_to_compare(results, "Learned plan")
    return Section(
        "Who goes with whom",
        paragraphs=[
            "The darker a pair, the likelier it is to be made. The most employable job seekers are on the "
            "right, and the best caseworkers at the top."
        ],
        charts=[plan_chart("plans", pattern(outcome), pictures, 240, len(pictures))],
    )


def _assumptions(results: Results) -> Section:
    past = "Past matches were made at random."
    if sorting := results.scenario.sorting:
        past = f"{wording.practice_text(sorting)}. The plan knows this practice, and nothing hidden drove it."
    return Section(
        "Assumptions",
        finding="The result rests on a simple market",
        paragraphs=[
            f"{past} Each side is described by one number.",
            "Every caseworker's place is filled, and reassigning people costs nothing.",
            "One person's match does not affect another's outcome, so those who find work take no job from "
            "anyone else.",
        ],
    )


def _method(results: Results) -> Section:
    scenario, view = results.scenario, CostView.of(results.cost, results.estimate)
    names = [
        name for name in wording.SETTING_LABELS if scenario.market == "french" or name not in FRENCH_SETTINGS
    ]
    return Section(
        "Method",
        finding=wording.regret_finding(results),
        appendix=True,
        paragraphs=[
            "A model learns each pair's chance of a job from past matches. Entropy-regularised optimal "
            "transport then gives each pair a chance of being matched, and real pairs are drawn with those "
            "chances.",
            f"{wording.regret_finding(results)}. {wording.sharp_verdict(results)} {view.finding}.",
            f"The method is that of {PAPER}.",
        ],
        table=pd.DataFrame(
            [(wording.SETTING_LABELS[name], wording.setting_value(scenario, name)) for name in names],
            columns=["Setting", "Value"],
        ),
        charts=[policy_chart(results, 200)],
        notes=[
            f"{wording.setting(scenario, results.eta)}. {MARKETS[scenario.market].story} An “oracle” plan "
            "is solved on the true costs.",
            f"On the held-out interval: {wording.evidence_scope(results.held_out)}",
        ],
    )
