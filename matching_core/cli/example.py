"""`who-with-whom example`: a simulated agency's files, and the commands that use them."""

from pathlib import Path
from typing import Annotated

import typer

from matching_core._utils.command_line import command_line
from matching_core._utils.files import write_whole
from matching_core._utils.folder import check_destination
from matching_core.cli.your_data import say
from matching_core.errors import InputError
from matching_core.your_data.example import COLUMNS, example_files


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it is not there.")],
    sorts: Annotated[bool, typer.Option("--sorts", help="An agency that did not match at random.")] = False,
) -> None:
    """Write a simulated agency's files, as templates."""
    folder = folder.expanduser()
    files = {f"{role}.csv": content for role, content in example_files(sorts).items()}
    check_destination(folder, files)
    for name, content in files.items():
        if not _is_replaceable(folder / name, content):
            raise InputError(
                f"{folder / name} is already there, and may hold your data. Choose another folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)

    shared: list[str | Path] = [
        *("--history", folder / "history.csv", "--outcome", COLUMNS.outcome, "--higher-is-better"),
        *("--person-features", ",".join(COLUMNS.person_features)),
        *("--provider-features", ",".join(COLUMNS.provider_features)),
        *("--provider-id", str(COLUMNS.provider_id), "--group", ",".join(COLUMNS.group)),
    ]
    rosters: list[str | Path] = [
        *("--people", folder / "people.csv", "--providers", folder / "providers.csv"),
        *("--person-id", str(COLUMNS.person_id), "--capacity", str(COLUMNS.capacity)),
        *("--rules", folder / "rules.csv", "--out", folder / "result"),
    ]
    say(f"Wrote {', '.join(files)} in {folder}. The agency is simulated. Try:")
    say(f"\n{command_line('evaluate', *shared)}\n\n{command_line('assign', *shared, *rosters)}")


def _is_replaceable(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError as error:
        return isinstance(error, FileNotFoundError)
