"""One table, compressed: gzip, bzip2, xz or zip."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO

from matching_core._utils.words import listed
from matching_core.errors import InputError
from matching_core.tables import limits

ZIP_SIGNATURE = b"PK\x03\x04"
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError, ValueError)
"""What reading a damaged archive raises. `InputError` is a `ValueError` too, so let it pass first."""

KEPT_UNMEASURED = 128 * limits.MEGABYTE
"""A file that unpacks to more is measured first and then unpacked again, so that refusing it is cheap."""

_BLOCK_BYTES = 16 * limits.MEGABYTE
_STREAMS = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_DOCUMENTS = ("[Content_Types].xml", "mimetype", "xl/workbook.xml", "Index/Document.iwa")
_BESIDE_TABLES = (".pdf", ".doc", ".docx", ".md", ".html")


def unpack(content: bytes) -> tuple[bytes, str] | None:
    """What the file holds, and the name of its packing. None if it is not packed, or is a workbook."""
    try:
        for packing, (signature, opener) in _STREAMS.items():
            if re.match(signature, content):
                with opener(io.BytesIO(content)) as stream:  # type: ignore[operator]
                    return _read_within_limit(stream), packing
        if content.startswith(ZIP_SIGNATURE):
            return _from_zip(content)
    except InputError:
        raise
    except ZIP_FAULTS:
        what = "workbook" if b"[Content_Types]" in content[:2_000] or len(content) < 30 else "compressed file"
        raise InputError(f"the {what} is damaged or incomplete. Save or download it again.") from None
    return None


def is_packed(content: bytes) -> bool:
    return any(re.match(signature, content) for signature, _ in _STREAMS.values())


def _from_zip(content: bytes) -> tuple[bytes, str] | None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if set(_DOCUMENTS) & set(archive.namelist()):
            return None
        files = [member for member in archive.infolist() if _is_content(member)]
        tables = [member for member in files if not _is_description(member)] or files
        if len(tables) != 1:
            held = listed(member.filename for member in tables) or "no file"
            raise InputError(f"the zip archive holds {held}. Unpack it, and give the one table to read.")
        if tables[0].flag_bits & 1:
            raise InputError("the zip archive is protected by a password. Unpack it first.")
        limits.check_unpacked_file(tables[0].file_size)
        try:
            with archive.open(tables[0]) as stream:
                return _read_within_limit(stream), "zip"
        except NotImplementedError:
            raise InputError(
                "the zip archive uses a compression that cannot be read. Unpack it first."
            ) from None


def _is_content(member: zipfile.ZipInfo) -> bool:
    """macOS adds files of its own to an archive."""
    parts = PurePosixPath(member.filename).parts
    return bool(parts) and not member.is_dir() and not any(x.startswith((".", "__MACOSX")) for x in parts)


def _is_description(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename.lower())
    return name.suffix in _BESIDE_TABLES or name.stem in ("readme", "license", "licence")


def _read_within_limit(stream: IO[bytes]) -> bytes:
    buffer, size = io.BytesIO(), 0
    while block := stream.read(_BLOCK_BYTES):
        size += len(block)
        limits.check_unpacked_file(size)
        if size <= KEPT_UNMEASURED:
            buffer.write(block)
    if size > buffer.tell():
        stream.seek(buffer.tell())
        shutil.copyfileobj(stream, buffer, _BLOCK_BYTES)
    return buffer.getvalue()
