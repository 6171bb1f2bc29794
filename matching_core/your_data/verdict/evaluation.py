"""Everything that the history alone can tell: whether it can be trusted, what is gained, and a model."""

from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.codes import options
from matching_core.learners import CostModel, History
from matching_core.welfare.held_out import Gain, HeldOut
from matching_core.welfare.held_out.caution import cautious_choice
from matching_core.welfare.held_out.checks import Checks, against_practice, run_checks
from matching_core.welfare.held_out.checks.units import provider_codes
from matching_core.welfare.held_out.gain import BASELINES
from matching_core.welfare.held_out.power import Power, power
from matching_core.welfare.held_out.protocol import Protocol
from matching_core.your_data.history.past import Outcome, Past
from matching_core.your_data.record.first_edition import first_protocol
from matching_core.your_data.settings import Settings
from matching_core.your_data.structure.finding import Structure, find_structure
from matching_core.your_data.structure.hints import hints
from matching_core.your_data.verdict.averages import Averages, provider_averages
from matching_core.your_data.verdict.drivers import Driver, find_drivers
from matching_core.your_data.verdict.practice import Sorting, describe_practice


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`gain` is in the outcome's units, positive where the plan is better. `eta` is for assigning.

    `protocol` holds the history as the model saw it, and current practice.
    """

    past: Past
    settings: Settings
    structure: Structure
    protocol: Protocol
    notes: tuple[str, ...]
    checks: Checks
    gain: Gain
    power: Power | None
    eta: float
    eta_note: str
    model: CostModel
    drivers: tuple[Driver, ...]
    averages: Averages | None
    sorting: Sorting | None
    for_new_providers: bool

    @property
    def outcome(self) -> Outcome:
        return self.past.outcome

    @property
    def baseline(self) -> str:
        """In words."""
        return BASELINES[self.gain.baseline]

    @property
    def resolution(self) -> float:
        """A change in the outcome that is smaller than this is rounding."""
        return 1e-6 * float(np.ptp(self.past.history.costs))

    @property
    def gain_shown(self) -> bool:
        """Whether the data support a gain, by an interval that can be trusted."""
        return self.checks.passed and self.gain.enough_data and self.gain.low > 0


def evaluate_past(past: Past, settings: Settings) -> Evaluation:
    seed, first = settings.seed, settings.edition == 1
    if first:
        protocol = first_protocol(past, settings)
        structure = Structure(protocol.labels, (), (), ())
    else:
        structure = find_structure(past, seed)
        history = structure.applied_to(past.history if settings.new_providers else _with_ids(past))
        apart = settings.new_providers
        protocol = Protocol(history, structure.labels, settings.learner, seed, new_providers=apart)
    history, labels = protocol.history, protocol.labels
    checks = run_checks(history, labels, seed, protocol.keeps_providers_apart)
    if not first and (settings.baseline == "practice" or (settings.baseline == "auto" and not checks.random)):
        protocol = replace(protocol, baseline="practice")
    held_out = protocol.hold_out()
    if protocol.baseline == "practice":
        checks = against_practice(checks, protocol.history, labels, held_out.residuals, seed)
    gain = protocol.gain(held_out, settings.eta) if checks.passed else held_out.gain(settings.eta)
    model = protocol.final_model()
    eta, eta_note = _eta(settings, held_out, history, model, checks, gain)
    notes = [*past.notes, *structure.notes, *([] if first else hints(past, structure, checks.random, seed))]
    notes += filter(None, [protocol.note_on_gaps])
    if settings.new_providers and not held_out.providers_apart:
        notes.append(
            "The gain is for these same providers after all: one for new providers needs the ids of about 30."
        )
    sorting = describe_practice(past, protocol) if protocol.baseline == "practice" else None
    return Evaluation(
        past,
        settings,
        structure,
        protocol,
        tuple(notes),
        checks,
        gain,
        _power(past, protocol, held_out, sorting),
        eta,
        eta_note,
        model,
        find_drivers(model, history, labels.cells, seed),
        provider_averages(past, labels, seed),
        sorting,
        held_out.providers_apart,
    )


def _with_ids(past: Past) -> History:
    """The history with the providers' ids, in place of any feature that is a copy of them."""
    history, codes = past.history, past.provider_codes
    if past.provider_id is None or codes is None:
        return history
    copies = [0] if not past.roles.provider_features else history.copies_of(codes)
    return history.with_id(past.provider_id, past.encoded_ids, instead_of=copies)


def _eta(
    settings: Settings, held_out: HeldOut, history: History, model: CostModel, checks: Checks, gain: Gain
) -> tuple[float, str]:
    if settings.eta != "auto":
        return settings.eta, ""
    if settings.edition == 1:
        choice = held_out.choose_eta()
    elif checks.passed:
        choice = cautious_choice(held_out, history, model, confirmed=gain.enough_data and gain.low > 0)
    else:
        return 0.0, "The model cannot be trusted, so it is not followed."
    return choice.eta, choice.note


def _power(past: Past, protocol: Protocol, held_out: HeldOut, sorting: Sorting | None) -> Power | None:
    if held_out.shortage:
        return None
    providers, roles = provider_codes(past.history, protocol.labels), past.roles
    movable = options(protocol.labels.cells, providers) * max(1 - (sorting.no_choice if sorting else 0), 0.01)
    if protocol.unexplained is not None:
        movable *= 1 - float(protocol.unexplained.mean())
    # One of k providers is another than one's own with chance 1 - 1/k, and all k show an interaction.
    count = np.unique(providers).size
    movable = min(movable * count / max(count - 1, 1), len(past))
    features = len(roles.person_features), len(roles.provider_features)
    return power(held_out.noise, len(past), movable, *features, count)
