"""The keys of an entry under `solvers`, and their types."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from study.validation import Keys, as_list
from study_adapters.calling.parameters import ROLES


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
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable) or not (values := list(value)):
        raise ValueError("give each option a list of values, as in sweep = { popsize = [5, 15] }")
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
