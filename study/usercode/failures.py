"""An exception in the user's code, as one line with its place."""

import sys
import traceback
from pathlib import Path

from study.usercode.installation import OUR_PACKAGES, is_installed
from study_adapters.contract import ExplainedError, root_cause

_LONGEST_TEXT = 1000


def explain(error: BaseException) -> str:
    """Return an exception as one line without a full stop, with its file and line in the user's code."""
    if isinstance(error, ExplainedError):
        return _shortened(str(error), _LONGEST_TEXT).rstrip(".")
    cause = root_cause(error)
    if isinstance(cause, SystemExit):
        text = f"SystemExit: it called sys.exit({cause.code!r})"
    elif isinstance(cause, SyntaxError):  # Its message has the place.
        return f"{type(cause).__name__}: {cause}"
    else:
        text = " ".join("".join(traceback.format_exception_only(cause)).split()).rstrip(".")
    place = _place(error)
    return _shortened(text, _LONGEST_TEXT - len(place) - 1) + place


def _shortened(text: str, length: int) -> str:
    return text[:length].encode(errors="replace").decode()


def _place(error: BaseException) -> str:
    """Return " (file, line N)" for the innermost frame in the user's code, or else in a library."""
    anywhere = in_own_code = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in (*OUR_PACKAGES, "importlib"):
            continue
        anywhere = f" ({Path(frame.f_code.co_filename).name}, line {line})"
        file = Path(frame.f_globals.get("__file__") or "")
        if package not in sys.stdlib_module_names and not is_installed(file):
            in_own_code = anywhere
    return in_own_code or anywhere
