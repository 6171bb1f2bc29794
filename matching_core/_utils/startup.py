"""Lets Ctrl-C stop the command quietly while it is still importing. A program that imports us is left alone.

The package's imports run before any line of the command, so this cannot be a `try` there.
"""

import os
import signal
import sys
import threading
from pathlib import Path

INTERRUPTED = 130
"""The exit code with which shells report Ctrl-C."""


def _is_the_command() -> bool:
    """The interpreter's own arguments tell, as worker processes inherit `sys.argv`."""
    words = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    return bool(words) and (words[-2:] == ["-m", "matching_core"] or Path(words[-1]).stem == "who-with-whom")


def _stop(*_: object) -> None:
    # An exception raised inside a compiled module's import can come out as an ImportError.
    os._exit(INTERRUPTED)


def finish() -> None:
    """From here on there may be work to save, so Ctrl-C raises KeyboardInterrupt again."""
    if signal.getsignal(signal.SIGINT) is _stop:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if (
    _is_the_command()
    and threading.current_thread() is threading.main_thread()
    and signal.getsignal(signal.SIGINT) is signal.default_int_handler
):
    signal.signal(signal.SIGINT, _stop)
