"""Robustness: whether the verdict hangs on an unused column.

No test can tell a confounder, such as the office, from a mediator, such as a course that the provider chose.
Leaving out the first can make a false gain, and comparing within the second can hide a real one. So where
the two verdicts differ, the user is asked, and the figures meanwhile are those without the column.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from matching_core._utils.codes import centred_within, crossed, expected_movers
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column
from matching_core.empirical.history.report import ColumnUse
from matching_core.empirical.settings import MethodSettings
from matching_core.empirical.structure.detect import InferredRole, Structure, find_structure
from matching_core.empirical.structure.hints import hints
from matching_core.empirical.structure.periods import shows_turnover, strata_of
from matching_core.empirical.structure.questions import ColumnAnswer, Keyword, Question
from matching_core.empirical.structure.rotas import Rota, rota_of
from matching_core.empirical.structure.unused import in_order, repeats_a_feature
from matching_core.empirical.verdict.outcomes import missing_by_pair
from matching_core.empirical.wording import amounts
from matching_core.learners import History
from matching_core.welfare.held_out import Labels, MissingByPair, Protocol, Verdict, reach_verdict

_MOST_COLUMNS = 200

_CHOICE_KEPT = 0.25
"""Within a column that leaves people less of their choice than this, such as the provider's name, there is
too little to compare. Offices of two providers each leave a half."""

_PATTERN_KEPT = 0.85
"""A column within which this share of the model's pattern remains is not worth fitting the models again.

It is well above a half, since the share is itself noisy where a gain is only just shown.
"""

_GAIN_KEPT = 0.5
"""Any comparison within a column loses some power, so a gain that merely stops being clear is no cause to
ask. It must also fall below this share."""

_OUTCOME_LEFT = 0.2
"""Nothing that is known before a match leaves so small a share of the outcome's variance."""

_MOST_REFITS = 3

_NO_PART = "Not used"


@dataclass(frozen=True, eq=False, kw_only=True)
class RobustnessCheck:
    """The verdict and the structure that it rests on, with what was found of each unused column."""

    structure: Structure
    verdict: Verdict
    questions: tuple[Question, ...] = ()
    column_uses: dict[str, ColumnUse] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    exits: tuple[str, ...] = ()
    """Dates that were tried as strata, and may lie after the match."""

    @property
    def doubted(self) -> tuple[str, ...]:
        return (*self.exits, *(question.column for question in self.questions))


def check_robustness(past: CheckedHistory, settings: MethodSettings) -> RobustnessCheck:
    """Reach the verdict, and try it against every unused column that could overturn it."""
    names = past.unused[:_MOST_COLUMNS]
    structure = find_structure(past, settings.seed, among=names)
    missing = missing_by_pair(past, settings.seed)
    robustness = RobustnessCheck(
        structure=structure, verdict=_verdict_with(past, structure.labels, settings, missing)
    )
    if missing is None:  # Otherwise the verdict is withheld, whatever any column is.
        robustness = _try_without_inferred(robustness, past, settings)
    settled = _uses_so_far(robustness, past)
    robustness = _try_within_others(
        robustness, past, settings, [name for name in names if name not in settled]
    )
    return replace(robustness, column_uses=robustness.column_uses | _uses_so_far(robustness, past))


def _try_without_inferred(
    robustness: RobustnessCheck, past: CheckedHistory, settings: MethodSettings
) -> RobustnessCheck:
    """A column that was taken for a date or a cluster may not turn the verdict unasked."""
    inferred, verdict = robustness.structure.inferred, robustness.verdict
    with_a_rota = {role.column for role in inferred if role.cycles}
    doubtful = [role for role in inferred if _is_doubtful(role, verdict, past, with_a_rota)]
    if not doubtful:
        return robustness
    sure = {role.column for role in inferred if role not in doubtful}
    kept = [name for name in past.unused if name in sure]
    periods = not any(role.kind == "strata" for role in doubtful)
    structure = find_structure(past, settings.seed, kept, periods=periods)
    without = RobustnessCheck(structure=structure, verdict=_verdict_with(past, structure.labels, settings))
    maybe_exits = tuple(role.column for role in doubtful if role.kind == "strata" and not role.turnover)
    if maybe_exits and _acts_like_an_exit(verdict, without.verdict):
        return replace(without, exits=maybe_exits)
    if maybe_exits and _raises_the_gain(verdict, without.verdict):
        return without
    doubtful = [role for role in doubtful if role.kind == "cluster" or role.column not in with_a_rota]
    if not any(_hangs_on(role, verdict, without.verdict) for role in doubtful):
        return robustness
    questions = (_question(past, role.column, role.kind, verdict, without.verdict) for role in doubtful)
    return replace(without, questions=tuple(questions))


