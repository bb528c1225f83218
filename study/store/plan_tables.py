"""A plan as the rows of a store."""

import json
import sqlite3
import zlib
from typing import Any

import numpy as np

from study.campaign.plan import Plan, PlannedProblem
from study.graphs.graph import Graph
from study.problems.graph.instances.instance import Instance, blocks
from study.solvers.planning import PlannedSolver

Row = tuple[Any, ...]


def write_plan(connection: sqlite3.Connection, plan: Plan) -> None:
    """Replace the five tables of the campaign, and add its graphs."""
    campaign, settings = plan.campaign, plan.campaign.settings
    instances = {problem.instance.name: problem.instance for problem in plan.problems}.values()
    block_by_name = blocks(instances)
    problems = {problem: number for number, problem in enumerate(plan.problems)}
    solvers = {solver: number for number, solver in enumerate(plan.solvers)}
    stopping = settings.stop_at_optimum, settings.time_limit
    context = str(campaign.base), campaign.suite, False
    tables: dict[str, list[Row]] = {
        "campaign": [(campaign.name, campaign.text, *stopping, json.dumps(plan.notes), *context)],
        "instances": [_instance(each, block_by_name[each.name]) for each in instances],
        "problems": [(number, *_problem(problem)) for problem, number in problems.items()],
        "solvers": [(number, *_solver(solver)) for solver, number in solvers.items()],
        "plan": [
            (number, problems[run.problem], solvers[run.solver], run.seed, run.key)
            for number, run in enumerate(plan.runs)
        ],
    }
    for table, rows in tables.items():
        connection.execute(f"DELETE FROM {table}")
        connection.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * len(rows[0]))})", rows)
    stored = {fingerprint for (fingerprint,) in connection.execute("SELECT fingerprint FROM graphs")}
    graphs = (_graph(each.graph) for each in instances if each.graph.fingerprint not in stored)
    connection.executemany("INSERT OR IGNORE INTO graphs VALUES (?, ?, ?, ?, ?)", graphs)


def _instance(instance: Instance, block: str) -> Row:
    graph = instance.graph
    weights = None if graph.vertex_weights is None else graph.vertex_weights.astype("<f8").tobytes()
    return instance.name, instance.family, graph.fingerprint, _json(graph.labels), block, weights


def _problem(problem: PlannedProblem) -> Row:
    formulation, known = problem.formulation, problem.known
    return (
        *(problem.instance.name, formulation.task.name, formulation.name, formulation.builtin),
        *(problem.variant, problem.function_id, problem.budget, problem.gradient_cost),
        *(problem.optimum, problem.next_best_gap),
        *(bool(known.certified), float(known.value), _json(known.vertices), known.source),
        *(problem.draw, formulation.task.graph_key(problem.instance.graph), problem.source),
    )


def _solver(solver: PlannedSolver) -> Row:
    return (
        *(solver.label, solver.id, solver.description, _json(solver.entry), _json(solver.swept)),
        *(solver.baseline, bool(solver.loaded.solver.uses_gradient)),
    )


def _graph(graph: Graph) -> Row:
    arrays = graph.edges.astype("<i4"), graph.weights.astype("<f8")
    return graph.fingerprint, graph.order, len(graph.edges), *(zlib.compress(a.tobytes(), 1) for a in arrays)


def _json(value: Any) -> str:
    return json.dumps(value, default=lambda part: part.item() if isinstance(part, np.generic) else str(part))
