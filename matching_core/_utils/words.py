"""Numbers and lists in words, the same on every page, in the briefs and in the terminal."""

import math
import re
import unicodedata
from collections.abc import Iterable

_SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")

PAPER = "Hazard and Kitagawa (2025), “Who With Whom? Learning Optimal Matching Policies”, arXiv:2507.13567"


def listed(names: Iterable[object], most: int = 12, *, quoted: bool = True) -> str:
    """
    >>> listed("abc", most=2), listed([1, 2], quoted=False)
    ("'a', 'b' and 1 more", '1, 2')
    """
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(str(name)) if quoted else str(name) for name in names[:most]) + rest


def counted(count: int, one: str, many: str = "") -> str:
    """
    >>> counted(1, "row"), counted(1200, "row"), counted(2, "person", "people")
    ('1 row', '1,200 rows', '2 people')
    """
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def composed(text: str) -> str:
    r"""With each accent joined to its letter, which macOS writes apart, and a no-break space as a space.

    >>> composed("Jose\u0301") == "Jos\u00e9"
    True
    """
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def printable(text: str) -> str:
    r"""Users' text, without a control character that could drive the terminal.

    >>> print(printable("a\x1b[2J"))
    a\x1b[2J
    """
    return re.sub(r"[\0-\t\v-\x1f\x7f-\x9f]", _as_escape, undirected(text))


def undirected(text: str) -> str:
    r"""Users' text, without a control of direction, which would turn a 0.47 that follows it into 74.0.

    Such a control is spelt out. The invisible marks that come with Arabic and Hebrew text are dropped.

    >>> print(undirected("T\u202e1\u200f"))
    T\u202e1
    """
    if text.isascii():
        return text
    return re.sub("[\u202a-\u202e\u2066-\u206f]", _as_escape, re.sub("[\u061c\u200e\u200f]", "", text))


def _as_escape(match: re.Match[str]) -> str:
    return repr(match[0])[1:-1]


def signed(value: float, digits: int = 2) -> str:
    """
    >>> signed(1.234), signed(-1.234), signed(-0.001)
    ('+1.23', '−1.23', '0.00')
    """
    return f"{value:+,.{digits}f}".replace("-", "−") if round(value, digits) else f"{0:.{digits}f}"


def points(share: float, *, sign: bool = True) -> str:
    """A difference between two chances, in percentage points."""
    text = signed(100 * share)
    return f"{text if sign else text.removeprefix('+')} points"


def percent(share: float | None) -> str:
    """A share that may be undefined."""
    return "undefined" if share is None else f"{signed(100 * share, 0).removeprefix('+')}%"


def eta_text(eta: float) -> str:
    """
    >>> eta_text(2000.0), eta_text(37.219), eta_text(math.inf)
    ('2,000', '37.2', '∞')
    """
    if eta == math.inf:
        return "∞"
    return f"{eta:,.0f}" if eta >= 100 else f"{eta:.3g}"


def from_log(log_value: float) -> str:
    """A number of any size, given by its natural logarithm.

    >>> from_log(math.log(3.21)), from_log(1000), from_log(math.inf)
    ('3.21', '10⁴³⁴', 'infinite')
    """
    if log_value == math.inf:
        return "infinite"
    if log_value < math.log(1e6):
        return eta_text(math.exp(log_value))
    return "10" + f"{log_value / math.log(10):.0f}".translate(_SUPERSCRIPT)