def _is_doubtful(role: InferredRole, verdict: Verdict, past: CheckedHistory, with_a_rota: set[str]) -> bool:
    """Where staff came and went, a gain that vanishes within periods was false, and nobody need be asked.

    A rota is never in doubt: no outcome moves a date into the same weekday or season, time after time.
    """
    if role.kind == "cluster":
        # A second cluster cannot be named, so there would be no answer to give.
        return past.roles.cluster is None
    if role.column in with_a_rota:
        return not (role.cycles or role.turnover)
    return verdict.shows_gain or not role.turnover


def _acts_like_an_exit(with_role: Verdict, without: Verdict) -> bool:
    """Within a date that follows from the match and its outcome, false sorting and false gains appear."""
    sorts = without.checks.random and not with_role.checks.random
    leaks = bool(with_role.checks.leaks and not without.checks.leaks)
    return sorts or leaks or (with_role.shows_gain and not without.shows_gain)


def _raises_the_gain(with_role: Verdict, without: Verdict) -> bool:
    return with_role.shows_gain and with_role.gain.estimate > without.gain.estimate


def _hangs_on(role: InferredRole, with_role: Verdict, without: Verdict) -> bool:
    differ = with_role.shows_gain != without.shows_gain
    smaller, larger = sorted([with_role.gain.estimate, without.gain.estimate])
    halved = smaller < _GAIN_KEPT * larger
    if role.kind == "cluster":
        return differ
    if role.turnover:
        return differ and halved
    return differ or (halved and with_role.shows_gain)


def _try_within_others(
    robustness: RobustnessCheck, past: CheckedHistory, settings: MethodSettings, names: list[str]
) -> RobustnessCheck:
    """Where a gain is shown, compare within each column that goes with the provider and with the pattern."""
    if not names:
        return robustness
    verdict, labels = robustness.verdict, robustness.structure.labels
    unused = robustness.structure.look_at_unused(past, settings.seed)
    reasons, suspects = {}, []
    # Providers come and go along these, as along waves 1 to 12 or a rota. A gain must be shown within them.
    like_periods = set()
    for name in names:
        column = past.columns[name]
        rota = rota_of(column, unused) if column.kind == "date" else None
        if not (rota or unused.association(name, with_features=column.is_time)):
            reasons[name] = "It does not go with who met whom."
        elif not verdict.shows_gain:
            reasons[name] = "It goes with the provider, but no gain is shown without it."
        elif _restates_a_feature(column, past):
            reasons[name] = "It says what a feature already does."
        elif (within := _labels_within(column, rota, labels)) is None:
            reasons[name] = "Within it, people had almost no choice of provider."
        elif _gives_away_the_outcome(within, verdict):
            reasons[name] = "It all but gives away the outcome, so it came after the match."
        else:
            reasons[name] = "It goes with the provider, but the pattern holds within it too."
            if rota or shows_turnover(column, labels.provider_codes):
                like_periods.add(name)
            kept = 0.0 if name in like_periods else verdict.held_out.pattern_kept_within(within.cells)
            if kept < _PATTERN_KEPT:
                suspects.append((kept, name, within))
    suspects.sort(key=lambda suspect: suspect[0])
    questions, notes = list(robustness.questions), []
    for _, name, within in suspects[:_MOST_REFITS]:
        other = _verdict_with(past, within, settings)
        holds = other.gain.estimate >= _GAIN_KEPT * verdict.gain.estimate
        if holds and (other.shows_gain or name not in like_periods):
            continue
        if other.shows_gain:
            reasons[name] = "A gain is shown within it too, but a smaller one."
            notes.append(
                f"Within {name!r} the gain is only {amounts.with_interval(past.outcome, other.gain)}. Go by "
                "that if it was fixed before the match, and name it as strata (--strata)."
            )
        else:
            questions.append(_question(past, name, "strata", other, verdict))
    for _, name, _ in suspects[_MOST_REFITS:]:
        reasons[name] = "The pattern is weaker within it, but other columns were tried first."
    asked = {question.column for question in questions}
    unasked = [name for name in names if name not in asked]
    notes += hints(past, labels, unused, unasked, random=verdict.checks.random, seed=settings.seed)
    column_uses = {name: ColumnUse(_NO_PART, reason) for name, reason in reasons.items()}
    return replace(robustness, questions=tuple(questions), column_uses=column_uses, notes=tuple(notes))


