"""Read a store into the table of runs and the table of traces."""

import json
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from study.execution.jobs import unpack_trace
from study.problems.protocol import Description
from study.problems.sources import source_named
from study.store.format import FILE_NAME, Row, check_pages, checked, select
from study.store.plan_tables import read_descriptions
from study.store.reader import count_runs, missing_log_warning, reading
from study_adapters.registry import BASELINES, PLAN_BY_BUDGET
from study_reports.data.dataset import Dataset, Setup, SolverFacts, log_table
from study_reports.data.scoring import scored

_RUNS = """
SELECT run, instance, formulation, variant, draw, round, label AS solver, seed, dimension, budget,
       evaluations, best, optimum, seconds, status, message, function_id, solvers.solver_id, block, certified,
       scale, tolerance, next_best_gap, stop_at_optimum, gradient_cost, campaign.time_limit, uses_gradient,
       optimum IS NOT NULL AS has_optimum, gradients, violation, symptoms, decoded_value, decoded_vertices,
       problem, solver AS solver_number, current.id AS result, improvements, outside, not_numbers
FROM current
JOIN problems ON problems.id = problem
JOIN solvers ON solvers.id = solver
JOIN campaign
ORDER BY run
"""
#: The columns of that query that serve only to compute others.
_INTERNAL = ["problem", "solver_number", "result", "improvements", "outside", "not_numbers"]
_COUNTS = [
    "run", "draw", "round", "seed", "dimension", "budget", "evaluations", "gradient_cost", "improvements",
    "outside", "not_numbers",
]  # fmt: skip
_MEASURES = [
    "best", "optimum", "seconds", "scale", "tolerance", "next_best_gap", "time_limit", "gradients",
    "violation", "decoded_value",
]  # fmt: skip
_FLAGS = ["has_optimum", "certified", "stop_at_optimum", "uses_gradient"]
_TYPES = dict.fromkeys(_COUNTS, "int64") | dict.fromkeys(_MEASURES, "float64") | dict.fromkeys(_FLAGS, "bool")
_LEADING = [
    "run", "instance", "formulation", "variant", "solver", "seed", "dimension", "budget", "evaluations",
    "best", "optimum", "gap", "success", "evaluations_to_success", "seconds", "status", "message",
]  # fmt: skip


class StoredResults(NamedTuple):
    dataset: Dataset
    #: Each run's row in the store, which stays when runs are renumbered, and its problem.
    stored_runs: dict[int, tuple[int, Description]]
    #: JSON data: the part of a suite that the runs belong to, or None.
    selection: dict[str, Any] | None
    #: The name of the source of the problems.
    source: str
    #: How many stored runs are not among the runs.
    left_out: int


def read_store(folder: Path) -> StoredResults:
    """Return the finished runs of the store's plan, with their scores."""
    with reading(folder) as store, checked(folder / FILE_NAME):
        check_pages(store, folder / FILE_NAME)
        (campaign,) = select(store, "SELECT * FROM campaign")
        solvers = select(store, "SELECT * FROM solvers ORDER BY id")
        descriptions = read_descriptions(store)
        cursor = store.execute(_RUNS)
        runs = pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])
        runs = runs.astype(_TYPES)
        traces = _traces(store, runs)
        logs = _logs(store)
        left_out = count_runs(store).left_out

        (source_name,) = {description.source for description in descriptions.values()}
        source = source_named(source_name)
        glossary = source.glossary()
        setup = replace(_setup(store, campaign, solvers, descriptions), targets=glossary.targets)
        of_problems = {number: source.columns(description) for number, description in descriptions.items()}
        baselines = [solver["id"] for solver in solvers if solver["built_in"] in BASELINES]
        runs = runs.join(pd.DataFrame(of_problems.values(), index=list(of_problems)), on="problem").assign(
            decoded_vertices=_labelled_solutions(runs, descriptions),
            baseline=runs["solver_number"].isin(baselines),
            **_shares_and_box(runs, solvers),
        )
        runs = runs.join(_swept_options(solvers), on="solver")

    runs = scored(runs, traces, glossary)
    rows = runs[["run", "result", "problem"]].to_numpy(int).tolist()
    stored_runs = {run: (result, descriptions[problem]) for run, result, problem in rows}
    columns = [*_LEADING, *runs.columns.drop([*_LEADING, *_INTERNAL])]
    dataset = Dataset(runs[columns], traces, (setup,), glossary=glossary, logs=logs)
    return StoredResults(dataset, stored_runs, json.loads(campaign["selection"]), source_name, left_out)


def _traces(store: sqlite3.Connection, runs: pd.DataFrame) -> pd.DataFrame:
    lengths = runs["improvements"].to_numpy()
    evaluations = np.empty(lengths.sum(), np.int64)
    best = np.empty(lengths.sum())
    blobs = store.execute("SELECT trace FROM current JOIN details ON result = id ORDER BY run")
    for (blob,), length, end in zip(blobs, lengths.tolist(), np.cumsum(lengths).tolist(), strict=True):
        trace = unpack_trace(blob)
        evaluations[end - length : end] = trace["evaluations"]
        best[end - length : end] = trace["best"]
    numbers = np.repeat(runs["run"].to_numpy(np.int32), lengths)
    return pd.DataFrame({"run": numbers, "evaluations": evaluations, "best": best}, copy=False)


