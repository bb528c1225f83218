"""Imports `minionpy` so that it cannot break the other compiled libraries of the process.

minionpy tells pybind11 to turn every C++ exception into a `RuntimeError`. Libraries built with a compatible
pybind11 share one registry of such rules, so their `AttributeError` also becomes a `RuntimeError`. Matplotlib
can then no longer be imported or draw. Its wheels for Python 3.14 are compatible, and those for 3.11 are not.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["minionpy"]


@contextmanager
def _private_registry() -> Iterator[None]:
    """Hide pybind11's registries. A library imported meanwhile makes a new one, and keeps using it."""
    address = ctypes.c_void_p
    interpreter = ctypes.PYFUNCTYPE(address)(("PyInterpreterState_Get", ctypes.pythonapi))()
    dictionary = ctypes.PYFUNCTYPE(address, address)(("PyInterpreterState_GetDict", ctypes.pythonapi))
    state = ctypes.cast(dictionary(interpreter), ctypes.py_object).value

    def remove_registries() -> dict[str, object]:
        return {key: state.pop(key) for key in list(state) if str(key).startswith("__pybind11_internals")}

    shared = remove_registries()
    if "minionpy" in sys.modules:
        # The user's own import has spoilt these. Libraries that are imported later must not find them.
        state[f"{__name__} spoilt"] = shared
        shared = {}
    try:
        yield
    finally:
        state[__name__] = remove_registries()  # It must live as long as the interpreter.
        state.update(shared)


with _private_registry():
    import minionpy
