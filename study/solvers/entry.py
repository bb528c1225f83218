"""An entry under `solvers`: its keys and their types, and its spelling as one word of a command line."""

import math
import os
import re
import textwrap
import tomllib
from collections.abc import Iterable, Mapping
from itertools import combinations, islice, product
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from study.errors import InputError
from study.limits import MOST_NESTING
from study.validation import Keys, as_list, validate
from study_adapters.calling.parameters import ROLES

LARGEST_SWEEP = 1000
#: The keys of an entry that change how the solver is run.
CALL_KEYS = ("box", "restart", "clip", "computed", "arguments")
_TOO_DEEP = f"the entry has lists or tables more than {MOST_NESTING} levels deep. Use fewer levels."


def _as_label(value: Any) -> Any:
    if isinstance(value, str) and not (value.strip() and all(ord(letter) >= 32 for letter in value)):
        raise ValueError("a label is one line of visible text")
    return value


def _as_words(value: Any) -> Any:
    words = [value] if isinstance(value, os.PathLike) else as_list(value)
    if not isinstance(words, list):
        return words
    return [os.fspath(word) if isinstance(word, os.PathLike) else word for word in words]


def _as_values(value: Any) -> Any:
    is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    values = list(islice(value, LARGEST_SWEEP + 1)) if is_list else []
    if not values:
        raise ValueError("give each option a list of values, as in sweep = { popsize = [5, 15] }")
    if len(values) > LARGEST_SWEEP:
        raise ValueError(f"a sweep may make at most {LARGEST_SWEEP:,} solvers, so use fewer values")
    return values


def _as_box(value: Any) -> tuple[float, float]:
    ends = list(value) if isinstance(value, list | tuple) else []
    numbers = len(ends) == 2 and all(isinstance(end, Real) and not isinstance(end, bool) for end in ends)
    if not (numbers and -1e300 < ends[0] < ends[1] < 1e300):
        raise ValueError("give two finite numbers, the lower one first, as in box = [-5, 5]")
    return float(ends[0]) + 0.0, float(ends[1]) + 0.0  # Adding zero turns -0.0 into 0.0.


def _as_role(value: Any) -> Any:
    if value not in (roles := [*ROLES, "option"]):
        raise ValueError(f"a parameter can get one of {', '.join(roles)}")
    return value


def _as_formula(value: Any) -> Any:
    if not isinstance(value, str):
        raise ValueError(
            'give text such as "18 * n", "budget // 50" or "None"; a number belongs under options'
        )
    return value.strip()


_Words = Annotated[list[str], BeforeValidator(_as_words)]


class SolverEntry(Keys):
    use: Any = None
    command: Annotated[_Words, Field(min_length=1)] | None = None
    label: Annotated[str, BeforeValidator(_as_label)] | None = None
    options: dict[str, Any] = {}
    sweep: dict[str, Annotated[list[Any], BeforeValidator(_as_values)]] = {}
    depends_on: _Words = []
    deterministic: bool | None = None
    box: Annotated[tuple[float, float], BeforeValidator(_as_box)] | None = None
    restart: bool | None = None
    clip: bool | None = None
    arguments: dict[str, Annotated[str, BeforeValidator(_as_role)]] = {}
    computed: dict[str, Annotated[str, BeforeValidator(_as_formula)]] = {}

    def points(self) -> list[dict[str, Any]]:
        """Return every combination of the sweep's values. Without a sweep there is one, which is empty."""
        return [dict(zip(self.sweep, values, strict=True)) for values in product(*self.sweep.values())]

    def run_keys(self) -> dict[str, Any]:
        """Return those of the keys `box`, `restart`, `clip` and `computed` that the entry has."""
        return self.model_dump(include={"box", "restart", "clip", "computed"}, exclude_defaults=True)


