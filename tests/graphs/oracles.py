"""Optima by methods that share nothing with the product's searches."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

#: Seconds that no search of a test uses up, however busy the machine is.
AMPLE = 1e6


def to_networkx(graph):
    result = nx.Graph()
    result.add_nodes_from(range(graph.order))
    result.add_weighted_edges_from(
        (u, v, w) for (u, v), w in zip(graph.edges.tolist(), graph.weights, strict=True)
    )
    return result


def vertex_weights(graph):
    weights = [1] * graph.order if graph.vertex_weights is None else graph.vertex_weights.tolist()
    return np.array([Fraction(weight) for weight in weights])


def corners(size):
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(float)


def exact_values(graph, task):
    """Every cut or independent set, as a tuple of vertices, with its weight as a fraction."""
    edges = [(u, v, Fraction(w)) for (u, v), w in zip(graph.edges.tolist(), graph.weights, strict=True)]
    subsets = [each for size in range(graph.order + 1) for each in combinations(range(graph.order), size)]
    if task == "max-cut":
        return {side: sum(w for u, v, w in edges if (u in side) != (v in side)) for side in subsets}
    weights = vertex_weights(graph)
    independent = (each for each in subsets if not any(u in each and v in each for u, v, _ in edges))
    return {each: sum(weights[list(each)]) for each in independent}


def cut_by_enumeration(graph):
    """All cuts x'Lx, as sums over the two halves of x. The last vertex stays on one side."""
    weights = nx.to_numpy_array(to_networkx(graph))
    laplacian = (np.diag(weights.sum(axis=1)) - weights)[:-1, :-1]
    half = len(laplacian) // 2
    left, right = corners(half), corners(len(laplacian) - half)
    own_left = ((left @ laplacian[:half, :half]) * left).sum(axis=1)
    own_right = ((right @ laplacian[half:, half:]) * right).sum(axis=1)
    rows = np.column_stack([2 * left @ laplacian[:half, half:], own_left, np.ones(len(left))])
    columns = np.column_stack([right, np.ones(len(right)), own_right]).T
    return max((rows[start : start + 16] @ columns).max() for start in range(0, len(rows), 16))


def cut_by_integer_program(graph):
    """For positive whole weights: the least weight to leave uncut."""
    incidence = nx.incidence_matrix(to_networkx(graph), edgelist=graph.edges.tolist()).T
    edges, order = incidence.shape
    uncut = sparse.eye_array(edges)
    constraints = [
        LinearConstraint(sparse.hstack([incidence, uncut]), lb=1),
        LinearConstraint(sparse.hstack([incidence, -uncut]), ub=1),
    ]
    costs = np.r_[np.zeros(order), graph.weights]
    result = milp(
        costs, constraints=constraints, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
    )
    assert result.status == 0
    return graph.weights.sum() - round(result.fun)


def true_optimum(graph, task):
    if task == "max-cut":
        return cut_by_enumeration(graph)
    network = to_networkx(graph)
    if task == "weighted-independent-set":
        apart = nx.complement(network)
        nx.set_node_attributes(
            apart, dict(enumerate(int(w * 2**1074) for w in vertex_weights(graph))), "weight"
        )
        return nx.max_weight_clique(apart)[1] / 2**1074
    return nx.max_weight_clique(network if task == "clique" else nx.complement(network), weight=None)[1]


def attained(graph, task, vertices):
    network = to_networkx(graph)
    if task == "max-cut":
        return nx.cut_size(network, set(vertices), weight="weight")
    size = len(set(vertices))
    assert network.subgraph(vertices).number_of_edges() == (size * (size - 1) // 2 if task == "clique" else 0)
    return float(sum(vertex_weights(graph)[list(vertices)])) if task == "weighted-independent-set" else size


def by_covering(network):
    """The independence number by integer programming, with a constraint for each maximal clique."""
    cliques = list(nx.find_cliques(network))
    if len(cliques) > 2000:  # So dense that there are few independent sets to list.
        return max(map(len, nx.find_cliques(nx.complement(network))))
    rows = np.array([np.isin(list(network), clique) for clique in cliques], dtype=float)
    result = milp(
        -np.ones(len(network)), constraints=LinearConstraint(rows, ub=1), integrality=1, bounds=Bounds(0, 1)
    )
    assert result.status == 0
    return round(-result.fun)
