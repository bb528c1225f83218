"""The commands that run solvers: on a campaign, or on a suite against its archive."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from study.cli.results import new_names, present, presentation_options

if TYPE_CHECKING:
    from study.campaign.plan import Plan, PlannedRun

out_option = partial(click.option, "--out", type=click.Path(path_type=Path), metavar="DIR")
dimension_option = partial(click.option, "--dimension", type=int, multiple=True, metavar="N")
jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1), metavar="N", help="Worker processes [default: all cores]."
)
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
no_report_option = click.option("--no-report", is_flag=True, help="Do not write the report.")
_retry_failed = click.option("--retry-failed", is_flag=True, help="Repeat the runs that failed.")
_rerun = click.option(
    "--rerun", multiple=True, metavar="LABEL", help="Repeat this solver's runs. May be repeated."
)


@click.command()
@click.argument("campaign")
@out_option(help="The results folder [default: results/NAME].")
@jobs_option
@scheduler_option
@click.option("--dry-run", is_flag=True, help="Check the campaign and print its size.")
@no_report_option
@_retry_failed
@_rerun
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="SOLVER",
    help="Run this solver, or LABEL=SOLVER, instead of the campaign's solvers. May be repeated.",
)
def run(
    campaign: str, out: Path | None, dry_run: bool, no_report: bool, solvers: tuple[str, ...], **options: Any
) -> None:
    """Run a campaign, or what is missing of it.

    CAMPAIGN is a bundled name or a TOML file.
    """
    with resumable(), head_start(not dry_run and options["scheduler"] is None):
        from study.campaign.file import with_solvers
        from study.campaign.plan import make_plan
        from study.campaign.runner import default_folder, execute, keys_to_rerun, missing_runs
        from study.cli import screen
        from study.suites.compare import own_runs

        source = with_solvers(campaign, solvers)
        with screen.busy("Reading the graphs and finding their optima"):
            plan = make_plan(source)
        folder = out or default_folder(plan.campaign)
        if dry_run:
            repeated = keys_to_rerun(plan, options["rerun"])
            _show_plan(plan, missing_runs(plan, folder, options["retry_failed"], repeated))
            return
        announce = partial(_announce, plan)
        execute(plan, folder, progress=True, announce=announce, reports_after=not no_report, **options)
        present(own_runs(folder), None if no_report else folder / "report", after_runs=True)


@click.command()
@click.argument("solvers", metavar="[SOLVER]...", nargs=-1)
@click.option(
    "--suite",
    metavar="NAME",
    help="core [default], landscapes, large or classic.",
)
@click.option("--quick", is_flag=True, help="Run only a small part of the suite, to try a solver out.")
@click.option(
    "--rounds", type=int, default=1, metavar="R", help="Run rounds 1 to R of landscapes [default: 1]."
)
@dimension_option(help="Run only the functions with N variables. May be repeated.")
@click.option(
    "--budget", metavar="EXPR", help='The evaluations of a run, such as "100 * n". The rivals then run too.'
)
@click.option("--fresh", type=int, metavar="SEED", help="Run on other draws than the published ones.")
@presentation_options
@out_option(help="The results folder [default: results/compare-SUITE].")
@jobs_option
@scheduler_option
@no_report_option
@_retry_failed
@_rerun
def compare(
    solvers: tuple[str, ...],
    suite: str | None,
    quick: bool,
    rounds: int,
    dimension: tuple[int, ...],
    budget: str | None,
    fresh: int | None,
    against: tuple[str, ...],
    rename: tuple[str, ...],
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    no_report: bool,
    retry_failed: bool,
    rerun: tuple[str, ...],
    **presentation: Any,
) -> None:
    """Compare your solvers with the rivals of a suite.

    Only your solvers run, because the results of the rivals are stored. Name a SOLVER as in a campaign, such
    as mine.py:solve or ./program, or give it a label, as in MyDE=mine.py:solve. Without a SOLVER, the report
    shows the stored results alone.
    """
    with resumable(), head_start(bool(solvers) and scheduler is None):
        from study.cli import screen
        from study.suites.compare import Comparison
        from study.suites.suite import chosen_suite

        chosen = chosen_suite("core" if suite is None else suite, quick, fresh, rounds, dimension, budget)
        with screen.busy("Making the functions"):
            comparison = Comparison(chosen, solvers, against, out)
        if rename:
            new_names(rename, comparison.labels())
        if sentence := comparison.rivals.announcement():
            print(sentence, flush=True)
        sources = comparison.run(jobs, scheduler, retry_failed, rerun, True, _announce, not no_report)
        report = None if no_report else comparison.folder / "report"
        present(sources, report, rename, after_runs=bool(solvers), **presentation)


def head_start(wanted: bool) -> AbstractContextManager[None]:
    """Start a worker process early, so that it loads while the campaign is planned."""
    from study.execution.process import starting_early

    return starting_early("") if wanted else nullcontext()


def _announce(plan: Plan, missing: Mapping[str, PlannedRun]) -> None:
    _show_plan(plan, missing)
    import_module("study_reports.document.summary")  # Now, while the first worker is still starting.


def _show_plan(plan: Plan, missing: Mapping[str, PlannedRun]) -> None:
    """Print how the solvers of the missing runs are called, and the size of the plan."""
    from study.cli import screen
    from study.solvers.planning import describe_calls

    for line in describe_calls(dict.fromkeys(run.solver for run in missing.values())):
        print(line)
    screen.show_plan(plan, missing)


@contextmanager
def resumable() -> Iterator[None]:
    """On an interruption, print the command that resumes the runs."""
    try:
        yield
    except KeyboardInterrupt:
        command = shlex.join(["study", *sys.argv[1:]])
        print(f"\nInterrupted. Finished runs are stored. To resume, run again: {command}", file=sys.stderr)
        raise click.Abort from None
