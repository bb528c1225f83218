"""A solver's options: a class's fields or a function's keyword parameters, checked against their types."""

import dataclasses
import inspect
import json
import re
import reprlib
import sys
from collections.abc import Collection, Iterable, Mapping
from enum import Enum
from numbers import Integral, Real
from typing import Any

from study.errors import InputError, suggestion
from study.usercode.failures import explain
from study.usercode.hashing import ContentHash
from study_adapters.contract import Solver


def configure(template: Solver | type[Solver], options: Mapping[str, Any], name: str) -> Solver:
    """Return an instance of the class, or a copy of the instance, with these options."""
    if isinstance(template, Solver) and not options:
        return template
    kind = template if isinstance(template, type) else type(template)
    fields = {field.name: field for field in dataclasses.fields(kind) if field.init}
    checked = {}
    for key, value in options.items():
        if key not in fields and hasattr(kind, key) and not hasattr(Solver, key):
            raise InputError(
                f"Solver '{name}' has no option '{key}'. To make it one, give it a type and put "
                f"@dataclass(frozen=True) above class {kind.__name__}."
            )
        refuse_unknown([key], fields, name)
        home = next(parent for parent in kind.__mro__ if key in inspect.get_annotations(parent))
        checked[key] = check_type(fields[key].type, home.__module__, key, value, name)
    try:
        return template(**checked) if isinstance(template, type) else dataclasses.replace(template, **checked)
    except (Exception, SystemExit) as error:
        for field in fields.values():
            is_required = field.default is field.default_factory is dataclasses.MISSING
            if is_required and field.name not in options and template is kind:
                raise InputError(
                    f"Solver '{name}' needs the option '{field.name}'. Set it, or give it a default."
                ) from error
        reason = str(error).rstrip(".") if isinstance(error, ValueError) else explain(error)
        raise InputError(f"Solver '{name}': {reason}.") from error


def refuse_unknown(given: Iterable[str], known: Collection[str], name: str, noun: str = "option") -> None:
    """Raise if the solver has no option or parameter of one of the given names."""
    if unknown := set(given) - set(known):
        key = min(unknown)
        hint = suggestion(key, known) if known else f"It has no {noun}s."
        raise InputError(f"Solver '{name}' has no {noun} '{key}'. {hint}".strip())


def check_type(annotation: Any, module: str, option: str, value: Any, name: str) -> Any:
    """Return an option's value as the annotated type, or raise. An annotation in text is read in `module`."""
    from pydantic import PydanticUserError, TypeAdapter, ValidationError

    if isinstance(annotation, str):
        try:
            annotation = eval(annotation, dict(getattr(sys.modules.get(module), "__dict__", {})))
        except Exception:  # A name that exists only for type checkers.
            return value
    if annotation in (Any, object, inspect.Parameter.empty):
        return value
    try:
        rule = TypeAdapter(annotation)
        try:
            text = json.dumps(value, default=_number)
        except TypeError:  # An object from Python, such as a function.
            return rule.validate_python(value, strict=True)
        # Strict JSON rules take a list for a tuple and 1 for 1.0, but never "5" or true for a number.
        return rule.validate_json(text, strict=True)
    except PydanticUserError:  # A type that has no rule, such as an array.
        return value
    except ValidationError as error:
        wanted = dict.fromkeys(problem["msg"].removeprefix("Input should be ") for problem in error.errors())
        raise InputError(
            f"Option '{option}' of solver '{name}' cannot be {reprlib.repr(value)}. "
            f"Expected: {' or '.join(wanted)}."
        ) from error


def _number(value: Any) -> int | float:
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    raise TypeError


def values(solver: Solver | type[Solver]) -> dict[str, Any]:
    """Return every option as JSON data. For a class these are the defaults, with `None` for a missing one."""
    found = {}
    for field in (field for field in dataclasses.fields(solver) if field.init):
        default = field.default_factory() if callable(field.default_factory) else field.default
        value = default if isinstance(solver, type) else getattr(solver, field.name)
        found[field.name] = None if value is dataclasses.MISSING else plain(value)
    return found


def plain(value: Any) -> Any:
    """Return a value as JSON data. What JSON cannot hold becomes its name and a hash of its content."""
    if isinstance(value, Enum):
        return plain(value.value)
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return _number(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: plain(item) for key, item in value.items()}
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        return plain(value.tolist())
    return f"<{getattr(value, '__name__', type(value).__name__)} {ContentHash(value).digest[:16]}>"


def is_data(value: Any) -> bool:
    """Return whether a result of `plain` holds the value itself, and no hash in place of an object."""
    return not re.search(r' [0-9a-f]{16}>"', json.dumps(value))


def for_toml(data: Any, instead: str) -> Any:
    """Return JSON data with a text in the place of each `None`, which TOML does not have."""
    if isinstance(data, dict):
        return {key: for_toml(item, instead) for key, item in data.items()}
    if isinstance(data, list):
        return [for_toml(item, instead) for item in data]
    return instead if data is None else data
