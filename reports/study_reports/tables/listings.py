"""The lists of runs, problems and definitions. Each function returns None if its list has no row."""

import json

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM, Glossary, TaskTerms
from study_reports.metrics import rates, standing
from study_reports.metrics.analysis import Analysis
from study_reports.statuses import FAILED
from study_reports.tables.columns import for_readers, named, of_shown, printed
from study_reports.tables.model import Table
from study_reports.wording import optimum_standing, shortened

_LONGEST_MESSAGE = 300
_RUN = ["solver", *PROBLEM, "seed", "certified", "draw", "dimension", "round"]
_DECODED = ["decoded_optimum", "decoded_value", "decoded_vertices", "optimum_kind", "optimum_source"]


def best_points(analysis: Analysis) -> Table | None:
    if not analysis.on_own_functions:
        return None
    runs = analysis.best_runs
    points = ["not stored" if point is None else json.dumps(point.tolist()) for point in runs["point"]]
    data = runs[["instance", "dimension", "solver", "round", "certified", "best"]].assign(point=points)
    data = for_readers(analysis, data)
    rows = named(analysis, data, ["dimension"])
    return _listing(analysis, data.drop(columns="certified"), rows, "problem_name", "best", "solver", "point")


def records(analysis: Analysis) -> Table | None:
    runs = analysis.comparison.all_runs.query("record")
    runs = runs.sort_values(["instance", "decoded_value", "best"], ascending=[True, False, False])
    on_graphs = analysis.comparison.on_graphs
    data = for_readers(analysis, runs[[*_RUN, "optimum", "best", *(_DECODED if on_graphs else [])]])
    rows = named(analysis, data.drop_duplicates([*PROBLEM, "dimension", "solver"]))
    if not on_graphs:
        return _listing(analysis, data, rows, "problem_name", "solver", "optimum", "best")
    rows = rows.assign(
        standing=list(map(optimum_standing, rows["optimum_kind"], rows["optimum_source"])),
        solution=list(map(_vertices, rows["decoded_vertices"])),
    )
    keys = ["problem_name", "solver", "decoded_optimum", "standing", "decoded_value", "solution"]
    return _listing(analysis, data, rows, *keys)


def missed(analysis: Analysis) -> Table | None:
    if not (analysis.comparison.challengers and analysis.has_optima):
        return None
    runs = standing.missed(analysis.comparison)
    data = runs[[*_RUN, "gap", "best_rival", "rival_gap"]].assign(
        solved_by=["".join(names[:1]) for names in runs["solving"]],
        all_solved_by=list(map("; ".join, runs["solving"])),
        rivals=list(map(len, runs["solving"])),
        run=runs["folder_run"],  # `study replay` takes the number of a run in its own folder.
        replay=_replay_commands(analysis, runs),
    )
    who = ["solver"] if len(analysis.comparison.challengers) > 1 else []
    rows = named(analysis, of_shown(analysis, data))
    return _listing(analysis, data, rows, "problem_name", *who, "gap", "rivals", "best_rival", "replay")


def unsolved(analysis: Analysis) -> Table | None:
    data = for_readers(analysis, rates.unsolved(analysis.comparison))
    return _listing(analysis, data, named(analysis, data), "problem_name", "dimension", "optimum", "best")


def failed_runs(analysis: Analysis) -> Table | None:
    runs = analysis.comparison.all_runs
    failed = runs[runs["status"].isin(FAILED)].sort_values(_RUN)
    data = for_readers(analysis, failed[[*_RUN, "status", "evaluations", "best", "message"]])
    data = data.assign(replay=_replay_commands(analysis, failed))
    # One failure of each kind comes first, because only the start of a long list is shown.
    kinds = [data.groupby(["solver", "status", *more]).cumcount() for more in ([], ["message"])]
    rows = named(analysis, data.iloc[np.lexsort(kinds)])
    return _listing(analysis, data, rows, "problem_name", "solver", "status", "message", "replay")


def infeasible(analysis: Analysis) -> Table | None:
    data = rates.infeasible(analysis.comparison)
    return _listing(analysis, data, named(analysis, data), "problem_name", "solver", "runs", "violation")


def skipped(analysis: Analysis) -> Table | None:
    runs = analysis.comparison.all_runs.query("status == 'skipped'")
    data = runs.groupby(["solver", "message"])["problem"].nunique().rename("problems").reset_index()
    return _listing(analysis, data, data, "solver", "problems", "message")


def formulations(analysis: Analysis) -> Table | None:
    glossary = analysis.dataset.glossary
    problems = analysis.comparison.problems.query("graph != ''")
    tasks = dict(zip(problems["formulation"], problems["task"], strict=True))
    for name, task in list(tasks.items()):
        tasks = {part: task for part in glossary.parts(name) if part in glossary.formulas} | tasks
    rows = [
        (name, glossary.tasks.get(tasks[name], TaskTerms(tasks[name])).title, _formula(name, glossary))
        for name in sorted(tasks, key=glossary.formulation_order)
    ]
    data = pd.DataFrame(rows, columns=["formulation", "task", "formula"])
    return _listing(analysis, data, data, *data)


def variants(analysis: Analysis) -> Table | None:
    runs = analysis.comparison.all_runs.query("graph != ''")
    data = runs.groupby("variant")["pair"].nunique().rename("draws").reset_index()
    data["description"] = list(map(analysis.dataset.glossary.describe, data["variant"]))
    return _listing(analysis, data, data, *data)


def _listing(analysis: Analysis, data: pd.DataFrame, rows: pd.DataFrame, *keys: str) -> Table | None:
    if rows.empty:
        return None
    if "message" in rows:
        rows = rows.assign(message=[shortened(text, _LONGEST_MESSAGE) for text in rows["message"]])
    return Table(data, printed(analysis, rows, *keys), stub=len(keys), is_list=True)


def _replay_commands(analysis: Analysis, runs: pd.DataFrame) -> list[str]:
    rows = runs[["folder", "folder_run", "solver", "formulation"]].to_dict("records")
    return [analysis.dataset.replay_command(row) for row in rows]


def _formula(name: str, glossary: Glossary) -> str:
    if name in glossary.formulas:
        return glossary.formulas[name]
    if list(glossary.parts(name)) != [name]:
        return "The sum or product of the named formulations, evaluated at the same point."
    return "The user's own formulation, defined in the file that the campaign names."


def _vertices(encoded: str) -> str:
    return ", ".join(map(_label, json.loads(encoded))) if encoded else "not stored for this budget"


def _label(vertex: object) -> str:
    return f"({', '.join(map(_label, vertex))})" if isinstance(vertex, list) else str(vertex)
