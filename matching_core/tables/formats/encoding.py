"""From a text file's bytes to UTF-8, whatever it was saved in."""

import codecs
import re
import unicodedata
from itertools import islice
from typing import NamedTuple

import charset_normalizer
import pyarrow as pa

from matching_core.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

CODE_PAGES = {
    "cp1252": "Windows-1252, Western European",
    "cp850": "DOS, Western European",
    "mac_roman": "Mac, Western European",
    "cp1250": "Windows-1250, Central European",
    "cp1251": "Windows-1251, Cyrillic",
    "cp1253": "Windows-1253, Greek",
    "cp1254": "Windows-1254, Turkish",
    "cp1255": "Windows-1255, Hebrew",
    "cp1256": "Windows-1256, Arabic",
    "cp1257": "Windows-1257, Baltic",
    "cp852": "DOS, Central European",
    "cp866": "DOS, Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_WESTERN = ("cp1252", "cp850", "mac_roman")

_LIKELIHOOD = {
    **dict.fromkeys("âêîôûëïãõòìùæœÿ€£°«»’–\xa0", 0.7),
    **dict.fromkeys("èàçäöüßñáíóúåø", 0.9),
    "é": 1.0,
}
"""How readily each character outside ASCII is believed in a Western European text."""

_BELIEVABLE = 0.6
"""A Western page is taken if its mean likelihood reaches this, just under that of the rarer letters."""
_FOREIGN_LINE = re.compile(rb"[^\r\n\x80-\xff]{0,40}+[\x80-\xff][^\r\n]{0,200}")


class Decoded(NamedTuple):
    """`guessed` says that nothing in the file settles its `encoding`."""

    utf8: bytes
    encoding: str
    guessed: bool = False

    @property
    def doubt(self) -> str:
        return (
            f"it is not Unicode, so its encoding was guessed: {self.encoding} "
            f"({CODE_PAGES.get(self.encoding, 'a code page')}). If letters look wrong, give the encoding "
            "(in a command, with --encoding)."
        )


def to_utf8(content: bytes, encoding: str | None) -> Decoded:
    """`encoding` is for files that are not Unicode, so that one setting can serve several files."""
    if encoding is not None:
        _check_name(encoding)
    if wide := _wide_encoding(content):
        return Decoded(_recoded(content, wide), wide.upper())
    if (zero := content.find(b"\0")) >= 0:
        raise InputError(
            f"line {_line_of(zero, content):,} holds a zero byte, so this is not a table of text, or it is "
            "damaged. Save it as CSV, Excel (.xlsx) or Parquet."
        )
    content = content.removeprefix(codecs.BOM_UTF8)
    if _is_utf8(content):
        return Decoded(content, "UTF-8")
    # Read in a code page, a UTF-8 file with one bad byte would have all its other accents garbled.
    chosen = encoding or ("UTF-8" if _is_mostly_utf8(content) else _guess(content))
    return Decoded(_recoded(content, chosen), chosen, guessed=encoding is None)


def _check_name(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"the encoding {encoding!r} is unknown. Give one such as {', '.join(_WESTERN)}."
        ) from None


def _wide_encoding(content: bytes) -> str | None:
    """Without a byte-order mark, UTF-16 shows as a zero in every other byte."""
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if abs(even - odd) > len(content[:2000]) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(pa.array([content], pa.large_binary()).cast(pa.large_string()))
    except pa.ArrowInvalid:
        return False


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 4 * faults


def _line_of(position: int, content: bytes) -> int:
    return max(content.count(b"\n", 0, position), content.count(b"\r", 0, position)) + 1


def _recoded(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        line = _line_of(getattr(error, "start", 0), content)
        raise InputError(
            f"line {line:,} is not valid {encoding}. Retype that line, or give another encoding."
        ) from None


def _guess(content: bytes) -> str:
    """A few accents in a table are too little for a general detector, so Western pages are tried first."""
    start = re.search(rb"[\x80-\xff]", content).start()  # type: ignore[union-attr]
    foreign_lines = _FOREIGN_LINE.finditer(content, max(start - 40, 0), start + 2_000_000)
    sample = b"\n".join(dict.fromkeys(match.group() for match in islice(foreign_lines, 2_000)))
    scores = {page: _believability(sample.decode(page, "replace")) for page in _WESTERN}
    western = max(scores, key=scores.__getitem__)
    if scores[western] >= _BELIEVABLE:
        return western
    lines = content[content.rfind(b"\n", 0, start) + 1 :][:200_000].splitlines()[:2_000]
    cells = dict.fromkeys(cell for line in lines for cell in re.split(rb"[,;\t]", line) if not cell.isascii())
    best = charset_normalizer.from_bytes(b" ".join(cells), cp_isolation=list(CODE_PAGES)).best()
    return western if best is None else best.encoding


def _believability(text: str) -> float:
    """The mean likelihood of the characters outside ASCII, given their neighbours."""
    scores = []
    text = f"  {text} "
    for match in re.finditer(r"[^\0-\x7f]", text):
        earlier, before, character, after = list(text[match.start() - 2 : match.end() + 1])
        score = _LIKELIHOOD.get(character.lower(), 0.0)
        if character.isupper():
            score *= 0.0 if before.islower() or (before.isupper() and after.islower()) else 0.8
        elif character == "á" and before in "aeiou" and after in "aeiou":
            score = 0.0  # The same byte is ß under DOS.
        elif character.islower():
            score *= 0.3 if after.isupper() or (earlier + before).isupper() & earlier.isalpha() else 1.0
        elif after.isalpha() and unicodedata.category(character) != "Zs":
            score *= 0.5
        scores.append(0.0 if not (earlier.isascii() or before.isascii()) else score)
    return sum(scores) / len(scores)
