"""The files that an entry names as part of a solver's identity: a program, its arguments, `depends_on`."""

import glob
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from study.errors import InputError, suggestion
from study.usercode.used_files import ABSENT, UNREADABLE, content_of
from study_adapters.contract import ExplainedError


class PinnedFile(NamedTuple):
    path: Path
    #: The name that counts for the solver's identity; where the file lies does not.
    name: str
    content: str

    def check(self) -> None:
        """Raise if the file is not the one that the solver's identity stands for."""
        content = content_of(self.path)
        if content in (ABSENT, UNREADABLE):
            raise ExplainedError(f"The worker cannot read {self.path}. It needs the file at that path.")
        if content != self.content:
            raise ExplainedError(
                f"{self.path} is not the file that the campaign began with. Run the command again. "
                "If the solver writes this file, keep it out of command and depends_on."
            )


def pin(path: Path, name: str = "") -> PinnedFile:
    """Return the file with the hash of its present content."""
    content = content_of(path)
    if content in (ABSENT, UNREADABLE):
        raise InputError(f"Cannot read {path}, which identifies the solver. Check its permissions.")
    return PinnedFile(path, name or path.name, content)


def listed(patterns: Sequence[str], base: Path) -> Iterator[PinnedFile]:
    """Yield the files of `depends_on`, which names files, folders and globs."""
    for pattern in patterns:
        given = Path(pattern).expanduser()
        exact = base / given
        matches = [given] if exact.exists() else sorted(glob.glob(str(given), root_dir=base, recursive=True))  # noqa: PTH207
        files = [file for match in matches for file in _files_below(base / match)]
        if not files or not pattern:
            nearby = suggestion(exact.name, [file.name for file in exact.parent.glob("*")])
            raise InputError(f"depends_on: '{pattern}' names no file in {base}. {nearby}".strip())
        yield from files


def _files_below(top: Path) -> Iterator[PinnedFile]:
    for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
        inside = path.relative_to(top).parts
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in inside):
            yield pin(path, "/".join(inside))
