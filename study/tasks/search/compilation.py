"""Compilation of the searches' kernels."""

from collections.abc import Callable
from typing import Any

import numba

#: Elementary steps in one call of a kernel. Python sees the clock and Ctrl-C only between calls.
SLICE = 20_000_000
#: The cost of returning to Python, in such steps.
STEPS_A_CALL = 10_000


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a kernel with numba on first use, and cache it on disk if possible."""
    try:
        return numba.njit(cache=True)(function)
    except RuntimeError:  # There is no writable folder for numba's cache.
        return numba.njit(function)


def interpreted(kernel: Any) -> Any:
    """Return the kernel as plain Python, which also accepts integers of any size."""
    return getattr(kernel, "py_func", kernel)
