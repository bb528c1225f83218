"""Refuse a module that was changed in this session, as by `mine.STEP = 2`. Workers would import its file."""

import ast
import reprlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from types import ModuleType

from study.errors import InputError

_CHANGING_METHODS = ("append", "clear", "extend", "insert", "pop", "remove", "setdefault", "sort", "update")


def refuse_changes(module: ModuleType, content: bytes) -> None:
    """Raise if a constant or a function of the module is not the one that its file defines."""
    tree = ast.Module([], [])
    with suppress(SyntaxError, ValueError):  # The worker's import reports this, with the line.
        tree = ast.parse(content)
    bindings = Counter(_bound_names(tree))
    for name, written in _definitions(tree):
        if bindings[name] > 1 or name not in vars(module) or bindings["*"]:
            continue
        value = vars(module)[name]
        if isinstance(written, ast.FunctionDef):
            is_same = getattr(value, "__qualname__", "") == name and value.__module__ == module.__name__
        else:
            is_same = repr(value) == repr(written)
        if not is_same:
            raise InputError(
                f"{module.__name__}.{name} is {reprlib.repr(value)} in this session, but not in its file, "
                "which is what the workers import. Make it an option, or edit the file and reload the module."
            )


def _definitions(tree: ast.Module) -> Iterator[tuple[str, object]]:
    """Yield the name and the node of each plain function, and the name and the value of each constant."""
    for statement in tree.body:
        match statement:
            case ast.FunctionDef(name=name, decorator_list=[]):
                yield name, statement
            case ast.Assign([ast.Name(name)], node) | ast.AnnAssign(ast.Name(name), _, ast.expr() as node):
                with suppress(ValueError, TypeError):
                    value = ast.literal_eval(node)
                    # An empty container is a cache or a log.
                    if value not in ([], {}) and not isinstance(value, set):
                        yield name, value


def _bound_names(tree: ast.Module) -> Iterator[str]:
    """Yield a name for each place where the module itself may give it a value."""
    for node in ast.walk(tree):
        match node:
            case ast.Name(name, ast.Store()) | ast.Subscript(ast.Name(name), _, ast.Store()):
                yield name
            case ast.Attribute(ast.Name(name), method) if method in _CHANGING_METHODS:
                yield name
            case ast.FunctionDef(name) | ast.ClassDef(name):
                yield name
            case ast.alias(name, alias):
                yield alias or name
