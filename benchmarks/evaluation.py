"""One evaluation through the counted objective, against the bare NumPy formula and against ioh."""

from itertools import product
from statistics import geometric_mean

import ioh
import numpy as np

import study
from benchmarks.common import GRAPH, N, counted, dense_formulas, each, side_by_side
from study.problems.graph.variants.names import LANDSCAPES

POINTS = 20_000
BATCH = 100
FORMULATIONS = {"set": "mis-fractional", "clique": "motzkin-straus", "cut": "maxcut", "wishart": "maxcut"}


def main() -> None:
    points = np.random.default_rng(0).random((POINTS, N))
    print(f"µs a point on {GRAPH}\n{'':<16}{'NumPy':>8}{'counted':>9}{'ratio':>7}{f'batch of {BATCH}':>14}")
    ratios = []
    for name, formula in dense_formulas().items():
        objective = counted(study.problem(GRAPH, name))
        np.testing.assert_allclose(-objective(points[0]), formula(points[0]))
        seconds = side_by_side(
            {
                "numpy": each(formula, points),
                "single": each(objective, points),
                "batch": each(objective, points.reshape(-1, BATCH, N)),
            }
        )
        numpy, single, batch = (1e6 * value / POINTS for value in seconds.values())
        ratios.append(numpy / single)
        print(f"{name:<16}{numpy:>8.2f}{single:>9.2f}{ratios[-1]:>7.1f}{batch:>14.2f}")
    print(f"Geometric mean of the ratios: {geometric_mean(ratios):.2f}")


def variants() -> None:
    """Print the time of a counted evaluation under each variant, beside that of BBOB's function 15 in ioh."""
    names = ["plain", "rotated", *LANDSCAPES]
    print(
        f"\nµs a point, and in brackets ioh's time over ours\n{'':<20}{'ioh':>6}",
        *(f"{name:>15}" for name in names),
    )
    for n, (noun, formulation) in product((10, 20, 40), FORMULATIONS.items()):
        graph = f"wishart{n}-{n // 2}-s1" if noun == "wishart" else f"random{n}-{noun}"
        points = np.random.default_rng(0).random((POINTS // 4, n))
        actions = {name: each(counted(study.problem(graph, formulation, name)), points) for name in names}
        actions["ioh"] = each(ioh.get_problem(15, 1, n), 10 * points - 5)
        times = {name: 1e6 * value / len(points) for name, value in side_by_side(actions, 15).items()}
        cells = (f"{times[name]:>8.2f} ({times['ioh'] / times[name]:.2f})" for name in names)
        print(f"{graph:<20}{times['ioh']:>6.2f}", *cells)


if __name__ == "__main__":
    main()
    variants()
