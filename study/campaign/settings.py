"""The keys of a campaign, and their types."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ByteSize, Field, TypeAdapter, ValidationError

from study.problems.sources import DEFAULT_SOURCE
from study.validation import Keys, as_list

_MEGABYTE = 10**6


def _as_arithmetic(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError('give a whole number, or arithmetic in n such as "50 * n^2"')
    if isinstance(value, float) and not value.is_integer():
        raise ValueError("give a whole number of evaluations")
    return str(value)


def _as_bytes(value: Any) -> int:
    remedy = 'give a size from 256 MB to 100 TB, such as "2 GB" (a bare number counts megabytes)'
    try:
        size = int(TypeAdapter(ByteSize).validate_python(value if isinstance(value, str) else f"{value} MB"))
    except ValidationError:
        raise ValueError(remedy) from None
    if not 256 * _MEGABYTE <= size <= 10**8 * _MEGABYTE:
        raise ValueError(remedy)
    return size


_Entries = Annotated[list[Any], BeforeValidator(as_list), Field(min_length=1)]
_Arithmetic = Annotated[str, BeforeValidator(_as_arithmetic)]


class Settings(Keys):
    source: str = DEFAULT_SOURCE
    instances: _Entries
    formulations: _Entries = []
    solvers: _Entries
    budget: _Arithmetic = "50 * n^2"
    seeds: Annotated[int, Field(ge=1, le=10**6)] = 5
    draws: Annotated[int, Field(ge=1, le=10**4)] = 1
    time_limit: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    memory_limit: Annotated[int, BeforeValidator(_as_bytes)] | None = None
    stop_at_optimum: bool = True
    variants: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)] = ["plain"]
    gradient_cost: _Arithmetic = "n"
