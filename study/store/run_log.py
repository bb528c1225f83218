"""The log of a running campaign: a record for each run, only ever appended.

A record has its length and a checksum, so a record that a kill or a copy cut short is detected.
"""

import json
import sqlite3
import struct
import zlib
from typing import Any, BinaryIO

_FRAME = struct.Struct("<QI")


def record(result: dict[str, Any], environment: str, description: str, point: bytes, trace: bytes) -> bytes:
    """Return the record of one run. `result` has the columns of the table `results`."""
    body = json.dumps([result, environment, description, len(point)]).encode() + b"\n" + point + trace
    return _FRAME.pack(len(body), zlib.crc32(body)) + body


def take_in(copy: sqlite3.Connection, log: BinaryIO, start: int) -> int:
    """Add the complete records after this offset to the store, and return the offset of their end."""
    size = log.seek(0, 2)
    log.seek(start)
    while start + _FRAME.size < size:
        length, checksum = _FRAME.unpack(log.read(_FRAME.size))
        if not 0 < length <= size - log.tell() or zlib.crc32(body := log.read(length)) != checksum:
            break
        text, _, arrays = body.partition(b"\n")
        result, environment, description, point_size = json.loads(text)
        copy.execute("INSERT OR IGNORE INTO environments VALUES (NULL, ?)", [environment])
        number = copy.execute(
            "INSERT INTO results SELECT NULL, :key, :status, :message, :evaluations, :seconds, :best, "
            ":improvements, :decoded_value, :decoded_vertices, id, :gradients, :violation "
            "FROM environments WHERE description = :environment",
            {**result, "environment": environment},
        ).lastrowid
        details = number, description, arrays[:point_size], arrays[point_size:]
        copy.execute("INSERT INTO details VALUES (?, ?, ?, ?)", details)
        start = log.tell()
    return start
