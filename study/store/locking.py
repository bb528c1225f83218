"""The lock on a folder. The kernel releases it when the process ends, even after a kill."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from study.errors import StudyError


@contextmanager
def locked(file: Path, wait: bool = False) -> Iterator[None]:
    """Hold the lock on a file. If another command holds it, wait or else raise an error."""
    import fcntl  # Not on Windows.

    with file.open("ab") as handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StudyError(
                f"Another campaign is already running in {file.parent}. Wait for it, or use another folder."
            ) from None
        except OSError as error:
            warnings.warn(
                f"The file system of {file.parent} has no locks ({error.strerror}). The store is still safe, "
                "but a second campaign in this folder would stop the first instead of being refused.",
                stacklevel=1,
            )
        yield
