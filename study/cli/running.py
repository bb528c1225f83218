"""What the commands `run`, `compare` and `race` share."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from study.campaign.options import RunOptions

Command = Callable[..., None]
dimension_option = partial(click.option, "--dimension", type=int, multiple=True, metavar="N")


def suite_option(names: str) -> Callable[[Command], Command]:
    """Return the option `--suite`, whose help lists these names."""
    own = "FILE.py:NAME names your own study.Function, or a list of them."
    return click.option("--suite", default="landscapes", metavar="SUITE", help=f"The suite: {names}. {own}")


def run_options(default_folder: str) -> Callable[[Command], Command]:
    """Return the decorator that adds the options of every command that runs solvers."""
    options = [
        click.option(
            "--out",
            type=click.Path(path_type=Path),
            metavar="DIR",
            help=f"The results folder [default: {default_folder}].",
        ),
        click.option(
            "-j",
            "--jobs",
            type=click.IntRange(1),
            metavar="N",
            help="The number of worker processes [default: all cores].",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
        click.option("--time-limit", type=float, metavar="SECONDS", help="End a run after this time."),
        click.option(
            "--retry-failed", is_flag=True, help="Also repeat the runs that reached the time limit."
        ),
        click.option(
            "--rerun", multiple=True, metavar="LABEL", help="Repeat this solver's runs. May be repeated."
        ),
        click.option("--no-report", is_flag=True, help="Do not write the report."),
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


@contextmanager
def running(flags: dict[str, Any], needs_workers: bool = True) -> Iterator[RunOptions]:
    """Take the options of the runner out of `flags`, and yield them.

    A first worker loads its libraries meanwhile. On an interruption, the command that resumes is printed.
    """
    try:
        from study.execution.process import starting_early
        from study.problems.sources import DEFAULT_SOURCE

        is_local = needs_workers and flags["scheduler"] is None
        with starting_early(DEFAULT_SOURCE) if is_local else nullcontext():
            from study.campaign.options import RunOptions

            chosen = {name: flags.pop(name) for name in ("jobs", "scheduler", "retry_failed", "rerun")}
            yield RunOptions(**chosen, print_line=partial(print, flush=True))
    except KeyboardInterrupt:
        command = shlex.join(["study", *sys.argv[1:]])
        print(f"\nInterrupted. Finished runs are stored. To resume, run again: {command}", file=sys.stderr)
        raise click.Abort from None
