"""The summary that the command prints and a notebook shows, as blocks of lines."""

from collections.abc import Iterable, Sequence
from html import escape

from matching_core._utils.words import printable, undirected
from matching_core.empirical.assignment.draw import Assignment
from matching_core.empirical.history.report import report_lines
from matching_core.empirical.settings import SHARING
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import forecast as forecast_wording
from matching_core.empirical.wording import over_time as time_wording
from matching_core.empirical.wording import plan as plan_wording
from matching_core.welfare.held_out import Forecast

Block = Sequence[str]


def of_history(evaluation: Evaluation, of_assignment: Forecast | None = None) -> list[Block]:
    shares = [
        f"  {x.share:4.0%}  {x.person_feature} with {x.provider_feature}" for x in evaluation.drivers[:5]
    ]
    checks = evaluation.checks
    title = wording.averages(evaluation)
    opening = [
        f"{wording.interval(evaluation).removesuffix('.')}.",
        wording.meaning(evaluation, of_assignment),
    ]
    if forecast_wording.leading(evaluation, of_assignment):
        opening.reverse()  # The forecast is explained before its evidence is given.
    return [
        [f"{wording.finding(evaluation, of_assignment)}.", *opening, wording.setting(evaluation)],
        *(str(question).splitlines() for question in evaluation.questions),
        time_wording.lines(evaluation),
        [
            f"{wording.randomness(evaluation)} {wording.UNSEEN}"
            if checks.passed
            else f"The interval cannot be trusted: {checks.cause}.",
            wording.practice(evaluation),
        ],
        [f"{wording.drivers(evaluation)}.", *shares, wording.best_pairings(evaluation) if shares else ""],
        [title and f"{title}. {wording.averages_meaning(evaluation)}"],
        report_lines(evaluation.column_report),
        [f"{evaluation.gain.policy} {wording.method(evaluation)}"],
    ]


def of_assignment(evaluation: Evaluation, assignment: Assignment) -> Block:
    return [
        f"{plan_wording.assigned(assignment, evaluation.words)}. {SHARING[assignment.terms.share_evenly]}",
        plan_wording.pilot(evaluation, assignment),
        plan_wording.change(evaluation, assignment),
        f"{plan_wording.losers(evaluation, assignment)}.",
        *plan_wording.prices(evaluation, assignment),
        plan_wording.PREDICTED,
    ]


def notes(evaluation: Evaluation) -> tuple[str, ...]:
    """What a program that reads no summary should still be told."""
    told = [*evaluation.notes, *wording.objections(evaluation)]
    if evaluation.checks.passed and not evaluation.checks.random:
        told.append(f"{wording.randomness(evaluation)} {wording.ONLY_RECORDED}")
    if not evaluation.gain.enough_data:
        told.append(evaluation.gain.note)
    return tuple(told)


def as_text(blocks: Iterable[Block]) -> str:
    return printable("\n\n".join(filter(None, ("\n".join(filter(None, block)) for block in blocks))))


def as_html(blocks: Sequence[Block], remarks: Sequence[str]) -> str:
    """The first line is the heading. The classes keep a notebook from typesetting text between $ signs."""
    (title, *first), *rest = blocks
    parts = [f"<h3>{escape(title)}</h3>"]
    parts += [
        f"<p>{'<br>'.join(map(escape, filter(None, block)))}</p>" for block in (first, *rest) if any(block)
    ]
    if remarks:
        parts.append(f"<ul>{''.join(f'<li>{escape(remark)}</li>' for remark in remarks)}</ul>")
    body = undirected("".join(parts))
    return f'<div class="tex2jax_ignore mathjax_ignore" style="max-width: 50em">{body}</div>'
