"""Bring a private copy of a store from each released format to the next.

All that old stores need is in this folder. What a migration computes must never change.
"""

import sqlite3
from typing import BinaryIO

from study.store.format import format_of
from study.store.migration import from_format_1, from_format_2


def migrate(copy: sqlite3.Connection, log: BinaryIO | None) -> None:
    """Convert the copy of an old store, together with the runs in the log that it names."""
    if format_of(copy) == 1:
        from_format_1.migrate(copy)
    from_format_2.migrate(copy, log)
