"""The files of Stata, SPSS and SAS, with their value labels."""

import io
import re
import struct
import warnings
from contextlib import suppress
from itertools import chain

import pandas as pd
import pyarrow as pa

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.formats.encoding import to_utf8
from matching_core.tables.formats.parsed import ParsedFile, whole_body
from matching_core.tables.typed import simplified
from matching_core.tables.values.durations import on_a_clock
from matching_core.tables.values.labels import as_labels, is_mostly_labelled

_SIGNATURES = {
    "dta": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "sav": rb"\$FL[23]@\(#\)",
    "por": rb".{0,260}SPSS PORT FILE.{0,500}SPSSPORT",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf",
    "xport": rb"HEADER RECORD\*{7}LIB",
}
_OLD_STATA = rb"<stata_dta><header><release>117|[\x66-\x73][\x01\x02]\x01\0"
"""Before Stata 14, a file's text is in a code page that it does not name."""
PROGRAMS = {"dta": "Stata", "sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}

_BETWEEN_TEXTS = "\x1e\n"
_ROWS_TRIED = 10_000
"""A file that says it is UTF-8 is believed if so many of its rows are."""

Labels = dict[float | str, str]


def kind_of(content: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, content, re.DOTALL)), None)


def read_dataset(content: bytes, kind: str, encoding: str | None) -> ParsedFile:
    import pyreadstat

    doubts: list[str] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, labels = _load(content, kind, encoding)
        texts = (x for _, column in frame.items() if column.dtype == object for x in column)
        limits.check_unpacked(sum(len(text) for text in texts if isinstance(text, str)))
        if re.match(_OLD_STATA, content):
            frame, labels, doubts = _recoded(frame, labels, encoding)
        cells = {
            str(name): simplified(pa.chunked_array([pa.array(x, from_pandas=True)]))
            for name, x in frame.items()
        }
    except (InputError, MemoryError):
        raise
    except (
        *(pyreadstat.ReadstatError, pyreadstat.PyreadstatError, pa.ArrowException, struct.error),
        *(ValueError, LookupError, ArithmeticError, TypeError, AttributeError, OSError, StopIteration),
    ) as error:
        raise InputError(
            f"{PROGRAMS[kind]}'s format was recognised, but the file could not be read "
            f"({str(error).strip('. ')[:100]}). Save it again, or export it as CSV."
        ) from None
    code_labels = {name: _by_spelling(labels[name]) for name in cells if labels.get(name)}
    shown = {
        name: as_labels(cells[name], labels)
        for name, labels in code_labels.items()
        if is_mostly_labelled(cells[name], labels)
    }
    return ParsedFile(
        body=whole_body(cells | shown),
        form=PROGRAMS[kind],
        doubts=doubts,
        codes={name: cells[name] for name in shown},
        code_labels=code_labels,
    )


def _load(content: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, dict[str, Labels]]:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    options = _encoding_option(content, kind, encoding)
    _, about = read(io.BytesIO(content), metadataonly=True, **options)
    rows = max(about.number_rows or 0, 0)
    limits.check_shape(rows, about.number_columns)
    if kind == "dta":
        # pandas keeps one copy of a long text that many rows share, and knows all of Stata's kinds of date.
        with pd.option_context("future.infer_string", False):
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    else:
        most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(about.number_columns, 1))
        frame, _ = read(io.BytesIO(content), row_limit=0 if rows else most + 1, **options)
        limits.check_shape(*frame.shape)
        if timed := [name for name in frame if pd.api.types.infer_dtype(frame[name]) == "time"]:
            # pyreadstat takes every duration for a time of day, which makes 26:15 into 02:15.
            seconds, _ = read(io.BytesIO(content), usecols=timed, disable_datetime_conversion=True, **options)
            frame[timed] = seconds[timed].map(on_a_clock, na_action="ignore")
    return frame, about.variable_value_labels


def _encoding_option(content: bytes, kind: str, encoding: str | None) -> dict[str, str]:
    """`encoding` is for files that are not Unicode, so that one setting can serve several files."""
    import pyreadstat

    if re.match(_OLD_STATA, content):
        return {"encoding": "ISO-8859-1"}  # A letter for each byte, as pandas reads it too.
    if not encoding or kind not in ("sav", "sas7bdat", "xport"):
        return {}
    with suppress(pyreadstat.ReadstatError, UnicodeError):
        # Some files say that they are UTF-8 and are not, which only reading them shows.
        read = getattr(pyreadstat, f"read_{kind}")
        if read(io.BytesIO(content), metadataonly=True)[1].file_encoding == "UTF-8":
            read(io.BytesIO(content), row_limit=_ROWS_TRIED)
            return {}
    return {"encoding": encoding}


def _recoded(
    frame: pd.DataFrame, labels: dict[str, Labels], encoding: str | None
) -> tuple[pd.DataFrame, dict[str, Labels], list[str]]:
    """An old Stata file's names, text and labels, from a letter for each byte to the letters meant."""
    worded = [name for name in frame if frame[name].dtype == object]
    texts = chain(
        frame.columns,
        *(frame[name].unique() for name in worded),
        *(of_column.values() for of_column in labels.values()),
    )
    foreign = list(dict.fromkeys(text for text in texts if isinstance(text, str) and not text.isascii()))
    if not foreign:
        return frame, labels, []
    decoded = to_utf8(_BETWEEN_TEXTS.join(foreign).encode("latin-1"), encoding)
    meant = dict(zip(foreign, decoded.utf8.decode().split(_BETWEEN_TEXTS), strict=True))

    def recode(text: str) -> str:
        return meant.get(text, text)

    frame = frame.assign(**{name: frame[name].map(recode) for name in worded}).rename(columns=recode)
    labels = {
        recode(name): {code: recode(label) for code, label in of_column.items()}
        for name, of_column in labels.items()
    }
    # Windows-1252 is what Stata itself assumes, and needs no remark.
    return frame, labels, [decoded.doubt] if decoded.guessed and decoded.encoding != "cp1252" else []


def _by_spelling(labels: Labels) -> dict[str, str]:
    return {
        str(code).strip().removesuffix(".0"): label.strip() for code, label in labels.items() if label.strip()
    }
