"""The flags and the output that `evaluate` and `assign` share."""

import math
import sys
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from matching_core._utils.vocabulary import NOUNS
from matching_core._utils.words import printable
from matching_core.cli.options import flag_for, read_eta
from matching_core.empirical import Evaluation, Input, MethodSettings, Roles
from matching_core.empirical.history.groups import split_names
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import summary
from matching_core.errors import InputError
from matching_core.tables import ReadOptions
from matching_core.tables.names import readable
from matching_core.welfare.held_out import Forecast
from matching_core.your_data.record.format import ROLES

Given = dict[str, Any]
"""A command's parameters, by name."""


def _flag(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text, show_default=False)


History = Annotated[
    str | None,
    _flag(
        "FILE", "Past matches, one a row: CSV, Excel, Parquet, Stata, SPSS or SAS. FILE#SHEET picks a sheet."
    ),
]
OutcomeColumn = Annotated[
    str | None, _flag("COL", "The result of a match: a number, yes or no, or one of two labels.")
]
Positive = Annotated[
    str | None,
    _flag("VALUE", "The value that counts as 1, in an outcome with two labels: Pass, or granted."),
]
Higher = Annotated[bool, typer.Option("--higher-is-better", help="As for a test score, or finding a job.")]
Lower = Annotated[bool, typer.Option("--lower-is-better", help="As for a cost, or days without work.")]
PersonFeatures = Annotated[list[str] | None, _flag("A,B", "What was known of the person before the match.")]
ProviderFeatures = Annotated[
    list[str] | None, _flag("C,D", "What was known of the provider. With --provider-id it may be left out.")
]
ProviderId = Annotated[str | None, _flag("COL", "The provider's id. What is particular to each is learned.")]
Group = Annotated[
    list[str] | None, _flag("A,B", "Past matches were made within these, and new ones stay within them.")
]
Strata = Annotated[
    list[str] | None,
    _flag("A,B", "Past matches are comparable only within these. A date is cut into periods."),
]
Cluster = Annotated[
    str | None,
    _flag("COL", "Rows that were assigned together or share their luck: a shift, a class, a household."),
]
Ignore = Annotated[list[str] | None, _flag("A,B", "Unused columns that are to play no part.")]
Baseline = Annotated[
    str,
    typer.Option(
        metavar="auto|random|practice",
        help="What the gain is measured against, and what the plan stays near. auto is random where the "
        "history passes for random.",
    ),
]
NewProviders = Annotated[
    bool, typer.Option("--new-providers", help="Measure the gain for providers whom the model has not seen.")
]
Categories = Annotated[list[str] | None, _flag("A,C", "Features whose values are labels, even if numeric.")]
Encoding = Annotated[str | None, _flag("NAME", "For files that are not Unicode, such as cp1252 or cp850.")]
Decimal = Annotated[str | None, _flag("MARK", "'.' or ',': settles numbers such as 1,234.")]
Missing = Annotated[
    list[str] | None, _flag("[COL=]A,B", "Codes that stand for an empty cell, such as -99. May be repeated.")
]
NotMissing = Annotated[list[str] | None, _flag("[COL=]A,B", "True values that look like such codes.")]
Dates = Annotated[str | None, _flag("day-first|month-first", "Settles dates such as 01/02/2024.")]
HiddenRows = Annotated[
    str | None, _flag("keep|skip", "A workbook's hidden rows. By default kept, with a warning.")
]
OddRows = Annotated[
    str | None,
    _flag("keep|skip", "Rows that look like totals or headings. By default skipped, with a warning."),
]
DashIsZero = Annotated[
    list[str] | None, _flag("COL", "A column in which a dash means 0, as in accounts. May be repeated.")
]
People = Annotated[str | None, _flag("FILE", "The people to be matched, one a row.")]
Providers = Annotated[str | None, _flag("FILE", "The providers, one a row.")]
PersonId = Annotated[
    str | None, _flag("COL", "The person's id. In the history, a person's rows belong together.")
]
Capacity = Annotated[str | None, _flag("COL", "Each provider's places. By default one.")]
Rules = Annotated[str | None, _flag("FILE", "The two id columns, and `rule`: forbid or fix.")]
Require = Annotated[
    list[str] | None,
    _flag("A=x:B=y", "People whose A is x go only to providers whose B is y. May be repeated."),
]
MaxLoss = Annotated[
    float | None,
    _flag(
        "L",
        "Nobody's predicted outcome falls more than L below the baseline's, in the outcome's units. "
        "Fixed pairs are exempt.",
    ),
]
StillToCome = Annotated[
    int, _flag("N", "N more people will share these places. Also writes providers_left.csv.")
]
if TYPE_CHECKING:  # mypy takes no annotation that a function makes.
    PeopleAre = str
    ProvidersAre = str
    PersonIs = str
    ProviderIs = str
