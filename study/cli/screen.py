"""Print the verdict on one screen."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from study_reports.statuses import FAILED
from study_reports.wording import abbreviated, plural, shortened

if TYPE_CHECKING:
    from study_reports.document.verdict import Verdict
    from study_reports.metrics.analysis import Analysis

_LINES = 30
_COLUMNS = 80
#: The plan counts towards the screen, with the calls of the solvers and an empty line after it.
_PLAN_LINES = 7
#: The slots of the verdict in the order in which they get room. The table's first rows come at "table".
_BY_NEED = ["published_records", "scope", "place", "measure", "untested", "suite", "reproduction"]
_BY_NEED += ["left_out", "table", "options", "weakness", "better", "ties", "strength", "solution"]
_BY_NEED += ["differences", "warnings", "records", "skips", "other_weaknesses", "worse", "baselines"]
_BY_NEED += ["more rows", "others", "level", "rivals_problems", "notes"]
#: Beside the rows of the user's solvers.
_FEWEST_ROWS = 3


def busy(task: str) -> AbstractContextManager[object]:
    """Show a spinner, if the output goes to a terminal."""
    return Console(stderr=True).status(task) if sys.stderr.isatty() and sys.stdout.isatty() else nullcontext()


def show_summary(analysis: Analysis, last_lines: Sequence[str], after_plan: bool) -> None:
    """Print as much of the verdict as fits on one screen with the plan and the caller's `last_lines`."""
    footer = _statuses(analysis)
    taken = (_PLAN_LINES if after_plan else 0) + _height([*footer, *last_lines])
    console = Console(highlight=False, soft_wrap=True)
    if after_plan:
        print()
    for line in [*summary_lines(analysis, _LINES - taken), *footer]:
        console.print(Text(line, "bold" if line.startswith("> ") else ""))  # Text is never read as markup.


def summary_lines(analysis: Analysis, room: int) -> list[str]:
    """Return at most `room` lines: the problems, the answer, a short table, the advice and other findings."""
    from study_reports.document.verdict import FORM, Verdict

    verdict = Verdict(analysis, whole_paths=True)
    kept = {"problems": _problems(verdict, room)}

    def keep(slot: str, choices: Iterable[list[str]]) -> None:
        """Give the slot the first of these choices of lines that fits."""
        free = room - sum(_height(lines) for name, lines in kept.items() if name != slot)
        kept[slot] = next((lines for lines in choices if _height(lines) <= free), [])

    notes = _notes(verdict)
    fewest = _FEWEST_ROWS + len(analysis.placed_own[:4])
    for slot in _BY_NEED:
        if slot in ("table", "more rows"):
            wanted = verdict.table_solvers[: fewest if slot == "table" else None]
            keep("table", (_table(verdict, wanted[:count]) for count in range(len(wanted), 0, -1)))
        else:
            texts = notes[slot] if slot in notes else verdict.slot(slot)
            keep(slot, (_lines(texts[:count]) for count in range(len(texts), 0, -1)))
    order = [
        "problems",
        *FORM["answer"],
        "table",
        "others",
        *FORM["advice"],
        *FORM["details"],
        "warnings",
        "notes",
    ]
    return [line for slot in order for line in kept.get(slot, [])]


def _problems(verdict: Verdict, room: int) -> list[str]:
    """Return the lines on what went wrong. However many there are, they leave room for the place."""
    texts = verdict.slot("problems")
    if not texts:
        return []
    # Two more lines count the problems that are left out, and end the paragraph.
    free = room - 2 - _height(_lines([*verdict.slot("scope"), *verdict.slot("place")]))
    count = len(texts)
    while count and _height(_lines(texts[:count])) > free:
        count -= 1
    more = [f"The report describes {plural(len(texts) - count, 'more problem')}."] if texts[count:] else []
    return [*_lines(texts[:count]), *more, ""]


