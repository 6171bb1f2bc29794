"""Where a table came from: a path, a DataFrame, or an upload."""

import hashlib
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from matching_core._utils.stages import cached_property
from matching_core.errors import InputError
from matching_core.tables import ReadOptions, Table, open_table
from matching_core.tables.frames import table_of, with_index_as_columns
from matching_core.tables.names import readable

Data: TypeAlias = pd.DataFrame | str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Input:
    table: Table
    path: Path | None = None
    frame: pd.DataFrame | None = None

    @classmethod
    def of(cls, role: str, data: "Data | Input", options: ReadOptions) -> "Input":
        if isinstance(data, Input):
            return data
        if isinstance(data, pd.DataFrame):
            frame = with_index_as_columns(data)
            return cls(table_of(frame, role, options), frame=frame)
        if not isinstance(data, str | os.PathLike):
            raise InputError(
                f"{role} must be a pandas DataFrame or a file's path; got {type(data).__name__}."
            )
        path, sheet = locate(os.fspath(data))
        return cls(open_table(path, replace(options, sheet=sheet or options.sheet)), path.absolute())

    @cached_property
    def digest(self) -> str:
        """The file's SHA-256; for a DataFrame, that of the file which `to_csv(index=False)` writes."""
        if self.frame is None:
            return self.table.digest
        return hashlib.sha256(self.frame.to_csv(index=False).encode()).hexdigest()

    def seen_from(self, folder: Path | None) -> str:
        """Where a record in `folder` should look for it."""
        if self.path is None or folder is None:
            return self.table.name if self.frame is None else f"{self.table.name}.csv"
        return path_seen_from(self.path, folder)

    @property
    def labelled(self) -> list[str]:
        """A DataFrame's columns of the category type, which are labels whatever they look like."""
        if self.frame is None:
            return []
        kinds = zip(self.frame.columns, self.frame.dtypes, strict=True)
        return [name for name, kind in kinds if isinstance(kind, pd.CategoricalDtype)]


def path_seen_from(path: Path, folder: Path) -> str:
    try:
        return readable(Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix())
    except ValueError:  # On another drive.
        return str(path.resolve())


def locate(text: str) -> tuple[Path, str | None]:
    """The file, and the sheet if the text is FILE#SHEET."""
    parts = re.fullmatch(r"(.*\.(?:xls[xmb]?|ods))#(.+)", text, re.IGNORECASE)
    return (Path(parts[1]).expanduser(), readable(parts[2])) if parts else (Path(text).expanduser(), None)
