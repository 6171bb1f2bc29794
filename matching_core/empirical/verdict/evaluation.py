"""Everything that the history alone can tell: whether it can be trusted, what is gained, and a model."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.codes import expected_movers
from matching_core._utils.stages import cached_property
from matching_core._utils.vocabulary import PLAIN_WORDS, Words
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.outcome import Outcome
from matching_core.empirical.history.report import ColumnUse, column_report
from matching_core.empirical.settings import MethodSettings
from matching_core.empirical.structure.detect import Structure
from matching_core.empirical.structure.questions import Question
from matching_core.empirical.verdict.averages import ProviderAverages, provider_averages
from matching_core.empirical.verdict.drivers import Driver, find_drivers
from matching_core.empirical.verdict.outcomes import note_ceiling, note_open_cases
from matching_core.empirical.verdict.over_time import (
    OverTime,
    date_of_matches,
    follow_over_time,
    use_of_date,
)
from matching_core.empirical.verdict.practice import PracticeSummary, describe_practice, note_passing_on
from matching_core.empirical.verdict.robustness import RobustnessCheck, check_robustness
from matching_core.learners import CostModel
from matching_core.welfare.held_out import (
    BASELINES,
    Checks,
    Forecast,
    Gain,
    Power,
    Protocol,
    Verdict,
    power_of,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """The held-out `verdict`, and all else that was learned.

    `column_uses` say what was done with each unused column. `eta` is for assigning.
    """

    past: CheckedHistory
    settings: MethodSettings
    structure: Structure
    verdict: Verdict
    questions: tuple[Question, ...]
    column_uses: Mapping[str, ColumnUse]
    over_time: OverTime | None
    eta: float
    eta_note: str
    power: Power | None
    drivers: tuple[Driver, ...]
    averages: ProviderAverages | None
    sorting: PracticeSummary | None
    notes: tuple[str, ...]
    words: Words = PLAIN_WORDS

    def in_words(self, words: Words) -> "Evaluation":
        """The same findings, with other names for the two sides. A copy keeps what has been computed."""
        renamed = copy(self)
        object.__setattr__(renamed, "words", words)
        return renamed

    @property
    def gain(self) -> Gain:
        """In the outcome's units, positive where the plan is better."""
        return self.verdict.gain

    @property
    def gain_shown(self) -> bool:
        """Whether the data support a gain, by an interval that can be trusted."""
        return self.trusted and self.verdict.shows_gain

    @property
    def trusted(self) -> bool:
        """Whether every check passed, no question is open, and the pattern has not faded."""
        return self.checks.passed and not self.questions and self.faded is None

    @property
    def faded(self) -> OverTime | None:
        """The test forward in time, if it found that the pattern no longer holds."""
        return self.over_time if self.over_time and self.over_time.faded_since is not None else None

    @property
    def can_forecast(self) -> bool:
        """Whether plans follow the model, and held-out matches that can be trusted have tested it."""
        return self.eta > 0 and self.trusted and self.gain.enough_data

    @cached_property
    def forecast(self) -> Forecast | None:
        """For people and providers like the history's."""
        return self.verdict.forecast(self.eta) if self.can_forecast else None

    @property
    def checks(self) -> Checks:
        return self.verdict.checks

    @property
    def protocol(self) -> Protocol:
        """The history as the model saw it, and current practice."""
        return self.verdict.protocol

    @property
    def model(self) -> CostModel:
        return self.verdict.model

    @property
    def for_new_providers(self) -> bool:
        return self.verdict.held_out.providers_apart

    @property
    def outcome(self) -> Outcome:
        return self.past.outcome

    @property
    def baseline_name(self) -> str:
        return BASELINES[self.gain.baseline]

    @property
    def column_report(self) -> pd.DataFrame:
        return column_report(self.past, self.column_uses)

    @property
    def resolution(self) -> float:
        """A change in the outcome that is smaller than this is rounding."""
        return 1e-6 * float(np.ptp(self.past.history.costs))


def evaluate_history(past: CheckedHistory, settings: MethodSettings) -> Evaluation:
    robustness = check_robustness(past, settings)
    verdict, labels = robustness.verdict, robustness.structure.labels
    date = date_of_matches(past, robustness.structure, not_these=robustness.doubted)
    over_time = follow_over_time(past, date, verdict) if date and not robustness.questions else None
    eta, eta_note = _choose_eta(robustness, over_time, settings)
    drivers = find_drivers(verdict.model, verdict.protocol.history, labels.cells, settings.seed)
    sorting = describe_practice(past, verdict.protocol)
    notes = (
        *past.notes,
        *robustness.structure.notes,
        *robustness.notes,
        *note_open_cases(past, date, muted=over_time is not None and over_time.forward.muted),
        *note_ceiling(past),
        *_notes_on_test(verdict, settings),
        *(note_passing_on(sorting, drivers) if verdict.shows_gain else ()),
    )
    return Evaluation(
        past=past,
        settings=settings,
        structure=robustness.structure,
        verdict=verdict,
        questions=robustness.questions,
        column_uses=robustness.column_uses | use_of_date(over_time, past, robustness.structure),
        over_time=over_time,
        eta=eta,
        eta_note=eta_note,
        power=_power(past, verdict, sorting),
        drivers=drivers,
        averages=provider_averages(past, labels, settings.seed),
        sorting=sorting,
        notes=notes,
    )


def _choose_eta(
    robustness: RobustnessCheck, over_time: OverTime | None, settings: MethodSettings
) -> tuple[float, str]:
    """The sharpness at which assignments follow the model, and the reason for it."""
    if settings.eta != "auto":
        return settings.eta, ""
    if not robustness.verdict.checks.passed:
        return 0.0, "The model cannot be trusted, so it is not followed."
    if robustness.questions:
        column = robustness.questions[0].column
        return 0.0, f"The model is not followed until the question about “{column}” is answered."
    if over_time is not None and over_time.faded_since is not None:
        return (
            0.0,
            f"The model's pattern has changed since about {over_time.faded_since}, so it is not followed.",
        )
    choice = robustness.verdict.cautious_choice()
    return choice.eta, choice.note


def _power(past: CheckedHistory, verdict: Verdict, sorting: PracticeSummary | None) -> Power | None:
    if verdict.held_out.shortage:
        return None
    labels, unexplained = verdict.protocol.labels, verdict.protocol.unexplained
    with_a_choice = max(1 - (sorting.no_choice if sorting else 0), 0.01)
    movable = expected_movers(labels.cells, labels.provider_codes) * with_a_choice
    if unexplained is not None:
        movable *= 1 - float(unexplained.mean())
    # One of k providers is another than one's own with chance 1 - 1/k, and all k show an interaction.
    count = np.unique(labels.provider_codes).size
    return power_of(
        noise=verdict.held_out.noise,
        matches=len(past),
        movable=min(movable * count / max(count - 1, 1), len(past)),
        person_features=len(past.roles.person_features),
        provider_features=len(past.roles.provider_features),
        ids=count,
    )


def _notes_on_test(verdict: Verdict, settings: MethodSettings) -> list[str]:
    notes = []
    if verdict.protocol.note_on_gaps:
        notes.append(verdict.protocol.note_on_gaps)
    if settings.new_providers and not verdict.held_out.providers_apart:
        notes.append(
            "The gain is for these same providers after all: one for new providers needs the ids of about 30."
        )
    return notes
