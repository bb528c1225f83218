"""Print the verdict."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

from study_reports.statuses import BROKEN, FAILED
from study_reports.wording import plural

if TYPE_CHECKING:
    from study_reports.document.verdict import Verdict
    from study_reports.metrics.analysis import Analysis

_COLUMNS = 80
_MOST_WARNINGS = 4


def busy(task: str) -> AbstractContextManager[object]:
    """Show a spinner, if the output goes to a terminal."""
    return Console(stderr=True).status(task) if sys.stderr.isatty() and sys.stdout.isatty() else nullcontext()


def show_summary(analysis: Analysis) -> None:
    console = Console(highlight=False, soft_wrap=True)
    for line in summary_lines(analysis):
        console.print(Text(line, "bold" if line.startswith("> ") else ""))  # Text is never read as markup.


def summary_lines(analysis: Analysis) -> list[str]:
    """Return the verdict: what went wrong, the answer, the table, the findings and the best points."""
    from study_reports.document.verdict import Verdict

    verdict = Verdict(analysis, whole_paths=True)
    warnings = verdict.part("warnings")
    if more := warnings[_MOST_WARNINGS:]:
        warnings[_MOST_WARNINGS:] = [f"The report has {plural(len(more), 'more warning')}."]
    blocks = [
        _lines(warnings),
        _lines(verdict.part("answer")),
        [*_table(verdict), *_lines(verdict.slot("key"))] if verdict.subject else [],
        _lines([*verdict.part("findings"), *_statuses(analysis)]),
        _lines(verdict.part("points")),
    ]
    return [line for block in blocks if block for line in ("", *block)][1:]


def _statuses(analysis: Analysis) -> list[str]:
    """Return the sentences that count the runs by status. On a suite, only if a run of the user's failed."""
    runs = analysis.comparison.all_runs
    if analysis.dataset.suites:
        runs = runs[runs["solver"].isin(analysis.dataset.roster.own)]
    failed = runs["status"].isin(FAILED).sum()
    if runs.empty or (analysis.dataset.suites and not failed):
        return []
    counts = ", ".join(f"{count:,} {status}" for status, count in runs["status"].value_counts().items())
    sentences = [f"{plural(len(runs), 'run')}, {failed:,} failed. By status: {counts}."]
    if runs["status"].isin(BROKEN).any():
        sentences.append("solvers.log has the solvers' output, and the next command tries errors again.")
    if (runs["status"] == "timeout").any():
        sentences.append("--retry-failed repeats the runs that reached the time limit.")
    return sentences


def _table(verdict: Verdict) -> list[str]:
    """Return the lines of the short table, with the user's solvers marked by >."""
    from study_reports.tables.overview import ranking

    analysis = verdict.analysis
    whole = ranking(analysis)
    assert whole is not None
    names, *numbers = (column for column in whole.columns if not column.detail)
    table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 2))
    table.add_column(f"  {names.heading}", overflow="fold")
    for column in numbers:
        heading = column.heading.replace(" ", "\n", 1) if len(column.heading) > 8 else column.heading
        table.add_column(heading, justify="right", no_wrap=True)
    for solver in verdict.table_solvers:
        row = analysis.shown.index(solver)
        mark = ">" if solver in analysis.placed_own else " "
        table.add_row(Text(f"{mark} {_printable(names.texts[row])}"), *(each.texts[row] for each in numbers))
    lines = Console(width=_COLUMNS, legacy_windows=False).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def _lines(texts: Iterable[str]) -> list[str]:
    """Return the wrapped lines of these texts. A command on a second line stays whole, to be copied."""
    lines = []
    for text in texts:
        sentences, *commands = map(_printable, text.split("\n"))
        lines += [line.plain.rstrip() for line in Text(sentences).wrap(Console(width=_COLUMNS), _COLUMNS)]
        lines += [f"  {command}" for command in commands]
    return lines


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))
