"""The story's appendix: how the plan is made, and what a real agency could know of it."""

import pandas as pd

from matching_core._utils.words import PAPER
from matching_core.figures.costs import CostView
from matching_core.figures.plans import pattern, plan_chart, plans_to_compare
from matching_core.figures.welfare import evidence_chart, policy_chart
from matching_core.report.document import Section
from matching_core.simulation import wording
from matching_core.simulation.decision.assumption import NO_DISPLACEMENT
from matching_core.simulation.evidence import held_out_gain
from matching_core.simulation.results import Results
from matching_core.simulation.settings import SETTINGS


def method(results: Results) -> Section:
    scenario, view = results.scenario, CostView.of(results.cost, results.estimate)
    names = scenario.settings_in_use
    pictures, words = plans_to_compare(results, "Learned plan"), results.words
    who_with_whom = pattern(results.outcome(), words=words)
    return Section(
        "Method",
        finding="The plan is learned from past matches, and judged in a simulation",
        appendix=True,
        points=[
            f"A model learns each pair's chance of {words.success}. A plan then shares out the "
            f"{words.providers}, and pairs are drawn from it.",
            words.fill(NO_DISPLACEMENT),
            f"The method is that of {PAPER}.",
        ],
        paragraphs=[
            f"A model learns each pair's chance of {words.success} from past matches. Entropy-regularised "
            "optimal transport then gives each pair a chance of being matched, and real pairs are drawn with "
            f"those chances. The method is that of {PAPER}.",
            "The rest of this appendix is about one history alone, and the learned plan with no cap and no "
            "priority. So its figures can differ from the means above.",
            f"{wording.regret_finding(results)}. {wording.sharp_verdict(results)} {view.finding}.",
            words.fill(wording.TEST_AND_FORECAST),
        ],
        table=pd.DataFrame(
            [(words.fill(SETTINGS[name].label), wording.setting_value(scenario, name)) for name in names],
            columns=["Setting", "Value"],
        ),
        charts=[
            plan_chart("plans", who_with_whom, pictures, 240, len(pictures), words),
            policy_chart(results, 200),
            evidence_chart(results, 230),
        ],
        notes=[
            f"{wording.setting(scenario, results.eta)}. {scenario.story} In a picture of a "
            "plan, the darker a pair, the likelier it is to be made. An “oracle” plan is solved on the true "
            "costs.",
            f"On the test: {wording.evidence_scope(held_out_gain(results))}",
        ],
    )
