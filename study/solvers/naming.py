"""The labels of solvers, and entries that name them from the command's folder without showing any folder."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from study.solvers import commands, options
from study.solvers.entry import CALL_KEYS, SolverEntry, as_word
from study.solvers.finding import is_registered_name
from study.usercode.code import Code
from study_reports.privacy import data_without_folders, without_folders


def labels_by_file(entry: SolverEntry, number: int) -> list[str]:
    """Return ever more exact labels, for when the usual one is taken. `number` is the entry's position."""
    if entry.label:
        return []
    if entry.command:
        full = " ".join(word.removeprefix("./") for word in entry.command)
        short = without_folders(full)
    elif isinstance(entry.use, str) and ":" in entry.use:
        full = entry.use.rpartition(":")[0].removesuffix(".py").removeprefix("./")
        short = Path(full).name
    else:
        return []
    # Two paths may differ only in folders that we do not show.
    is_hidden = "…" in without_folders(full) or full.startswith("~")
    return [short, f"{short} #{number}" if is_hidden else without_folders(full)]


def distinct(choices: Sequence[Sequence[str]]) -> list[str]:
    """Return for each solver the first of its labels that no other solver has, or else its last."""
    labels = [each[0] for each in choices]
    for attempt in range(1, max(map(len, choices), default=0)):
        counts = Counter(labels)
        for index, each in enumerate(choices):
            if counts[labels[index]] > 1 and attempt < len(each):
                labels[index] = each[attempt]
    return labels


def stored_entry(
    entry: SolverEntry, given: Mapping[str, Any], built_in: str, code: Code, base: Path
) -> dict[str, Any]:
    """Return the entry of one solver with the options `given`. An unnamed object has no `use`."""
    table: dict[str, Any] = {}
    data = {key: value for key, value in given.items() if options.is_data(value)}
    if entry.command:
        table["command"] = [_program_word(entry.command[0], base)]
        table["command"] += [_argument_word(word, base) for word in entry.command[1:]]
    elif len(data) == len(given) and (built_in or isinstance(entry.use, str | Path)):
        table["use"] = built_in or _use_word(os.fspath(entry.use), code, base)
    table |= entry.model_dump(include={"deterministic", *CALL_KEYS}, exclude_defaults=True)
    if entry.depends_on:
        table["depends_on"] = [_path_word(pattern, base) for pattern in entry.depends_on]
    return data_without_folders(table | {"options": data})


def reference(stored: Mapping[str, Any]) -> str:
    """Return the word that names the code of a stored entry, or "" for an unnamed object."""
    table = {key: stored[key] for key in ("use", "command", "deterministic", "depends_on") if key in stored}
    return as_word(table) if "use" in table or "command" in table else ""


def whole_word(stored: Mapping[str, Any], label: str, usual_label: str) -> str:
    """Return the word that names a solver with its label, or "" if TOML cannot say what it is."""
    if not reference(stored) or options.for_toml(dict(stored), "") != stored:
        return ""
    return as_word({**stored, "label": label} if label != usual_label else stored)


def _use_word(use: str, code: Code, base: Path) -> str:
    place, _, attribute = use.rpartition(":")
    if place.endswith(".py"):
        return f"{_path_word(place, base)}:{attribute}"
    if is_registered_name(use) or base == Path.cwd() or place not in code.sources:
        return use
    # A module beside the campaign's file is not found by its name from another folder.
    file = Path(code.sources[place].file)
    if file.is_relative_to(base.resolve()):
        return f"{_path_word(os.path.relpath(file, base.resolve()), base)}:{attribute}"
    return use


def _program_word(word: str, base: Path) -> str:
    if "/" not in word:
        return word
    path = _path_word(word, base)
    return path if "/" in path else f"./{path}"


def _argument_word(word: str, base: Path) -> str:
    file = commands.named_file(word, base)
    return word.removesuffix(file) + _path_word(file, base) if file else word


def _path_word(word: str, base: Path) -> str:
    """Return a path of an entry as seen from the command's folder. Folders that lie elsewhere become "…"."""
    path = base / os.path.expanduser(word)  # noqa: PTH111 (which does not raise for an unknown user)
    if base == Path.cwd() and not word.startswith(("/", "~")):
        return word
    relative = os.path.relpath(path)
    if set(Path(relative).parts[:-1]) == {".."}:
        return relative
    return without_folders(os.path.normpath(path))
