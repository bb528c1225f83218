"""The natural order of names."""

import re

_DIGITS = re.compile("([0-9]{1,100})")


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Return a sort key that puts v2 before v10."""
    return [int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(name))], name
