"""The lists of records, unsolved problems, and failed, infeasible and skipped runs."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM, PROBLEM_KEY, problem_name
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.anytime import gap_curves
from study_reports.metrics.standing import missed
from study_reports.statuses import FAILED
from study_reports.tables.model import (
    MOST_LISTED,
    Column,
    Table,
    best_known_notes,
    flagged_column,
    number_column,
    text_column,
)
from study_reports.wording import (
    exact,
    function_value,
    gap_percent,
    optimum_standing,
    scientific,
    shortened,
    whole,
)

_LONGEST_MESSAGE = 300
_MISSED = ["instance", "variant", "dimension", "gap", "solved_by", "rivals", "solver", "formulation", "draw"]
_MISSED += ["seed", "round", "certified", "folder_run", "replay", "all_solved_by", "best_rival", "rival_gap"]
_RUN = ["solver", *PROBLEM, "seed", "certified"]


def listings(analysis: Analysis) -> Iterator[Table]:
    """Yield each list that has a row."""
    for listing in (_records, _missed, _unsolved, _failures, _infeasible, _skipped):
        if len(table := listing(analysis)):
            notes = best_known_notes(not table.data.filter(["certified"]).all(axis=None))
            yield replace(table, notes=notes, listing=True)


def _records(analysis: Analysis) -> Table:
    runs = analysis.comparison.all_runs
    records = runs[runs["record"]].sort_values(
        ["instance", "decoded_value", "best"], ascending=[True, False, False]
    )
    data = records[[*_RUN, "optimum", "best", "decoded_optimum", "decoded_value", "decoded_vertices"]]
    data = data.assign(**records[["draw", "optimum_kind", "optimum_source"]])
    shown = records.drop_duplicates([*PROBLEM_KEY, "solver"])
    columns = [
        _problem_column(analysis, shown),
        text_column("Solver", shown["solver"]),
        number_column("Before", shown["decoded_optimum"].fillna(shown["optimum"]), exact),
        text_column("Standing", map(optimum_standing, shown["optimum_kind"], shown["optimum_source"])),
        number_column("Found", shown["decoded_value"].where(shown["graph"] != "", shown["best"]), exact),
    ]
    caption = "Records: each solver's best run that beat an unproven optimum"
    if analysis.comparison.on_graphs:
        columns.append(text_column("Vertex set", map(_vertices, shown["decoded_vertices"]), prose=True))
        caption += ", with the vertices of its solution"
    return Table("records", f"{caption}.", columns, data)


def _missed(analysis: Analysis) -> Table:
    comparison = analysis.comparison
    runs = missed(comparison)
    runs = runs.assign(
        solved_by=["".join(names[:1]) for names in runs["solving"]],
        rivals=list(map(len, runs["solving"])),
        all_solved_by=list(map("; ".join, runs["solving"])),
        replay=_replay_commands(analysis, runs),
    )
    # The number of a run is the one in its folder, which `study replay` takes.
    data = runs[_MISSED].rename(columns={"folder_run": "run"})
    rows = runs[runs["solver"].isin(analysis.shown)]
    drawn = rows.head(MOST_LISTED)
    rivals = comparison.runs.set_index("run", drop=False).loc[drawn["rival_run"]]
    pairs = zip(*(gap_curves(each, analysis.dataset.traces) for each in (drawn, rivals)), strict=True)
    curves_note = (
        "A curve is the gap from 100% down to 0.01%, against the evaluations from n to the budget, both on "
        "logarithmic scales. The solver is red, and the best rival is blue."
    )
    rival_note = "The best rival is the fastest to the optimum, or else the one with the smallest gap."
    columns = [
        _problem_column(analysis, rows),
        text_column("Solver", rows["solver"]),
        number_column("Gap (%)", rows["gap"], gap_percent),
        Column(
            "Convergence", [""] * len(rows), note=curves_note, typeset=False, curves=list(map(list, pairs))
        ),
        number_column("Rivals that solved it", rows["rivals"], whole),
        replace(text_column("Best rival", rows["best_rival"]), note=rival_note),
        text_column("Command to repeat the run", rows["replay"]),
    ]
    if len(comparison.challengers) == 1:
        del columns[1]
    whose = comparison.challengers[0] if len(comparison.challengers) == 1 else "a solver under test"
    return Table("missed", f"The functions that {whose} missed, with the largest gap first.", columns, data)


def _unsolved(analysis: Analysis) -> Table:
    data = analysis.unsolved
    columns = [
        _problem_column(analysis, data),
        number_column("n", data["dimension"], whole),
        number_column("Optimum", data["optimum"], function_value),
        number_column("Best found", data["best"], function_value),
    ]
    return Table("unsolved", "The problems that no run solved, smallest first.", columns, data)


def _failures(analysis: Analysis) -> Table:
    runs = analysis.comparison.all_runs
    failed = runs[runs["status"].isin(FAILED)].sort_values([*_RUN, "draw"])
    data = failed[[*_RUN, "status", "evaluations", "best", "message", "draw", "dimension", "round"]]
    data = data.assign(replay=_replay_commands(analysis, failed))
    # One failure of each kind comes first, because only the start of a long list is shown.
    kinds = [data.groupby(["solver", "status", *more]).cumcount() for more in ([], ["message"])]
    shown = data.iloc[np.lexsort(kinds)]
    columns = [
        text_column("Solver", shown["solver"]),
        _problem_column(analysis, shown),
        number_column("Seed", shown["seed"], whole),
        text_column("Status", shown["status"]),
        _message_column("Message", shown),
        text_column("Command to repeat it", shown["replay"]),
    ]
    return Table("failed-runs", "The runs that failed.", columns, data)


def _infeasible(analysis: Analysis) -> Table:
    data = analysis.infeasible
    columns = [
        text_column("Solver", data["solver"]),
        _problem_column(analysis, data),
        number_column("Runs", data["runs"], whole),
        number_column("Least violation", data["violation"], scientific),
    ]
    caption = "The runs that found no feasible point, with their smallest constraint violation."
    return Table("infeasible", caption, columns, data)


def _skipped(analysis: Analysis) -> Table:
    runs = analysis.comparison.all_runs
    skipped = runs[runs["status"] == "skipped"]
    data = skipped.groupby(["solver", "message"])["problem"].nunique().rename("problems").reset_index()
    columns = [
        text_column("Solver", data["solver"]),
        number_column("Problems", data["problems"], whole),
        _message_column("Reason", data),
    ]
    return Table("skipped", "The problems that a solver skipped, by reason.", columns, data)


def _replay_commands(analysis: Analysis, runs: pd.DataFrame) -> list[str]:
    rows = runs[["folder", "folder_run", "solver", "formulation"]].to_dict("records")
    return [analysis.dataset.replay_command(row) for row in rows]


def _problem_column(analysis: Analysis, rows: pd.DataFrame) -> Column:
    """Return the names of the problems. The name of a graph implies its size and round, and others do not."""
    names = list(map(problem_name, *(rows[key] for key in PROBLEM)))
    if not analysis.comparison.on_graphs:
        names = list(map("{}, n = {}, round {}".format, names, rows["dimension"], rows["round"]))
    return flagged_column("Problem", names, rows["certified"])


def _message_column(heading: str, rows: pd.DataFrame) -> Column:
    return text_column(heading, (shortened(text, _LONGEST_MESSAGE) for text in rows["message"]), prose=True)


def _vertices(encoded: str) -> str:
    return ", ".join(map(_label, json.loads(encoded))) if encoded else "not stored for this budget"


def _label(vertex: object) -> str:
    return f"({', '.join(map(_label, vertex))})" if isinstance(vertex, list) else str(vertex)
