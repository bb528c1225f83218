"""The limits on the size of a command. The manual states them in one table."""

from collections.abc import Iterable
from numbers import Integral
from reprlib import repr as shortened
from typing import Any

from study.errors import InputError

MOST_RUNS = 10**7
MOST_PROBLEMS = 10**6
MOST_ROUNDS = 10**4
MOST_VARIABLES = 10**5
#: The depth of lists and tables within each other, in a campaign or a solver's entry.
MOST_NESTING = 32


def check_size(problems: int, runs: int) -> None:
    """Refuse a command with too many problems or runs."""
    for count, most, noun in ((runs, MOST_RUNS, "runs"), (problems, MOST_PROBLEMS, "problems")):
        if count > most:
            raise InputError(f"This makes {count:,} {noun}, and the limit is {most:,}. Split the work.")


def whole_number(what: str, value: Any, least: int, most: int) -> int:
    """Return the value as an integer, or raise an error that begins with `what`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {shortened(value)}.")
    return int(value)


def one_or_several(given: Any) -> list[Any]:
    """Return the values of an argument that may be None, one value or a collection."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def dimensions_of(given: Any) -> list[int]:
    """Return the distinct dimensions of one value or a list, in order."""
    return sorted({whole_number("A dimension", each, 2, MOST_VARIABLES) for each in one_or_several(given)})
