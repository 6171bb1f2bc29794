"""The `who-with-whom` command. Results go to standard output; progress and errors to standard error.

Bad input exits with 2, a machine that falls short with 1, and Ctrl-C with 130.
"""

import os
import sys
import warnings
from typing import NoReturn

import typer

from matching_core._utils import startup
from matching_core._utils.words import printable
from matching_core.cli.assign import assign
from matching_core.cli.dashboard import dashboard
from matching_core.cli.evaluate import evaluate
from matching_core.cli.example import example
from matching_core.cli.pilot import pilot
from matching_core.cli.simulate import simulate
from matching_core.cli.study import study
from matching_core.errors import OUT_OF_MEMORY, InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(dashboard)
app.command()(simulate)
app.command()(study)
app.command()(example)
app.command()(evaluate)
app.command()(assign)
app.command()(pilot)


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Neither bad input nor a machine that falls short shows a traceback."""
    for stream in (sys.stdout, sys.stderr):
        # A console with a legacy code page has no η. Better an escape than a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(
            printable(f"Warning: {message}"), file=sys.stderr
        )
        try:
            _run(arguments)
        except InputError as error:
            _fail(str(error), 2)
        except MemoryError:
            _fail(OUT_OF_MEMORY, 1)
        except OSError as error:
            _fail(f"{error.filename or 'Cannot write the output'}: {error.strerror or error}.", 1)
        except KeyboardInterrupt:
            sys.exit(startup.INTERRUPTED)


def _run(arguments: list[str] | None) -> None:
    try:
        startup.finish()
        app(arguments, prog_name="who-with-whom")
    finally:
        _flush_output()


def _flush_output() -> None:
    try:
        print(end="", flush=True)
    except OSError:
        # Python would try again as it exits, and report the failure in its own words.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _fail(message: str, code: int) -> NoReturn:
    print(f"Error: {printable(message)}", file=sys.stderr)
    sys.exit(code)
