"""Graphs that encode another problem: a matching, a colouring or a quadratic assignment."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.building import from_keys, pair_count, pair_keys
from study.graphs.graph import Graph
from study.graphs.limits import MAX_WEIGHT, check_size


def line_graph(graph: Graph, name: str) -> Graph:
    """Return the line graph, whose independent sets are the matchings of `graph`.

    Each edge becomes a vertex with the edge's weight. Two are adjacent if the edges share an end.
    """
    order = len(graph.edges)
    if not order:
        raise InputError(f"{name} has no edges, so its line graph has no vertices. Use a graph with an edge.")
    ends = graph.edges.ravel()
    degrees = np.bincount(ends)
    check_size(f"The line graph of {name}", order, int((degrees * (degrees - 1) // 2).sum()))
    # With the edges listed vertex by vertex, each is adjacent to the later ones at the same vertex.
    by_vertex = np.argsort(ends, kind="stable")
    following = np.cumsum(degrees)[ends[by_vertex]] - np.arange(len(ends)) - 1
    starts = np.cumsum(following) - following
    second = np.repeat(np.arange(len(ends)) + 1 - starts, following) + np.arange(following.sum())
    keys = np.repeat(by_vertex // 2, following) * order + by_vertex[second] // 2
    labels = [(graph.labels[first], graph.labels[other]) for first, other in graph.edges.tolist()]
    line = from_keys(order, np.sort(keys), labels=labels)
    if len(negative := np.flatnonzero(graph.weights < 0)):
        fault = (
            f"{name}: the edge {labels[negative[0]]} has a negative weight, and so has its vertex in `.line`."
        )
        return replace(line, vertex_weight_fault=fault)
    return line if np.all(graph.weights == 1) else replace(line, vertex_weights=graph.weights + 0.0)


def colouring_graph(graph: Graph, name: str, colours: int) -> Graph:
    """Return the Cartesian product with a clique, whose independent sets are partial colourings.

    It has a vertex for each vertex and colour, with the weight of the original vertex.
    """
    if colours < 1:
        raise InputError(f"{name}.colour{colours}: K in `.colourK` is the number of colours. Give 1 or more.")
    order = graph.order * colours
    size = len(graph.edges) * colours + graph.order * pair_count(colours)
    check_size(f"The product of {name} with {colours} colours", order, size)
    two_colours = pair_keys(order, np.column_stack(np.triu_indices(colours, 1)))
    one_vertex = np.add.outer(np.arange(graph.order) * colours * (order + 1), two_colours)
    one_colour = np.add.outer(pair_keys(order, graph.edges * colours), np.arange(colours) * (order + 1))
    labels = [(label, colour) for label in graph.labels for colour in range(1, colours + 1)]
    product = from_keys(order, np.sort(np.append(one_vertex, one_colour)), labels=labels)
    weights = None if graph.vertex_weights is None else np.repeat(graph.vertex_weights, colours)
    return replace(product, vertex_weights=weights, vertex_weight_fault=graph.vertex_weight_fault)


def assignment_graph(flows: NDArray[np.float64], distances: NDArray[np.float64], name: str) -> Graph:
    """Return the graph of the problem to minimise Σ flows[i, j] · distances[p(i), p(j)] over permutations p.

    The vertex n·i + k puts facility i at location k. Its weight is the term with j = i. An edge has the two
    terms of its pair of facilities, and is left out if they add up to 0.
    """
    size = len(flows)
    apart = np.where(np.eye(size, dtype=bool), 0.0, distances)
    linked = np.triu((flows != 0) | (flows.T != 0), 1)
    check_size(name, size**2, int(linked.sum()) * int(np.count_nonzero((apart != 0) | (apart.T != 0))))
    if not float(np.abs(flows).max()) * float(np.abs(distances).max()) <= MAX_WEIGHT:
        raise InputError(f"{name}: a flow times a distance is over {MAX_WEIGHT:g}. Scale the matrices down.")
    keys = []
    weights = []
    for facility, partners in enumerate(map(np.flatnonzero, linked)):
        outward = flows[facility, partners, None]
        inward = flows[partners, facility, None]
        costs = outward * apart[:, None] + inward * apart.T[:, None]
        here, partner, there = np.nonzero(costs)
        keys.append((facility * size + here) * size**2 + partners[partner] * size + there)
        weights.append(costs[here, partner, there])
    labels = [(facility + 1, location + 1) for facility in range(size) for location in range(size)]
    graph = from_keys(size**2, np.concatenate(keys), np.concatenate(weights), labels)
    return replace(graph, vertex_weights=np.outer(flows.diagonal(), distances.diagonal()).ravel() + 0.0)


def with_dimacs_weights(graph: Graph) -> Graph:
    """Return the graph with the weight (i mod 200) + 1 on vertex i, as in the DIMACS benchmarks."""
    weights = np.arange(1, graph.order + 1) % 200 + 1
    return replace(graph, vertex_weights=weights.astype(np.float64), vertex_weight_fault="")
