"""What a campaign prints: its size before, and its summary after."""

from __future__ import annotations

import sys
import textwrap
from collections import Counter
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from study.campaign.execution.jobs import FAILURES
from study_reports.wording import plural

if TYPE_CHECKING:
    from pandas import DataFrame

    from study.campaign.planning.plan import Plan, PlannedRun
    from study_reports.metrics.analysis import Analysis

_MOST_MESSAGES = 3
_WIDTH_OFF_TERMINAL = 120


def busy(task: str) -> AbstractContextManager[object]:
    """A spinner, on a terminal only."""
    return Console(stderr=True).status(task) if sys.stderr.isatty() and sys.stdout.isatty() else nullcontext()


def show_plan(plan: Plan, missing: Mapping[str, PlannedRun]) -> None:
    to_do = sum(run.key in missing for run in plan.runs)
    evaluations = sum(run.problem.budget for run in missing.values())
    distinct = f" ({len(missing):,} distinct)" if len(missing) < to_do else ""
    draws = Counter(problem.draw for problem in plan.problems)
    size = plural(max(draws.values()), "problem") + (f" in {len(draws):,} draws" if len(draws) > 1 else "")
    size += f", {plural(len(plan.solvers), 'solver')}"
    print(f"Campaign {plan.campaign.name}: {size}, {plural(len(plan.runs), 'run')}.")
    print(
        f"{len(plan.runs) - to_do:,} stored, {to_do:,} to do{distinct}, at most {evaluations:,} evaluations.",
        flush=True,
    )


def show_summary(analysis: Analysis) -> None:
    from study_reports.document.summary import summary
    from study_reports.tables.listings import replay_command

    found, dataset = summary(analysis), analysis.dataset
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_OFF_TERMINAL, highlight=False)
    if found.lead:
        print()
    for finding in found.lead:
        print(textwrap.fill(finding, console.width, break_on_hyphens=False))
    if len(found.ranking):
        console.print("", _fitted(found.ranking, found.own_rows, console.width), *found.notes, "", sep="\n")
    for finding in found.findings:
        print(textwrap.fill(finding, console.width, break_on_hyphens=False))
    runs = analysis.comparison.all_runs
    if own := analysis.comparison.challengers:
        runs = runs[runs["solver"].isin(own)]
    counts = ", ".join(
        f"{count:,} {status}" for status, count in runs["status"].value_counts().items() if count
    )
    failed = runs[runs["status"].isin(FAILURES)]
    print(f"\n{plural(len(runs), 'run')}, {len(failed):,} failed. By status: {counts or 'none'}.")
    for row in failed.drop_duplicates(["solver", "status"]).head(_MOST_MESSAGES).itertuples():
        print(f"  {row.solver} on {row.instance}, {row.formulation}: {row.status}. {row.message}")
        print(f"    {replay_command(row.folder, row.folder_run)}")
    if len(failed):
        print("  The report lists all failures, solvers.log has the output, and --retry-failed repeats them.")
    for row in runs[runs["status"] == "skipped"].drop_duplicates("solver").head(_MOST_MESSAGES).itertuples():
        print(f"  {row.solver} skipped {row.instance}, {row.formulation}: {row.message}")
    for setup in dataset.setups:
        for note in setup.notes:
            print(textwrap.fill(note, console.width, break_on_hyphens=False) if setup.archived else note)
        for library, versions in setup.versions.items():
            if len(versions) > 1:
                print(f"Warning: the runs used several versions of {library}: {', '.join(versions)}.")


def _fitted(ranking: DataFrame, own_rows: list[int], width: int) -> Table:
    """Headings wrap and names do not; a narrow terminal loses the last columns, which the report has."""
    if own_rows:
        names = [f"{'>' if row in own_rows else ' '} {name}" for row, name in enumerate(ranking["Solver"])]
        ranking = ranking.assign(Solver=names)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for position, heading in enumerate(ranking.columns):
        needed = max(map(cell_len, [*heading.split(), *ranking[heading]]))
        width -= needed + 2
        if position > 1 and width < 0:
            break
        table.add_column(
            Text(heading), justify="right" if position else "left", width=needed, overflow="fold"
        )
    for place, row in enumerate(ranking.iloc[:, : len(table.columns)].itertuples(index=False)):
        # As Text, a label is never read as markup.
        table.add_row(*map(Text, row), style="bold" if place in own_rows else None)
    return table
