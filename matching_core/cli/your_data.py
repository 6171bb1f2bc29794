"""The flags and the output that `evaluate` and `assign` share."""

import csv
import math
import re
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from matching_core.errors import InputError
from matching_core.tables import ReadOptions, Table, open_table
from matching_core.your_data import Evaluation, Roles, wording


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


History = Annotated[
    str | None,
    _flag("FILE", "Past matches, one a row: CSV, TSV, Excel or Parquet. FILE#SHEET picks a sheet."),
]
OutcomeColumn = Annotated[str | None, _flag("COL", "The result of a match: a number, or yes or no.")]
Higher = Annotated[bool, typer.Option("--higher-is-better", help="As for a test score, or finding a job.")]
Lower = Annotated[bool, typer.Option("--lower-is-better", help="As for a cost, or days without work.")]
PersonFeatures = Annotated[list[str] | None, _flag("A,B", "What was known of the person before the match.")]
ProviderFeatures = Annotated[list[str] | None, _flag("C,D", "What was known of the provider.")]
ProviderId = Annotated[str | None, _flag("COL", "The provider's id.")]
Group = Annotated[
    str | None, _flag("COL", "Past matches were random within this, and new ones stay within it.")
]
Categories = Annotated[list[str] | None, _flag("A,C", "Features whose values are labels, even if numeric.")]
Encoding = Annotated[str | None, _flag("NAME", "For files that are not Unicode, such as cp1252 or cp850.")]
Decimal = Annotated[str | None, _flag("MARK", "'.' or ',': settles numbers such as 1,234.")]
People = Annotated[str | None, _flag("FILE", "The people to be matched, one a row.")]
Providers = Annotated[str | None, _flag("FILE", "The providers, one a row.")]
PersonId = Annotated[str | None, _flag("COL", "The person's id.")]
Capacity = Annotated[str | None, _flag("COL", "Each provider's places. By default one.")]
Rules = Annotated[str | None, _flag("FILE", "The two id columns, and `rule`: forbid or fix.")]


def require(given: dict[str, Any], *names: str) -> None:
    if absent := [flag_of(name) for name in names if not given[name]]:
        raise InputError(f"Missing {', '.join(absent)}. See --help.")


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def columns_of(given: dict[str, Any]) -> Roles:
    """From a command's parameters, by name."""
    require(given, "history", "outcome", "person_features", "provider_features")
    if given["higher_is_better"] == given["lower_is_better"]:
        raise InputError("Give exactly one of --higher-is-better and --lower-is-better.")
    return Roles(
        given["outcome"],
        given["higher_is_better"],
        _names(given["person_features"]),
        _names(given["provider_features"]),
        **{name: given.get(name) for name in ("provider_id", "group", "person_id", "capacity")},
        categories=_names(given["categories"]),
    )


def _names(lists: Iterable[str] | None) -> tuple[str, ...]:
    """A name with a comma goes in double quotes.

    >>> _names(['age, "size, net"', "sector"])
    ('age', 'size, net', 'sector')
    """
    rows = csv.reader((" ".join(text.split()) for text in lists or ()), skipinitialspace=True)
    return tuple(name.strip() for row in rows for name in row if name.strip())


def locate(text: str) -> tuple[Path, str | None]:
    """The file, and the sheet if the text is FILE#SHEET."""
    parts = re.fullmatch(r"(.*\.xls[xm]?)#(.+)", text, re.IGNORECASE)
    return (Path(parts[1]).expanduser(), parts[2]) if parts else (Path(text).expanduser(), None)


def load(path: Path, options: ReadOptions) -> Table:
    table = open_table(path, options)
    say(f"Read {table.description}", error=True)
    warn(table.doubts)
    return table


def say(text: str, *, error: bool = False) -> None:
    """Print users' text without letting a control character in it drive the terminal."""
    shown = re.sub(r"[\0-\t\v-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)
    print(shown, file=sys.stderr if error else sys.stdout, flush=True)


def warn(texts: Iterable[str], label: str = "Warning") -> None:
    for text in texts:
        say(f"{label}: {text}", error=True)


def warn_if_not_random(evaluation: Evaluation) -> None:
    warn([] if evaluation.randomness.passed else [wording.randomness(evaluation)], "WARNING")


def summary(evaluation: Evaluation) -> str:
    gain, check = evaluation.gain, wording.randomness(evaluation)
    shares = [
        f"  {x.share:4.0%}  {x.person_feature} with {x.provider_feature}" for x in evaluation.drivers[:5]
    ]
    if shares:
        shares.append(wording.best_pairings(evaluation))
    blocks = [
        f"{wording.finding(evaluation)}.\n{wording.interval(evaluation).removesuffix('.')}.\n"
        f"{wording.meaning(evaluation)}\n{wording.setting(evaluation)}",
        f"{check} {wording.UNRECORDED}" if evaluation.randomness.passed else check,
        "\n".join([f"{wording.drivers(evaluation)}.", *shares]),
        f"{gain.policy} {wording.method(evaluation)}",
    ]
    return "\n\n".join(blocks)


def figures(evaluation: Evaluation) -> dict[str, Any]:
    """For --json. The gain is in the outcome's units, positive where the plan is better."""
    gain, check = evaluation.gain, evaluation.randomness
    return {
        "estimate": gain.estimate,
        "low": gain.low,
        "high": gain.high,
        "gain_shown": evaluation.gain_shown,
        "enough_data": gain.enough_data,
        "finding": wording.finding(evaluation),
        "policy": gain.policy,
        "eta": "inf" if evaluation.eta == math.inf else evaluation.eta,
        "rows_used": evaluation.rows_used,
        "rows_dropped": evaluation.rows_dropped,
        "randomness": {"passed": check.passed, "p_value": check.p_value, "related": check.related},
        "drivers": [asdict(driver) for driver in evaluation.drivers],
        "notes": evaluation.notes,
    }
