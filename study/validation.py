"""Check the keys of a table that a user wrote, and name the first fault."""

import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from study.errors import InputError, suggestion


def as_list(value: Any) -> Any:
    if isinstance(value, str):
        return [value]
    return list(value) if isinstance(value, tuple) else value


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class BadKeyError(InputError):
    """A fault in a table, with the key that it concerns."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


Checked = TypeVar("Checked", bound=Keys)


def validate(kind: type[Checked], values: Mapping[str, Any]) -> Checked:
    """Return the values as a table of this kind, or raise `BadKeyError` for the first fault."""
    # Unknown keys come first: a misspelt key is also a missing one, and that would hide the cause.
    for key in values:
        if key not in kind.model_fields:
            raise BadKeyError(key, f"unknown key '{key}'. {suggestion(str(key), kind.model_fields)}")
    try:
        return kind.model_validate(dict(values))
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        if fault["type"] == "missing":
            raise BadKeyError(key, f"the key '{key}' is missing. Add it.") from None
        if fault["type"] == "too_short":
            raise BadKeyError(key, "the list is empty. Name at least one.") from None
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        raise BadKeyError(key, f"{reprlib.repr(fault['input'])} is not a valid {key}: {reason}.") from None