def _logs(store: sqlite3.Connection) -> pd.DataFrame:
    return log_table(
        (run, evaluations, name, value)
        for run, entries in store.execute(
            "SELECT run, entries FROM current JOIN logs ON result = id ORDER BY run"
        )
        for name, pairs in json.loads(entries).items()
        for evaluations, value in pairs
    )


def _labelled_solutions(runs: pd.DataFrame, descriptions: Mapping[int, Description]) -> list[str]:
    """Return each run's decoded solution as a JSON list of the user's labels."""
    attachments = {description.attachment for description in descriptions.values()}
    labels = {
        attachment: [json.dumps(label, ensure_ascii=False) for label in json.loads(attachment.labels)]
        for attachment in attachments
        if attachment is not None
    }
    solutions = []
    for problem, indices in zip(runs["problem"].tolist(), runs["decoded_vertices"].tolist(), strict=True):
        attachment = descriptions[problem].attachment
        if attachment is not None:
            indices = f"[{', '.join([labels[attachment][index] for index in json.loads(indices)])}]"
        solutions.append(indices)
    return solutions


def _shares_and_box(runs: pd.DataFrame, solvers: list[Row]) -> dict[str, pd.Series]:
    """Return the shares of points without a value and, where a run shows any symptom, the solver's box."""
    evaluations = runs["evaluations"].clip(lower=1)
    boxes = {solver["id"]: "[{:g}, {:g}]".format(*json.loads(solver["box"])) for solver in solvers}
    has_symptom = (runs["symptoms"] != "") | (runs["outside"] > 0) | (runs["not_numbers"] > 0)
    return {
        "outside_share": (runs["outside"] / evaluations).clip(upper=1.0),
        "nan_share": (runs["not_numbers"] / evaluations).clip(upper=1.0),
        "box": runs["solver_number"].map(boxes).where(has_symptom, "").astype(str),
    }


def _swept_options(solvers: list[Row]) -> pd.DataFrame:
    """Return a table with a row for each solver and a column for each swept option.

    A column holds JSON unless its values are all numbers, all text or all booleans.
    """
    rows = {solver["label"]: json.loads(solver["swept"]) for solver in solvers}
    columns = {}
    for name in dict.fromkeys(name for options in rows.values() for name in options):
        values = {label: options[name] for label, options in rows.items() if name in options}
        kinds = set(map(type, values.values()))
        if not (kinds <= {int, float} or kinds in ({str}, {bool})):
            values = {label: json.dumps(value) for label, value in values.items()}
        columns[f"option.{name}"] = values
    return pd.DataFrame(columns, index=list(rows))


def _setup(
    store: sqlite3.Connection, campaign: Row, solvers: list[Row], descriptions: Mapping[int, Description]
) -> Setup:
    versions: dict[str, set[str]] = defaultdict(set)
    machines = set()
    query = "SELECT description FROM environments WHERE id IN (SELECT environment FROM current)"
    for (text,) in store.execute(query):
        environment = json.loads(text)
        machines.add(environment.get("machine"))
        for library, version in environment.get("versions", {}).items():
            versions[library].add(version)

    counts = count_runs(store)
    notes = json.loads(campaign["notes"])
    if counts.left_out:
        notes.append(f"Other runs, kept in the store but not reported: {counts.left_out:,}.")
    if warning := missing_log_warning(store):
        warnings.warn(warning, stacklevel=1)
        notes.append(warning)
    rivals = json.loads(campaign["rivals"])
    return Setup(
        name=campaign["name"],
        campaign_text=campaign["text"],
        planned=counts.planned,
        finished=counts.finished,
        versions={library: sorted(versions[library]) for library in sorted(versions)},
        machines=sorted(machines - {None}),
        solvers={solver["label"]: solver_facts(solver) for solver in solvers},
        notes=notes,
        archived=bool(campaign["archived"]),
        own_formulations={
            each.formulation: each.reference for each in descriptions.values() if not each.built_in
        },
        race=json.loads(campaign["race"]),
        local_rivals=rivals,
        measure="success" if rivals is None else "gap",
        has_rounds=rivals is not None,
    )


def solver_facts(solver: Row) -> SolverFacts:
    """Return a row of the table `solvers` as the reports need it."""
    return SolverFacts(
        description=solver["description"],
        built_in=solver["built_in"],
        plans_by_budget=solver["built_in"] in PLAN_BY_BUDGET,
        restarts=bool(solver["restarts"]),
        sweep=solver["sweep"],
        reference=solver["reference"],
        entry=solver["word"],
    )
