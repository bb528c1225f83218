"""The command that races solvers against each other."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from study.cli.running import dimension_option, run_options, running, suite_option
from study.errors import InputError, StudyError, suggestion


@click.command()
@click.argument("solvers", metavar="SOLVER...", nargs=-1, required=True)
@suite_option("landscapes [default], bbob, cec2017 or cec2022")
@dimension_option(help="The number of variables [default: the suite's own]. May be repeated.")
@click.option(
    "--landscape", multiple=True, metavar="NAME", help="Only this landscape or group. May be repeated."
)
@click.option("--budget", metavar="EXPR", help="The evaluations of a run [default: the suite's own].")
@click.option(
    "--measure",
    default="wins",
    metavar="NAME",
    help="What the score is based on: wins [default], success or anytime.",
)
@click.option("--margin", default=0.05, show_default=True, help="A smaller difference counts as equivalent.")
@click.option("--max-rounds", default=20, show_default=True, help="Stop after this many times 108 functions.")
@click.option("--seed", default=0, show_default=True, help="Choose other functions with another seed.")
@click.option("--require", metavar="LABEL", help="Exit with status 1 unless this solver is found best.")
@click.option("--json", "as_json", is_flag=True, help="Print only the table `race`, as JSON.")
@run_options("results/race")
def race(
    solvers: tuple[str, ...],
    suite: str,
    require: str | None,
    out: Path | None,
    time_limit: float | None,
    as_json: bool,
    no_report: bool,
    **flags: Any,
) -> None:
    """Find out which of several solvers is better.

    The solvers run on the same fresh functions until the evidence decides. Name each SOLVER as for `compare`.
    """
    # A solver's file may print when it is imported.
    with running(flags) as options, redirect_stdout(sys.stderr):
        from study.campaign.options import results_folder
        from study.campaign.runner import REPORT_FOLDER, execute
        from study.races.rules import checked_rules
        from study.races.schedule import RaceSchedule
        from study.results.races import race_catalogue, race_of
        from study.results.reporting import sources_in, write
        from study.suites.own import suite_given
        from study_reports.race.answer import answer

        chosen = suite_given(suite)
        schedule = RaceSchedule(chosen, solvers, checked_rules(**flags, suite=chosen), time_limit)
        referee = schedule.referee
        labels = referee.labels
        if require is not None and require not in labels:
            raise InputError(f"--require: no solver has the label '{require}'. {suggestion(require, labels)}")
        folder = results_folder(out, schedule.plan.name)
        execute(schedule, folder, options)
        result = race_of(sources_in([folder]))
    if as_json:
        print(json.dumps([standing._asdict() for standing in result.standings], indent=2))
    if referee.broken:
        raise StudyError(*answer(result))
    text = sys.stderr if as_json else sys.stdout
    print(*answer(result), sep="\n", file=text, flush=True)
    if not no_report:
        print(f"Report: {write(race_catalogue(result), folder / REPORT_FOLDER) / 'index.html'}", file=text)
    if require is not None and referee.winner != labels.index(require):
        raise StudyError(f"{require} was not found to be the best solver.")
