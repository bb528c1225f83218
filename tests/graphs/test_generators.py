from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import study
from study.errors import InputError
from study.problems.graph.instances.resolving import instance
from study.tasks import TASKS
from study_reports.data import success_rule
from tests.graphs.oracles import AMPLE, attained, corners, to_networkx, true_optimum
from tests.support import SHARED, needs_shared

# Stored results depend on these. A name must give the same graph in every release.
FINGERPRINTS = {
    "sanchis100-500-20-s1": "d2d9420522822e887b0b22a23a2d5f28",
    "sanchis12-55-3-s0": "22b710e24fa66e96b5624eccd01f594f",
    "sanchis30-20-20-s7": "4012c7c102ca146458aa31945390979c",
    "planted-cut100-250-s1": "7949b1f3584e104c625de38291e44daf",
    "planted-cut7-3-s2": "c6bac073ce20403d129e96929cf36fb3",
    "wishart40-10-s1": "7366100069c59fe7a14cd837ea7d1542",
    "moon-moser31": "9ba1fae738305d3a83ed516b1d5256e6",
    "1dc128": "ed3ba7d621c3da43a898fe2f95cd2ecd",
    "1et128": "9e341e6db3946633608f5b4d29fa78ae",
    "tiles256-64-s1": "a68c986dbbd4d1df0c286d5a350ace6a",
    "tiles21-5-s2": "1c340ab7fc8231da91e2bda968d42c41",
    "hamming8-4.c": "706786c8a5ca69b94b9080dd4a6e86a8",
    "johnson8-4-4": "d097d18f1b1b49c0a33b307a48dd6145",
}


def check_known(found):
    for task, best in found.known.items():
        assert (best.certified, best.source) == (True, "construction")
        assert best.value == attained(found.graph, task, best.vertices) == true_optimum(found.graph, task)
        exact = TASKS[task].solve(found.graph, AMPLE, AMPLE)
        assert (exact.value, exact.certified) == (best.value, True)


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_names_keep_their_graphs(name):
    assert instance(name).graph.fingerprint == FINGERPRINTS[name]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(1, 24), st.data())
def test_sanchis_graphs_have_the_named_sizes_and_independence_number(order, data):
    independence = data.draw(st.integers(1, order))
    most = order * (order - 1) // 2
    edges = data.draw(
        st.integers(
            most - nx.turan_graph(order, independence).size(), most - independence * (independence - 1) // 2
        )
    )
    name = f"sanchis{order}-{edges}-{independence}-s{data.draw(st.integers(0, 9))}"
    found = instance(name)
    assert (found.graph.order, len(found.graph.edges)) == (order, edges)
    assert found.known["independent-set"].value == instance(name + ".c").known["clique"].value == independence
    check_known(found)


def test_degrees_do_not_give_away_the_hidden_set():
    found = instance("sanchis400-8000-40-s1")
    degrees = np.bincount(found.graph.edges.ravel())
    assert degrees[list(found.known["independent-set"].vertices)].mean() == pytest.approx(40, rel=0.05)


@pytest.mark.parametrize("order", range(1, 18))
def test_moon_moser_graphs(order):
    found = instance(f"moon-moser{order}")
    most_cliques = [3 ** (order // 3), 4 * 3 ** (order // 3 - 1), 2 * 3 ** (order // 3)][order % 3]
    assert len(list(nx.find_cliques(to_networkx(found.graph)))) == (most_cliques if order > 1 else 1)
    assert len(found.known) == 3
    check_known(found)
    check_known(instance(f"moon-moser{order}.c"))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(4, 18), st.integers(1, 60), st.integers(0, 9))
def test_planted_cuts_are_optimal_and_not_bipartite(order, triangles, seed):
    found = instance(f"planted-cut{order}-{triangles}-s{seed}")
    assert found.known["max-cut"].value == 2 * triangles == 2 * found.graph.weights.sum() / 3
    assert not nx.is_bipartite(to_networkx(found.graph))
    check_known(found)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(8, 18), st.integers(1, 8), st.integers(0, 9))
def test_the_planted_cut_of_tiles_is_optimal_and_leaves_edges_unsatisfied(order, cubes, seed):
    found = instance(f"tiles{order}-{cubes}-s{seed}")
    # A cube has nine satisfied edges and three others, and a cut of all edges would be the sum of weights.
    assert 2 * found.known["max-cut"].value == found.graph.weights.sum() + 6 * cubes
    check_known(found)


def all_cuts(graph):
    """The weight of every cut, by a table of the cuts within and between two halves of the vertices."""
    weights = nx.to_numpy_array(to_networkx(graph), range(graph.order))
    half = graph.order // 2
    first, second = (2.0 * corners(size) - 1 for size in (half, graph.order - half))
    within = [
        ((s @ weights[k, k]) * s).sum(axis=1) for s, k in ((first, slice(half)), (second, slice(half, None)))
    ]
    return (weights.sum() - within[0][:, None] - within[1] - 2 * first @ weights[:half, half:] @ second.T) / 4


