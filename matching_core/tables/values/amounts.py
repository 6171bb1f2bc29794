"""What stands around the digits of one cell: a sign, brackets, a currency or a percent sign."""

import re
from typing import NamedTuple

PERCENT = "%"
ONE_UNIT = "Amounts in different currencies or units cannot be compared. Convert them all to one."

# Other currencies' codes, such as ALL, TOP and PEN, are as often words or the start of an id.
_CODES = "EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|kr\\.?|zł|Kč"
_SIGN = "(?:US|AU|CA|NZ|HK|MX|[ACRS])?\\$|[¢£¥฿\u20a0-\u20bf]"
_LEADING = re.compile(rf"([-+]?)({_SIGN}|(?:{_CODES})(?= )) ?(.*)", re.DOTALL)
_TRAILING = re.compile(rf"(.*?) ?({_SIGN}|(?<= )(?:{_CODES})|[円元원])", re.DOTALL)
_CURRENCY = re.compile(rf"{_SIGN}|\b(?:{_CODES})(?!\w)|[円元원]")
_SAME_CURRENCY = {"EUR": "€", "GBP": "£", "INR": "₹", "US$": "USD", "kr.": "kr"}

_DASH = re.compile(r"[-–—−]{1,3}(?:[.,][-–—−]{1,2})?")
_NO_CENTS = re.compile(r"(?<=\d[.,])[-–—]{1,2}$")
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d+)?")
_LONGEST_AMOUNT = 100
"""Longer text is no number, and is spared the search for a unit."""


class Amount(NamedTuple):
    """`digits` has the sign and the marks too. Where the cell is no number, it has whatever is left."""

    digits: str
    unit: str | None = None


def bare_amount(text: str) -> Amount:
    """
    >>> [tuple(bare_amount(text)) for text in ("(€1 200)", "35 %", "CHF 5.-", "12-")]
    [('-1200', '€'), ('35', '%'), ('5.00', 'CHF'), ('-12', None)]
    """
    if len(text) > _LONGEST_AMOUNT:
        return Amount(text)
    text, unit = _without_unit(text.replace("−", "-"))
    text = _NO_CENTS.sub("00", text)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    elif text.endswith("-") and len(text) > 1:
        text = f"-{text[:-1]}"
    if unit is None:
        text, unit = _without_unit(text)
    return Amount(without_spaces(text), unit)


def without_spaces(digits: str) -> str:
    """Without spaces or apostrophes between thousands."""
    return re.sub("[ '’]", "", digits) if _SPACED.fullmatch(digits) else digits


def is_dash(text: str) -> bool:
    """A dash in place of a number, as accounts write zero and statistical tables write "unknown".

    >>> [is_dash(text) for text in ("-", "$ -", "-,-- €", "-5")]
    [True, True, True, False]
    """
    if len(text) > _LONGEST_AMOUNT or not _DASH.search(text):
        return False
    return bool(_DASH.fullmatch(_without_unit(" ".join(text.split()))[0]))


def currency_in(text: str) -> str | None:
    """
    >>> currency_in("#,##0.00 EUR"), currency_in("0.00")
    ('€', None)
    """
    match = _CURRENCY.search(text)
    return match and _SAME_CURRENCY.get(match[0], match[0])


def _without_unit(text: str) -> tuple[str, str | None]:
    if text.endswith(PERCENT):
        return text[:-1].strip(), PERCENT
    if match := _LEADING.fullmatch(text):
        return match[1] + match[3].strip(), currency_in(match[2])
    if match := _TRAILING.fullmatch(text):
        return match[1].strip(), currency_in(match[2])
    return text, None
