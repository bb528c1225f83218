"""From a store to the two tidy tables. Gaps and successes are worked out here, from what was witnessed."""

import json
import sqlite3
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from reports import scoring
from reports.dataset import Dataset, Setup
from study.campaign.jobs import unpack_trace
from study.campaign.store.format import FILE_NAME, checked
from study.campaign.store.reader import reading

#: Relative differences this small between two sums of floats are rounding.
ROUNDING = 1e-11

_RUNS = """
SELECT run, instance, formulation, variant, label AS solver, seed, dimension, budget, evaluations, best,
       optimum, seconds, status, message, graph, family, task, edges, function_id, solver_id, certified,
       next_best_gap, stop_at_optimum, gradient_cost, time_limit, decoded_value,
       known_value AS decoded_optimum, decoded_vertices, improvements, known_source, current.id AS result
FROM current
JOIN problems ON problems.id = problem
JOIN solvers ON solvers.id = solver
JOIN instances ON instances.name = instance
JOIN graphs ON fingerprint = graph
JOIN campaign
ORDER BY run
"""
_TYPES = {
    **dict.fromkeys(["run", "seed", "dimension", "budget", "evaluations", "edges", "gradient_cost"], "int64"),
    **dict.fromkeys(["best", "optimum", "seconds", "next_best_gap", "time_limit"], "float64"),
    **dict.fromkeys(["decoded_value", "decoded_optimum"], "float64"),
    **dict.fromkeys(["certified", "stop_at_optimum"], "bool"),
}
_LEADING = [
    *("run", "instance", "formulation", "variant", "solver", "seed", "dimension", "budget", "evaluations"),
    *("best", "optimum", "gap", "success", "evaluations_to_success", "seconds", "status", "message"),
]


def read_dataset(folder: Path) -> Dataset:
    return read_store(folder)[0]


def read_store(folder: Path) -> tuple[Dataset, dict[int, int]]:
    """The tables, and each run's row in the store, which stays when another campaign renumbers the runs."""
    with reading(folder) as connection, checked(connection, folder / FILE_NAME):
        cursor = connection.execute(_RUNS)
        runs = pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])
        runs = runs.astype(_TYPES)
        runs["tolerance"] = scoring.tightened(scoring.TOLERANCE, runs["next_best_gap"].to_numpy())
        targets = scoring.target(runs["optimum"].to_numpy(), runs["tolerance"].to_numpy())
        traces, runs["evaluations_to_success"] = _traces(connection, runs, targets)
        runs["decoded_vertices"] = _labelled_vertices(connection, runs)
        setup = _setup(connection, len(runs))
    _score(runs, targets)
    rest = runs.columns.drop([*_LEADING, "improvements", "known_source", "result"])
    result_ids = dict(zip(runs["run"].tolist(), runs["result"].tolist(), strict=True))
    return Dataset(runs[[*_LEADING, *rest]], traces, (setup,)), result_ids


def beats(value: np.ndarray | float, optimum: np.ndarray | float) -> np.ndarray:
    return np.asarray(scoring.gap(value, optimum) < -ROUNDING)


def _score(runs: pd.DataFrame, targets: np.ndarray) -> None:
    best, optimum = runs["best"].to_numpy(), runs["optimum"].to_numpy()
    decoded, known = runs["decoded_value"].to_numpy(), runs["decoded_optimum"].to_numpy()
    beaten = beats(best, optimum) | beats(decoded, known)
    for row in runs[beaten & runs["certified"]].itertuples():
        whose = "the optimum given in the campaign" if row.known_source == "user" else "the certified optimum"
        runs.loc[row.Index, ["status", "message"]] = [
            "error",
            f"The run contradicts {whose}: it reached {row.best:.12g} against {row.optimum:.12g}, and its "
            f"solution has value {row.decoded_value:.12g} against {row.decoded_optimum:.12g}.",
        ]
    sound = ~runs["status"].isin(["error", "crashed"]).to_numpy()
    runs["gap"] = scoring.gap(best, optimum)
    runs["success"] = sound & (best >= targets)
    runs["evaluations_to_success"] = runs["evaluations_to_success"].where(runs["success"])
    runs["record"] = beaten & ~runs["certified"].to_numpy()
    # A set or clique is optimal or it is not; only a cut's weight can be within a tolerance.
    slack = np.where(runs["task"] == "max-cut", runs["tolerance"], 0.0)
    runs["decoded_success"] = sound & (decoded >= scoring.target(known, slack))


def _traces(
    connection: sqlite3.Connection, runs: pd.DataFrame, targets: np.ndarray
) -> tuple[pd.DataFrame, np.ndarray]:
    """The improvements of all runs, and the evaluation at which each run first met its target."""
    lengths = runs["improvements"].to_numpy(np.int64)
    ends = np.cumsum(lengths)
    evaluations, best = np.empty(lengths.sum(), np.int64), np.empty(lengths.sum())
    first_success = np.full(len(runs), np.nan)
    blobs = connection.execute("SELECT trace FROM current JOIN details ON result = id ORDER BY run")
    for row, ((blob,), length, end) in enumerate(zip(blobs, lengths.tolist(), ends.tolist(), strict=True)):
        trace = unpack_trace(blob)
        evaluations[end - length : end], best[end - length : end] = trace["evaluations"], trace["best"]
        hit = best[end - length : end].searchsorted(targets[row])
        if hit < length:
            first_success[row] = evaluations[end - length + hit]
    numbers = np.repeat(runs["run"].to_numpy(np.int32), lengths)
    return pd.DataFrame({"run": numbers, "evaluations": evaluations, "best": best}, copy=False), first_success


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
    name, text, notes = connection.execute("SELECT name, text, notes FROM campaign").fetchone()
    (planned,) = connection.execute("SELECT count(*) FROM plan").fetchone()
    (superseded,) = connection.execute(
        "SELECT count(*) FROM results WHERE id NOT IN (SELECT id FROM current)"
    ).fetchone()
    kept = f"Superseded runs, kept in the store but not reported: {superseded:,}."
    return Setup(
        name=name,
        campaign_text=text,
        planned=planned,
        finished=finished,
        versions={library: sorted(versions[library]) for library in sorted(versions)},
        machines=sorted(machines - {None}),
        solvers=dict(connection.execute("SELECT label, description FROM solvers ORDER BY id")),
        notes=json.loads(notes) + ([kept] if superseded else []),
    )
