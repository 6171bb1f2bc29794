"""A director's brief on one simulated scenario: what is gained, who loses, and how sure that is."""

import pandas as pd

from matching_core._utils.words import PAPER, points, signed
from matching_core.figures.costs import CostView, cost_chart
from matching_core.figures.equity import COUNSELLING_NOTE, agency_chart, tenths_chart
from matching_core.figures.plans import four_plans_chart, pattern
from matching_core.figures.samples import spread_chart
from matching_core.figures.welfare import evidence_chart, policy_chart
from matching_core.report.document import Section, render
from matching_core.simulation import wording
from matching_core.simulation.repeats import fresh_samples
from matching_core.simulation.results import AGENCY_SIZE, Results
from matching_core.simulation.scenario import FRENCH_SETTINGS, MARKETS


def scenario_brief(results: Results, priority: float = 1, agency_size: int = AGENCY_SIZE) -> str:
    """One HTML file. A `priority` above 1 adds what that degree of priority would change."""
    runs = fresh_samples(results, 20 if results.scenario.train_size <= 500_000 else 5)
    sections = [
        _summary(results, runs),
        _gains(results, agency_size),
        _who_gains(results, priority),
        _uncertainty(results, runs),
        _plan(results),
        _assumptions(results),
        _method(results),
    ]
    return render(wording.finding(results), wording.setting(results.scenario, results.eta), sections)


def _summary(results: Results, runs: pd.DataFrame) -> Section:
    outcome, winners = results.outcome(), results.winners()
    own = runs.loc[runs["learner"] == results.scenario.learner, "gain_pp"]
    return Section(
        "In brief",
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
            f"{points(winners.worst_off_gain)}. Rerun on {len(own)} simulated histories, the "
            f"overall change ran from {signed(own.min())} to {signed(own.max())} points.",
            "A real agency would have only its own past matches to go on, and so would be less sure. Its "
            f"test would read: “{wording.evidence(results.held_out)}.”",
        ],
    )


def _gains(results: Results, agency_size: int) -> Section:
    return Section(
        "What is gained",
        paragraphs=[
            f"{wording.share_captured(results.outcome())}. The “oracle” plans know every pair's true chance "
            "of a job, which no agency does: they mark the ceiling."
        ],
        charts=[policy_chart(results, 230), agency_chart(results.outcome().gain, agency_size, 190)],
        notes=[COUNSELLING_NOTE],
    )


def _who_gains(results: Results, priority: float) -> Section:
    winners = results.winners()
    paragraphs = [
        f"{wording.who_gains(winners)}. A good caseworker who goes to one person is not there for another."
    ]
    # Without a choice of the reader's own, show what a firm priority would do.
    level = priority if priority > 1 else 2.0
    weighted = results.winners(level)
    paragraphs.append(
        "The plan can give priority to the worse off. If a job found in the worst-off three tenths counts "
        f"{level:g} times, the change for them is {points(weighted.worst_off_gain)} "
        f"instead of {signed(100 * winners.worst_off_gain)}, and the overall gain is "
        f"{points(weighted.gain)} instead of {signed(100 * winners.gain)}."
    )
    return Section("Who gains and who loses", paragraphs=paragraphs, charts=[tenths_chart(winners, 230)])


def _uncertainty(results: Results, runs: pd.DataFrame) -> Section:
    return Section(
        "How sure this is",
        paragraphs=[
            "The plan is learned from one history, and another history would give another plan. A real "
            "agency could not rerun its history or see the truth. It could test the plan on matches that "
            "the model never saw, which gives the 95% interval below."
        ],
        charts=[spread_chart(runs, results.baseline.attainable, 170), evidence_chart(results, 190)],
        notes=[wording.evidence_scope(results.held_out)],
    )


def _plan(results: Results) -> Section:
    view = CostView.of(results.cost, results.estimate)
    return Section(
        "Who goes with whom",
        paragraphs=[f"{view.finding}. {pattern(results.outcome())}."],
        charts=[cost_chart(view, 240), four_plans_chart(results, 210, columns=4)],
    )


def _assumptions(results: Results) -> Section:
    scenario = results.scenario
    names = [
        name for name in wording.SETTING_LABELS if scenario.market == "french" or name not in FRENCH_SETTINGS
    ]
    return Section(
        "Assumptions",
        paragraphs=[
            MARKETS[scenario.market].story,
            "Past matches were made at random. Each side is described by one number. Every caseworker's "
            "place is filled, and one person's match does not affect another's outcome, so those who find "
            "work take no job from anyone else. Reassigning people costs nothing.",
        ],
        table=pd.DataFrame(
            [(wording.SETTING_LABELS[name], wording.setting_value(scenario, name)) for name in names],
            columns=["Setting", "Value"],
        ),
    )


def _method(results: Results) -> Section:
    return Section(
        "Method",
        paragraphs=[
            "A model learns each pair's chance of a job from past matches. Entropy-regularised optimal "
            "transport then gives each pair a chance of being matched, and real pairs are drawn with those "
            f"chances. {wording.regret_finding(results)}. {wording.sharp_verdict(results)}"
        ],
        notes=[f"The method is that of {PAPER}."],
    )
