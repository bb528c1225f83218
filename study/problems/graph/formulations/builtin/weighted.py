"""`mwis-quadratic`, which is `mis-quadratic` with weights, and the linear function of `mwis-shor`.

`constants` has the vertices' weights at its start, and the penalty max(wᵢ, wⱼ) where `rows` has an edge.
"""

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector, inner
from study.problems.graph.formulations.builtin.steps import ascending, extended


@inner
def _weight(constants: Vector, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        total += constants[i] * x[i]
    return total


@inner
def _slope(rows: Rows, constants: Vector, x: Vector, i: int) -> float:
    penalty = 0.0
    for k in range(rows[2 * i], rows[2 * i + 2]):
        penalty += constants[k] * x[rows[k]]
    return constants[i] - penalty


def quadratic_value(rows: Rows, constants: Vector, x: Vector) -> float:
    penalty = 0.0
    for i in range(x.size):
        for k in range(rows[2 * i + 1], rows[2 * i + 2]):
            penalty += constants[k] * x[i] * x[rows[k]]
    return _weight(constants, x) - penalty


def quadratic_gradient(rows: Rows, constants: Vector, x: Vector, scratch: Output, out: Output) -> None:
    for i in range(x.size):
        out[i] = _slope(rows, constants, x, i)


def quadratic_decode(rows: Rows, constants: Vector, point: Vector) -> Members:
    x = point.copy()
    _round.call(rows, constants, ascending(point), x)
    return extended(rows, ascending(-point), x)


def shor_value(rows: Rows, constants: Vector, x: Vector) -> float:
    return _weight(constants, x)


def shor_gradient(rows: Rows, constants: Vector, x: Vector, scratch: Output, out: Output) -> None:
    for i in range(x.size):
        out[i] = constants[i]


#: The two functions agree wherever Shor's constraints hold.
shor_decode = quadratic_decode


@Kernel
def _round(rows: Rows, constants: Vector, order: Order, x: Output) -> None:
    """Move each variable to its better end. Ties go to 0, so no two neighbours end at 1."""
    for i in order:
        x[i] = 1.0 if _slope(rows, constants, x, i) > 0.0 else 0.0
