"""The order and the type of vertex names."""

import re
from collections.abc import Hashable, Sequence

_DIGITS = re.compile("([0-9]{1,100})")
_PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,99}")


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Return a sort key that puts v2 before v10."""
    return [int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(name))], name


def typed(names: Sequence[str]) -> Sequence[Hashable]:
    """Return the names as integers if all of them are integers, and otherwise unchanged."""
    return [int(name) for name in names] if all(map(_PLAIN_INTEGER.fullmatch, names)) else names
