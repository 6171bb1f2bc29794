"""Tables as bytes, and bytes onto the disk: whole or not at all, and never over an input."""

import io
import shutil
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd
import xlsxwriter

from matching_core._utils.files import write_through
from matching_core.errors import InputError

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet that opens a CSV file takes text that starts with one of these for a formula."""


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text as it is, with a byte-order mark where Excel needs one to read it."""
    text = table.to_csv(index=False, lineterminator="\n")
    if "\r" in text:
        # A cell is quoted only for the characters of the line ending, and readers end a row at either.
        text = table.to_csv(index=False, lineterminator="\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """An Excel workbook in which text is stored as text: never as a formula, a link or a number."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for index, (header, column) in enumerate(table.items()):
                sheet.set_column(index, index, max(len(header) + 3, 12))
                sheet.write_string(0, index, header, bold)
                write = sheet.write_number if pd.api.types.is_numeric_dtype(column) else sheet.write_string
                for row, value in column.reset_index(drop=True).dropna().items():
                    write(row + 1, index, value)
    return buffer.getvalue()


def check_destination(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Raise InputError if these files could not be written, before any work is spent on them."""
    try:
        parent = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not parent.is_dir():
            raise InputError(f"Cannot write to {folder}: {parent} is not a writable folder. Choose another.")
        # Only trying tells: on Windows, os.access passes a folder whose access list denies writing.
        _new_folder(parent).rmdir()
        sources = [path for path in inputs if path.exists()]
        for target in (folder / name for name in names):
            if target.is_dir():
                raise InputError(f"Cannot write {target}: it is a folder. Move it, or choose another place.")
            if target.exists() and any(map(target.samefile, sources)):
                raise InputError(f"{target} is an input, and would be overwritten. Choose another folder.")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None


def write_files(folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write all the files, or leave what the folder held as it was."""
    check_destination(folder, files, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = _new_folder(folder)
        try:
            for name, content in files.items():
                write_through(staging / name, content, "xb")
            _move_in(staging, folder, list(files))
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Nothing was changed. Close any of its files that "
            "are open, free some space, or choose another folder."
        ) from None


def _new_folder(parent: Path) -> Path:
    """Unlike `tempfile.mkdtemp` on Windows, this fails at once if denied, and inherits permissions."""
    folder = parent / f".writing-{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


def _move_in(staging: Path, folder: Path, names: list[str]) -> None:
    """Set the old files aside and the new ones in place. On any failure, undo the moves."""
    moves = [(folder / name, staging / f"{name}.old") for name in names if (folder / name).exists()]
    moves += [(staging / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise
