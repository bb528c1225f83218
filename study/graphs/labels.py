"""The type of vertex names."""

import re
from collections.abc import Hashable, Sequence

_PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,99}")


def typed(names: Sequence[str]) -> Sequence[Hashable]:
    """Return the names as integers if all of them are integers, and otherwise unchanged."""
    return [int(name) for name in names] if all(map(_PLAIN_INTEGER.fullmatch, names)) else names