def read_entry(given: Any, base: Path) -> SolverEntry:
    """Return the checked keys of an entry in any of its forms."""
    table = as_table(given, base)
    _refuse_deep_nesting(table)
    entry = validate(SolverEntry, table)
    if entry.use is None and not entry.command:
        raise InputError("the key 'use' is missing. Add it, or 'command' for an external program.")
    if entry.use is not None and entry.command:
        raise InputError("a solver has either 'use' or 'command'. Remove one.")
    if entry.deterministic is not None and not entry.command:
        raise InputError(
            "'deterministic' is a key for a command. A function or class declares it in its code."
        )
    if entry.command and (entry.arguments or entry.computed):
        raise InputError(
            "a command takes neither 'arguments' nor 'computed'. It reads n and the budget itself."
        )
    if (size := math.prod(map(len, entry.sweep.values()))) > LARGEST_SWEEP:
        raise InputError(
            f"the sweep makes {size:,} solvers, and the limit is {LARGEST_SWEEP:,}. Use fewer values."
        )
    _refuse_options_given_twice(entry)
    return entry


def _refuse_deep_nesting(table: Mapping[str, Any]) -> None:
    level: list[Any] = [table]
    for _ in range(MOST_NESTING + 1):
        parts = (part for each in level for part in (each.values() if isinstance(each, Mapping) else each))
        # A container that occurs twice is followed once.
        level = list({id(part): part for part in parts if isinstance(part, Mapping | list | tuple)}.values())
    if level:
        raise InputError(_TOO_DEEP)


def _refuse_options_given_twice(entry: SolverEntry) -> None:
    places = {
        "under options": set(entry.options),
        "in the sweep": set(entry.sweep),
        "under computed": set(entry.computed),
        "under arguments": {name for name, role in entry.arguments.items() if role != "option"},
    }
    for one, other in combinations(places, 2):
        if twice := places[one] & places[other]:
            raise InputError(f"'{min(twice)}' is both {one} and {other}. Remove one.")


def split_label(word: str, base: Path) -> tuple[str | None, str]:
    """Split LABEL=SOLVER. Both parts may contain "=", so prefer a split that leaves an existing file."""
    starts = [0, *(sign.end() for sign in re.finditer("=", word.partition("{")[0]))]
    files = (at for at in starts if os.path.isfile(base / re.sub(r":[\w.]+$", "", word[at:])))  # noqa: PTH113
    start = next(files, starts[-1])
    return (word[: start - 1].strip(), word[start:].strip()) if start else (None, word)


def as_table(entry: Any, base: Path) -> Mapping[str, Any]:
    """Return an entry as a table. A word may be a table in TOML, LABEL=SOLVER, or the path of a program."""
    if isinstance(entry, Mapping):
        return entry
    word = os.fspath(entry) if isinstance(entry, str | Path) else ""
    label, rest = split_label(word, base)
    if label is not None and isinstance(entry, str):
        return {**as_table(rest, base), "label": label}
    if word.lstrip().startswith("{") and word.rstrip().endswith("}"):
        try:
            return dict(tomllib.loads(f"table = {word.strip()}")["table"])
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        except tomllib.TOMLDecodeError:
            raise InputError(
                f"{textwrap.shorten(word, 120)} is not a table in TOML. Write it as in a campaign, within "
                """single quotes for the shell: '{ use = "scipy-de", options = { popsize = 5 } }'."""
            ) from None
    if "/" in word and ":" not in word and not word.endswith(".py"):
        return {"command": [word]}
    return {"use": entry}


def as_word(table: Mapping[str, Any]) -> str:
    """Return the shortest word that `as_table` reads as this table of JSON data, without a shell's quotes."""
    table = {key: value for key, value in table.items() if value not in ({}, [])}
    match table:
        case {"use": word} if len(table) == 1:
            return word
        case {"command": [word]} if len(table) == 1 and re.fullmatch(r"[^:={]*/[^:={]*(?<!\.py)", word):
            return word
    return _inline(table).as_string()


def _inline(value: Any) -> Any:
    """Return JSON data as an item of TOML on one line."""
    import tomlkit

    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    if not isinstance(value, Mapping):
        return tomlkit.item(value)
    table = tomlkit.inline_table()
    table.update({key: _inline(item) for key, item in value.items()})
    return table
