"""The commands that use stored results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from study.cli.replacing import force_flag, refuse_to_replace
from study.errors import InputError, StudyError
from study_reports.statuses import BROKEN, FAILED
from study_reports.wording import MEASURES, WIDTHS, listed, plural

if TYPE_CHECKING:
    from study.results.reporting import Sources

_MOST_FAULTS_SHOWN = 20
#: Processes that draw figures at once.
_MOST_DRAWING = 4

_PATH = click.Path(path_type=Path)
_folders = click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=_PATH)
all_option = click.option(
    "--all", "everything", is_flag=True, help="Write every table and figure, not only the main ones."
)


def _only(flag: str, what: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(flag, multiple=True, metavar="NAME", help=f"Keep only {what}. May be repeated.")


def presentation_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options `--measure`, `--against`, `--rename`, `--width` and `--all` to a command."""
    measure = click.option(
        "--measure",
        type=click.Choice(list(MEASURES)),
        help="What gives the places and the tests [default: the suite's own, or gap if few rivals succeed].",
    )
    against = click.option(
        "--against",
        multiple=True,
        metavar="RIVAL",
        help="Show only this rival: a stored solver, or someone else's results folder. May be repeated.",
    )
    rename = click.option(
        "--rename", multiple=True, metavar="LABEL=NAME", help="Print this name for a solver. May be repeated."
    )
    width = click.option(
        "--width",
        type=click.IntRange(*WIDTHS),
        default=160,
        metavar="MM",
        help="The width of figures and tables, 160 by default. One column of a journal has 84.",
    )
    return measure(against(rename(width(all_option(command)))))


@click.command()
@_folders
@click.option("--out", type=_PATH, help="The report folder [default: report in the first DIR].")
@_only("--solver", "this solver, or the solvers of this sweep")
@_only("--formulation", "the problems in this formulation")
@_only("--instance", "the problems on this graph, or this function")
@_only("--variant", "this variant, landscape or group of functions")
@click.option("--budget", metavar="EXPR", help="Re-score at this smaller budget.")
@click.option("--tolerance", type=float, metavar="GAP", help="Re-score at this tolerance.")
@presentation_options
def report(
    folders: tuple[Path, ...],
    out: Path | None,
    budget: str | None,
    against: tuple[str, ...],
    **options: Any,
) -> None:
    """Write the HTML page, the LaTeX report, and the main tables and figures.

    Several result folders are merged.
    """
    from study.results.reporting import sources_in

    sources = sources_in(folders).against(against)
    sources = replace(sources, budget=budget if len(sources.parts) > 1 else None)
    present(sources, out or folders[0] / "report", budget=budget, **options)


@click.command()
@_folders
@click.option(
    "--format",
    type=click.Choice(["csv", "parquet", "ioh"]),
    default="csv",
    show_default=True,
    help="csv has the runs. parquet and ioh (IOHprofiler) also have their traces.",
)
@click.option("--to", type=_PATH, required=True, help="The file to write; for ioh, the folder.")
@force_flag
def export(folders: tuple[Path, ...], format: str, to: Path, force: bool) -> None:
    """Write the runs as CSV, Parquet or IOHprofiler data.

    Several result folders are merged.
    """
    from study.results.exporting import export_folders
    from study.store.format import FILE_NAME
    from study_reports.export.formats import traces_file

    if to.resolve().name.startswith(FILE_NAME):
        raise InputError(f"--to {to} would overwrite a store. Choose another name.")
    if format != "ioh" and not force:  # That format is a folder, in which only an earlier export is replaced.
        refuse_to_replace(to)
        if format == "parquet":
            refuse_to_replace(traces_file(to))
    print(*export_folders(folders, format, to), sep="\n")


@click.command()
@click.argument("folder", metavar="DIR", type=_PATH)
def verify(folder: Path) -> None:
    """Check stored points, budgets and optima independently.

    DIR is a results folder, or the name of a suite for its archive.
    """
    from study.results.verify import verify_with_rivals

    found = verify_with_rivals(folder)
    for line in [*found.remarks, *found.faults[:_MOST_FAULTS_SHOWN]]:
        print(line)
    if found.not_evaluated:
        print(f"{found.not_evaluated:,} runs use a function of yours, so their values were not checked.")
    if found.faults:
        raise StudyError(
            f"Verification of {folder} failed: {plural(len(found.faults), 'fault')} in {found.runs:,} runs."
        )
    values = "" if found.not_evaluated == found.runs else "values, "
    print(f"Verified {found.runs:,} runs: {values}domains, budgets, traces, solutions and optima agree.")


def present(
    sources: Sources,
    report_folder: Path | None,
    rename: Iterable[str] = (),
    width: float = 160,
    *,
    after_runs: bool = False,
    everything: bool = False,
    **selection: Any,
) -> None:
    """Print the verdict on the selected runs, and write their report if it has a folder."""
    from study.cli import screen
    from study.execution.local import available_cores
    from study.results.races import is_race, race_catalogue, race_of
    from study.results.reporting import as_bad_input, comparison_catalogue, write

    names = new_names(rename, sources.dataset.sweeps)
    if is_race(sources):
        from study_reports.race.answer import answer

        race = race_of(sources, names, **selection)
        print(*answer(race), sep="\n")
        catalogue = partial(race_catalogue, race)
    else:
        analysis = sources.analysis(rename=names, **selection)
        if after_runs:
            print()
        with as_bad_input():
            screen.show_summary(analysis)
        catalogue = partial(comparison_catalogue, analysis)
    if after_runs:
        print(f"Results: {sources.folder}", flush=True)
    if report_folder:
        with screen.busy("Writing the report"):
            write(catalogue(width), report_folder, min(available_cores(), _MOST_DRAWING), everything)
        print(f"Report: {report_folder / 'index.html'}")
    _require_working_solvers(sources)


def _require_working_solvers(sources: Sources) -> None:
    """Raise an error if every run of one of the user's solvers or functions failed.

    A run that reached its time limit has not failed in this sense if it has a value.
    """
    from study_reports.diagnosis.solvers import failures_of_functions

    for part in sources.parts:
        if part.setup.archived or part.setup.rival:
            continue
        runs = part.dataset.runs
        by_function = failures_of_functions(part.dataset, runs)
        broken = by_function.groupby(runs["instance"], sort=False).all()
        if broken.any():
            raise StudyError(f"The function {listed(broken.index[broken])} failed in every run.")
        failed = runs["status"].isin(BROKEN) | (runs["status"].isin(FAILED) & runs["best"].isna())
        always = failed.groupby(runs["solver"], sort=False).all()
        if always.any():
            cause = ", by the fault of the function" if by_function[failed].all() else ""
            raise StudyError(f"Every run of {listed(always.index[always])} failed{cause}.")


def new_names(options: Iterable[str], labels: Mapping[str, str]) -> dict[str, str]:
    """Return the checked values of `--rename` as a dict. A label of a sweep has equals signs of its own."""
    from study.results.reporting import as_bad_input
    from study_reports.data.selection import new_labels

    names = {}
    for option in options:
        if "=" not in option:
            raise InputError(f"--rename takes LABEL=NAME, as in nlopt-bobyqa=BOBYQA, but got '{option}'.")
        matching = [label for label in labels if option.startswith(f"{label}=")]
        label = max(matching, key=len, default=option.partition("=")[0])
        names[label] = option[len(label) + 1 :]
    with as_bad_input():
        new_labels(names, labels)
    return names
