"""Turn the exceptions that a library raises on a damaged file into an InputError."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from study.errors import InputError
from study.graphs.request import Request


@contextmanager
def read_by_library(request: Request, format: str) -> Iterator[None]:
    """Report any exception inside the block as an unreadable file, and silence warnings.

    The libraries do not document their exceptions for bad input, and their warnings are not about the graph.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        message = f"it cannot be read as {format} ({cause}). Correct the file, or fetch or save it again."
        raise request.error(None, message) from None
