"""Flags and parsers that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, Literal

import typer

from matching_core._utils.checks import check_eta
from matching_core._utils.vocabulary import JOB_WORDS, LONGEST
from matching_core.errors import InputError
from matching_core.learners import LEARNERS
from matching_core.simulation.market_kinds import markets_built_with
from matching_core.simulation.setting_values import Choice, Number, Typed
from matching_core.simulation.settings import SETTINGS
from matching_core.tables.names import readable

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


def flag_for(key: str) -> Any:
    """The annotation of a setting's flag, from its row. The library checks the value."""
    setting = SETTINGS[key]
    meaning, values = JOB_WORDS.fill(setting.help), setting.values
    if markets := markets_built_with(key):
        meaning += f" Read by the market {' or '.join(markets)}."
    if isinstance(values, Typed):
        meaning += f" At most {LONGEST[key]} characters."
        return Annotated[str, typer.Option(help=meaning, callback=readable)]
    if isinstance(values, Choice):
        return Annotated[str, typer.Option(help=f"{meaning} One of {', '.join(values.options)}.")]
    if not isinstance(values, Number):
        return Annotated[bool, typer.Option(help=meaning)]
    if values.words:
        return Annotated[str, typer.Option(help=f"{meaning} A number, or {' or '.join(values.words)}.")]
    # A count is read as a float too, so that 5e6 will do.
    return Annotated[float, typer.Option(help=meaning)]


def with_flags_for(*keys: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command a flag for each of these settings. It gets their values as its first argument."""
    takes_words = {key for key in keys if getattr(SETTINGS[key].values, "words", ())}

    def flag(key: str) -> inspect.Parameter:
        default = f"{SETTINGS[key].default:g}" if key in takes_words else SETTINGS[key].default
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Parameter(key, kind, default=default, annotation=flag_for(key))

    def value_of(key: str, given: Any) -> Any:
        if key not in takes_words:
            return given
        return "auto" if given.strip().lower() == "auto" else read_number(f"--{key.replace('_', '-')}", given)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            command({key: value_of(key, given.pop(key)) for key in keys}, **given)

        parameters = [*map(flag, keys), *list(inspect.signature(command).parameters.values())[1:]]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate
