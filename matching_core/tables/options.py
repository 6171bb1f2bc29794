"""The choices that settle a file which can be read two ways."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from matching_core._utils.words import listed
from matching_core.errors import InputError

Codes = str | float | Iterable[str | float] | Mapping[str, str | float | Iterable[str | float]] | None
"""One code for all columns, "COLUMN=CODE", a list of either, or the codes by column."""

CHOICES = {
    "dates": ("day-first", "month-first"),
    "hidden_rows": ("keep", "skip"),
    "odd_rows": ("keep", "skip"),
}


@dataclass(frozen=True)
class ReadOptions:
    """See `read_table`. Every field is made of JSON types, so that a record can keep it."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] = ()
    not_missing: tuple[str, ...] = ()
    dates: str | None = None
    hidden_rows: str | None = None
    odd_rows: str | None = None
    dash_is_zero: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ','; got {self.decimal!r}.")
        for name, value in ("encoding", self.encoding), ("sheet", self.sheet):
            if not isinstance(value, str | None):
                raise InputError(f"{name} must be a name; got {value!r}.")
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be one of {listed(choices)}; got {getattr(self, name)!r}.")
        object.__setattr__(self, "dash_is_zero", column_names("dash_is_zero", self.dash_is_zero))
        for name in "missing", "not_missing":
            object.__setattr__(self, name, code_entries(name, getattr(self, name)))

    @property
    def coded_columns(self) -> list[str]:
        """The columns that these options name."""
        entries = (*self.missing, *self.not_missing)
        return [*(entry.rpartition("=")[0] for entry in entries if "=" in entry[1:]), *self.dash_is_zero]


def how_to(option: str, value: str, *, briefly: bool = False) -> str:
    """For a message that is read in a program, on the page and in a terminal.

    >>> how_to("hidden_rows", "skip", briefly=True)
    "set hidden_rows to 'skip' (--hidden-rows skip)"
    """
    typed = value if re.fullmatch(r"[\w=.-]+", value) else f'"{value}"'
    where = "" if briefly else "on the page, under Read it differently; in a command, with "
    return f"set {option} to {value!r} ({where}--{option.replace('_', '-')} {typed})"


def column_names(option: str, given: object) -> tuple[str, ...]:
    """From one name, or several."""
    if given is None:
        return ()
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{option} takes the name of a column, or a list of names; got {given!r}.")
    return tuple(str(name).strip() for name in names)


def code_entries(name: str, given: object) -> tuple[str, ...]:
    """Each code as CODE or COLUMN=CODE.

    >>> code_entries("missing", {"age": [98, 99]}), code_entries("missing", [-99, "age=98,99"])
    (('age=98', 'age=99'), ('-99', 'age=98', 'age=99'))
    """
    if given is None:
        return ()
    if isinstance(given, Mapping):
        return tuple(
            f"{column}={code}" for column, codes in given.items() for code in code_entries(name, codes)
        )
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return tuple(entry for part in given for entry in code_entries(name, part))
    column, sign, codes = str(given).rpartition("=")
    if not (isinstance(given, str) or hasattr(given, "__float__")) or not codes.strip(", "):
        raise InputError(f"{name} takes codes such as -99, or age=98,99 for one column; got {given!r}.")
    return tuple(f"{column.strip()}{sign}{code.strip()}" for code in codes.split(",") if code.strip())
