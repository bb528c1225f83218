"""Write a problem to a file of the kind that the extension names."""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from study.errors import InputError
from study.problems.graph.export import c, matlab, models, python
from study.problems.graph.export.comment import commented
from study.problems.graph.problem import Problem
from study.problems.graph.variants.names import canonical

#: By extension, the function that renders the file and the mark that starts a comment line.
KINDS = {
    ".nl": (models.render, None),
    ".gms": (models.render, "*"),
    ".bar": (models.render, "//"),
    ".lp": (models.render, "\\"),
    ".m": (matlab.render, "%"),
    ".c": (c.render, "//"),
    ".py": (python.render, "#"),
}

_EXTERNAL = (
    "A solver in any language can still optimise it as an external program, which is sent each value: "
    'put { command = ["./mine"] } among a campaign\'s solvers (see docs/external-programs.md).'
)


def write(problem: Problem, graph_name: str, path: Path) -> None:
    """Write the problem to `path`.

    Every refusal comes before the search for the optimum, and leaves an existing file unchanged.
    """
    formulation = problem._formulation
    if path.suffix not in KINDS:
        raise InputError(
            f"{path}: the extension must say what to write. Use .nl, .gms, .bar or .lp for an algebraic "
            "model, or .m, .c or .py for a function."
        )
    if not formulation.builtin:
        raise InputError(
            f"'{formulation.name}' cannot be exported: a formulation of your own is Python code, and has no "
            f"formula to write out. {_EXTERNAL}"
        )
    require_plain(problem._variant.name)
    render, mark = KINDS[path.suffix]
    try:
        rendering = render(problem._graph, formulation, path)
        with _replacing(path) as draft:
            draft.write_text(commented(rendering, problem, graph_name, mark), encoding="ascii")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error


def require_plain(variant: str) -> None:
    """Raise InputError for any variant but `plain`."""
    if (name := canonical(variant)) != "plain":
        raise InputError(
            f"The variant '{name}' cannot be exported: a variant is a seeded map in compiled code, and only "
            f"plain functions have a formula to write out. {_EXTERNAL}"
        )


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary file that replaces `path` once it is complete."""
    target = Path(os.path.realpath(path))  # A link stays a link.
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        target.parent.mkdir(parents=True, exist_ok=True)
    else:
        if not stat.S_ISREG(mode):
            raise OSError(errno.EEXIST, "it is a folder or a device")
        if not (mode & 0o222 and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "it is read-only")
    with TemporaryDirectory(dir=target.parent, prefix=".draft-") as folder:
        draft = Path(folder) / "draft"
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
