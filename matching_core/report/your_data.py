"""The brief and the slides on a user's own data. They name providers, but no person."""

from collections.abc import Mapping

import pandas as pd

from matching_core._utils.words import PAPER
from matching_core.empirical import Assignment, Evaluation, Input
from matching_core.empirical.assignment.winners import telling_columns
from matching_core.empirical.settings import SHARING
from matching_core.empirical.structure.questions import Question
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import forecast as forecast_wording
from matching_core.empirical.wording import over_time as time_wording
from matching_core.empirical.wording import plan as plan_wording
from matching_core.figures import your_data as charts
from matching_core.report.document import Section, render
from matching_core.report.slides import deck
from matching_core.tables import Table
from matching_core.tables.layout.odd_rows import without_cells
from matching_core.welfare.held_out import Forecast

_MOST_GROUPS = 4
_MOST_COLUMNS = 3
_SIMULATED = "These data are simulated. They describe no real agency."


def agency_brief(
    evaluation: Evaluation,
    inputs: Mapping[str, Input],
    assignment: Assignment | None = None,
    simulated: bool = False,
    by: str | None = None,
) -> str:
    sections = agency_story(evaluation, inputs, assignment, simulated, by)
    return render(
        wording.finding(evaluation, _forecast_of(assignment)), wording.setting(evaluation), sections
    )


def agency_slides(
    evaluation: Evaluation,
    inputs: Mapping[str, Input],
    assignment: Assignment | None = None,
    simulated: bool = False,
    by: str | None = None,
) -> bytes:
    """The brief's story as a PowerPoint deck, with its chief caveat on every slide."""
    caveat = "The verdict assumes that past matches depended only on what was recorded."
    if not evaluation.checks.passed:
        caveat = "A check on the past matches failed, so the gain is not to be trusted."
    elif evaluation.questions:
        caveat = "A question about the past matches is open, so no gain is claimed."
    elif evaluation.faded:
        caveat = "The pattern has changed, so figures for the whole history are no guide to today."
    story = agency_story(evaluation, inputs, assignment, simulated=False, by=by)
    title = wording.finding(evaluation, _forecast_of(assignment))
    return deck(title, wording.setting(evaluation), story, _SIMULATED if simulated else caveat)


def agency_story(
    evaluation: Evaluation,
    inputs: Mapping[str, Input],
    assignment: Assignment | None,
    simulated: bool,
    by: str | None,
) -> list[Section]:
    """`by` is a column of the people's roster by which to show who gains, before any that stand out."""
    sections = [*map(_question, evaluation.questions), _gain(evaluation, _forecast_of(assignment), simulated)]
    if evaluation.over_time is not None:
        chart, note = charts.periods_chart(evaluation, 230), time_wording.meaning(evaluation.over_time)
        over_time = Section("Does it still hold?", charts=[chart], notes=[note])
        sections = [over_time, *sections] if evaluation.faded else [*sections, over_time]
    sections.append(_checks(evaluation, inputs, assignment))
    if evaluation.averages is not None:
        chart, heading = charts.averages_chart(evaluation, 230), f"How {evaluation.words.providers} differ"
        sections.append(Section(heading, charts=[chart], notes=[wording.averages_meaning(evaluation)]))
    if assignment is not None:
        people = inputs["people"].table
        sections += [_assignment(evaluation, assignment), _winners(evaluation, assignment, people, by)]
    return [*sections, _method(evaluation, inputs)]


def _forecast_of(assignment: Assignment | None) -> Forecast | None:
    return None if assignment is None else assignment.forecast_for_everyone


def _gain(evaluation: Evaluation, of_assignment: Forecast | None, simulated: bool) -> Section:
    warnings = [*([_SIMULATED] if simulated else []), *wording.fault(evaluation)]
    test = f"{wording.interval(evaluation).removesuffix('.')}."
    paragraphs = [wording.meaning(evaluation, of_assignment)] if evaluation.checks.passed else []
    points: list[str] = []
    shown, notes, finding = [], [test], wording.finding(evaluation, of_assignment)
    if forecast := forecast_wording.leading(evaluation, of_assignment):
        shown, notes = [charts.forecast_chart(evaluation, forecast, 200)], [evaluation.gain.policy]
        paragraphs.append(test)
        points = [f"{forecast_wording.meaning(evaluation, forecast)} {forecast_wording.ASSUMES_BRIEFLY}"]
        if evaluation.drivers:
            points.append(wording.best_pairings(evaluation))
    elif wording.has_interval(evaluation):
        shown, notes = [charts.gain_chart(evaluation, 170)], [evaluation.gain.policy]
        finding = wording.interval(evaluation)
    if evaluation.drivers:
        shown.append(charts.drivers_chart(evaluation, 230))
        notes.insert(0, wording.best_pairings(evaluation))
    return Section(
        "Is there a gain?",
        warnings,
        paragraphs=paragraphs,
        charts=shown,
        notes=notes,
        finding=finding,
        points=points,
    )


