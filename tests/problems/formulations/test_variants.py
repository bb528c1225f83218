import numpy as np
import pytest
from scipy.optimize import minimize

import study
from study.problems.graph.variants.names import CHANGES, canonical
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import DENSE, graph_of, problem_on, random_graph

CYCLE = graph_of(8, [(v, (v + 1) % 8) for v in range(8)])


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        ("plain", "plain"),
        (" reflected + permuted ", "permuted+reflected"),
        ("plain+warped", "warped"),
        ("rippled( .50 )+interior", "interior+rippled(0.5)"),
        ("rippled(2)+ill-conditioned+warped", "warped+ill-conditioned+rippled(2)"),
        ("rippled(1.0)", "rippled"),
        ("rippled(1e+1)", "rippled(10)"),
    ],
)
def test_a_variant_has_one_spelling(text, spelling):
    assert canonical(text) == canonical(spelling) == spelling


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("permutted", "Did you mean 'permuted'"),
        ("", "Join names with"),
        ("permuted, warped", "Join names with"),
        ("warped+", "Join names with"),
        ("warped+warped", "twice"),
        ("warped(2)", "only 'rippled'"),
        ("smooth+funnel", "cannot have both 'smooth' and 'funnel'"),
        ("rugged+rotated", "cannot have both 'rotated' and 'rugged'"),
        ("interior+plateaus", "cannot have both 'interior' and 'plateaus'"),
        (None, "is a text"),
        *[(f"rippled({bad})", "above 0") for bad in ("0", "-1", "nan", "inf", "", "much")],
    ],
)
def test_a_bad_variant_is_refused(text, message):
    with pytest.raises(study.InputError, match=message):
        canonical(text)


@pytest.mark.parametrize("seed", [-1, 0.5, True, None])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(study.InputError, match="whole number"):
        study.problem("g10-1", "mis-ratio", "permuted", seed)


# Stored runs are verified against these functions, so the numbers may never change.
PINNED = {
    "plain": 11.471,
    "permuted": 13.878800000000002,
    "reflected": 9.0734,
    "warped": 10.558751968826499,
    "interior": 11.58635739651023,
    "rotated": 14.310936789074255,
    "permuted+reflected+warped+interior+rotated+rippled(0.3)": 3.2517471154156405,
    "rippled": 3.6260506666666643,
    "permuted+reflected+warped+interior+rippled(0.3)": 7.9192271005456085,
    "smooth": -12.657265634384128,
    "ill-conditioned": -55065.081379063944,
    "funnel": -29.664120502257408,
    "aligned": -38.19392310936642,
    "rugged": -19.72702796842903,
    "plateaus": -45.743489583333336,
    "permuted+reflected+warped+funnel+rippled(0.3)": -41.529966840843905,
}


@pytest.mark.parametrize("variant", PINNED)
def test_variants_are_the_same_in_every_release(variant):
    graph = graph_of(6, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 5)], [1, 2, 3, 4, 5, 6])
    assert problem_on(graph, "maxcut", variant, 7)([0.03, 0.21, 0.42, 0.57, 0.76, 0.98]) == PINNED[variant]


@pytest.mark.parametrize("change", CHANGES)
def test_each_seed_gives_another_function(change):
    graph, x = random_graph(12, 0.5, 0), np.linspace(0.02, 0.97, 12)
    values = [problem_on(graph, "mis-product", change, seed)(x) for seed in (0, 1, 2, 0)]
    assert values[0] == values[3]
    assert len({*values, problem_on(graph, "mis-product")(x)}) == 4


@pytest.mark.parametrize("variant", ["permuted", "reflected", "warped", "permuted+reflected+warped"])
def test_these_variants_only_rearrange_the_corners(variant):
    graph, corners = random_graph(8, 0.5, 2, "whole"), oracle.corners(8)
    changed, plain = problem_on(graph, "maxcut", variant)(corners), problem_on(graph, "maxcut")(corners)
    assert sorted(changed) == sorted(plain)


def test_a_warp_is_monotone():
    for seed in range(6):
        line = problem_on(graph_of(1, []), "mis-quadratic", "warped", seed)(np.linspace(0, 1, 101)[:, None])
        assert (line[0], line[-1]) == (0, 1)
        assert (np.diff(line) > 0).all()
        assert abs(line[50] - 0.5) >= 0.1


@pytest.mark.parametrize("variant", ["interior", "interior+warped+reflected+permuted+rippled"])
@pytest.mark.parametrize("name", DENSE)
def test_interior_leaves_no_corner_and_not_the_centre_optimal(name, variant):
    # The cycle has mirrored cuts, and two largest independent sets that are each other's complement.
    for seed, graph in enumerate([CYCLE] * 5 + [random_graph(8, 0.4, seed) for seed in range(10)]):
        p = problem_on(graph, name, variant, seed)
        distance = np.abs(p.maximizer - 0.5)
        assert ((distance >= 0.2) & (distance <= 0.4)).all()
        assert p(np.vstack([oracle.corners(8), np.full(8, 0.5)])).max() < 0.98 * p.optimum


def test_interior_does_not_favour_the_centre():
    centre, graph = np.full(10, 0.5), random_graph(10, 0.4, 1)
    optimum = oracle.enumerated(graph, "max-cut")
    values = [problem_on(graph, "maxcut", "interior", seed, optimum)(centre) for seed in range(200)]
    assert np.mean(values) == pytest.approx(len(graph.edges) / 2, rel=0.01)


def climbs(p, count):
    starts = np.random.default_rng(0).random((count, p.dimension))
    return np.array(
        [-minimize(lambda x: (-p(x), -p.gradient(x)), x, jac=True, bounds=p.bounds).fun for x in starts]
    )


def test_an_overlong_variant_or_expression_is_refused_in_a_line():
    for arguments in (["maxcut", "permuted+" * 10**5], ["(" * 10**5 + "maxcut"], ["1" * 10**5 + "x"]):
        with pytest.raises(study.InputError, match=r"^.{,140} characters\. Shorten it\.$"):
            study.problem("g7-1", *arguments)


def test_interior_adds_no_traps_for_a_local_solver():
    # With no edges the plain function has a single local maximum.
    p = problem_on(graph_of(10, []), "mis-quadratic", "interior")
    assert np.mean(climbs(p, 20) > 9.99) >= 0.8


@pytest.mark.parametrize("name", DENSE)
def test_ripples_add_local_maxima(name):
    graph = random_graph(8, 0.4, 3)
    plain, rippled = (len(set(climbs(problem_on(graph, name, v), 20).round(3))) for v in ("plain", "rippled"))
    assert rippled >= plain + 5


@pytest.mark.parametrize("name", DENSE)
@pytest.mark.parametrize("known", [Optimum(2, None, False, "user"), Optimum(2, (0, 1), False, "heuristic")])
def test_ripples_only_lower_and_leave_every_solution_its_value(name, known):
    graph = random_graph(8, 0.5, 5)
    plain, weak, strong = (problem_on(graph, name, v, 0, known) for v in ("plain", "rippled", "rippled(3)"))
    points, corners = oracle.points(8, 0), oracle.corners(8)
    assert (weak(points) <= plain(points)).all()
    assert plain(points) - strong(points) == pytest.approx(3 * (plain(points) - weak(points)), abs=1e-12)
    assert strong(corners).tolist() == plain(corners).tolist()
    assert (weak.maximizer is None) == (known.vertices is None)
