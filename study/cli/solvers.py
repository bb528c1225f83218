"""The commands that check a solver, and find out why a run of it failed."""

import gc
import math
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path

import click

from study.errors import InputError, StudyError

_SECONDS_BETWEEN_LINES = 5


@click.command("check-solver", context_settings={"ignore_unknown_options": True})
@click.argument("words", metavar="SOLVER", nargs=-1, required=True)
@click.option(
    "--patience",
    type=click.FloatRange(0, math.inf, min_open=True),
    default=20.0,
    show_default=True,
    metavar="SECONDS",
    help="Time without an evaluation that counts as a hang.",
)
def check_solver(words: tuple[str, ...], patience: float) -> None:
    """Check a solver for common mistakes, in a few short runs.

    SOLVER is a registered name, file.py:name, a program with its arguments as in `./mine --fast`, or a
    campaign's entry as in '{ use = "mine.py:solve", options = { step = 0.5 } }'. It may begin with LABEL=.
    """
    from study.solvers.checking.checks import check
    from study.solvers.checking.probing import Prober
    from study.solvers.entry import split_label
    from study.solvers.planning import describe_calls, plan_solver

    label, first = split_label(words[0], Path.cwd())
    if len(words) > 1 and (first.startswith(("-", "{")) or words[0].startswith("-") or ".py:" in first):
        raise InputError(f"Expected one solver, but got: {' '.join(words)}. The only option is --patience.")
    entry = words[0] if len(words) == 1 else {"command": [first, *words[1:]], "label": label}
    with _progress() as progress, closing(Prober()) as prober:
        progress("Loading the solver", 0)
        solver = plan_solver(entry, Path.cwd())
        for line in describe_calls([solver]):
            print(line, flush=True)
        findings = check(solver.solver, prober, patience, progress)
    for finding in findings:
        mark = "WARN" if finding.warning else "ok  " if finding.passed else "FAIL"
        print(f"{mark}  {finding.name}: {finding.explanation}".rstrip(": "))
        if finding.details:
            print(textwrap.indent(finding.details, " " * 6))
    sys.stdout.flush()
    warnings = sum(finding.warning for finding in findings)
    if failed := sum(not finding.passed for finding in findings):
        raise StudyError(f"{solver.label} fails {failed} of {len(findings) - warnings} checks.")
    note = f" See the warning{'s' if warnings > 1 else ''} above." if warnings else ""
    print(f"{solver.label} passes all {len(findings) - warnings} checks.{note}")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("run", type=int)
@click.option("--solver", metavar="SOLVER", help="The run's solver, unless that is built in.")
@click.option("--formulation", metavar="FORMULATION", help="The run's formulation, unless that is built in.")
@click.option("--suite", metavar="FILE.py:NAME", help="The run's function, if that is your own.")
def replay(folder: Path, run: int, solver: str | None, formulation: str | None, suite: str | None) -> None:
    """Repeat one stored run in this process, and compare it.

    RUN is a number from the column `run`. Code that is not built in runs only if you name it.
    """
    from study.results.replay import replay as repeat

    gc.set_threshold(700)  # Python's default, as in a worker, because a solver may leave much garbage.
    if not repeat(folder, run, partial(print, flush=True), solver, suite or formulation):
        raise click.exceptions.Exit(1)


@contextmanager
def _progress() -> Iterator[Callable[[str, int], None]]:
    """Show progress on standard error: one changing line on a terminal, and otherwise occasional lines."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    status = console.status("")
    on_terminal = sys.stderr.isatty() and sys.stdout.isatty() and not console.is_dumb_terminal
    last = ""
    next_line = 0.0

    def show(doing: str, evaluations: int) -> None:
        nonlocal last, next_line
        text = f"{doing}: {evaluations} spent" if evaluations else doing
        if on_terminal:
            status.update(Text(text))
        elif doing != last or time.monotonic() > next_line:
            print(text, file=sys.stderr, flush=True)
            last = doing
            next_line = time.monotonic() + _SECONDS_BETWEEN_LINES

    with status if on_terminal else nullcontext():
        yield show
