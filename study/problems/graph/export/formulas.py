"""The algebra of each built-in formulation, and of their sums and products."""

import math
from functools import reduce
from operator import add, mul

import numpy as np

from study.problems.graph.export.algebra import Algebra, Term, Tuples
from study.problems.graph.formulations.base import BaseFormulation
from study.problems.graph.formulations.builtin.qap_penalties import birkhoff_penalty, box_penalty, lines
from study.problems.graph.formulations.combinations import Combination, Product


def _motzkin_straus(a: Algebra) -> Term:
    return 2 * a.sum(a.edges, lambda i, j, k: a.share(i) * a.share(j))


def _squares(a: Algebra) -> Term:
    return a.sum("vertices", lambda i: a.share(i) * a.share(i))


def _bomze(a: Algebra) -> Term:
    return _motzkin_straus(a) + 0.5 * _squares(a)


def _ratio(a: Algebra) -> Term:
    total = a.named(a.sum("vertices", a.share))
    return total * total / a.denominator(_motzkin_straus(a) + _squares(a))


def _product(a: Algebra) -> Term:
    return a.sum("vertices", lambda i: a.x(i) * a.around(i, "*", a.complement))


def _quadratic(a: Algebra) -> Term:
    return a.sum("vertices", a.x) - a.sum(a.edges, lambda i, j, k: a.x(i) * a.x(j))


def _fractional(a: Algebra) -> Term:
    return a.sum("vertices", lambda i: a.x(i) / (1 + a.around(i, "+", a.x)))


def _maxcut(a: Algebra) -> Term:
    weight = a.constants("edge_weight", a.graph.weights)
    return a.sum(a.edges, lambda i, j, k: weight(k) * (a.x(i) + a.x(j) - 2 * a.x(i) * a.x(j)))


def _weight_of_set(a: Algebra) -> Term:
    weight = a.constants("vertex_weight", a.graph.weights_of_vertices)
    return a.sum("vertices", lambda i: weight(i) * a.x(i))


def _weighted_quadratic(a: Algebra) -> Term:
    penalty = a.constants("penalty", a.graph.weights_of_vertices[a.graph.edges].max(axis=1))
    return _weight_of_set(a) - a.sum(a.edges, lambda i, j, k: penalty(k) * a.x(i) * a.x(j))


def _shor(a: Algebra) -> Term:
    a.require_zero(a.edges, lambda i, j, k: a.x(i) * a.x(j))
    a.require_zero("vertices", lambda i: a.x(i) * (1 - a.x(i)))
    return _weight_of_set(a)


def _assignment_cost(a: Algebra) -> Term:
    weight = a.constants("edge_weight", a.graph.weights)
    return _weight_of_set(a) + a.sum(a.edges, lambda i, j, k: weight(k) * a.x(i) * a.x(j))


def _qap_box(a: Algebra) -> Term:
    clash, missing = box_penalty(a.graph)
    table = lines(a.graph.order)
    # Every two vertices of one row or one column.
    pairs = table[:, np.column_stack(np.triu_indices(table.shape[1], 1))].reshape(-1, 2)
    reward = a.constants("reward", np.add.outer(*np.split(missing, 2)).ravel())
    penalty = a.constants("penalty", clash[pairs].min(axis=1))
    placed = a.sum("vertices", lambda i: reward(i) * a.x(i)) - math.fsum(missing)
    clashes = a.sum(Tuples(("first", "second"), pairs), lambda i, j, k: penalty(k) * a.x(i) * a.x(j))
    return placed - clashes - _assignment_cost(a)


def _qap_birkhoff(a: Algebra) -> Term:
    table = lines(a.graph.order)[:-1]
    sums = Tuples([f"entry{place + 1}" for place in range(table.shape[1])], table)
    a.require_zero(sums, lambda *indices: reduce(add, map(a.x, indices[:-1])) - 1)
    bend = a.constants("curvature", birkhoff_penalty(a.graph))
    return a.sum("vertices", lambda i: bend(i) * a.x(i) * (a.x(i) - 1)) - _assignment_cost(a)


FORMULAS = {
    "motzkin-straus": _motzkin_straus,
    "bomze": _bomze,
    "mis-ratio": _ratio,
    "mis-product": _product,
    "mis-quadratic": _quadratic,
    "mis-fractional": _fractional,
    "maxcut": _maxcut,
    "mwis-quadratic": _weighted_quadratic,
    "mwis-shor": _shor,
    "qap-box": _qap_box,
    "qap-birkhoff": _qap_birkhoff,
}
#: The other formulas and their constraints have degree at most two, where `share` counts as a variable.
_NOT_QUADRATIC = ("mis-ratio", "mis-product", "mis-fractional")


def state(formulation: BaseFormulation, algebra: Algebra) -> Term:
    """Return the formulation's value as a term. A part that occurs twice has its constraints stated once."""
    stated: dict[str, Term] = {}

    def value_of(part: BaseFormulation) -> Term:
        if isinstance(part, Product):
            factor = [] if part.factor == 1 else [part.factor]
            return reduce(mul, [*factor, *map(value_of, part.parts)])
        if isinstance(part, Combination):
            return reduce(add, map(value_of, part.parts))
        if part.name not in stated:
            term = FORMULAS[part.name](algebra)
            stated[part.name] = algebra.named(term) if _multiplies(formulation) else term
        return stated[part.name]

    return value_of(formulation)


def is_sum_of_quadratics(formulation: BaseFormulation) -> bool:
    """Return whether the formulation and its constraints have degree at most two."""
    if isinstance(formulation, Combination):
        return not _multiplies(formulation) and all(map(is_sum_of_quadratics, formulation.parts))
    return formulation.name not in _NOT_QUADRATIC


def _multiplies(formulation: BaseFormulation) -> bool:
    """Return whether it contains a product of formulations. A constant factor does not count."""
    parts = formulation.parts if isinstance(formulation, Combination) else ()
    return (isinstance(formulation, Product) and len(parts) > 1) or any(map(_multiplies, parts))
