"""`who-with-whom evaluate`: is there a gain in this history?"""

import json

import typer
from rich.console import Console

from matching_core._utils.vocabulary import Words
from matching_core.cli import your_data as flags
from matching_core.cli.options import Eta, Json, Learner, Seed
from matching_core.your_data import Analysis


def evaluate(
    context: typer.Context,
    history: flags.History = None,
    outcome: flags.OutcomeColumn = None,
    higher_is_better: flags.Higher = False,
    lower_is_better: flags.Lower = False,
    positive: flags.Positive = None,
    person_features: flags.PersonFeatures = None,
    provider_features: flags.ProviderFeatures = None,
    provider_id: flags.ProviderId = None,
    person_id: flags.PersonId = None,
    group: flags.Group = None,
    strata: flags.Strata = None,
    cluster: flags.Cluster = None,
    ignore: flags.Ignore = None,
    baseline: flags.Baseline = "auto",
    new_providers: flags.NewProviders = False,
    categories: flags.Categories = None,
    learner: Learner = "auto",
    eta: Eta = "auto",
    seed: Seed = 0,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    missing: flags.Missing = None,
    not_missing: flags.NotMissing = None,
    dates: flags.Dates = None,
    hidden_rows: flags.HiddenRows = None,
    odd_rows: flags.OddRows = None,
    dash_is_zero: flags.DashIsZero = None,
    as_json: Json = False,
    people_are: flags.PeopleAre = "",
    providers_are: flags.ProvidersAre = "",
    person_is: flags.PersonIs = "",
    provider_is: flags.ProviderIs = "",
) -> None:
    """Estimate the gain from your own past matches.

    Needs --history, --outcome, its direction, the person's features, and the provider's features or id.
    """
    given = flags.given_in(context)
    columns, settings = flags.columns_of(given), flags.settings_of(given)
    words = Words.for_own_data(people_are, providers_are, person_is, provider_is)
    analysis = Analysis(flags.load("history", given), columns, settings, words=words)
    with Console(stderr=True).status("Testing plans on held-out matches"):
        evaluation = analysis.evaluated().evaluation
    flags.remark_on(evaluation)
    flags.say(
        json.dumps(flags.figures(evaluation, analysis.forecast), indent=2) if as_json else str(analysis)
    )
