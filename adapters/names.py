"""Suggestions for a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 20


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence with the known name nearest to `name`, or else with the known names if they are few."""
    names = list(known)
    folded = [candidate.lower() for candidate in names]
    if nearest := get_close_matches(name, names, 1, 0.8):
        return f"Did you mean '{nearest[0]}'?"
    if nearest := get_close_matches(name.lower(), folded, 1):
        return f"Did you mean '{names[folded.index(nearest[0])]}'?"
    return f"Choose from: {', '.join(names)}." if 0 < len(names) <= _MOST_LISTED else ""