def _notes(verdict: Verdict) -> dict[str, list[str]]:
    """Return the slots that a terminal adds to the verdict, or fills differently."""
    analysis = verdict.analysis
    dataset = analysis.dataset
    setups = [setup for setup in dataset.setups if not setup.archived]
    warnings = [
        f"Warning: the runs used several versions of {library}: {', '.join(versions)}."
        for setup in setups
        for library, versions in setup.versions.items()
        if len(versions) > 1
    ]
    notes = [sentence for sentence in dataset.history if sentence not in dataset.narrowed]
    notes += [note for setup in setups for note in setup.notes]
    rest = [solver for solver in analysis.placed if solver not in verdict.table_solvers]
    lists_all = rest and verdict.subject and not analysis.placed_own
    return {
        # On a suite the screen is about the user's solvers, and leaves the stored ones to the report.
        "rivals_problems": [] if dataset.suites else verdict.slot("rivals_problems"),
        "warnings": list(dict.fromkeys(warnings)),
        "notes": list(dict.fromkeys(notes)),
        "others": [f"Further down, in order: {', '.join(rest)}."] if lists_all else [],
    }


def _statuses(analysis: Analysis) -> list[str]:
    """Return the lines that count the runs by status. On a suite, only if a run of the user's failed."""
    runs = analysis.comparison.all_runs
    if analysis.dataset.suites:
        runs = runs[runs["solver"].isin(analysis.dataset.roster.own)]
    failed = runs["status"].isin(FAILED).sum()
    if runs.empty or (analysis.dataset.suites and not failed):
        return []
    counts = ", ".join(f"{count:,} {status}" for status, count in runs["status"].value_counts().items())
    lines = _lines([f"{plural(len(runs), 'run')}, {failed:,} failed. By status: {counts}."])
    if failed:
        lines.append("solvers.log has the solvers' output, and the next command tries errors again.")
    return lines


def _table(verdict: Verdict, wanted: list[str]) -> list[str]:
    """Return the lines of the short table, with the user's solvers marked by > and long labels shortened."""
    from study_reports.document.summary import short_table

    analysis = verdict.analysis
    solvers = [solver for solver in analysis.placed if solver in wanted]
    columns, note = short_table(verdict, solvers)
    widths = {heading: max(map(cell_len, [heading, *texts])) for heading, texts in columns.items()}
    labels = columns.pop("Solver")
    room = min(widths["Solver"], _COLUMNS - 2 - sum(widths[heading] + 2 for heading in columns))
    names = abbreviated(labels, lambda label: _fitted(label, room))
    rows = [(" ", "Solver", list(columns))]
    for row, (solver, name) in enumerate(zip(solvers, names.values(), strict=True)):
        mark = ">" if solver in analysis.placed_own else " "
        rows.append((mark, name, [texts[row] for texts in columns.values()]))
    lines = []
    for mark, name, cells in rows:
        numbers = (text.rjust(widths[heading] + 2) for text, heading in zip(cells, columns, strict=True))
        lines.append(f"{mark} {name}{' ' * (room - cell_len(name))}{''.join(numbers)}".rstrip())
    key = [f"{name} = {label}" for label, name in names.items() if "…" in name and name != label]
    return ["", *lines, *_lines(filter(None, [note, *key])), ""]


def _fitted(label: str, width: int) -> str:
    """Return the label within this width on a terminal, where some characters take two columns."""
    return next(short for most in range(width, 0, -1) if cell_len(short := shortened(label, most)) <= width)


def _lines(texts: Iterable[str]) -> list[str]:
    """Return the wrapped lines of these texts. A command on a second line stays whole, to be copied."""
    lines = []
    for text in texts:
        sentences, *commands = ("".join(filter(str.isprintable, line)) for line in text.split("\n"))
        lines += [line.plain.rstrip() for line in Text(sentences).wrap(Console(width=_COLUMNS), _COLUMNS)]
        lines += [f"  {command}" for command in commands]
    return lines


def _height(lines: Iterable[str]) -> int:
    """Return the rows that the lines take on a terminal, which wraps a long path or command."""
    return sum(max(cell_len(line) - 1, 0) // _COLUMNS + 1 for line in lines)
