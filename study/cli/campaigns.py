"""The commands that run a fixed list of runs: a campaign, or a comparison on a suite."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from study.cli.results import all_option, new_names, present, presentation_options
from study.cli.running import dimension_option, run_options, running, suite_option


@click.command()
@click.argument("campaign")
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="SOLVER",
    help="Run this solver, or LABEL=SOLVER, instead of the campaign's solvers. May be repeated.",
)
@click.option("--dry-run", is_flag=True, help="Check the campaign and print its size.")
@all_option
@run_options("results/NAME")
def run(
    campaign: str,
    solvers: tuple[str, ...],
    dry_run: bool,
    everything: bool,
    out: Path | None,
    time_limit: float | None,
    no_report: bool,
    **flags: Any,
) -> None:
    """Run a campaign, or what is missing of it.

    CAMPAIGN is a bundled name or a TOML file.
    """
    with running(flags, needs_workers=not dry_run) as options:
        from study.campaign.file import read_campaign
        from study.campaign.options import checked_time_limit, results_folder
        from study.campaign.planning import make_plan
        from study.campaign.runner import REPORT_FOLDER, announce, execute
        from study.campaign.schedule import FixedSchedule
        from study.cli import screen

        keys = {"solvers": list(solvers), "time_limit": checked_time_limit(time_limit)}
        chosen = read_campaign(campaign, {key: value for key, value in keys.items() if value})
        if solvers:
            chosen = replace(chosen, solver_base=Path.cwd())
        with screen.busy("Making the functions and finding their optima"):
            schedule = FixedSchedule(make_plan(chosen))
        folder = results_folder(out, chosen.name)
        if dry_run:
            announce(schedule, folder, options)
            return
        execute(schedule, folder, options)
        from study.results.reporting import sources_in

        report = None if no_report else folder / REPORT_FOLDER
        present(sources_in([folder]), report, after_runs=True, everything=everything)


@click.command()
@click.argument("solvers", metavar="[SOLVER]...", nargs=-1)
@suite_option("landscapes [default], bbob, cec2017, cec2022, large, core or classic")
@click.option("--quick", is_flag=True, help="Run only a small part of the suite, to try a solver out.")
@click.option("--rounds", type=int, metavar="R", help="Run rounds 1 to R [default: the suite's own].")
@dimension_option(help="The number of variables [default: the suite's own]. May be repeated.")
@click.option(
    "--budget", metavar="EXPR", help='The evaluations of a run, such as "100 * n". The rivals then run too.'
)
@click.option("--fresh", type=int, metavar="SEED", help="Run on other draws than the published ones.")
@presentation_options
@run_options("results/compare-SUITE")
def compare(
    solvers: tuple[str, ...],
    suite: str,
    quick: bool,
    rounds: int | None,
    dimension: tuple[int, ...],
    budget: str | None,
    fresh: int | None,
    against: tuple[str, ...],
    rename: tuple[str, ...],
    out: Path | None,
    time_limit: float | None,
    no_report: bool,
    **flags: Any,
) -> None:
    """Compare your solvers with strong rivals, on a suite or on your own functions.

    On a suite only your solvers run, unless the rivals' archive lacks the rounds, the dimension or the
    budget. Name a SOLVER as in a campaign, such as mine.py:solve or ./program, or give it a label, as in
    MyDE=mine.py:solve. Without a SOLVER, the rivals are compared alone.
    """
    with running(flags, needs_workers=bool(solvers) or ":" in suite) as options:
        from study.campaign.runner import REPORT_FOLDER
        from study.comparisons.choosing import comparison_of
        from study.comparisons.on_own_functions import OwnComparison

        part = {"quick": quick, "rounds": rounds, "dimension": dimension, "budget": budget, "fresh": fresh}
        comparison = comparison_of(suite, solvers, against, out, time_limit, options, **part)
        if rename:
            new_names(rename, comparison.labels())
        report = None if no_report else comparison.folder / REPORT_FOLDER
        has_runs = bool(solvers) or isinstance(comparison, OwnComparison)
        present(comparison.run(), report, rename, after_runs=has_runs, **flags)
