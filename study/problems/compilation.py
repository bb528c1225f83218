"""Compilation of kernels: on first use, for one signature, and once per installation.

numba is slow to import, so it is imported only when a kernel is first called.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from types import FunctionType
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

# The types of kernels' parameters, each with numba's name for it. Inputs are declared read-only, which admits
# writable arrays as well.
Rows = Annotated[NDArray[np.uint32], "Array(uint32, 1, 'C', readonly=True)"]
Order = Annotated[NDArray[np.int64], "Array(int64, 1, 'C', readonly=True)"]
Vector = Annotated[NDArray[np.float64], "Array(float64, 1, 'C', readonly=True)"]
Matrix = Annotated[NDArray[np.float64], "Array(float64, 2, 'C', readonly=True)"]
Output = Annotated[NDArray[np.float64], "float64[::1]"]
OutputMatrix = Annotated[NDArray[np.float64], "float64[:, ::1]"]
OutputOrder = Annotated[NDArray[np.int64], "int64[::1]"]

# No fastmath: sums keep their written order, so every machine gives the same bits.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_Source = TypeVar("_Source", bound=Callable[..., Any])
_unregistered: list[Callable[..., Any]] = []


def inner(source: _Source) -> _Source:
    """Mark a function that kernels call."""
    _unregistered.append(source)
    return source


class Kernel:
    """A function that is compiled, or loaded from the disk cache, when `call` is first read.

    Its signature follows from the annotations of its parameters, which are `int` or the types above.
    """

    def __init__(self, source: Callable[..., Any], allocates: bool = True) -> None:
        self._source = source
        hints = [hint for name, hint in source.__annotations__.items() if name != "return"]
        types = ["int64" if hint is int else hint.__metadata__[0] for hint in hints]
        self._signature = f"({', '.join(types)},)"
        # Without numba's memory management, an array argument costs half as much to pass.
        self._options = _OPTIONS if allocates else _OPTIONS | {"_nrt": False}

    @cached_property
    def call(self) -> Any:
        """The compiled function."""
        import numba.extending

        while _unregistered:
            numba.extending.register_jitable(**_OPTIONS)(_unregistered.pop())
        # numba keeps its cache beside the source, or in the user's cache folder if that is read-only.
        compile_now = partial(numba.njit, [self._signature], **self._options)
        with suppress(Exception):
            return compile_now(cache=True)(self._source)
        try:
            numba.njit(cache=True)(self._source).recompile()  # Empties a cache that is damaged.
            return compile_now(cache=True)(self._source)
        except (OSError, RuntimeError):
            warnings.warn(
                "Compiled kernels cannot be saved, so every process compiles them again. "
                "Set NUMBA_CACHE_DIR to a writable folder with free space.",
                stacklevel=1,
            )
            return compile_now()(self._source)

    @property
    def unchecked(self) -> Callable[..., Any]:
        """The compiled function without numba's check of types, which costs more than a small evaluation.

        Its arrays must be C-contiguous and of the declared type.
        """
        compiled = hasattr(self.call, "get_overload")  # False under NUMBA_DISABLE_JIT.
        return self.call.get_overload(self._signature) if compiled else self.call


def filled_in(template: Any, part: Any) -> Callable[..., Any]:
    """Return a copy of `template` in which the global name `_part` means the function `part`.

    numba cannot cache a closure. It caches the copy as if it were defined in the file of `part`.
    """
    # numba reads the source at this place, and newer Pythons raise an error if no statement begins there.
    place = {"co_filename": part.__code__.co_filename, "co_firstlineno": part.__code__.co_firstlineno}
    code = template.__code__.replace(**place)
    copy = FunctionType(code, {**template.__globals__, "_part": inner(part)})
    copy.__module__ = part.__module__
    copy.__qualname__ = part.__name__ + template.__name__
    copy.__annotations__ = template.__annotations__
    return copy


@Kernel
def _identity(number: int) -> int:
    return number


def warm_up() -> None:
    """Have numba load its own parts, which it would otherwise do for the first kernel that is needed."""
    _identity.call(0)
