"""`who-with-whom evaluate`: is there a gain in this history?"""

import json

import typer
from rich.console import Console

from matching_core.cli import your_data as flags
from matching_core.cli.options import Eta, Json, Learner, Seed, read_eta
from matching_core.tables import ReadOptions
from matching_core.your_data import Settings, evaluate_past, read_past


def evaluate(
    context: typer.Context,
    history: flags.History = None,
    outcome: flags.OutcomeColumn = None,
    higher_is_better: flags.Higher = False,
    lower_is_better: flags.Lower = False,
    person_features: flags.PersonFeatures = None,
    provider_features: flags.ProviderFeatures = None,
    provider_id: flags.ProviderId = None,
    group: flags.Group = None,
    categories: flags.Categories = None,
    learner: Learner = "auto",
    eta: Eta = "auto",
    seed: Seed = 0,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    as_json: Json = False,
) -> None:
    """Estimate the gain from your own past matches.

    Needs --history, --outcome, its direction, and both sides' features.
    """
    columns, settings = flags.columns_of(context.params), Settings(learner, read_eta(eta), seed)
    path, sheet = flags.locate(str(history))
    past = read_past(flags.load(path, ReadOptions(encoding, decimal, sheet)), columns, needs_provider_id=True)
    flags.warn(past.notes, "Note")
    with Console(stderr=True).status("Testing plans on held-out matches"):
        evaluation = evaluate_past(past, settings)
    flags.warn_if_not_random(evaluation)
    flags.say(json.dumps(flags.figures(evaluation), indent=2) if as_json else flags.summary(evaluation))
