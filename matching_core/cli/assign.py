"""`who-with-whom assign`: from a history and two rosters to an assignment, or the same one again."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from matching_core import your_data
from matching_core.cli import your_data as flags
from matching_core.cli.options import Eta, Json, Learner, Seed, read_eta
from matching_core.errors import InputError
from matching_core.tables import ReadOptions, Table
from matching_core.tables.limits import MAX_FILE_BYTES
from matching_core.tables.write import check_destination, write_files
from matching_core.your_data import Assignment, Evaluation, Roles, Settings, wording
from matching_core.your_data.outputs import FILE_NAMES, output_files
from matching_core.your_data.record import ROLES, Record, Source
from matching_core.your_data.rules import constrain
from matching_core.your_data.settings import SHARING


@dataclass(frozen=True)
class _Job:
    """What to do, from the flags or from the record of an `earlier` run."""

    files: dict[str, tuple[Path, ReadOptions]]
    columns: Roles
    settings: Settings
    earlier: Record | None = None
    other_inputs: list[Path] = field(default_factory=list)


def assign(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="DIR", help=f"Gets {', '.join(FILE_NAMES)}.")],
    history: flags.History = None,
    outcome: flags.OutcomeColumn = None,
    higher_is_better: flags.Higher = False,
    lower_is_better: flags.Lower = False,
    person_features: flags.PersonFeatures = None,
    provider_features: flags.ProviderFeatures = None,
    people: flags.People = None,
    providers: flags.Providers = None,
    person_id: flags.PersonId = None,
    provider_id: flags.ProviderId = None,
    capacity: flags.Capacity = None,
    group: flags.Group = None,
    rules: flags.Rules = None,
    share_evenly: Annotated[
        bool, typer.Option("--share-evenly/--ceilings", help=f"{SHARING[True]} {SHARING[False]}")
    ] = True,
    categories: flags.Categories = None,
    learner: Learner = "auto",
    eta: Eta = "auto",
    seed: Seed = 0,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Make the assignment of this record.json again.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Draw an assignment of people to providers.

    Needs what `evaluate` does, both rosters and both id columns; or else --record.
    """
    job = _from_flags(context.params) if record is None else _from_record(record, context)
    out = out.expanduser()
    inputs = [path for path, _ in job.files.values()] + job.other_inputs
    check_destination(out, FILE_NAMES, inputs)
    tables = {role: _load(role, job) for role in job.files}
    evaluation, assignment = _run(job, tables)

    # Plotly is slow to import, and only the brief needs it.
    from matching_core.report.your_data import agency_brief

    sources = {role: Source.of(tables[role], _seen_from(out, job.files[role][0])) for role in ROLES}
    files = output_files(
        assignment,
        Record(sources, job.columns, job.settings, assignment.rules, assignment.digest),
        lambda: agency_brief(evaluation, assignment, list(tables.values()), job.settings),
    )
    write_files(out, {name: make() for name, make in files.items()}, inputs)
    flags.say(_figures(evaluation, assignment) if as_json else _summary(evaluation, assignment, out))


def _from_flags(given: dict[str, Any]) -> _Job:
    columns = flags.columns_of(given)
    flags.require(given, "people", "providers", "person_id", "provider_id")
    places = {role: flags.locate(given[role]) for role in (*ROLES, "rules") if given[role] is not None}
    return _Job(
        {
            role: (path, ReadOptions(given["encoding"], given["decimal"], sheet))
            for role, (path, sheet) in places.items()
        },
        columns,
        Settings(given["learner"], read_eta(given["eta"]), given["seed"], given["share_evenly"]),
    )


def _from_record(path: Path, context: typer.Context) -> _Job:
    for name in context.params:
        source = context.get_parameter_source(name)
        if name not in (*ROLES, "record", "out", "as_json") and source and source.name != "DEFAULT":
            raise InputError(f"The record holds every setting, so leave out {flags.flag_of(name)}.")
    try:
        with path.expanduser().open("rb") as file:
            record = Record.from_json(file.read(MAX_FILE_BYTES), str(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    files = {}
    for role, entry in record.inputs.items():
        given, name = context.params[role], Path(entry.file).name
        places = (
            [flags.locate(given)[0]] if given else [path.parent / entry.file, path.parent / name, Path(name)]
        )
        if not (found := next(filter(os.path.exists, places), None)):
            raise InputError(f"Cannot find {given or entry.file}. Say where it is with --{role}.")
        files[role] = found, entry.options
    return _Job(files, record.columns, record.settings, record, [path])


def _load(role: str, job: _Job) -> Table:
    table = flags.load(*job.files[role])
    if job.earlier and table.digest != job.earlier.inputs[role].sha256:
        raise InputError(
            f"{job.files[role][0]} is not the file that the record was made from: its SHA-256 differs. Give "
            f"the original with --{role}, or assign without --record."
        )
    return table


def _run(job: _Job, tables: dict[str, Table]) -> tuple[Evaluation, Assignment]:
    """Every input is checked before the slow part starts."""
    past = your_data.read_past(tables["history"], job.columns)
    rosters = your_data.read_rosters(tables["people"], tables["providers"], past, job.columns)
    rules = job.earlier.rules if job.earlier else ()
    if "rules" in tables:
        rules = your_data.read_rules(tables["rules"], rosters)
    constrain(rules, rosters)
    flags.warn(past.notes, "Note")
    with Console(stderr=True).status("Testing plans on held-out matches") as status:
        evaluation = your_data.evaluate_past(past, job.settings)
        status.update("Drawing the assignment")
        assignment = your_data.assign(evaluation, rosters, rules, job.settings)
    flags.warn([*assignment.notes, *wording.caution(evaluation)])
    flags.warn_if_not_random(evaluation)
    if job.earlier and assignment.digest != job.earlier.assignment_sha256:
        raise InputError(
            "The assignment came out differently from the recorded one, so nothing was written. Use the "
            "record unedited, with the versions that it lists under 'software'."
        )
    return evaluation, assignment


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(path.resolve())


def _summary(evaluation: Evaluation, assignment: Assignment, out: Path) -> str:
    lines = [
        f"{wording.assigned(assignment)}. {SHARING[assignment.share_evenly]}",
        wording.rules_cost(evaluation, assignment),
        f"Wrote {', '.join(FILE_NAMES)} in {out}",
    ]
    return f"{flags.summary(evaluation)}\n\n" + "\n".join(filter(None, lines))


def _figures(evaluation: Evaluation, assignment: Assignment) -> str:
    more = {
        "people": len(assignment.table),
        "matches": assignment.matches,
        "cost_of_rules": assignment.gain_without_rules - assignment.predicted_gain,
        "notes": evaluation.notes + assignment.notes,
    }
    return json.dumps(flags.figures(evaluation) | more, indent=2)
