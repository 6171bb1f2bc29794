"""Writes files so that a failure loses nothing."""

import os
import uuid
from pathlib import Path
from typing import Literal

from matching_core.errors import InputError


def write_through(path: Path, content: bytes, mode: Literal["xb", "ab"]) -> None:
    """Create the file, or add to it, and wait until the content is on the disk."""
    with path.open(mode) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename, so that a failure leaves any earlier file as it was."""
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            write_through(draft, content, "xb")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
