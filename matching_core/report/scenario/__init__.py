"""A director's brief and slides on a simulated scenario, told as one story that ends in a decision."""

import math

from matching_core.report.document import Section, render
from matching_core.report.scenario import story
from matching_core.report.scenario.case import Case
from matching_core.report.scenario.method import method
from matching_core.report.slides import deck
from matching_core.simulation.decision.assumption import in_points, standing
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.simulation.wording import finding

CAVEAT = "These figures come from a simulation, not from any real {agency}."


def scenario_brief(
    results: Results, stakes: Stakes | None = None, priority: float = 1, max_loss: float = math.inf
) -> str:
    """One HTML file. It prices `max_loss`, or else a usual cap, and a `priority` above 1."""
    case = Case.of(results, stakes or Stakes(), priority=priority, max_loss=max_loss)
    return render(finding(results), story.setting(case), _sections(case))


def scenario_slides(
    results: Results, stakes: Stakes | None = None, priority: float = 1, max_loss: float = math.inf
) -> bytes:
    """The brief's story as a PowerPoint deck. A slide may travel alone, so each says what is assumed."""
    case = Case.of(results, stakes or Stakes(), priority=priority, max_loss=max_loss)
    gamma, reminder = results.scenario.gamma, ""
    if results.scenario.has_gamma:
        reminder = f"Assumed match effect: {in_points(gamma)}, {standing(results.scenario)}."
    caveat = results.words.fill(CAVEAT)
    return deck(finding(results), story.opening(case), _sections(case), caveat=caveat, reminder=reminder)


def _sections(case: Case) -> list[Section]:
    """Only the last uses the field's words."""
    return [
        story.in_brief(case),
        story.idea(case),
        story.gain(case),
        story.assumptions(case),
        story.options(case),
        story.losers(case),
        story.worth(case),
        story.next_step(case),
        method(case.results),
    ]
