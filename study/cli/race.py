"""The command that races solvers against each other."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from study.cli.campaigns import (
    dimension_option,
    head_start,
    jobs_option,
    no_report_option,
    out_option,
    resumable,
    scheduler_option,
)
from study.errors import InputError, StudyError, suggestion


@click.command()
@click.argument("solvers", metavar="SOLVER...", nargs=-1, required=True)
@dimension_option(help="The number of variables [default: 10, 20 and 40]. May be repeated.")
@click.option("--landscape", multiple=True, metavar="NAME", help="Only this landscape. May be repeated.")
@click.option(
    "--budget", default="3000 * n", show_default=True, metavar="EXPR", help="The evaluations of a run."
)
@click.option("--measure", default="wins", metavar="NAME", help="wins [default], success or anytime.")
@click.option("--margin", default=0.05, show_default=True, help="A smaller difference counts as equivalent.")
@click.option("--max-rounds", default=20, show_default=True, help="Stop after this many times 108 functions.")
@click.option("--seed", default=0, show_default=True, help="Chooses the stream of functions.")
@click.option("--require", metavar="LABEL", help="Exit with status 1 unless this solver is found best.")
@out_option(help="The results folder [default: results/race].")
@jobs_option
@scheduler_option
@click.option("--json", "as_json", is_flag=True, help="Print only the table `race`, as JSON.")
@no_report_option
def race(
    solvers: tuple[str, ...],
    require: str | None,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    no_report: bool,
    **options: Any,
) -> None:
    """Find out which of several solvers is better.

    The solvers run on the same fresh functions until the evidence decides. Name each SOLVER as for `compare`.
    """
    # A solver's file may print when it is imported.
    with resumable(), head_start(scheduler is None), redirect_stdout(sys.stderr):
        from study.races.batches import checked_rules
        from study.races.race import DEFAULT_FOLDER, race_plan, run_race
        from study.results.races import race_of, write_race
        from study.solvers.planning import describe_calls
        from study.suites.compare import own_runs
        from study_reports.race.answer import answer

        rules, folder = checked_rules(**options), out or DEFAULT_FOLDER
        plan = race_plan(solvers, rules)
        labels = [solver.label for solver in plan.solvers]
        if require is not None and require not in labels:
            raise InputError(f"--require: no solver has the label '{require}'. {suggestion(require, labels)}")
        for line in describe_calls(plan.solvers):
            print(line)
        referee = run_race(plan, rules, folder, jobs, scheduler, progress=True)
        result = race_of(own_runs(folder))
    if as_json:
        print(json.dumps([standing._asdict() for standing in result.standings], indent=2))
    if referee.broken:
        raise StudyError(*answer(result))
    text = sys.stderr if as_json else sys.stdout
    print(*answer(result), sep="\n", file=text, flush=True)
    if not no_report:
        print(f"Report: {write_race(result, folder / 'report') / 'index.html'}", file=text)
    if require is not None and referee.winner != labels.index(require):
        raise StudyError(f"{require} was not found to be the best solver.")
