"""The commands that run campaigns and use their results."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from study.errors import InputError, StudyError

if TYPE_CHECKING:
    from reports.dataset import Dataset

_MOST_FAULTS_SHOWN = 20

Folder = Annotated[Path, Argument(metavar="DIR", help="A folder that 'study run' wrote.")]
Names = Annotated[list[str] | None, Option(metavar="NAME", help="Keep only this one. May be repeated.")]


class ExportFormat(StrEnum):
    csv = "csv"
    parquet = "parquet"
    ioh = "ioh"


def run(
    campaign: Annotated[str, Argument(help="A bundled campaign or a TOML file.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The results folder [default: results/NAME].")
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Worker processes [default: all cores].")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Check the campaign and print its size.")] = False,
    no_report: Annotated[bool, Option("--no-report", help="Do not write the report.")] = False,
    retry_failed: Annotated[bool, Option("--retry-failed", help="Repeat the runs that failed.")] = False,
) -> None:
    """Run a campaign, or what is missing of it, and report."""
    with _resumable():
        from study.campaign.file import read_campaign
        from study.campaign.plan import make_plan
        from study.campaign.runner import default_folder, execute, missing_runs
        from study.cli import screen

        source = read_campaign(campaign)
        with screen.busy("Reading the graphs and finding their optima"):
            plan = make_plan(source)
        folder = out or default_folder(plan.campaign)
        if dry_run:
            screen.show_plan(plan, missing_runs(plan, folder, retry_failed))
            return
        execute(
            plan, folder, jobs, scheduler, retry_failed, True, partial(screen.show_plan, plan), not no_report
        )

        from study.campaign.tables import read_dataset

        dataset = read_dataset(folder)
        print(f"Results: {folder}")
        _present(dataset, None if no_report else folder / "report")


def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Result folders; several are merged.")],
    out: Annotated[Path | None, Option(metavar="PATH", help="[default: report in the first DIR]")] = None,
    solver: Names = None,
    formulation: Names = None,
    instance: Names = None,
    variant: Names = None,
    budget: Annotated[str | None, Option(metavar="EXPR", help="Re-score at this smaller budget.")] = None,
    tolerance: Annotated[float | None, Option(metavar="GAP", help="Re-score at this tolerance.")] = None,
) -> None:
    """Write the tables, figures, HTML page and LaTeX report."""
    from reports.selection import merge, rescore, select
    from study.campaign.budget import Count
    from study.campaign.tables import read_dataset

    count = None if budget is None else Count(budget)
    with _as_bad_input():
        parts = [read_dataset(folder) for folder in folders]
        # Folders with unlike budgets can be merged once all are cut to one.
        dataset = merge([rescore(part, count) for part in parts] if len(parts) > 1 else parts)
        dataset = select(dataset, solver or (), formulation or (), instance or (), variant or ())
        dataset = rescore(dataset, count, tolerance)
    _present(dataset, out or folders[0] / "report")


def export(
    folder: Folder,
    to: Annotated[Path, Option(metavar="PATH", help="The file to write; for ioh, the folder.")],
    format: Annotated[ExportFormat, Option()] = ExportFormat.csv,
) -> None:
    """Write the runs as CSV, Parquet or IOHprofiler data."""
    from reports.export import export as write
    from study.campaign.store.format import FILE_NAME
    from study.campaign.tables import read_dataset

    if to.resolve().name.startswith(FILE_NAME):
        raise InputError(f"--to {to} would overwrite a store. Choose another name.")
    dataset = read_dataset(folder)
    with _as_bad_input():
        write(dataset, format.value, to)
    print(f"Exported {len(dataset.runs):,} runs to {to}")


def verify(folder: Folder) -> None:
    """Check stored points, budgets and optima independently."""
    from study.campaign.verify import verify as check

    found = check(folder)
    for fault in found.faults[:_MOST_FAULTS_SHOWN]:
        print(fault)
    if found.not_evaluated:
        print(f"{found.not_evaluated:,} runs are of a user's formulation: all but their values were checked.")
    if found.faults:
        raise StudyError(
            f"Verification of {folder} failed. Faults in {found.runs:,} runs: {len(found.faults):,}."
        )
    print(f"Verified {found.runs:,} runs: values, domains, budgets, traces, solutions and optima agree.")


def _present(dataset: Dataset, report_folder: Path | None) -> None:
    from study.campaign.reporting import with_published, write
    from study.cli import screen

    with _as_bad_input():
        dataset = with_published(dataset)
        screen.show_summary(dataset)
        if report_folder is not None:
            with screen.busy("Writing the report"):
                write(dataset, report_folder)
            print(f"Report: {report_folder / 'index.html'}")


@contextmanager
def _as_bad_input() -> Iterator[None]:
    from reports.dataset import ReportError

    try:
        yield
    except ReportError as error:
        raise InputError(str(error)) from None


@contextmanager
def _resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        command = shlex.join(["study", *sys.argv[1:]])
        print(f"\nInterrupted. Finished runs are stored. To resume, run again: {command}", file=sys.stderr)
        raise Exit(130) from None
