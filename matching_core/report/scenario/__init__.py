"""A director's brief and slides on a simulated scenario, told as one story that ends in a decision."""

from matching_core.report.document import Section, render
from matching_core.report.scenario.method import method
from matching_core.report.scenario.story import STORY
from matching_core.report.slides import deck
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.decision import Decision

CAVEAT = "These figures come from a simulation, not from any real {agency}."


def scenario_brief(decision: Decision) -> str:
    """One HTML file."""
    sections = [_in_brief(decision), *_sections(decision)]
    return render(_title(decision), wording.plain_setting(decision), sections)


def scenario_slides(decision: Decision) -> bytes:
    """The brief's story as a PowerPoint deck. A slide may travel alone, so each says what is assumed."""
    scenario, reminder = decision.scenario, ""
    if scenario.has_gamma:
        gamma = assumption.gamma_text(scenario.gamma)
        reminder = f"Assumed complementarity: {gamma}, {assumption.standing(scenario)}."
    caveat = " ".join(filter(None, [decision.words.fill(CAVEAT), assumption.borrowed_market(scenario)]))
    opening = f"{_opening(decision)} {wording.terms(decision)}".strip()
    return deck(_title(decision), opening, _sections(decision), caveat=caveat, reminder=reminder)


def _sections(decision: Decision) -> list[Section]:
    """Only the last uses the field's words."""
    return [*(build(decision) for build in STORY.values()), method(decision.results)]


def _title(decision: Decision) -> str:
    return wording.gain_finding(decision.chosen, decision.words)


def _opening(decision: Decision) -> str:
    """What must be read together with the title."""
    scenario, sentences = decision.scenario, [wording.spread(decision.chosen)]
    if scenario.has_gamma:
        sentences.append(assumption.plainly_rests_on(scenario))
    if decision.as_measured is not None:
        sentences.append(wording.measured_in_short(decision.as_measured))
    return " ".join(sentences)


def _in_brief(decision: Decision) -> Section:
    answer, words = decision.answer, decision.words
    facts = [("What do we gain?", wording.gain_in_short(decision.chosen))]
    if decision.as_measured is not None:
        facts.append(("And as measured?", wording.gain_in_short(decision.as_measured)))
    facts.append(("Who loses?", f"{decision.chosen.share_losing:.0%} of {words.plain_people}"))
    warnings = [words.fill(CAVEAT), assumption.borrowed_market(decision.scenario), _opening(decision)]
    findings = [
        f"{wording.headline(answer, decision.priced)}.",
        wording.balance(answer),
        wording.terms(decision),
        f"{wording.options_finding(decision.options)}.",
        f"{wording.pilot_finding(decision.pilot, words)}.",
    ]
    return Section(
        "In brief",
        warnings=[" ".join(filter(None, warnings))],
        facts=facts,
        paragraphs=[" ".join(filter(None, findings))],
    )
