"""The `who-with-whom` command. Results go to standard output; progress and errors to standard error."""

import sys
import warnings

import typer

from matching_core.cli.assign import assign
from matching_core.cli.dashboard import dashboard
from matching_core.cli.evaluate import evaluate
from matching_core.cli.example import example
from matching_core.cli.simulate import simulate
from matching_core.cli.study import study
from matching_core.errors import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(dashboard)
app.command()(simulate)
app.command()(study)
app.command()(example)
app.command()(evaluate)
app.command()(assign)


def main(arguments: list[str] | None = None) -> None:
    """Bad input exits with 2 and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        # A console with a legacy code page has no η. Better an escape than a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
        try:
            app(arguments, prog_name="who-with-whom")
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
