"""A counted evaluation on large sparse graphs: beside COCO's large-scale suite, and as the graph grows."""

import cocoex
import numpy as np

import study
from benchmarks.common import counted, each, side_by_side
from study.problems.graph.variants.names import LANDSCAPES

N = 640
ORDERS = (256, 1024, 4096, 16384)
NUMBERS = 400_000


def graphs(n: int) -> dict[str, str]:
    """Return the two hard planted graphs with n vertices, each with its formulation."""
    return {f"tiles{n}-{n // 4}-s1": "maxcut", f"sanchis{n}-{8 * n}-{n // 4}-s1": "mis-fractional"}


def beside_coco() -> None:
    suite = cocoex.Suite("bbob-largescale", "", f"dimensions:{N} function_indices:15 instance_indices:1")
    points = np.random.default_rng(0).random((NUMBERS // N, N))
    print(f"µs a point at n = {N}, and in brackets the time of cocoex's function 15 over ours")
    print(f"{'':<24}{'cocoex':>7}", *(f"{name:>15}" for name in LANDSCAPES))
    for graph, formulation in graphs(N).items():
        actions = {
            name: each(counted(study.problem(graph, formulation, name)), points) for name in LANDSCAPES
        }
        actions["cocoex"] = each(suite[0], 10 * points - 5)
        times = {name: 1e6 * value / len(points) for name, value in side_by_side(actions).items()}
        cells = (f"{times[name]:>8.2f} ({times['cocoex'] / times[name]:>4.1f})" for name in LANDSCAPES)
        print(f"{graph:<24}{times['cocoex']:>7.1f}", *cells)


def growth() -> None:
    print(f"\n{'funnel on':<32}{'edges':>8}{'µs':>9}{'ns an edge':>12}")
    for family in zip(*(graphs(n).items() for n in ORDERS), strict=True):
        for graph, formulation in family:
            problem = study.problem(graph, formulation, "funnel")
            points = np.random.default_rng(0).random((NUMBERS // problem.dimension, problem.dimension))
            seconds = side_by_side({graph: each(counted(problem), points)})[graph] / len(points)
            edges = len(problem._graph.edges)
            print(f"{graph:<32}{edges:>8,}{1e6 * seconds:>9.1f}{1e9 * seconds / edges:>12.2f}")


if __name__ == "__main__":
    beside_coco()
    growth()
