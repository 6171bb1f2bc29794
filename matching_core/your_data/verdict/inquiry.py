"""Whether the verdict hangs on an unused column.

No test can tell an office, which was fixed before the match, from a course, which the provider then chose.
Leaving out the first can make a false gain, and comparing within the second can hide a real one. So where
the two verdicts differ, the user is asked, and the figures meanwhile are those without the column.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from matching_core._utils.codes import centred_within, crossed, expected_movers
from matching_core.welfare.held_out import Labels, Verdict
from matching_core.your_data.history.columns import Column
from matching_core.your_data.history.past import Past
from matching_core.your_data.history.report import Treatment
from matching_core.your_data.settings import Settings
from matching_core.your_data.structure.finding import Adopted, Structure, find_structure
from matching_core.your_data.structure.hints import hints
from matching_core.your_data.structure.periods import shows_turnover, strata_of
from matching_core.your_data.structure.questions import Answer, Keyword, Question
from matching_core.your_data.structure.rotas import Rota, rota_of
from matching_core.your_data.structure.unused import in_order, repeats_a_feature
from matching_core.your_data.verdict.judging import judge
from matching_core.your_data.verdict.outcomes import missing_by_pair
from matching_core.your_data.wording import amounts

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
class Inquiry:
    """The verdict and the structure that it rests on, with what was found of each unused column."""

    structure: Structure
    verdict: Verdict
    questions: tuple[Question, ...] = ()
    treatments: dict[str, Treatment] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    exits: tuple[str, ...] = ()
    """Dates that were tried as strata, and may lie after the match."""

    @property
    def doubted(self) -> tuple[str, ...]:
        return (*self.exits, *(question.column for question in self.questions))


def inquire(past: Past, settings: Settings) -> Inquiry:
    """Reach the verdict, and try it against every unused column that could overturn it."""
    names = past.unused[:_MOST_COLUMNS]
    structure = find_structure(past, settings.seed, among=names)
    missing = missing_by_pair(past, settings.seed)
    inquiry = Inquiry(structure=structure, verdict=judge(past, structure.labels, settings, missing))
    if missing is None:  # Otherwise the verdict is withheld, whatever any column is.
        inquiry = _try_without_adopted(inquiry, past, settings)
    settled = _treatments_so_far(inquiry, past)
    inquiry = _try_within_others(inquiry, past, settings, [name for name in names if name not in settled])
    return replace(inquiry, treatments=inquiry.treatments | _treatments_so_far(inquiry, past))


def _try_without_adopted(inquiry: Inquiry, past: Past, settings: Settings) -> Inquiry:
    """A column that was taken for a date or a cluster may not turn the verdict unasked."""
    adopted, verdict = inquiry.structure.adopted, inquiry.verdict
    with_a_rota = {found.column for found in adopted if found.cycles}
    doubtful = [found for found in adopted if _is_doubtful(found, verdict, past, with_a_rota)]
    if not doubtful:
        return inquiry
    sure = {found.column for found in adopted if found not in doubtful}
    kept = [name for name in past.unused if name in sure]
    periods = not any(found.role == "strata" for found in doubtful)
    structure = find_structure(past, settings.seed, kept, periods=periods)
    without = Inquiry(structure=structure, verdict=judge(past, structure.labels, settings))
    maybe_exits = tuple(found.column for found in doubtful if found.role == "strata" and not found.turnover)
    if maybe_exits and _acts_like_an_exit(verdict, without.verdict):
        return replace(without, exits=maybe_exits)
    if maybe_exits and _raises_the_gain(verdict, without.verdict):
        return without
    doubtful = [found for found in doubtful if found.role == "cluster" or found.column not in with_a_rota]
    if not any(_hangs_on(found, verdict, without.verdict) for found in doubtful):
        return inquiry
    questions = (_question(past, found.column, found.role, verdict, without.verdict) for found in doubtful)
    return replace(without, questions=tuple(questions))


def _is_doubtful(found: Adopted, verdict: Verdict, past: Past, with_a_rota: set[str]) -> bool:
    """Where staff came and went, a gain that vanishes within periods was false, and nobody need be asked.

    A rota is never in doubt: no outcome moves a date into the same weekday or season, time after time.
    """
    if found.role == "cluster":
        # A second cluster cannot be named, so there would be no answer to give.
        return past.roles.cluster is None
    if found.column in with_a_rota:
        return not (found.cycles or found.turnover)
    return verdict.shows_gain or not found.turnover


def _acts_like_an_exit(adopting: Verdict, without: Verdict) -> bool:
    """Within a date that follows from the match and its outcome, false sorting and false gains appear."""
    sorts = without.checks.random and not adopting.checks.random
    leaks = bool(adopting.checks.leaks and not without.checks.leaks)
    return sorts or leaks or (adopting.shows_gain and not without.shows_gain)


def _raises_the_gain(adopting: Verdict, without: Verdict) -> bool:
    return adopting.shows_gain and adopting.gain.estimate > without.gain.estimate


def _hangs_on(found: Adopted, adopting: Verdict, without: Verdict) -> bool:
    differ = adopting.shows_gain != without.shows_gain
    smaller, larger = sorted([adopting.gain.estimate, without.gain.estimate])
    halved = smaller < _GAIN_KEPT * larger
    if found.role == "cluster":
        return differ
    if found.turnover:
        return differ and halved
    return differ or (halved and adopting.shows_gain)


def _try_within_others(inquiry: Inquiry, past: Past, settings: Settings, names: list[str]) -> Inquiry:
    """Where a gain is shown, compare within each column that goes with the provider and with the pattern."""
    if not names:
        return inquiry
    verdict, labels = inquiry.verdict, inquiry.structure.labels
    unused = inquiry.structure.look_at_unused(past, settings.seed)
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
    questions, notes = list(inquiry.questions), []
    for _, name, within in suspects[:_MOST_REFITS]:
        other = judge(past, within, settings)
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
    treatments = {name: Treatment(_NO_PART, reason) for name, reason in reasons.items()}
    return replace(inquiry, questions=tuple(questions), treatments=treatments, notes=tuple(notes))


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
    luck = centred_within(caseloads, protocol.history.costs / np.ptp(protocol.history.costs))
    dof_kept = (luck.size - within.cells.max() - 1) / (luck.size - cells.max() - 1)
    return bool(centred_within(within.cells, luck).var() < _OUTCOME_LEFT * dof_kept * luck.var())


def _restates_a_feature(column: Column, past: Past) -> bool:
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


def _question(past: Past, name: str, role: Keyword, given_role: Verdict, without: Verdict) -> Question:
    return Question(
        column=name,
        yes=Answer(column=name, keyword=role, gain=given_role.gain, gain_shown=given_role.shows_gain),
        no=Answer(column=name, keyword="ignore", gain=without.gain, gain_shown=without.shows_gain),
        outcome=past.outcome,
    )


def _treatments_so_far(inquiry: Inquiry, past: Past) -> dict[str, Treatment]:
    """Of the columns that were ignored, adopted, asked about, or past the limit."""
    treatments = dict.fromkeys(past.roles.ignore, Treatment("Ignored", "You said so."))
    for name in past.unused[_MOST_COLUMNS:]:
        treatments[name] = Treatment(_NO_PART, f"Only the first {_MOST_COLUMNS} unused columns are examined.")
    for found in inquiry.structure.adopted:
        treatments[found.column] = _treatment(found, inquiry.structure)
    for question in inquiry.questions:
        treatments[question.column] = Treatment("Open question", f"The verdict hangs on it. {question.asks}")
    return treatments


def _treatment(found: Adopted, structure: Structure) -> Treatment:
    if found.role == "cluster":
        return Treatment("Kept together as clusters", "Rows with the same value mostly share a provider.")
    uses, reasons = [], []
    for part in structure.adopted:
        if part.column == found.column and part.cycles:
            uses.append("the rota")
            reasons.append(f"the providers on duty follow the {' and the '.join(part.cycles)}")
        elif part.column == found.column and part.role == "strata":
            uses.append(f"each {part.unit or 'period'}")
            reasons.append(
                "providers joined or left in that time" if part.turnover else "providers differ by it"
            )
    return Treatment(
        f"Compared within {' and '.join(uses)}", f"It holds times, and {', and '.join(reasons)}."
    )
