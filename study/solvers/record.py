"""The record of one solver: all that the plan, the store and the workers know about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False, kw_only=True)
class SolverRecord:
    """A solver that is ready to run. Only `payload` and `call` may contain a folder of the user's machine."""

    label: str
    #: A hash of its code, options and call, and a hash of the part of these that seeds its runs.
    id: str
    stream: str
    #: A pickle from which a worker rebuilds it.
    payload: bytes = field(repr=False)

    #: Its line in the set-up of a report.
    description: str
    #: Sentences on how it is called, for the user to check. Empty for a built-in solver as it is.
    call: str = ""
    #: JSON data: the entry for this one solver. It has neither `use` nor `command` for an unnamed object.
    entry: Mapping[str, Any]
    #: The word that names its code on the command line, such as "mine.py:solve". Empty for an unnamed object.
    reference: str = ""
    word: str = ""
    #: The name of the built-in solver that this is, or "".
    built_in: str = ""
    #: Whether a run executes code of the user's or reads the user's files.
    has_user_code: bool

    #: The label of the sweep that it belongs to, and the options that the sweep gave it.
    sweep: str = ""
    swept: Mapping[str, Any] = field(default_factory=dict)
    deterministic: bool = False
    uses_gradient: bool = False
    #: Whether it is restarted until the budget is spent, by us or by its own option.
    restarts: bool = False
    #: The box on which it sees the function.
    box: tuple[float, float] = (0.0, 1.0)

    def changed_files(self, files: Mapping[str, str]) -> list[str]:
        """Return the names of those files of a stored run that have changed since the run read them."""
        from study.usercode import used_files

        return used_files.changed(files)
