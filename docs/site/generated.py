"""An MkDocs hook that replaces a line `<!-- generated: NAME -->` by reference text from the code."""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click
import tomlkit

from study.cli import app
from study.solvers.catalogue import listing
from study_adapters.registry import BASELINES

_PLACE = re.compile(r"^<!-- generated: (\w+) -->$", re.MULTILINE)


def on_page_markdown(markdown: str, **_: Any) -> str:
    writers = {"commands": _commands, "solvers": _solvers}
    return _PLACE.sub(lambda place: "\n\n".join(writers[place[1]]()), markdown)


def _commands() -> Iterator[str]:
    """Yield the paragraphs of a section for each command, with its usage, its help and its flags."""
    for name, command in app.commands.items():
        context = click.Context(command, info_name=f"study {name}")
        yield f"## study {name}"
        yield f"```text\nstudy {name} {' '.join(command.collect_usage_pieces(context))}\n```"
        yield inspect.cleandoc(command.help or "")
        records = [each.get_help_record(context) for each in command.params if isinstance(each, click.Option)]
        if records:
            rows = [(f"`{flag}`", _escaped(meaning)) for flag, meaning in filter(None, records)]
            yield _table(["flag", "meaning"], rows)


def _solvers() -> Iterator[str]:
    """Yield the table of the built-in solvers, with their options as an entry spells them."""
    rows = []
    for solver in listing():
        if solver["origin"] != "built-in":
            continue
        traits = {
            "It is deterministic.": solver["deterministic"],
            "It is a baseline.": solver["name"] in BASELINES,
        }
        method = " ".join([solver["description"], *(trait for trait, holds in traits.items() if holds)])
        options = [
            f"`{name}`" if default is None else f"`{name}={tomlkit.item(default).as_string()}`"
            for name, default in solver["options"].items()
        ]
        rows.append((f"`{solver['name']}`", _escaped(method), ", ".join(options)))
    yield _table(["solver", "method", "options and defaults"], rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, ["---"] * len(header), *rows])


def _escaped(text: str) -> str:
    """Return plain text for a cell of a table. Only its backticks keep their meaning in Markdown."""
    return re.sub(r"[*|\[\]]", r"\\\g<0>", text).replace("<", "&lt;")
