"""Flags and parsers that several commands share."""

from typing import Annotated, Literal

import typer

from matching_core._utils.checks import check_eta
from matching_core.errors import InputError
from matching_core.learners import LEARNERS

Eta = Annotated[
    str, typer.Option(help="A number, inf for no regularisation, or auto to choose from the data.")
]
Learner = Annotated[str, typer.Option(help=f"One of {', '.join(LEARNERS)}.")]
Seed = Annotated[int, typer.Option(help="The source of all randomness.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def read_number(flag: str, text: str) -> float:
    """Accepts 5e6 and 5_000_000 too."""
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} must be a number; got {text!r}.") from None


def read_eta(text: str) -> float | Literal["auto"]:
    return "auto" if text.strip().lower() == "auto" else check_eta(read_number("--eta", text))
