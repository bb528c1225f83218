import subprocess
import sys

import numpy as np
import pytest

import study
from study.problems.graph.formulations import registry
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import DENSE, formula_of, graph_of, problem_on, random_graph


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        (" (( bomze )) ", "bomze"),
        ("1 * bomze", "bomze"),
        ("mis-ratio+mis-quadratic", "mis-ratio + mis-quadratic"),
        ("mis-ratio+(mis-product+mis-ratio)", "mis-ratio + mis-product + mis-ratio"),
        ("mis-ratio*4*(.5*mis-product)", "2 * mis-ratio * mis-product"),
        ("1e+20*(mis-ratio+1e-3*mis-product)", "1e+20 * (mis-ratio + 0.001 * mis-product)"),
    ],
)
def test_an_expression_has_one_spelling_that_rebuilds_it(text, spelling):
    formula = formula_of(text)
    assert formula.name == formula.identity == formula_of(spelling).name == spelling
    assert formula.builtin


def test_products_bind_more_tightly_than_sums():
    graph, x = random_graph(7, 0.4, 0), np.linspace(0.1, 0.9, 7)
    a, b, c = (DENSE[f"mis-{name}"](*oracle.matrices(graph), x) for name in ("ratio", "product", "quadratic"))
    assert problem_on(graph, "mis-ratio + 2 * mis-product * mis-quadratic")(x) == pytest.approx(a + 2 * b * c)
    assert problem_on(graph, "(mis-ratio + mis-product) * mis-quadratic")(x) == pytest.approx((a + b) * c)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("mis-quadratic * mis-quadratic", "both be negative"),
        ("(mis-quadratic + mis-ratio) * mis-product * (2 * mis-quadratic)", "both be negative"),
        ("(mis-quadratic * mis-ratio + mis-ratio) * mis-quadratic", "both be negative"),
        ("mis-ratio + maxcut", "no common maximiser"),
        ("bomze * mis-ratio", "no common maximiser"),
        ("mis-ratio - mis-product", "column 11, but a difference"),
        ("mis-ratio-mis-product", "Differences"),
        ("-mis-ratio", "a difference"),
        ("mis-ratio / 2", "a quotient"),
        ("mis-ratio^2", "powers"),
        ("mis-ratio ** 2", "column 12"),
        ("-2 * mis-ratio", "not positive"),
        ("0 * mis-ratio", "not positive"),
        ("1e999 * mis-ratio", "between"),
        ("1e-200 * 1e-200 * mis-ratio", "between"),
        ("mis-ratio + 1", "only multiply"),
        ("2 mis-ratio", r"expected '\*'"),
        ("(mis-ratio", "missing at the end"),
        ("mis-ratio)", "column 10"),
        ("", "missing at the end"),
        ("(" * 5000, "Shorten"),
        ("mis-ration + bomze", "Did you mean 'mis-ratio'"),
        (5, "not a formulation"),
    ],
    ids=lambda text: str(text)[:40],
)
def test_what_is_not_provably_right_is_refused_with_the_reason(text, reason):
    with pytest.raises(study.InputError, match=reason):
        study.problem("g10-1", text)


def test_a_product_of_cuts_needs_weights_that_are_not_negative():
    assert problem_on(graph_of(3, [(0, 1), (1, 2)], [2, 1]), "maxcut * maxcut").optimum == 9
    with pytest.raises(study.InputError, match="negative weights"):
        problem_on(graph_of(3, [(0, 1), (1, 2)], [-2, 1]), "maxcut * maxcut")


def test_an_optimum_that_would_overflow_is_refused():
    with pytest.raises(study.InputError, match="outside"):
        problem_on(graph_of(2, [(0, 1)], [1e200]), "maxcut * maxcut")


def test_the_listing_has_the_formulations_and_loads_no_heavy_library():
    assert [row["name"] for row in registry.listing()] == [
        *DENSE,
        "mwis-quadratic",
        "mwis-shor",
        "qap-box",
        "qap-birkhoff",
    ]
    script = (
        "import sys; from study.problems.graph.formulations import registry; registry.listing();"
        "print({'numba', 'scipy', 'networkx', 'matplotlib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
