"""Writes a file whole or not at all."""

import os
import uuid
from pathlib import Path

from matching_core.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename, so that a failure leaves any earlier file as it was."""
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
