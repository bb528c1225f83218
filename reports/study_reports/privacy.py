"""Remove the folders of the user's machine from text that goes into a store or a report."""

import os
import re
from pathlib import Path
from typing import Any

#: A slash that can begin an absolute path. Any other slash is within a path, a URL or a formula.
_ROOT = re.compile(
    r"""
    (?: (?<![\w.~…/)\]}*-]) (?<!:(?=//))  # at the start of a word,
      | (?<=file://)                      # in a file's URL,
      | (?<=\s-[A-Za-z])                  # or after a compiler's flag, as in -I/home
    ) / (?=[^\s/])
    """,
    re.VERBOSE,
)
_NAME_ENDS = re.compile(r"""[\s/'",:;)\]}\\]|\.(?!\w)|$""")
_LONGEST_NAME = 255


def without_folders(text: str) -> str:
    """Return the text with each absolute path shortened.

    A path below the working folder becomes relative to it. In any other path, the folders that exist on
    this machine are replaced by "…".
    """
    pieces = []
    position = 0
    while found := _ROOT.search(text, position):
        end = _end_of_folders(text, found.start())
        if end == found.start():
            pieces.append(text[position : found.end()])
            position = found.end()
            continue
        folder = Path(text[found.start() : end])
        is_whole = not text.startswith("/", end)
        pieces += [text[position : found.start()], _shortened(folder, is_whole)]
        position = end if is_whole else end + 1
    return "".join(pieces) + text[position:]


def data_without_folders(data: Any) -> Any:
    """Return JSON data with `without_folders` applied to all its text."""
    if isinstance(data, dict):
        return {data_without_folders(key): data_without_folders(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [data_without_folders(value) for value in data]
    return without_folders(data) if isinstance(data, str) else data


def shown_folder(folder: str) -> str:
    """Return a results folder as a report names it: below the working folder, or else as "DIR"."""
    path = Path(folder).resolve()
    return path.relative_to(Path.cwd()).as_posix() if _is_in_working_folder(path) else "DIR"


def _is_in_working_folder(folder: Path) -> bool:
    here = Path.cwd()
    # Paths that are relative to a folder such as / or /home would still show the user's name.
    return folder.is_relative_to(here) and not Path.home().parent.is_relative_to(here)


def _end_of_folders(text: str, start: int) -> int:
    """Return where the longest existing folder that begins at `start` ends. A name may contain spaces."""
    end = start
    for boundary in _NAME_ENDS.finditer(text, start + 1):
        if boundary.start() > end + 1 and os.path.isdir(text[start : boundary.start()]):  # noqa: PTH112 (never raises)
            end = boundary.start()
        elif boundary[0] in ("/", "\n") or boundary.start() > end + _LONGEST_NAME:
            break
    return end


def _shortened(folder: Path, is_whole: bool) -> str:
    """Return what stands for the folder, with a final slash unless it is the whole path."""
    if not _is_in_working_folder(folder):
        return "…" if is_whole else "…/"
    relative = folder.relative_to(Path.cwd()).as_posix()
    if is_whole:
        return relative
    return "" if relative == "." else f"{relative}/"
