"""What the user's `format` asks of a reader, and the errors that tell the user what to ask.

A value such as `edge-list,header=yes:Sheet2` has a format's name, settings, and the part of the file to read.
Each of the three may be left out.
"""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from study.errors import InputError, suggestion

MODELS = ("qubo-min", "qubo-max", "ising")
FORMATS = (
    *("dimacs", "pace", "metis", "rudy", *MODELS, "qaplib", "tsplib", "edge-list", "adjacency-matrix"),
    *("xlsx", "matrix-market", "mat", "npy", "npz", "graphml", "gexf", "gml", "pajek", "graph6", "sparse6"),
)
#: The values of each setting. A word in capitals stands for a pattern of `_PATTERNS`.
_SETTINGS = {
    "header": "yes|no",
    "index": "yes|no",
    "source": "COLUMN",
    "target": "COLUMN",
    "weight": "COLUMN",
    "vertices": "NUMBER",
    "lines": "FIRST-LAST",
    "comments": "yes|no",
    "separator": "space|tab|comma|semicolon|bar",
    "decimal": "point|comma",
    "blanks": "zero",
    "loops": "ignore",
    "repeats": "merge|add",
    "layout": "entries|matrix",
}
_PATTERNS = {"COLUMN": ".+", "NUMBER": "[0-9]{1,18}", "FIRST-LAST": "[1-9][0-9]{0,8}-[0-9]{0,9}"}
_MOST_LISTED = 12


class AmbiguityError(InputError):
    """The input has several readings, and the message names the `format` for each."""


class FormatNotNamedError(InputError):
    """A file looks like a QAPLIB instance, but the user has not said that it is one."""


def shown(text: str) -> str:
    """Quote text for a message, shortened to 50 characters."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def plain_name(name: str) -> str:
    """Return a name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", name.lower())


@dataclass(frozen=True)
class Request:
    #: The file, or a description of the object.
    origin: str
    format: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    part: str | None = None
    #: The settings that a reader has looked up, and "part" once a reader has chosen one.
    used: set[str] = field(default_factory=set)

    def with_format(self, value: str | None) -> Self:
        """Return this request, changed as a value of `format` says."""
        words, _, part = (value or "").partition(":")
        format = self.format
        settings = dict(self.settings)
        for word in filter(None, map(str.strip, words.split(","))):
            key, is_setting, choice = word.lower().partition("=")
            if is_setting:
                settings[key] = _checked_choice(key, choice)
            else:
                format = _format_named(word)
        return replace(self, format=format, settings=settings, part=part or self.part)

    def setting(self, key: str) -> str | None:
        self.used.add(key)
        return self.settings.get(key)

    def check_all_used(self) -> None:
        """Refuse a setting that had no effect, because the format has no use for it."""
        if unused := sorted(self.settings.keys() - self.used):
            raise self.error(None, f"the setting `{unused[0]}` does not apply to this format. Leave it out.")
        if self.part and "part" not in self.used:
            raise self.error(None, f"the file holds one graph. Leave out {shown(':' + self.part)}.")

    def place(self, line: int | None) -> str:
        return self.origin if line is None else f"{self.origin}, line {line}"

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def miscounted(self, line: int, declared: int, things: str, found: int) -> InputError:
        """Return the error for a line that announces another number of `things` than the file has."""
        remedy = "If the file is truncated, fetch it again. Otherwise correct the count."
        return self.error(line, f"this line announces {declared} {things}, but {found} follow. {remedy}")

    def option(self, change: str) -> str:
        """Return the command-line option for this request with a change, keeping what the user has given."""
        changed = self.with_format(change)
        words = [changed.format, *(f"{key}={choice}" for key, choice in changed.settings.items())]
        part = f":{changed.part}" if changed.part else ""
        return f"--format {shlex.quote(','.join(filter(None, words)) + part)}"

    def ambiguity(self, line: int | None, cause: str, readings: Mapping[str, str]) -> AmbiguityError:
        """Return the error for input with several readings. `readings` says when each change is right."""
        advice = ", or ".join(f"{self.option(change)} {when}" for change, when in readings.items())
        return AmbiguityError(
            f"{self.place(line)}: {cause}. Use {advice}. In a campaign or in Python, the option is `format`."
        )

    def named_part(self, format: str, names: Sequence[str], things: str) -> str:
        """Return the chosen one of these names. `things` says what they stand for, in messages."""
        self.used.add("part")
        if self.part is None and len(names) > 1:
            listed = ", ".join(map(shown, names[:_MOST_LISTED])) + (", …" if names[_MOST_LISTED:] else "")
            first = {f"{self.format or format}:{names[0]}": "for the first"}
            raise self.ambiguity(None, f"it holds {len(names)} {things}: {listed}", first)
        if self.part is not None and self.part not in names:
            hint = suggestion(self.part, names)
            raise self.error(None, f"{self.part!r} is not one of its {things}. {hint}")
        return self.part or names[0]

    def numbered_part(self, format: str, count: int) -> int:
        """Return the index of the chosen graph. The user counts from 1, and the index from 0."""
        self.used.add("part")
        if self.part is None and count > 1:
            first = {f"{self.format or format}:1": "for the first"}
            raise self.ambiguity(None, f"it holds {count} graphs, numbered from 1", first)
        part = self.part or "1"
        if not re.fullmatch("[0-9]{1,18}", part) or not 1 <= int(part) <= count:
            raise self.error(None, f"{part!r} is not one of its graphs. Choose a number from 1 to {count}.")
        return int(part) - 1


def _format_named(word: str) -> str:
    if plain_name(word) == "qubo":
        raise InputError("The format `qubo` does not say whether to minimise. Use qubo-min or qubo-max.")
    for format in FORMATS:
        if plain_name(format) == plain_name(word):
            return format
    hint = suggestion(word, FORMATS) or f"Choose from: {', '.join(FORMATS)}."
    raise InputError(f"There is no graph format {shown(word)}. {hint}")


def _checked_choice(key: str, choice: str) -> str:
    if key not in _SETTINGS:
        raise InputError(f"`format` has no setting {shown(key)}. {suggestion(key, _SETTINGS)}")
    if not re.fullmatch(_PATTERNS.get(_SETTINGS[key], _SETTINGS[key]), choice):
        raise InputError(f"In `format`, {key} cannot be {shown(choice)}. Write {key}={_SETTINGS[key]}.")
    return choice
