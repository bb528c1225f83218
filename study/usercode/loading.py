"""Load the user's code from a file, a module or an installed plugin."""

from __future__ import annotations

import importlib
import sys
from contextlib import chdir, redirect_stdout, suppress
from importlib.util import spec_from_file_location
from pathlib import Path
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from study.errors import InputError, suggestion
from study.usercode import used_files
from study.usercode.code import Code
from study.usercode.failures import explain
from study.usercode.installation import is_library

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint


def load(reference: str, base: Path) -> tuple[Any, Code]:
    """Return the object named by `file.py:Name` or `package.module:Name`, and the modules that it needs.

    Both are looked for in `base`. The files are read afresh at each call.
    """
    place, colon, attribute = reference.rpartition(":")
    if not colon or not _is_dotted_name(attribute):
        example = f"{reference.rstrip(':')}:MyClass"
        raise InputError(
            f"'{reference}' names no class or function. Put it after a colon, as in '{example}'."
        )
    importlib.invalidate_caches()
    thing: Any
    if place.endswith(".py"):
        thing, code = _load_file((base / Path(place).expanduser()).resolve())
    elif _is_dotted_name(place):
        thing, code = _load_module(place, base.resolve())
    else:
        raise InputError(f"'{place}' is neither a .py file nor a module. Write 'file.py:{attribute}'.")
    for part in attribute.split("."):
        if not hasattr(thing, part):
            known = [name for name, value in vars(thing).items() if isinstance(value, type | FunctionType)]
            raise InputError(f"{place} defines no '{part}'. {suggestion(part, known)}".strip())
        thing = getattr(thing, part)
    used_files.note_home(code)
    return thing, code


def entry_points(group: str) -> dict[str, EntryPoint]:
    """Return the installed plugins of a group by name, without importing them."""
    from importlib import metadata

    return {point.name: point for point in metadata.entry_points(group=group)}


def load_entry_point(point: EntryPoint) -> object:
    try:
        with redirect_stdout(sys.stderr):  # A greeting must not end up inside `--json` output.
            return point.load()
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The plugin '{point.name}' ({point.value}) failed to import: {explain(error)}. "
            "Repair or uninstall its package."
        ) from error


def _is_dotted_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))


def _load_file(path: Path) -> tuple[ModuleType, Code]:
    """Import a file: as a part of its package if it lies in one, and otherwise by itself."""
    if not path.is_file():
        nearby = suggestion(path.name, [file.name for file in path.parent.glob("*.py")])
        raise InputError(f"There is no file {path}. {nearby or 'Check the path.'}")
    top = path.parent
    while (top / "__init__.py").is_file() and top.name.isidentifier():
        top = top.parent
    packages = path.parent.relative_to(top).parts
    if not packages or packages[0] == "study":
        return _import_file(path, (), top)
    try:
        return _import_file(path, packages, top)
    except InputError as error:
        # The file may not need the package around it, nor the libraries that this package imports.
        if isinstance(error.__cause__, ModuleNotFoundError):
            with suppress(InputError):
                return _import_file(path, (), top)
        raise


def _import_file(path: Path, packages: tuple[str, ...], top: Path) -> tuple[ModuleType, Code]:
    """Import the file as a module within these packages, which lie in the folder `top`."""
    code = Code(path.parent, dict.fromkeys([top, path.parent] if packages else [path.parent, top]))
    name = ".".join([*packages, path.stem.replace(".", "_")]).removesuffix(".__init__")
    if not packages and is_library(name):  # A file `cma.py` means the library when it says `import cma`.
        code.reserved.add(name)
        name += "_"
    code.follow(".".join(packages))
    spec = spec_from_file_location(name, path)
    assert spec is not None
    code.add(name, spec)
    return _import(name, code, str(path)), code


def _load_module(name: str, base: Path) -> tuple[ModuleType, Code]:
    code = Code(base, [base])
    code.follow(name)
    if name in code.sources and code.sources[name].file:
        code.home = Path(code.sources[name].file).resolve().parent
    try:
        return _import(name, code, name), code
    except InputError as error:
        # A library may offer a module under a name that cannot be imported, such as nevergrad.optimizers.
        parent, _, last = name.rpartition(".")
        if getattr(error.__cause__, "name", "") == name and hasattr(sys.modules.get(parent), last):
            return getattr(sys.modules[parent], last), code
        raise


def _import(name: str, code: Code, shown: str) -> ModuleType:
    """Import the module, and add to `code` the modules that only running it reveals."""
    try:
        # The module may change folder, but the command's paths are relative to where it was typed.
        with chdir(Path.cwd()), code.active():
            module = importlib.import_module(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot import {shown}: {explain(error)}. {_remedy(error)}") from error
    code.entry = name
    # It may have computed a name, or added a folder to the search path.
    for imported in code.modules:
        code.follow(imported)
    for known in list(code.sources):
        code.follow_imports(known)
    return module


def _remedy(error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError):
        return "Check the name, or install the package."
    if isinstance(error, SystemExit):
        return 'Put what the script does under `if __name__ == "__main__":`.'
    return "Correct the code and try again."
