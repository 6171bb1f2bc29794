"""Everything that the history alone can tell: whether it was random, what is gained, and a model."""

from dataclasses import dataclass

from matching_core.learners import CostModel, fit_history, read_history
from matching_core.welfare.held_out import Gain, hold_out
from matching_core.your_data.drivers import Driver, find_drivers
from matching_core.your_data.past import Outcome, Past
from matching_core.your_data.randomness import Randomness, check_randomness
from matching_core.your_data.settings import Settings


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`gain` is in the outcome's units, positive where the plan is better. `eta` is for assigning."""

    outcome: Outcome
    group: str | None
    rows_used: int
    rows_dropped: int
    notes: tuple[str, ...]
    randomness: Randomness
    gain: Gain
    eta: float
    eta_note: str
    model: CostModel
    drivers: tuple[Driver, ...]

    @property
    def gain_shown(self) -> bool:
        """Whether the data support a gain, by an interval that can be trusted."""
        return self.randomness.passed and self.gain.enough_data and self.gain.low > 0


def evaluate_past(past: Past, settings: Settings) -> Evaluation:
    gain, eta, eta_note = _held_out(past, settings)
    history = read_history(past.people.frame, past.providers.frame, past.costs)
    model = fit_history(history, settings.learner, settings.seed)
    return Evaluation(
        past.outcome,
        past.group,
        len(past),
        past.rows_dropped,
        past.notes,
        check_randomness(past, settings.seed),
        gain,
        eta,
        eta_note,
        model,
        find_drivers(model, history, past, settings.seed),
    )


def _held_out(past: Past, settings: Settings) -> tuple[Gain, float, str]:
    held_out = hold_out(
        past.people.frame,
        past.providers.frame,
        past.costs,
        settings.learner,
        past.groups,
        past.provider_ids,
        settings.seed,
    )
    gain = held_out.gain(settings.eta)
    if settings.eta != "auto":
        return gain, settings.eta, ""
    choice = held_out.choose_eta()
    return gain, choice.eta, choice.note
