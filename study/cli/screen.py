"""Print a campaign's size before it runs, and its verdict afterwards, on one screen."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from study.campaign.execution.jobs import FAILURES
from study_reports.wording import plural, shortened

if TYPE_CHECKING:
    from study.campaign.planning.plan import Plan, PlannedRun
    from study_reports.document.findings import Finding
    from study_reports.metrics.analysis import Analysis

_LINES, _COLUMNS = 30, 80
#: The lines of `show_plan`, which count towards the screen.
_PLAN_LINES = 2
#: The table's rows that come before any finding but the essential ones.
_FEWEST_ROWS = 5
#: The table's heading and note, and the empty lines around it.
_TABLE_LINES = 4


def busy(task: str) -> AbstractContextManager[object]:
    """Show a spinner, if the output goes to a terminal."""
    return Console(stderr=True).status(task) if sys.stderr.isatty() and sys.stdout.isatty() else nullcontext()


def show_plan(plan: Plan, missing: Mapping[str, PlannedRun]) -> None:
    to_do = sum(run.key in missing for run in plan.runs)
    evaluations = sum(run.problem.budget for run in missing.values())
    distinct = f" ({len(missing):,} distinct)" if len(missing) < to_do else ""
    draws = Counter(problem.draw for problem in plan.problems)
    size = plural(max(draws.values()), "problem") + (f" in {len(draws):,} draws" if len(draws) > 1 else "")
    size += f", {plural(len(plan.solvers), 'solver')}"
    print(f"Campaign {plan.campaign.name}: {size}, {plural(len(plan.runs), 'run')}.")
    cost = f", at most {evaluations:,} evaluations" if missing else ""
    print(f"{len(plan.runs) - to_do:,} stored, {to_do:,} to do{distinct}{cost}.", flush=True)


def show_summary(analysis: Analysis, last_lines: Sequence[str], after_plan: bool) -> None:
    """Print as much of the verdict as fits on one screen with the plan and the caller's `last_lines`."""
    footer = _statuses(analysis)
    taken = (_PLAN_LINES + 1) * after_plan + _height([*footer, *last_lines])
    console = Console(highlight=False, soft_wrap=True)
    for line in [*[""] * after_plan, *summary_lines(analysis, _LINES - taken), *footer]:
        console.print(Text(line, "bold" if line.startswith("> ") else ""))  # Text is never read as markup.


def summary_lines(analysis: Analysis, room: int) -> list[str]:
    """Return at most `room` lines: problems, the answer, a short table, then advice and other findings.

    The lines go to the findings and the table's rows in the order of their priority.
    """
    from study_reports.document.findings import Finding, Part, Priority, findings, table_solvers

    found, wanted = [*findings(analysis, Priority.USEFUL), *_notes(analysis)], table_solvers(analysis)
    kept: dict[Finding, list[str]] = {}

    def free() -> int:
        return room - sum(map(_height, kept.values()))

    def keep(candidates: Iterable[Finding], reserved: int) -> int:
        """Keep those that fit beside the reserved lines, and return how many did not."""
        missed = 0
        for finding in candidates:
            lines = _wrapped(finding.text)
            if _height(lines) <= free() - reserved:
                kept[finding] = lines
            else:
                missed += 1
        return missed

    ranked = {level: [each for each in found if each.priority is level] for level in Priority}
    problems = [each for each in found if each.part is Part.PROBLEM]
    answers = [each for each in ranked[Priority.ESSENTIAL] if each.part is not Part.PROBLEM]
    # However many problems there are, they leave room for their count and the start of the answer.
    start = answers[: 1 + sum(each.part is Part.SCOPE for each in answers)]
    missed = keep(problems, 2 + sum(len(_wrapped(each.text)) for each in start))
    count = [f"The report describes {plural(missed, 'more problem')}."] if missed else []
    room -= len(count) + bool(problems)
    if keep(answers, 0):
        room -= free()  # Nothing less important takes the lines that the answer could not use.
    rows = min(len(wanted), _FEWEST_ROWS + (len(analysis.placed_own) > 1))
    rows = rows if rows + _TABLE_LINES <= free() else 0
    room -= _TABLE_LINES if rows else 0
    keep(sorted(ranked[Priority.IMPORTANT], key=lambda each: each.part is not Part.ADVICE), rows)
    rows = min(len(wanted), free()) if rows else 0
    shown = [solver for solver in analysis.placed if solver in wanted[:rows]]
    if rows and not analysis.placed_own and (rest := [each for each in analysis.placed if each not in shown]):
        found.insert(
            0, Finding(f"The other solvers, in order: {', '.join(rest)}.", Part.DETAIL, Priority.USEFUL)
        )
        keep(found[:1], rows)
    keep(ranked[Priority.USEFUL], rows)

    parts = {
        part: [line for each in found if each.part is part for line in kept.get(each, [])] for part in Part
    }
    return [
        *parts[Part.PROBLEM],
        *count,
        *[""] * bool(problems),
        *parts[Part.SCOPE],
        *parts[Part.ANSWER],
        *(["", *_table(analysis, shown), ""] if rows else []),
        *parts[Part.ADVICE],
        *parts[Part.DETAIL],
    ]


