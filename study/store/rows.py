"""Graphs and problems, rebuilt from a store's rows."""

import json
import sqlite3
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from study.graphs.graph import Graph
from study.problems.graph.formulations import registry
from study.problems.graph.problem import Problem, build
from study.tasks.task import Optimum


def read_graph(connection: sqlite3.Connection, fingerprint: str) -> Graph:
    """Return the graph, with its vertices labelled by index."""
    order, pairs, weights = connection.execute(
        "SELECT dimension, pairs, weights FROM graphs WHERE fingerprint = ?", [fingerprint]
    ).fetchone()
    edges = np.frombuffer(zlib.decompress(pairs), "<i4").reshape(-1, 2).copy()
    return Graph(order, edges, np.frombuffer(zlib.decompress(weights), "<f8").copy(), tuple(range(order)))


def stored_graph(connection: sqlite3.Connection, problem: sqlite3.Row) -> Graph:
    """Return the graph of a row of `problems`, with its vertex weights."""
    query = "SELECT graph, vertex_weights FROM instances WHERE name = ?"
    fingerprint, weights = connection.execute(query, [problem["instance"]]).fetchone()
    graph = read_graph(connection, fingerprint)
    return graph if weights is None else replace(graph, vertex_weights=np.frombuffer(weights, "<f8").copy())


def stored_optimum(problem: sqlite3.Row) -> Optimum:
    vertices, certified = json.loads(problem["known_vertices"]), bool(problem["certified"])
    return Optimum(problem["known_value"], vertices, certified, problem["known_source"])


def stored_problem(
    connection: sqlite3.Connection, problem: sqlite3.Row, formulation: object = None
) -> Problem:
    """Rebuild the function of a row of `problems`. A user's formulation is imported from its stored path."""
    (base,) = connection.execute("SELECT base FROM campaign").fetchone()
    resolved = registry.resolve(formulation or problem["source"], Path(base))
    graph = stored_graph(connection, problem)
    return build(graph, resolved, stored_optimum(problem), problem["variant"], problem["draw"])
