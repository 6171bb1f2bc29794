"""The brief on a user's own data. It names providers, but no person."""

from collections.abc import Sequence

import pandas as pd

from matching_core._utils.words import PAPER
from matching_core.figures.your_data import drivers_chart, gain_chart, load_chart, plan_chart
from matching_core.report.document import Section, render
from matching_core.tables import Table
from matching_core.your_data import Assignment, Evaluation, Settings, wording
from matching_core.your_data.settings import SHARING

_MOST_GROUPS = 4


def agency_brief(
    evaluation: Evaluation,
    assignment: Assignment | None,
    tables: Sequence[Table],
    settings: Settings,
    simulated: bool = False,
) -> str:
    sections = [_gain(evaluation, simulated), _checks(evaluation, assignment, tables)]
    if assignment is not None:
        sections.append(_assignment(evaluation, assignment))
    sections.append(_method(evaluation, tables, settings))
    return render(wording.finding(evaluation), wording.setting(evaluation), sections)


def _gain(evaluation: Evaluation, simulated: bool) -> Section:
    warnings = ["These data are simulated. They describe no real agency."] if simulated else []
    if not evaluation.randomness.passed:
        warnings.append(wording.randomness(evaluation))
    gain = evaluation.gain
    charts = [gain_chart(evaluation, 170)] if gain.enough_data else []
    notes = [gain.policy if gain.enough_data else gain.note]
    if evaluation.drivers:
        charts.append(drivers_chart(evaluation, 230))
        notes.insert(0, wording.best_pairings(evaluation))
    return Section("Is there a gain?", warnings, (), [wording.meaning(evaluation)], None, charts, notes)


def _checks(evaluation: Evaluation, assignment: Assignment | None, tables: Sequence[Table]) -> Section:
    passed = [wording.randomness(evaluation), wording.UNRECORDED] if evaluation.randomness.passed else []
    return Section(
        "Checks",
        warnings=[doubt for table in tables for doubt in table.doubts],
        paragraphs=[wording.ASSUMPTIONS, " ".join(passed) or "The check of that failed: see above."],
        notes=[*evaluation.notes, *(assignment.notes if assignment else ())],
    )


def _assignment(evaluation: Evaluation, assignment: Assignment) -> Section:
    pictures = assignment.pictures
    shown = sorted(pictures, key=lambda name: -assignment.assigned[pictures[name].providers].sum())[
        :_MOST_GROUPS
    ]
    notes = []
    if len(shown) < len(pictures):
        notes.append(
            f"The largest {len(shown)} of {len(pictures):,} groups are shown. The workbook has every load."
        )
    return Section(
        "The assignment",
        warnings=wording.caution(evaluation),
        facts=[
            ("People assigned", f"{assignment.matches:,} of {len(assignment.table):,}"),
            ("Places filled", f"{assignment.matches:,} of {assignment.capacity.sum():,}"),
            ("Rules kept", f"{len(assignment.rules):,}"),
        ],
        paragraphs=list(
            filter(None, [str(SHARING[assignment.share_evenly]), wording.rules_cost(evaluation, assignment)])
        ),
        charts=[
            chart
            for name in shown
            for chart in (plan_chart(assignment, name, 310), load_chart(assignment, name, 170))
        ],
        notes=notes,
    )


def _method(evaluation: Evaluation, tables: Sequence[Table], settings: Settings) -> Section:
    return Section(
        "Method and inputs",
        paragraphs=[f"{wording.method(evaluation)} The seed is {settings.seed}."],
        table=pd.DataFrame(
            [(table.description, table.digest) for table in tables], columns=["File", "SHA-256"]
        ),
        notes=[f"The method is that of {PAPER}."],
    )
