"""Reading a campaign, and naming the place of a mistake in it."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from study.campaign.bundled import campaigns
from study.campaign.settings import Settings
from study.errors import InputError, suggestion
from study.limits import MOST_NESTING
from study.validation import BadKeyError, validate
from study_reports.wording import shortened

CampaignSource = str | os.PathLike[str] | Mapping[str, Any]
#: An error repeats at most so many characters of an entry.
_LONGEST_ECHO = 120


@dataclass(frozen=True)
class Campaign:
    """A campaign's checked settings, with the text and the place that they came from."""

    name: str
    settings: Settings
    #: Paths in the campaign are relative to this folder.
    base: Path
    origin: str
    text: str
    #: For solvers from the command line, whose paths are relative to where it was typed.
    solver_base: Path | None = None
    #: Whether it is a suite's campaign, to which the user has given only the solvers.
    is_suite: bool = False

    @contextmanager
    def at(self, key: str, index: int | None = None) -> Iterator[None]:
        """Put the file, line and key before the message of any bad input raised inside."""
        try:
            yield
        except ValueError as error:
            entry = None if index is None else getattr(self.settings, key)[index]
            if key == "solvers" and (self.is_suite or self.solver_base):
                named = shortened(entry if isinstance(entry, str) else _describe(entry), _LONGEST_ECHO)
                raise InputError(f"{'Solver' if self.is_suite else '--solver'} {named}: {error}") from None
            place = _place(self.origin, self.text, key, entry)
            number = "" if index is None else f", entry {index + 1}"
            raise InputError(f"{place}{number}: {error}") from None


def read_campaign(source: CampaignSource, overrides: Mapping[str, Any] | None = None) -> Campaign:
    """Read a campaign from a bundled name, a TOML file, or a mapping with the keys of such a file."""
    overrides = dict(overrides or {})
    base = Path.cwd()
    if isinstance(source, Mapping):
        name = origin = "campaign"
        text = ""
        overrides = {**source, **overrides}
    else:
        name = origin = os.fspath(source)
        path = _find(origin)
        text = _read_text(path)
        if origin not in campaigns():  # A bundled campaign has only those paths that the caller gives.
            name = path.stem
            base = path.absolute().parent
    values = _parse(text, origin) | overrides
    for key, value in values.items():
        if _is_too_deep(value):
            raise InputError(f"{_place(origin, text, key)}: it is nested more than {MOST_NESTING} deep.")
    if overrides:
        text += "\n# Set by the caller:\n"
        for key, value in overrides.items():
            text += f"#   {key} = {json.dumps(value, default=_describe, ensure_ascii=False)}\n"
    try:
        return Campaign(name, validate(Settings, values), base, origin, text)
    except BadKeyError as error:
        raise InputError(f"{_place(origin, text, error.key)}: {error}") from None


def _is_too_deep(value: Any, allowed: int = MOST_NESTING) -> bool:
    if not isinstance(value, Mapping | list | tuple):
        return False
    parts = value.values() if isinstance(value, Mapping) else value
    return allowed == 0 or any(_is_too_deep(part, allowed - 1) for part in parts)


def _describe(value: Any) -> str:
    return (
        os.fspath(value)
        if isinstance(value, os.PathLike)
        else getattr(value, "__name__", None) or repr(value)
    )


def _find(source: str) -> Path:
    bundled = campaigns()
    if source in bundled:
        return bundled[source]
    path = Path(source)
    if path.is_file():
        return path
    known = [*bundled, *map(str, path.parent.glob("*.toml"))]
    raise InputError(
        f"'{source}' is neither a campaign file nor a bundled campaign. {suggestion(source, known)}"
    )


def _read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return re.sub(r"\r\n?", "\n", data.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None


def _parse(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{origin}: not valid TOML: {error}. Names and arithmetic go in straight quotes, and paths use "
            "forward slashes; 'study new campaign FILE' writes an example."
        ) from None


def _place(origin: str, text: str, key: str, entry: Any = None) -> str:
    """Return the file, line and key of an entry. The parser keeps no positions, so the text is searched."""
    found = re.search(rf"^[ \t\[\"']*{re.escape(str(key))}[ \t\"']*[=\].]", text, re.MULTILINE)
    if not found:
        return f"{origin}, {key}"
    position = found.start()
    for word in entry.values() if isinstance(entry, Mapping) else [entry]:
        quoted = isinstance(word, str) and re.compile(rf"[\"']{re.escape(word)}[\"']").search(
            text, found.start()
        )
        if quoted:
            position = max(position, quoted.start())
    line = text.count("\n", 0, position) + 1
    return f"{origin}, line {line}, {key}"
