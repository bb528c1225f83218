"""Read the bytes of a file, and decompress them within limits on their size."""

import bz2
import copy
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from study.errors import InputError
from study.graphs.limits import MAX_BYTES

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_BLOCK = 2**20
#: Data counts as a compression bomb if it expands both beyond this size and by more than the ratio.
_ALWAYS_EXPANDED = 64 * 2**20
_HIGHEST_RATIO = 200


def unpack(path: Path) -> bytes:
    """Return the content of a file, decompressed if it is gzip, bzip2 or xz data."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file. In a campaign, {path}/* names all files.")
        if path.stat().st_size > MAX_BYTES:
            raise too_large(path)
        with path.open("rb") as file:
            data = _read_within_limit(path, file, MAX_BYTES)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from None
    for _ in range(2):  # Browsers sometimes compress a download again.
        for magic, opener in _COMPRESSIONS.items():
            if re.match(magic, data):
                data = _decompress(path, data, opener)
                break
    return data


def expansion_limit(compressed: int) -> int:
    """Return the number of bytes to which data of this compressed size may expand."""
    return min(MAX_BYTES, max(_ALWAYS_EXPANDED, _HIGHEST_RATIO * compressed))


def too_large(path: Path | str, limit: int = MAX_BYTES) -> InputError:
    """Return the error for a file that exceeds `limit`, the absolute limit or an expansion limit."""
    if limit == MAX_BYTES:
        return InputError(f"{path} holds more than the limit of {MAX_BYTES >> 20} MiB. Use a smaller graph.")
    return InputError(
        f"{path} expands past the limit of {_HIGHEST_RATIO} times its size, like a compression bomb. "
        "If it is a real graph, decompress it first, or save it without compression."
    )


def _read_within_limit(path: Path, file: Any, limit: int) -> bytes:
    content = io.BytesIO()
    while block := file.read(_BLOCK):
        if content.tell() + len(block) > limit:
            raise too_large(path, limit)
        content.write(block)
    return content.getvalue()


def _decompress(path: Path, data: bytes, opener: Callable[[Any], Any]) -> bytes:
    try:
        with opener(io.BytesIO(data)) as file:
            return _read_within_limit(path, file, expansion_limit(len(data)))
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{path}: the compressed data is truncated or damaged ({error}). Fetch it again."
        ) from None


def zip_names(data: bytes) -> list[str]:
    """Return the names in a zip archive, or an empty list if the data is not a complete archive."""
    try:
        return zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(b"PK\x03\x04") else []
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []


def open_zip(path: str, data: bytes) -> zipfile.ZipFile:
    """Open a zip archive, after checking that its members expand within the limits."""
    archive, limit = zipfile.ZipFile(io.BytesIO(data)), expansion_limit(len(data))
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise too_large(path, limit)
    for member in archive.infolist():
        # zipfile truncates a member to its declared size only after expanding it, so measure it in blocks.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path} is compressed in an unusual way. Save it again.")
        unbounded = copy.copy(member)
        unbounded.file_size += 1
        with archive.open(unbounded) as file:
            if sum(map(len, iter(partial(file.read, _BLOCK), b""))) != member.file_size:
                raise InputError(
                    f"{path} is damaged: a part of it does not have its announced size. Fetch it again."
                )
    return archive
