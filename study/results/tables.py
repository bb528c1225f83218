"""Read a store into the table of runs and the table of traces."""

import json
import sqlite3
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from study.execution.jobs import unpack_trace
from study.problems.graph.glossary import GLOSSARY
from study.problems.graph.instances.published import citation
from study.problems.graph.instances.rounds import round_of
from study.store.format import FILE_NAME, check_pages, checked
from study.store.reader import reading, what_it_lacks
from study.store.symptoms import COLUMNS, read_symptoms
from study.tasks.task import kind_of_optimum
from study_adapters.registry import BUILT_IN, PLAN_BY_BUDGET
from study_reports.data import success_rule
from study_reports.data.dataset import NO_SYMPTOMS, Dataset, Setup, SolverFacts
from study_reports.data.scoring import scored

_RUNS = """
SELECT run, instance, formulation, variant, label AS solver, seed, dimension, budget, evaluations, best,
       optimum, seconds, status, message, graph_key AS graph, family, task, edges, function_id, solver_id,
       certified, next_best_gap, stop_at_optimum, gradient_cost, time_limit, decoded_value,
       known_value AS decoded_optimum, decoded_vertices, improvements, known_source, current.id AS result,
       draw, block, baseline, uses_gradient, gradients, violation, fingerprint
FROM current
JOIN problems ON problems.id = problem
JOIN solvers ON solvers.id = solver
JOIN instances ON instances.name = instance
JOIN graphs ON fingerprint = instances.graph
JOIN campaign
ORDER BY run
"""
_SOLVERS = "SELECT solver_id, description, entry FROM solvers"
_TYPES = {
    **dict.fromkeys(["run", "seed", "dimension", "budget", "evaluations", "edges", "draw"], "int64"),
    **dict.fromkeys(["best", "optimum", "seconds", "next_best_gap", "time_limit"], "float64"),
    **dict.fromkeys(["decoded_value", "decoded_optimum", "gradients", "violation"], "float64"),
    "gradient_cost": "int64",
    **dict.fromkeys(["certified", "stop_at_optimum", "baseline", "uses_gradient"], "bool"),
}
_LEADING = [
    *("run", "instance", "formulation", "variant", "solver", "seed", "dimension", "budget", "evaluations"),
    *("best", "optimum", "gap", "success", "evaluations_to_success", "seconds", "status", "message"),
]
_TRAILING = ["draw", "block", "baseline", "uses_gradient", "gradients", "violation", "round", *NO_SYMPTOMS]
_TRAILING += ["optimum_kind", "optimum_source"]


def read_dataset(folder: Path) -> Dataset:
    return read_store(folder)[0]


def read_store(folder: Path) -> tuple[Dataset, dict[int, int]]:
    """Return the tables, and each run's row in the store. That row stays when runs are renumbered."""
    with reading(folder) as connection, checked(folder / FILE_NAME):
        check_pages(connection, folder / FILE_NAME)
        cursor = connection.execute(_RUNS)
        runs = pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])
        runs = runs.astype(_TYPES)
        rounds = {name: round_of(name) for name in runs["instance"].unique()}
        runs["round"] = runs["instance"].map(rounds).astype("int64")
        traces = _traces(connection, runs)
        runs["decoded_vertices"] = _labelled_vertices(connection, runs)
        swept = _swept_options(connection)
        symptoms = pd.DataFrame(read_symptoms(connection), columns=COLUMNS).set_index("run")
        setup = _setup(connection, len(runs))
    symptoms = symptoms.reindex(runs["run"]).fillna(NO_SYMPTOMS).set_index(runs.index)
    runs = runs.join(symptoms.astype({name: type(none) for name, none in NO_SYMPTOMS.items()}))
    runs["scale"] = success_rule.relative_scale(runs["optimum"])
    runs["tolerance"] = success_rule.tightened(success_rule.TOLERANCE, runs["next_best_gap"])
    runs = scored(_with_standing_of_optima(runs), traces, GLOSSARY)
    rest = runs.columns.drop([*_LEADING, *_TRAILING, "improvements", "known_source", "result", "fingerprint"])
    result_ids = dict(zip(runs["run"].tolist(), runs["result"].tolist(), strict=True))
    return Dataset(
        runs[[*_LEADING, *rest, *_TRAILING]].join(swept, on="solver"), traces, (setup,), glossary=GLOSSARY
    ), result_ids