def _notes(analysis: Analysis) -> list[Finding]:
    """Return the report's notes on the set-up that a terminal shows too, such as how folders were merged."""
    from study_reports.document.findings import Finding, Part, Priority

    dataset, setups = analysis.dataset, [each for each in analysis.dataset.setups if not each.archived]
    texts = [sentence for sentence in dataset.history if sentence not in dataset.narrowed]
    texts += [note for setup in setups for note in setup.notes]
    warnings = [
        f"Warning: the runs used several versions of {library}: {', '.join(versions)}."
        for setup in setups
        for library, versions in setup.versions.items()
        if len(versions) > 1
    ]
    return [
        *(Finding(text, Part.DETAIL, Priority.IMPORTANT) for text in dict.fromkeys(warnings)),
        *(Finding(text, Part.DETAIL, Priority.USEFUL) for text in dict.fromkeys(texts)),
    ]


def _statuses(analysis: Analysis) -> list[str]:
    """Return the lines that count the runs by status. On a suite, only if a run of the user's failed."""
    runs = analysis.comparison.all_runs
    if analysis.dataset.suites:
        runs = runs[runs["solver"].isin(analysis.dataset.roster.own)]
    failed = runs["status"].isin(FAILURES).sum()
    if runs.empty or (analysis.dataset.suites and not failed):
        return []
    counts = ", ".join(f"{count:,} {status}" for status, count in runs["status"].value_counts().items())
    lines = _wrapped(f"{plural(len(runs), 'run')}, {failed:,} failed. By status: {counts}.")
    return lines + [
        "solvers.log has the solvers' output, and --retry-failed repeats the failed runs."
    ] * bool(failed)


def _table(analysis: Analysis, solvers: list[str]) -> list[str]:
    """Return the lines of the short table, with the user's solvers marked by > and long labels shortened."""
    from study_reports.document.summary import short_table

    columns, note = short_table(analysis, solvers)
    widths = {heading: max(map(cell_len, [heading, *texts])) for heading, texts in columns.items()}
    longest = widths["Solver"]
    dispensable = [each for each in ("Anytime", "95% CI", "Mean gap") if each in widths]
    while True:  # A shortened label may lose what tells two solvers of a sweep apart.
        widths["Solver"] = min(longest, _COLUMNS + widths["Solver"] - sum(widths.values()) - 2 * len(widths))
        labels = {_fitted(label, widths["Solver"]) for label in columns["Solver"]}
        if len(labels) == len(solvers) or not dispensable:
            break
        del widths[heading := dispensable.pop()], columns[heading]
    lines = []
    for solver, row in zip(["", *solvers], [columns, *zip(*columns.values(), strict=True)], strict=True):
        cells = [
            _fitted(text, width) if heading == "Solver" else text.rjust(width)
            for text, (heading, width) in zip(row, widths.items(), strict=True)
        ]
        lines.append(f"{'>' if solver in analysis.placed_own else ' '} {'  '.join(cells)}".rstrip())
    return [*lines, *filter(None, [note])]


def _fitted(label: str, width: int) -> str:
    """Return the label at exactly this width on a terminal, where some characters take two columns."""
    label = next(short for most in range(width, 0, -1) if cell_len(short := shortened(label, most)) <= width)
    return label + " " * (width - cell_len(label))


def _wrapped(text: str) -> list[str]:
    """Return the lines of a finding. A command on its second line stays whole, so that it can be copied."""
    sentences, *commands = ("".join(filter(str.isprintable, line)) for line in text.split("\n"))
    lines = Text(sentences).wrap(Console(width=_COLUMNS), _COLUMNS)
    return [*(line.plain.rstrip() for line in lines), *(f"  {command}" for command in commands)]


def _height(lines: Iterable[str]) -> int:
    """Return the rows that the lines take on a terminal, which wraps a long path or command."""
    return sum(max(cell_len(line) - 1, 0) // _COLUMNS + 1 for line in lines)