else:
    PeopleAre, ProvidersAre, PersonIs, ProviderIs = map(flag_for, NOUNS)


def given_in(context: typer.Context) -> Given:
    """A command's parameters. Accents in all but the files' names are mended if the locale lacks them."""

    def mended(value: object) -> object:
        if isinstance(value, list | tuple):
            return [mended(part) for part in value]
        return readable(value) if isinstance(value, str) else value

    paths = (*ROLES, "rules", "results")
    return {name: value if name in paths else mended(value) for name, value in context.params.items()}


def require(given: Given, *names: str) -> None:
    if absent := [flag_of(name) for name in names if not given[name]]:
        raise InputError(f"Missing {', '.join(absent)}. See --help.")


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def check_direction(given: Given) -> None:
    if given["higher_is_better"] == given["lower_is_better"]:
        raise InputError("Give exactly one of --higher-is-better and --lower-is-better.")


def columns_of(given: Given) -> Roles:
    needed = ["history", "outcome", "person_features"]
    if not given["provider_id"]:
        needed.append("provider_features")
    require(given, *needed)
    check_direction(given)
    return Roles(
        outcome=given["outcome"],
        higher_is_better=given["higher_is_better"],
        positive=given["positive"],
        person_features=split_names(given["person_features"]),
        provider_features=split_names(given["provider_features"]),
        categories=split_names(given["categories"]),
        ignore=split_names(given["ignore"]),
        **{name: given[name] for name in ("provider_id", "group", "person_id", "strata", "cluster")},
    )


def settings_of(given: Given) -> MethodSettings:
    return MethodSettings(
        learner=given["learner"],
        eta=read_eta(given["eta"]),
        seed=given["seed"],
        baseline=given["baseline"],
        new_providers=given["new_providers"],
    )


def load(role: str, given: Given) -> Input:
    chosen = {name: given[name] for name in ReadOptions.__dataclass_fields__ if name in given}
    loaded = Input.of(role, given[role], ReadOptions(**chosen))
    announce(loaded)
    return loaded


def announce(loaded: Input) -> None:
    say(f"Read {loaded.table.description}", error=True)
    warn(loaded.table.doubts)


def say(text: str, *, error: bool = False) -> None:
    print(printable(text), file=sys.stderr if error else sys.stdout, flush=True)


def warn(texts: Iterable[str], label: str = "Warning") -> None:
    for text in texts:
        say(f"{label}: {text}", error=True)


def remark_on(evaluation: Evaluation) -> None:
    doubts = evaluation.past.doubts
    warn(doubts)
    warn((note for note in evaluation.notes if note not in doubts), "Note")
    warn(wording.fault(evaluation), "WARNING")


def figures(evaluation: Evaluation, forecast: Forecast | None) -> dict[str, Any]:
    """For --json. Gains are in the outcome's units, positive where the plan is better."""
    gain, checks, power, averages = evaluation.gain, evaluation.checks, evaluation.power, evaluation.averages
    return {
        "forecast": forecast and asdict(forecast),
        "estimate": gain.estimate,
        "low": gain.low,
        "high": gain.high,
        "p_value": gain.p_value,
        "baseline": gain.baseline,
        "gain_shown": evaluation.gain_shown,
        "enough_data": gain.enough_data,
        "finding": wording.finding(evaluation, forecast),
        "policy": gain.policy,
        "eta": "inf" if evaluation.eta == math.inf else evaluation.eta,
        "rows_used": len(evaluation.past),
        "rows_dropped": evaluation.past.rows_dropped,
        "randomness": {
            "passed": checks.random,
            "p_value": checks.p_value,
            "related": checks.related,
            "sorted_on": checks.sorted_on,
        },
        "checks_passed": evaluation.trusted,
        "questions": [question.as_json() for question in evaluation.questions],
        "over_time": evaluation.over_time and evaluation.over_time.as_json(),
        "detectable_gain": power and power.detectable,
        "matches_needed": power and power.matches,
        "gain_then_detectable": power and power.target,
        "drivers": [asdict(driver) for driver in evaluation.drivers],
        "provider_averages": averages and averages.table.to_dict("records"),
        "columns": evaluation.column_report.to_dict("records"),
        "notes": summary.notes(evaluation),
    }