def _labels_within(column: Column, rota: Rota | None, labels: Labels) -> Labels | None:
    """The labels if the column were named as strata; None if that leaves too little to compare.

    A rota counts however little it leaves: a provider who alone works a weekday cannot be told from that day.
    """
    providers = labels.provider_codes
    cells = labels.cells if rota is None else crossed(labels.cells, rota.codes)
    cells = crossed(cells, strata_of(column, cells, providers).codes)
    if rota is None and expected_movers(cells, providers) < _CHOICE_KEPT * expected_movers(
        labels.cells, providers
    ):
        return None
    return replace(labels, groups=cells)


def _gives_away_the_outcome(within: Labels, verdict: Verdict) -> bool:
    """As pay does whether a job was found. It is judged within caseloads, whose levels an office shares."""
    protocol = verdict.protocol
    cells = protocol.labels.cells
    caseloads = cells if protocol.providers is None else crossed(cells, protocol.providers)
    residuals = centred_within(caseloads, protocol.history.costs / np.ptp(protocol.history.costs))
    dof_kept = (residuals.size - within.cells.max() - 1) / (residuals.size - cells.max() - 1)
    return bool(centred_within(within.cells, residuals).var() < _OUTCOME_LEFT * dof_kept * residuals.var())


def _restates_a_feature(column: Column, past: CheckedHistory) -> bool:
    """As the year of birth and the age group do the age. Any gain from that feature vanishes within it.

    A provider's office may follow from their years of service merely because no two have the same. So of
    a provider's feature only a full copy counts.
    """
    people, providers, codes = past.history.people, past.history.providers, crossed(column.codes)
    for feature in map(crossed, people.T):
        if crossed(feature, codes).max() == feature.max() < len(past) / 5:
            return True
    if any(np.array_equal(crossed(feature), codes) for feature in providers.T):
        return True
    values = in_order(column)
    as_coarse = [k for k, feature in enumerate(providers.T) if crossed(feature).max() <= 2 * codes.max()]
    return values is not None and repeats_a_feature(values, np.hstack([people, providers[:, as_coarse]]))


def _question(
    past: CheckedHistory, name: str, role: Keyword, given_role: Verdict, without: Verdict
) -> Question:
    return Question(
        column=name,
        yes=ColumnAnswer(column=name, keyword=role, gain=given_role.gain, gain_shown=given_role.shows_gain),
        no=ColumnAnswer(column=name, keyword="ignore", gain=without.gain, gain_shown=without.shows_gain),
        outcome=past.outcome,
    )


def _uses_so_far(robustness: RobustnessCheck, past: CheckedHistory) -> dict[str, ColumnUse]:
    """Of the columns that were ignored, given a role, asked about, or past the limit."""
    column_uses = dict.fromkeys(past.roles.ignore, ColumnUse("Ignored", "You said so."))
    for name in past.unused[_MOST_COLUMNS:]:
        column_uses[name] = ColumnUse(
            _NO_PART, f"Only the first {_MOST_COLUMNS} unused columns are examined."
        )
    for role in robustness.structure.inferred:
        column_uses[role.column] = _use_of_inferred(role, robustness.structure)
    for question in robustness.questions:
        column_uses[question.column] = ColumnUse("Open question", f"The verdict hangs on it. {question.asks}")
    return column_uses


def _use_of_inferred(role: InferredRole, structure: Structure) -> ColumnUse:
    if role.kind == "cluster":
        return ColumnUse("Kept together as clusters", "Rows with the same value mostly share a provider.")
    uses, reasons = [], []
    for part in structure.inferred:
        if part.column == role.column and part.cycles:
            uses.append("the rota")
            reasons.append(f"the providers on duty follow the {' and the '.join(part.cycles)}")
        elif part.column == role.column and part.kind == "strata":
            uses.append(f"each {part.unit or 'period'}")
            reasons.append(
                "providers joined or left in that time" if part.turnover else "providers differ by it"
            )
    return ColumnUse(
        f"Compared within {' and '.join(uses)}", f"It holds times, and {', and '.join(reasons)}."
    )


def _verdict_with(
    past: CheckedHistory, labels: Labels, settings: MethodSettings, missing: MissingByPair | None = None
) -> Verdict:
    protocol = Protocol(
        past.history if settings.new_providers else _with_ids(past),
        labels,
        learner=settings.learner,
        seed=settings.seed,
        new_providers=settings.new_providers,
        baseline="practice" if settings.baseline == "practice" else "random",
    )
    return reach_verdict(
        protocol, settings.eta, practice_if_sorted=settings.baseline == "auto", missing=missing
    )


def _with_ids(past: CheckedHistory) -> History:
    """The history with the providers' ids, in place of any feature that is a copy of them."""
    history, codes = past.history, past.provider_codes
    if past.provider_id is None or codes is None:
        return history
    copies = [0] if not past.roles.provider_features else history.copies_of(codes)
    return history.with_id(past.provider_id, past.encoded_ids, instead_of=copies)
