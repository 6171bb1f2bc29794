"""`who-with-whom example`: a simulated agency's files, and the commands that use them."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from matching_core.cli.your_data import say
from matching_core.errors import InputError
from matching_core.tables.write import check_destination, write_files
from matching_core.your_data.example import COLUMNS, example_files


def example(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it is not there.")]) -> None:
    """Write a simulated agency's files, as templates."""
    folder = folder.expanduser()
    files = {f"{role}.csv": content for role, content in example_files().items()}
    check_destination(folder, files)
    for name, content in files.items():
        if not _is_replaceable(folder / name, content):
            raise InputError(
                f"{folder / name} is already there, and may hold your data. Choose another folder."
            )
    write_files(folder, files)

    def path(name: str) -> str:
        return shlex.quote(str(folder / name))

    shared = [
        f"--history {path('history.csv')} --outcome {COLUMNS.outcome} --higher-is-better",
        f"--person-features {','.join(COLUMNS.person_features)}",
        f"--provider-features {','.join(COLUMNS.provider_features)}",
        f"--provider-id {COLUMNS.provider_id} --group {COLUMNS.group}",
    ]
    rosters = [
        f"--people {path('people.csv')} --providers {path('providers.csv')}",
        f"--person-id {COLUMNS.person_id} --capacity {COLUMNS.capacity}",
        f"--rules {path('rules.csv')} --out {path('result')}",
    ]
    say(f"Wrote {', '.join(files)} in {folder}. The agency is simulated. Try:")
    for command, lines in ("evaluate", shared), ("assign", shared + rosters):
        say(f"\nwho-with-whom {command} " + " \\\n  ".join(lines))


def _is_replaceable(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError as error:
        return isinstance(error, FileNotFoundError)
