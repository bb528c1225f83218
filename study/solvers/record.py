"""The record of one solver: all that the plan, the store and the workers know about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from study.usercode import used_files
from study.usercode.code import Code
from study_adapters.contract import Solver


@dataclass(frozen=True, eq=False, kw_only=True)
class SolverRecord:
    """A solver that is ready to run. Only its code, `call` and `options` may contain the user's folders."""

    label: str
    #: A hash of its code, options and call, and a hash of its name alone, which seeds its runs.
    id: str
    stream: str
    #: The solver for this process, and a pickle from which a worker rebuilds it.
    solver: Solver = field(repr=False)
    payload: bytes = field(repr=False)

    #: Its line in the set-up of a report.
    description: str
    #: Sentences on how it is called, for the user to check. Empty for a built-in solver as it is.
    call: str = ""
    #: JSON data: the entry for this one solver. It has neither `use` nor `command` for an unnamed object.
    entry: Mapping[str, Any]
    #: The word that names its code on the command line, such as "mine.py:solve". Empty for an unnamed object.
    reference: str = ""
    #: The word that names it with its label, options and keys. Empty if any of these is an unnamed object.
    word: str = ""
    #: The name of the built-in solver that this is, or "".
    built_in: str = ""
    #: The user's modules and folder. None if a run neither executes the user's code nor reads a file.
    code: Code | None = field(default=None, repr=False)

    #: The value of every option, as JSON data.
    options: Mapping[str, Any] = field(default_factory=dict)
    #: The label of the sweep that it belongs to, and the options that the sweep gave it.
    sweep: str = ""
    swept: Mapping[str, Any] = field(default_factory=dict)
    deterministic: bool = False
    uses_gradient: bool = False
    #: Whether it is restarted until the budget is spent, by us or by its own option.
    restarts: bool = False
    #: The box on which it sees the function.
    box: tuple[float, float] = (0.0, 1.0)

    @property
    def has_user_code(self) -> bool:
        return self.code is not None

    def changed_files(self, files: Mapping[str, str]) -> list[str]:
        """Return the names of those files of a stored run that have changed since the run read them."""
        return used_files.changed(files, self.code)
