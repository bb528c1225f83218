"""MCS: its own time per evaluation, its counts on the Dixon–Szegő set, and the paper's printed values.

python benchmarks/mcs.py [--paper]
"""

import argparse
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from math import fsum, inf, pi, prod, remainder
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import direct

import study
from study.problems.graph.instances.paper_results import paper_values

Vector = NDArray[np.float64]
Function = Callable[[Vector], float]
Box = list[tuple[float, float]]

_SHEKEL_CENTRES = np.array(
    [
        *([4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7]),
        *([2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2], [7, 3.6, 7, 3.6]),
    ]
)
_SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
_HARTMAN_3 = (
    [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
    [[0.3689, 0.117, 0.2673], [0.4699, 0.4387, 0.747], [0.1091, 0.8732, 0.5547], [0.03815, 0.5743, 0.8828]],
)
_HARTMAN_6 = (
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ],
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ],
)


# MCS meets exact ties, which the last bit of a value decides. So these functions use only arithmetic that
# every machine rounds alike: no BLAS, and no sine, exponential or power from its C library.


def sine(angle: float) -> float:
    """Taylor's series, good to about 1e-15 for an angle of moderate size."""
    x = remainder(angle, 2 * pi)
    x = min(max(x, -pi - x), pi - x)
    total = 1.0
    for k in range(24, 0, -2):
        total = 1 - total * x * x / (k * (k + 1))
    return x * total


def _cosine(angle: float) -> float:
    return sine(pi / 2 - abs(angle))


def shekel(wells: int) -> Function:
    centres, widths = _SHEKEL_CENTRES[:wells], _SHEKEL_WIDTHS[:wells]
    return lambda x: -fsum(1 / ([fsum(row) for row in np.square(x - centres)] + widths))


def hartman(steepness: list[list[float]], centres: list[list[float]]) -> Function:
    def function(x: Vector) -> float:
        wells = [float(Decimal(-fsum(row)).exp()) for row in steepness * np.square(x - centres)]
        return -fsum(np.multiply([1, 1.2, 3, 3.2], wells))

    return function


def goldstein_price(x: Vector) -> float:
    a, b = x
    first = np.square(a + b + 1) * (19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b)
    second = np.square(2 * a - 3 * b) * (18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b)
    return (1 + first) * (30 + second)


def branin(x: Vector) -> float:
    a, b = x
    return np.square(b - 5.1 * a * a / (4 * pi * pi) + 5 * a / pi - 6) + (10 - 1.25 / pi) * _cosine(a) + 10


def camel(x: Vector) -> float:
    (a, b), (aa, bb) = x, x * x
    return (4 - 2.1 * aa + aa * aa / 3) * aa + a * b + (4 * bb - 4) * bb


def shubert(x: Vector) -> float:
    return prod(fsum(k * _cosine((k + 1) * a + k) for k in range(1, 6)) for a in x)


class Classic(NamedTuple):
    function: Function
    bounds: Box
    minimum: float
    #: The original program's first evaluation with a relative error under 1e-4.
    original: int


DIXON_SZEGO = {
    "Shekel 5": Classic(shekel(5), [(0, 10)] * 4, -10.1531996791, 83),
    "Shekel 7": Classic(shekel(7), [(0, 10)] * 4, -10.4029405668, 105),
    "Shekel 10": Classic(shekel(10), [(0, 10)] * 4, -10.5364098167, 103),
    "Hartman 3": Classic(hartman(*_HARTMAN_3), [(0, 1)] * 3, -3.8627821478, 86),
    "Hartman 6": Classic(hartman(*_HARTMAN_6), [(0, 1)] * 6, -3.3223680114, 107),
    "Goldstein–Price": Classic(goldstein_price, [(-2, 2)] * 2, 3.0, 40),
    "Branin": Classic(branin, [(-5, 10), (0, 15)], 0.3978873577, 36),
    "six-hump camel": Classic(camel, [(-3, 3), (-2, 2)], -1.0316284535, 38),
    "Shubert": Classic(shubert, [(-10, 10)] * 2, -186.7309088310, 64),
}


def solve_classic(case: Classic) -> Any:
    return study.mcs(case.function, case.bounds, 12_000, stall_sweeps=inf, f_min=case.minimum)


def negated(instance: str, formulation: str) -> tuple[Function, Box]:
    problem = study.problem(instance, formulation)
    return lambda x: -problem(x), [(0.0, 1.0)] * problem.dimension


def own_time(solve: Callable[[Function], Any], function: Function) -> tuple[float, int]:
    """CPU microseconds for each evaluation, and their number. Replaying values leaves out their cost."""
    values: list[float] = []

    def recorded(x: Vector) -> float:
        values.append(float(function(x)))
        return values[-1]

    def replay() -> float:
        answers, start = iter(values), time.process_time()
        solve(lambda x: next(answers))
        return time.process_time() - start

    solve(recorded)
    rounds = max(5, 20_000 // len(values))  # A short search is over within one slow spell of the machine.
    return 1e6 * min(replay() for _ in range(rounds)) / len(values), len(values)


def _timed_cases() -> Iterator[tuple[str, Function, Box]]:
    for name in ("Branin", "Hartman 3", "Shekel 10", "Hartman 6"):
        yield name, *DIXON_SZEGO[name][:2]
    for case in (("G10-1", "maxcut"), ("g15-1", "mis-quadratic"), ("g15-1.c", "mis-fractional")):
        yield " ".join(case), *negated(*case)


def _print_time(name: str, function: Function, bounds: Box) -> None:
    ours, evaluations = own_time(lambda f: study.mcs(f, bounds), function)
    peer, _ = own_time(lambda f: direct(f, bounds, maxfun=evaluations, vol_tol=0, len_tol=0), function)
    print(f"{name:24} {len(bounds):3} {evaluations:12} {ours:8.1f} {peer:10.1f} {ours / peer:6.1f}")


def _print_paper() -> None:
    start, same, total = time.process_time(), 0, 0
    print(f"\n{'differs from the paper':32} {'printed':>10} {'ours':>10}")
    for instance, formulation, printed in paper_values():
        try:
            value = -study.mcs(*negated(instance, formulation)).fun
        except study.InputError:  # the paper gives no edges for three of its graphs
            continue
        total += 1
        if f"{value:.4f}" == f"{printed:.4f}":
            same += 1
        else:
            print(f"{instance + ' ' + formulation:32} {printed:10.4f} {value:10.4f}")
    print(f"The printed value on {same} of {total} functions, in {time.process_time() - start:.0f} CPU s.")


def main(paper: bool = False) -> None:
    print(
        f"{'own time per evaluation':24} {'n':>3} {'evaluations':>12} {'MCS µs':>8} {'DIRECT µs':>10} ratio"
    )
    for case in _timed_cases():
        _print_time(*case)
    print(f"\n{'evaluations to 1e-4':24} {'ours':>6} {'original':>9} {'ratio':>6}")
    for name, classic in DIXON_SZEGO.items():
        count = solve_classic(classic).nfev
        print(f"{name:24} {count:6} {classic.original:9} {count / classic.original:6.2f}")
    if paper:
        _print_paper()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paper", action="store_true", help="also run the paper's 118 functions")
    main(parser.parse_args().paper)
