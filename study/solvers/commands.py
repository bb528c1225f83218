"""Turn a campaign's `command` into a solver."""

import json
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from study.errors import InputError
from study.solvers.pinned_files import PinnedFile, pin
from study_adapters.outside.programs import ProgramSolver

#: `{name}` stands for an option. `{{name}}` stands for the text `{name}`.
_PLACE = re.compile(r"\{\{([^\W\d]\w*)\}\}|\{([^{}]*)\}")


def program(words: Sequence[str], base: Path, deterministic: bool) -> tuple[ProgramSolver, list[PinnedFile]]:
    """Return a solver that runs these words in `base`, and the program and the files among the words."""
    executable = _find(words[0], base)
    arguments = filter(None, (named_file(word, base) for word in words[1:]))
    files = [pin(executable), *(pin(base / name) for name in arguments)]
    return ProgramSolver((str(executable), *words[1:]), str(base), deterministic), files


def named_file(word: str, base: Path) -> str:
    """Return the part of a word that names a file, also as in --settings=mine.ini, or else ""."""
    return next((part for part in (word, word.partition("=")[2]) if os.path.isfile(base / part)), "")  # noqa: PTH113


def short_words(words: Sequence[str], base: Path) -> list[str]:
    """Return the words with only the last part of the path of each file."""
    short = [Path(words[0]).name]
    for word in words[1:]:
        file = named_file(word, base)
        short.append(word.removesuffix(file) + Path(file).name)
    return short


def filled(command: Sequence[str], values: Mapping[str, Any]) -> list[str]:
    """Return the command with the value of each option in its places."""
    used = set()

    def fill(place: re.Match[str]) -> str:
        escaped, name = place.groups()
        if escaped:
            return f"{{{escaped}}}"
        if name in values:
            used.add(name)
            return values[name] if isinstance(values[name], str) else json.dumps(values[name])
        is_for_a_shell = place.string[: place.start()].endswith("$")
        if name.isidentifier() and not is_for_a_shell:
            raise InputError(
                f"the command has the place {place[0]}, but no option has that name. Give it a value under "
                f"options, or write {{{place[0]}}} for the text itself."
            )
        return place[0]

    words = [_PLACE.sub(fill, word) for word in command]
    if unused := values.keys() - used:
        name = min(unused)
        raise InputError(f'the command does not use the option {name}. Put "{{{name}}}" among its words.')
    if any("\0" in word for word in words):
        raise InputError("a command cannot hold a NUL character. Remove it.")
    return words


def _find(word: str, base: Path) -> Path:
    """Find a program as a shell would. Links are not resolved, since a program may depend on its name."""
    if "/" not in word and (found := shutil.which(word)):
        return Path(found).absolute()
    path = base / os.path.expanduser(word)  # noqa: PTH111 (which does not raise for an unknown user)
    if not os.path.isfile(path):  # noqa: PTH113 (which does not raise for a long word)
        missing = (
            f"there is no program {path}." if "/" in word else f"there is no program '{word}' on the PATH."
        )
        if len(word.split()) > 1:
            raise InputError(
                f"{missing} No shell reads a command, so list its words: "
                f"{{ command = {json.dumps(word.split())} }}."
            )
        raise InputError(f"{missing} Build or install it, or correct the name.")
    if "/" not in word:
        raise InputError(
            f"there is no program '{word}' on the PATH. For the file in {base}, write './{word}'."
        )
    if not os.access(path, os.X_OK):
        raise InputError(
            f"{path} is not executable. Compile it, use chmod +x, or begin the command with its interpreter."
        )
    return path
