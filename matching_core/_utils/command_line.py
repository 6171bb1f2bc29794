"""Commands that run as printed, whether or not the environment has been activated."""

import re
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path, PurePath, PureWindowsPath

NAME = "who-with-whom"


def command_line(*arguments: str | PurePath) -> str:
    """One line that runs the command: for sh, or on Windows for both cmd and PowerShell."""
    program, *words = (*_program(), *map(str, arguments))
    return windows_line(program, words) if sys.platform == "win32" else shlex.join([program, *words])


def windows_line(program: str, words: list[str]) -> str:
    r"""PowerShell takes a line that starts with a quotation mark for text, so the path is quoted in parts.

    >>> print(windows_line(r"C:\My tools\who-with-whom.exe", ["--out", "new folder", "a,b"]))
    C:\"My tools"\who-with-whom.exe --out "new folder" "a,b"
    """
    path = PureWindowsPath(program)
    start = path.anchor or (".\\" if len(path.parts) > 1 else "")
    return " ".join([start + "\\".join(map(_quoted, path.parts[bool(path.anchor) :])), *map(_quoted, words)])


def _quoted(word: str) -> str:
    return word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"'


def _program() -> list[str]:
    script = Path(sysconfig.get_path("scripts")) / (f"{NAME}.exe" if sys.platform == "win32" else NAME)
    if not script.is_file():
        return [sys.executable, "-m", "matching_core"]
    return [NAME if (on_path := shutil.which(NAME)) and script.samefile(on_path) else str(script)]
