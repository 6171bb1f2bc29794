"""`who-with-whom pilot`: what did a pilot's plan gain?"""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from matching_core.cli import your_data as flags
from matching_core.cli.options import Json
from matching_core.empirical.assignment.arms import ARM
from matching_core.empirical.pilot import PilotGain, compare_arms


def pilot(
    context: typer.Context,
    results: Annotated[
        str, typer.Option(metavar="FILE", help="The pilot's assignment.csv, with a column of outcomes added.")
    ],
    outcome: flags.OutcomeColumn = None,
    higher_is_better: flags.Higher = False,
    lower_is_better: flags.Lower = False,
    positive: flags.Positive = None,
    arm: Annotated[str, typer.Option(metavar="COL", help="The column that says plan or usual.")] = ARM,
    plan_arm: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE", help="The arm that got the plan, if it has another label: treatment, or 1."
        ),
    ] = None,
    person_id: Annotated[
        str | None,
        typer.Option(metavar="COL", help="People's ids, so that nobody counts twice. By default looked for."),
    ] = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    missing: flags.Missing = None,
    not_missing: flags.NotMissing = None,
    dates: flags.Dates = None,
    hidden_rows: flags.HiddenRows = None,
    odd_rows: flags.OddRows = None,
    dash_is_zero: flags.DashIsZero = None,
    as_json: Json = False,
) -> None:
    """Compare the arms of a pilot that `assign --pilot` drew.

    Needs --results, --outcome and its direction.
    """
    given = flags.given_in(context)
    flags.require(given, "outcome")
    flags.check_direction(given)
    table = flags.load("results", given).table
    gain = compare_arms(
        table,
        given["outcome"],
        higher_is_better,
        given["arm"],
        positive=given["positive"],
        plan_arm=given["plan_arm"],
        person_id=given["person_id"],
    )
    flags.warn(gain.doubts)
    if gain.fault:
        flags.warn([gain.note])
    flags.say(_figures(gain) if as_json else str(gain))


def _figures(gain: PilotGain) -> str:
    figures = {
        "estimate": gain.estimate,
        "low": gain.low,
        "high": gain.high,
        "p_value": gain.p_value,
        "gain_shown": gain.gain_shown,
        "finding": gain.finding,
        "weighted": gain.weighted,
        "arms": [asdict(arm) for arm in gain.arms],
        "notes": [*gain.doubts, *filter(None, [gain.note])],
    }
    return json.dumps(figures, indent=2)