@pytest.mark.parametrize(
    ("order", "rows"), [(2, 1), (3, 2), (7, 1), (10, 3), (12, 12), (15, 40), (20, 5), (23, 6)]
)
def test_on_a_wishart_graph_only_the_planted_cut_or_a_tie_is_a_success(order, rows):
    for seed in range(3 if order < 20 else 1):
        name = f"wishart{order}-{rows}-s{seed}"
        p, cuts = study.problem(name, "maxcut"), all_cuts(instance(name).graph)
        assert p.certified and p.optimum == p(p.maximizer) == cuts.max()
        target = success_rule.standard_target(p.optimum, p._next_best_gap)
        assert target < p.optimum and set(cuts[cuts >= target]) == {p.optimum}


def test_a_large_wishart_graph_has_its_certificate_in_whole_numbers():
    found = instance("wishart600-300-s1")
    graph, best = found.graph, found.known["max-cut"]
    weights = np.zeros((600, 600), np.int64)
    weights[tuple(graph.edges.T)] = weights[tuple(graph.edges.T[::-1])] = graph.weights
    signs = np.where(np.isin(np.arange(600), best.vertices), 1, -1)
    assert (graph.weights % 1 == 0).all() and 4 * best.value == weights.sum() - signs @ weights @ signs
    # A positive semidefinite completion that has the signs in its kernel proves that no cut is better.
    assert np.linalg.eigvalsh(weights - np.diag(signs * (weights @ signs)))[0] > -1e-6


def test_seeds_give_different_graphs():
    for stem in ("sanchis30-100-6", "planted-cut30-75"):
        assert len({instance(f"{stem}-s{seed}").graph.fingerprint for seed in range(5)}) == 5


def distance(first, second):
    return sum(a != b for a, b in zip(first, second, strict=True))


def deletions(word):
    return {word[:at] + word[at + 1 :] for at in range(len(word))}


def two_deletions(word):
    return set().union(*map(deletions, deletions(word)))


def inner_swaps(word):
    return {word} | {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)}


def swaps(word):
    return {word[-1] + word[1:-1] + word[0], *inner_swaps(word)}


def losses(word):
    return {word} | {word[:at] + "0" + word[at + 1 :] for at in range(len(word))}


@pytest.mark.parametrize(
    ("name", "ones", "adjacent"),
    [
        ("hamming5-3", None, lambda a, b: distance(a, b) >= 3),
        ("hamming5-3.c", None, lambda a, b: distance(a, b) < 3),
        ("hamming5-9", None, lambda a, b: False),
        ("johnson5-2-3", 2, lambda a, b: distance(a, b) >= 3),
        ("johnson5-3-4.c", 3, lambda a, b: distance(a, b) < 4),
        ("1dc32", None, lambda a, b: deletions(a) & deletions(b)),
        ("2dc32", None, lambda a, b: two_deletions(a) & two_deletions(b)),
        ("1tc32", None, lambda a, b: inner_swaps(a) & inner_swaps(b)),
        ("1zc32", None, lambda a, b: losses(a) & losses(b)),
        ("1et32", None, lambda a, b: swaps(a) & swaps(b)),
        ("1et32.c", None, lambda a, b: not swaps(a) & swaps(b)),
    ],
)
def test_code_graphs_follow_their_definitions(name, ones, adjacent):
    words = [word for word in map("{:05b}".format, range(32)) if ones in (None, word.count("1"))]
    expected = [[u, v] for u, v in combinations(range(len(words)), 2) if adjacent(words[u], words[v])]
    graph = instance(name).graph
    assert (graph.order, graph.edges.tolist()) == (len(words), expected)


@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("hamming8-4", 20864),
        ("johnson16-2-4", 5460),
        ("1dc512", 9727),
        ("1et128", 672),
        ("1tc64", 192),
        ("1tc1024", 7936),
        ("2dc128", 5173),
        ("2dc512", 54895),
        ("1zc1024", 16640),
        ("hamming16-2.c", 2**19),
    ],
)
def test_published_sizes(name, edges):
    assert len(instance(name).graph.edges) == edges


@needs_shared
@pytest.mark.parametrize(("code", "order"), [("1dc", 64), ("1zc", 128)])
def test_a_code_graph_is_sloanes_file(code, order):
    from_file = instance(SHARED / "graphs" / f"sloane_{code}_{order}.gph")
    assert from_file.graph.fingerprint == instance(f"{code}{order}").graph.fingerprint


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("hamming40-2", "limit"),
        ("hamming16-2", "edges are over the limit"),
        ("hamming999999999999-2", "limit"),
        ("johnson64-32-4", "limit"),
        ("johnson4-9-2", "cannot have 9 ones"),
        ("2dc2", "from 4 to 8,192"),
        ("2dc16384", "from 4 to 8,192"),
        ("tiles7-2-s1", "at least 8"),
        ("1dc100", "power of two"),
        ("1et1073741824", "limit"),
        ("moon-moser100000", "limit"),
        ("moon-moser0", "no vertices"),
        ("sanchis10-3-2-s1", "from 20 to 44 edges"),
        ("sanchis10-30-11-s1", "from 1 to N"),
        ("sanchis100000-50000-50000-s1.c", "complement.*limit"),
        ("planted-cut3-5-s1", "at least 4"),
        ("planted-cut100", "planted-cutN-T-sS"),
    ],
)
def test_impossible_parameters_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        instance(name)
