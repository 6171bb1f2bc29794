"""The held-out verdict on a user's history, as its structure has it."""

from matching_core.learners import History
from matching_core.welfare.held_out import Labels, MissingByPair, Protocol, Verdict, reach_verdict
from matching_core.your_data.history.past import Past
from matching_core.your_data.settings import Settings


def judge(past: Past, labels: Labels, settings: Settings, missing: MissingByPair | None = None) -> Verdict:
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


def _with_ids(past: Past) -> History:
    """The history with the providers' ids, in place of any feature that is a copy of them."""
    history, codes = past.history, past.provider_codes
    if past.provider_id is None or codes is None:
        return history
    copies = [0] if not past.roles.provider_features else history.copies_of(codes)
    return history.with_id(past.provider_id, past.encoded_ids, instead_of=copies)