def _question(question: Question) -> Section:
    return Section(
        question.asks,
        finding="The verdict hangs on the answer",
        paragraphs=[f"{question.meaning(answer)}. {question.result(answer)}" for answer in question.answers],
        notes=[f"To answer, run it again with {question.yes.flag} for yes, or {question.no.flag} for no."],
    )


def _checks(evaluation: Evaluation, inputs: Mapping[str, Input], assignment: Assignment | None) -> Section:
    checks = evaluation.checks
    verdict = "pass for random" if checks.random else "were not random"
    if not checks.tests:
        verdict = "could not be tested"
    return Section(
        "How past matches were made",
        finding=f"Past matches {verdict}",
        warnings=[without_cells(doubt) for given in inputs.values() for doubt in given.table.doubts],
        paragraphs=list(
            filter(None, [wording.randomness(evaluation), wording.practice(evaluation), wording.UNSEEN])
        ),
        charts=[] if evaluation.sorting is None else [charts.practice_chart(evaluation, 230)],
        notes=[*evaluation.notes, *(assignment.anonymous_notes if assignment else ())],
    )


def _assignment(evaluation: Evaluation, assignment: Assignment) -> Section:
    pictures, assigned, words = assignment.pictures, assignment.assigned, evaluation.words
    shown = sorted(pictures, key=lambda name: -assigned[pictures[name].providers].sum())[:_MOST_GROUPS]
    notes = []
    if len(shown) < len(pictures):
        notes.append(
            f"The largest {len(shown)} of {len(pictures):,} groups are shown. The workbook has every load."
        )
    effects = [plan_wording.change(evaluation, assignment), *plan_wording.prices(evaluation, assignment)]
    return Section(
        "The assignment",
        finding=plan_wording.assigned(assignment, words),
        warnings=plan_wording.caution(evaluation, assignment),
        facts=[
            (words.fill("{People} assigned"), f"{assignment.matches:,} of {len(assignment.table):,}"),
            ("Places filled", f"{assignment.matches:,} of {assignment.rosters.capacity.sum():,}"),
            ("Rules kept", f"{assignment.rules_kept:,}"),
        ],
        paragraphs=[
            plan_wording.pilot(evaluation, assignment) or str(SHARING[assignment.terms.share_evenly]),
            " ".join([*effects, plan_wording.PREDICTED]),
        ],
        charts=[
            chart
            for name in shown
            for chart in (
                charts.plan_chart(assignment, name, 310, words),
                charts.load_chart(assignment, name, 170, words),
            )
        ],
        notes=notes,
    )


def _winners(evaluation: Evaluation, assignment: Assignment, people: Table, by: str | None) -> Section:
    names = [by, *telling_columns(assignment.changes, assignment.rosters.people)]
    columns = list(dict.fromkeys(filter(None, names)))[:_MOST_COLUMNS]
    if assignment.moved < plan_wording.HARDLY_MOVED:
        columns = []
    return Section(
        "Who gains, and who loses?",
        charts=[charts.winners_chart(evaluation, assignment, people, name, 220) for name in (None, *columns)],
        notes=[evaluation.words.fill(plan_wording.OVER_DRAWS)],
    )


def _method(evaluation: Evaluation, inputs: Mapping[str, Input]) -> Section:
    files = [(without_cells(given.table.description), given.digest) for given in inputs.values()]
    return Section(
        "Method and inputs",
        finding="The record of an assignment gives its pairs again",
        appendix=True,
        paragraphs=[f"{wording.method(evaluation)} The seed is {evaluation.settings.seed}."],
        table=pd.DataFrame(files, columns=["File", "SHA-256"]),
        notes=[f"The method is that of {PAPER}."],
    )
