"""Read the bytes of a file within the limits on their size, and turn them into text."""

import bz2
import gzip
import io
import json
import lzma
import re
import unicodedata
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from study.graphs.formats.libraries import read_by_library
from study.graphs.limits import MAX_BYTES
from study.graphs.request import Request

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
#: Data counts as a compression bomb if it expands both beyond this size and by more than the ratio.
_ALWAYS_EXPANDED = 64 * 2**20
_HIGHEST_RATIO = 200
#: Characters that editors and spreadsheets write in place of plain ones.
_PLAIN = {"\r\n": "\n", "\r": "\n", "\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2212": "-"}


def unpack(request: Request, path: Path) -> bytes:
    """Return the content of a file, decompressed if it is gzip, bzip2 or xz data."""
    try:
        if path.is_dir():
            raise request.error(None, f"this is a folder. Name a file. In a campaign, {path}/* names all.")
        check_bytes(request, path.stat().st_size, MAX_BYTES)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # A pipe has no size.
    except OSError as error:
        raise request.error(None, f"{error.strerror}. Check the path and its permissions.") from None
    check_bytes(request, len(data), MAX_BYTES)
    return _decompressed(request, _decompressed(request, data))  # Browsers may compress a download again.


def _decompressed(request: Request, data: bytes) -> bytes:
    for magic, opener in _COMPRESSIONS.items():
        if re.match(magic, data):
            limit = expansion_limit(data)
            with read_by_library(request, "compressed data"), opener(io.BytesIO(data)) as file:
                expanded = file.read(limit + 1)
            check_bytes(request, len(expanded), limit)
            return expanded
    return data


def expansion_limit(compressed: bytes) -> int:
    """Return the number of bytes to which this data may expand."""
    return min(MAX_BYTES, max(_ALWAYS_EXPANDED, _HIGHEST_RATIO * len(compressed)))


def check_bytes(request: Request, size: int, limit: int) -> None:
    """Refuse a size above `limit`, which is the absolute limit or an expansion limit."""
    if size > limit == MAX_BYTES:
        raise request.error(None, f"it is over the limit of {MAX_BYTES >> 20} MiB. Use a smaller graph.")
    if size > limit:
        cause = f"it expands past the limit of {_HIGHEST_RATIO} times its size, like a compression bomb"
        raise request.error(None, f"{cause}. If it is a real graph, save it without compression.")


def zip_names(request: Request, data: bytes) -> list[str]:
    """Return the names in a zip archive, after checking that it is whole and expands within the limits."""
    with read_by_library(request, "a workbook or a NumPy archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_bytes(request, sum(member.file_size for member in archive.infolist()), expansion_limit(data))
        if damaged := archive.testzip():
            raise ValueError(f"{damaged} is damaged")
    return archive.namelist()


def decode(data: bytes) -> str:
    """Return the text of a file in Unicode or Windows-1252, with `\\n` as the only line end."""
    encodings = [json.detect_encoding(data), "windows-1252", "latin-1"]
    if data.isascii():  # This saves the time of importing the library.
        text = data.decode(encodings[0], "replace")
    else:
        from bs4 import UnicodeDammit

        text = UnicodeDammit(data, encodings).unicode_markup or ""
    for odd, plain in _PLAIN.items():
        if odd[0] in text:
            text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", text).rstrip("\x1a")
