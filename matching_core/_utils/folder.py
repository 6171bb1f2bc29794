"""Writes one run's files into a folder: all of them or none, and over nothing that a user added.

A hidden manifest holds the digests of what was written there, and only a file that still has its digest is
ever deleted. Any other is renamed.
"""

import hashlib
import itertools
import os
import shutil
import stat
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import filelock

from matching_core._utils.files import write_through
from matching_core.errors import InputError

MANIFEST, LOCK = ".who-with-whom.sha256", ".who-with-whom.lock"
_STAGING, _RANDOM_DIGITS, _SET_ASIDE = ".writing-", 12, ".old"
"""A staging folder and the old files in it are named as in every release, so that any can be cleared up."""

_PATIENCE = 60
"""Seconds to wait for another run. It holds the folder only while it writes, which takes far less."""

Digests = set[tuple[str, str]]
"""Pairs of a file's name and its SHA-256."""


def check_destination(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Raise InputError if these files could not be written, before any work is spent on them."""
    try:
        parent = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not parent.is_dir():
            raise InputError(f"Cannot write to {folder}: {parent} is not a writable folder. Choose another.")
        # Only trying tells: on Windows, os.access passes a folder whose access list denies writing.
        shutil.rmtree(_new_staging(parent), ignore_errors=True)
        sources = list(inputs)
        for target in (folder / name for name in names):
            if target.is_dir():
                raise InputError(f"Cannot write {target}: it is a folder. Move it, or choose another place.")
            if _is_among(target, sources):
                raise InputError(f"{target} is an input, and would be overwritten. Choose another folder.")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None


def write_run(
    folder: Path, files: Mapping[str, bytes], *, of_any_run: Iterable[str] = (), inputs: Sequence[Path] = ()
) -> list[str]:
    """Put these files in place of an earlier run's, and return a sentence on each thing that was kept.

    `of_any_run` names all that an earlier run may have written. Every old file goes before a new one comes,
    so even a run that is killed leaves no mixture. The next run clears up after it.
    """
    check_destination(folder, files, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Anyone who may write in the folder may take its lock.
        with filelock.FileLock(folder / LOCK, timeout=_PATIENCE, mode=0o666):
            others = [folder / name for name in of_any_run if name not in files]
            staying = [path for path in others if _is_among(path, inputs)]
            stale = [path.name for path in others if path not in staying and not path.is_dir()]
            notes = _replace_run(folder, files, stale)
    except filelock.Timeout:
        raise InputError(
            f"Another run is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Nothing was changed. Close any of its files that "
            "are open, free some space, or choose another folder."
        ) from None
    return notes + [f"{path} is an input, so it stays. It is not a result of this run." for path in staying]


def _replace_run(folder: Path, files: Mapping[str, bytes], stale: list[str]) -> list[str]:
    earlier = _read_manifest(folder)
    new = {(name, hashlib.sha256(content).hexdigest()) for name, content in files.items()}
    ours, staging = earlier | new, _new_staging(folder)
    try:
        for name, content in files.items():
            write_through(staging / name, content, "xb")
        # Until all is in place the manifest knows both runs, since a kill may leave files of either.
        _write_manifest(folder, ours, staging)
        old = [folder / name for name in (*files, *stale) if os.path.lexists(folder / name)]
        kept = {path: _spare_name(path) for path in old if not _is_disposable(path, path.name, ours)}
        _move_all(
            [(path, kept.get(path, staging / f"{path.name}{_SET_ASIDE}")) for path in old]
            + [(staging / name, folder / name) for name in files]
        )
    except BaseException:
        _clear(staging, ours)
        raise
    renamed = [(path.name, spare) for path, spare in kept.items()]
    for leftover in sorted(folder.glob(_STAGING + "[0-9a-f]" * _RANDOM_DIGITS)):
        if leftover != staging:
            renamed += _clear(leftover, ours)
    with suppress(OSError):  # The files are in place, and the manifest already knows them.
        _write_manifest(folder, new, staging)
    renamed += _clear(staging, ours)
    return [_why_kept(name, spare, earlier) for name, spare in renamed]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """On any failure, undo the moves."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            with suppress(OSError):
                target.replace(source)
        raise


def _clear(staging: Path, ours: Digests) -> list[tuple[str, Path]]:
    """Remove a staging folder, but first bring back any file set aside there that is not disposable."""
    renamed = []
    with suppress(OSError):  # What cannot be brought back now stays for the next run.
        for path in sorted(staging.glob(f"*{_SET_ASIDE}")):
            name = path.name.removesuffix(_SET_ASIDE)
            if not _is_disposable(path, name, ours):
                renamed.append((name, path.replace(_spare_name(staging.parent / name))))
        shutil.rmtree(staging)
    return renamed


def _is_disposable(path: Path, name: str, ours: Digests) -> bool:
    """Whether it is as it was written. To make it read-only, or a link, is a change too."""
    try:
        mode = path.lstat().st_mode
        if not (stat.S_ISREG(mode) and mode & stat.S_IWUSR):
            return False
        with path.open("rb") as file:
            return (name, hashlib.file_digest(file, "sha256").hexdigest()) in ours
    except OSError:
        return False


def _spare_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.earlier-{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _why_kept(name: str, spare: Path, earlier: Digests) -> str:
    if any(name == written for written, _ in earlier):
        return f"The earlier {name} has been changed since it was written, so it is kept as {spare}."
    return f"There was already a file {name}, which may hold your changes, so it is kept as {spare}."


def _read_manifest(folder: Path) -> Digests:
    """Nothing, if it is missing or spoilt. Then every file is kept."""
    try:
        lines = (folder / MANIFEST).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return set()
    return {(name, digest) for digest, _, name in (line.partition("  ") for line in lines)}


def _write_manifest(folder: Path, digests: Digests, staging: Path) -> None:
    """In the form that `sha256sum` writes."""
    content = "".join(f"{digest}  {name}\n" for name, digest in sorted(digests))
    write_through(staging / MANIFEST, content.encode(), "xb")
    (staging / MANIFEST).replace(folder / MANIFEST)


def _is_among(path: Path, inputs: Sequence[Path]) -> bool:
    return path.exists() and any(source.exists() and path.samefile(source) for source in inputs)


def _new_staging(parent: Path) -> Path:
    """Unlike `tempfile.mkdtemp` on Windows, this fails at once if denied, and inherits permissions."""
    folder = parent / f"{_STAGING}{uuid.uuid4().hex[:_RANDOM_DIGITS]}"
    folder.mkdir()
    return folder
