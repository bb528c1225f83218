"""The two errors that users see as a one-line message, and suggestions for misspelt names."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 20


class InputError(ValueError):
    """Bad input: a name, a file, an option or a campaign. The command exits with status 2.

    The message gives the cause, the place and the remedy.

    Examples
    --------
    >>> try:
    ...     study.problem("g10-1", "mis-quadratc")
    ... except study.InputError as error:
    ...     print(error)
    Unknown formulation 'mis-quadratc'. Did you mean 'mis-quadratic'?
    """


class StudyError(RuntimeError):
    """Work that could not be finished, or a check that failed. The command exits with status 1.

    The input was valid. The cause is a full disk, a damaged store or a lost cluster, for example.
    Finished runs are kept, and repeating the call resumes the work.

    Examples
    --------
    >>> try:
    ...     results = study.run("quick", solvers=["random-search"], seeds=1)
    ... except study.StudyError as error:
    ...     print("Not finished:", error)
    """


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the known name nearest to `name`.

    If no name is near, the sentence lists the known names, or is empty if there are too many.
    """
    names = list(known)
    folded = [candidate.lower() for candidate in names]
    if nearest := get_close_matches(name, names, 1, 0.8):
        return f"Did you mean '{nearest[0]}'?"
    if nearest := get_close_matches(name.lower(), folded, 1):
        return f"Did you mean '{names[folded.index(nearest[0])]}'?"
    return f"Choose from: {', '.join(names)}." if 0 < len(names) <= _MOST_LISTED else ""
