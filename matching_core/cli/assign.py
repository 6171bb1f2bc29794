"""`who-with-whom assign`: from a history and two rosters to an assignment, or the same one again."""

import json
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from matching_core._utils.folder import check_destination
from matching_core._utils.vocabulary import NOUNS, Words
from matching_core.cli import your_data as flags
from matching_core.cli.options import Eta, Json, Learner, Seed
from matching_core.empirical import AssignmentTerms
from matching_core.empirical.inputs import locate
from matching_core.empirical.settings import SHARING
from matching_core.empirical.wording import plan as plan_wording
from matching_core.empirical.wording import summary
from matching_core.errors import DataWarning, InputError
from matching_core.your_data import Analysis, Result
from matching_core.your_data.record.bare_pairs import BarePairs
from matching_core.your_data.record.format import ROLES
from matching_core.your_data.record.replay import replay
from matching_core.your_data.result import FILE_NAMES, PROVIDERS_LEFT


def assign(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="DIR", help=f"Gets {', '.join(FILE_NAMES)}.")],
    history: flags.History = None,
    outcome: flags.OutcomeColumn = None,
    higher_is_better: flags.Higher = False,
    lower_is_better: flags.Lower = False,
    positive: flags.Positive = None,
    person_features: flags.PersonFeatures = None,
    provider_features: flags.ProviderFeatures = None,
    people: flags.People = None,
    providers: flags.Providers = None,
    person_id: flags.PersonId = None,
    provider_id: flags.ProviderId = None,
    capacity: flags.Capacity = None,
    group: flags.Group = None,
    strata: flags.Strata = None,
    cluster: flags.Cluster = None,
    ignore: flags.Ignore = None,
    baseline: flags.Baseline = "auto",
    new_providers: flags.NewProviders = False,
    rules: flags.Rules = None,
    require: flags.Require = None,
    max_loss: flags.MaxLoss = None,
    still_to_come: flags.StillToCome = 0,
    pilot: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Give the plan to this share by lot, such as 0.5, and the baseline to the rest.",
        ),
    ] = None,
    no_self_pairs: Annotated[
        bool, typer.Option("--no-self-pairs", help="Pair nobody with a provider who has their own id.")
    ] = False,
    share_evenly: Annotated[
        bool, typer.Option("--share-evenly/--ceilings", help=f"{SHARING[True]} {SHARING[False]}")
    ] = True,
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
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Make the assignment of this record.json again.")
    ] = None,
    as_json: Json = False,
    people_are: flags.PeopleAre = "",
    providers_are: flags.ProvidersAre = "",
    person_is: flags.PersonIs = "",
    provider_is: flags.ProviderIs = "",
) -> None:
    """Draw an assignment of people to providers.

    Needs what `evaluate` does, both rosters and both id columns; or else --record.
    """
    out, given, origin = out.expanduser(), flags.given_in(context), ""
    words = Words.for_own_data(people_are, providers_are, person_is, provider_is)
    with Console(stderr=True).status("Testing plans, and drawing the assignment"):
        if record is None:
            result: Result | BarePairs = _from_flags(given, out)
        else:
            _refuse_settings(context)
            check_destination(out, FILE_NAMES, [record])
            result, origin = replay(record, given, flags.announce)
    if isinstance(result, Result):
        result = replace(result, evaluation=result.evaluation.in_words(words))
        flags.remark_on(result.evaluation)
        flags.warn([*result.assignment.notes, *plan_wording.caution(result.evaluation, result.assignment)])
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        names = result.save(out, also_keep=[record] if record else [])
    kept = [str(warning.message) for warning in caught]
    flags.warn(kept)
    lines = str(result), origin, f"Wrote {', '.join(names)} in {out}"
    flags.say(
        _figures(result, [*filter(None, [origin]), *kept]) if as_json else "\n".join(filter(None, lines))
    )


def _from_flags(given: dict[str, Any], out: Path) -> Result:
    columns, settings = flags.columns_of(given), flags.settings_of(given)
    flags.require(given, "people", "providers", "person_id", "provider_id")
    terms = AssignmentTerms(**{name: given[name] for name in AssignmentTerms.__dataclass_fields__})
    roles = [role for role in (*ROLES, "rules") if given[role] is not None]
    names = (*FILE_NAMES, PROVIDERS_LEFT) if terms.still_to_come else FILE_NAMES
    check_destination(out, names, [locate(given[role])[0] for role in roles])
    inputs = {role: flags.load(role, given) for role in roles}
    return Analysis(inputs["history"], columns, settings, needs_ids=False).assign_from(inputs, terms)


def _refuse_settings(context: typer.Context) -> None:
    for name in context.params:
        source = context.get_parameter_source(name)
        if name not in (*ROLES, *NOUNS, "record", "out", "as_json") and source and source.name != "DEFAULT":
            raise InputError(f"The record holds every setting, so leave out {flags.flag_of(name)}.")


def _figures(result: Result | BarePairs, last_notes: list[str]) -> str:
    if isinstance(result, BarePairs):
        counts = {"people": len(result.table), "matches": result.matches}
        return json.dumps(counts | {"computed_afresh": False, "notes": last_notes}, indent=2)
    evaluation, assignment = result.evaluation, result.assignment
    more = {
        "people": len(assignment.table),
        "matches": assignment.matches,
        "predicted_gain": assignment.predicted_gain,
        "cost_of_rules": assignment.price_of_rules,
        "cost_of_each_requirement": assignment.prices,
        "costs_are_approximate": assignment.prices_approximate,
        "cost_of_cap": assignment.price_of_cap,
        "pilot_people": assignment.pilot_people,
        "heeded": assignment.heeded,
        "computed_afresh": assignment.drawn_afresh,
        "notes": (*summary.notes(evaluation), *result.notes, *last_notes),
    }
    return json.dumps(flags.figures(evaluation, result.forecast) | more, indent=2)