def _with_standing_of_optima(runs: pd.DataFrame) -> pd.DataFrame:
    """Add whether each optimum is proven, best known or best found, and where it is published."""
    facts = runs[["known_source", "fingerprint", "task", "decoded_optimum"]].to_numpy().tolist()
    return runs.assign(
        optimum_kind=list(map(kind_of_optimum, runs["certified"], runs["known_source"])),
        optimum_source=[citation(*problem) if source == "published" else "" for source, *problem in facts],
    )


def _traces(connection: sqlite3.Connection, runs: pd.DataFrame) -> pd.DataFrame:
    lengths = runs["improvements"].to_numpy(np.int64)
    evaluations, best = np.empty(lengths.sum(), np.int64), np.empty(lengths.sum())
    blobs = connection.execute("SELECT trace FROM current JOIN details ON result = id ORDER BY run")
    for (blob,), length, end in zip(blobs, lengths.tolist(), np.cumsum(lengths).tolist(), strict=True):
        trace = unpack_trace(blob)
        evaluations[end - length : end], best[end - length : end] = trace["evaluations"], trace["best"]
    numbers = np.repeat(runs["run"].to_numpy(np.int32), lengths)
    return pd.DataFrame({"run": numbers, "evaluations": evaluations, "best": best}, copy=False)


def _swept_options(connection: sqlite3.Connection) -> pd.DataFrame:
    """Return a table with a row for each solver and a column for each swept option.

    A column holds JSON unless its values are all numbers, all text or all booleans.
    """
    rows = {label: json.loads(text) for label, text in connection.execute("SELECT label, swept FROM solvers")}
    columns = {}
    for name in dict.fromkeys(name for options in rows.values() for name in options):
        values = {label: options[name] for label, options in rows.items() if name in options}
        kinds = set(map(type, values.values()))
        plain = kinds <= {int, float} or kinds in ({str}, {bool})
        columns[f"option.{name}"] = (
            values if plain else {key: json.dumps(each) for key, each in values.items()}
        )
    return pd.DataFrame(columns, index=list(rows))


def _labelled_vertices(connection: sqlite3.Connection, runs: pd.DataFrame) -> list[str]:
    labels = {
        name: [json.dumps(label, ensure_ascii=False) for label in json.loads(text)]
        for name, text in connection.execute("SELECT name, labels FROM instances")
    }
    return [
        f"[{', '.join([labels[instance][vertex] for vertex in json.loads(vertices)])}]"
        for instance, vertices in zip(
            runs["instance"].tolist(), runs["decoded_vertices"].tolist(), strict=True
        )
    ]


def _setup(connection: sqlite3.Connection, finished: int) -> Setup:
    versions: dict[str, set[str]] = defaultdict(set)
    machines = set()
    for (text,) in connection.execute(
        "SELECT description FROM environments WHERE id IN (SELECT environment FROM current)"
    ):
        environment = json.loads(text)
        machines.add(environment.get("machine"))
        for library, version in environment.get("versions", {}).items():
            versions[library].add(version)
    query = "SELECT name, text, notes, suite, archived FROM campaign"
    name, text, notes, suite, archived = connection.execute(query).fetchone()
    (planned,) = connection.execute("SELECT count(*) FROM plan").fetchone()
    (superseded,) = connection.execute(
        "SELECT count(*) FROM results WHERE id NOT IN (SELECT id FROM current)"
    ).fetchone()
    kept = f"Superseded runs, kept in the store but not reported: {superseded:,}."
    if lack := what_it_lacks(connection):
        warnings.warn(lack, stacklevel=1)
    return Setup(
        name=name,
        campaign_text=text,
        planned=planned,
        finished=finished,
        versions={library: sorted(versions[library]) for library in sorted(versions)},
        machines=sorted(machines - {None}),
        solvers=_facts(connection, text, suite),
        notes=json.loads(notes) + ([kept] if superseded else []) + ([lack] if lack else []),
        suite=suite,
        archived=bool(archived),
        race=json.loads(text)["rules"] if suite == "race" else None,
    )


def _facts(connection: sqlite3.Connection, text: str, suite: str) -> dict[str, SolverFacts]:
    facts = {}
    rows = connection.execute("SELECT label, description, entry, swept FROM solvers ORDER BY id")
    for number, (label, description, entry, swept) in enumerate(rows):
        use = (json.loads(entry) or {"use": description.partition(" ")[0]}).get("use", "")
        facts[label] = SolverFacts(
            description,
            use if use in BUILT_IN else "",
            use in PLAN_BY_BUDGET,
            "restart = true" in description,
            label.rpartition(" (")[0] if json.loads(swept) else "",
            use,
            json.loads(text)["entries"][number] if suite == "race" else "",
        )
    return facts
