"""The commands that look at one graph."""

import json
import math
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from study.cli.catalogue import AsJson
from study.errors import InputError

GraphName = Annotated[str, Argument(help="An instance name or a file.")]
Format = Annotated[str | None, Option(metavar="NAME", help="The file's format [default: by content].")]
Complement = Annotated[bool, Option("--complement", help="Use the graph's complement.")]


class Solved(StrEnum):
    independent_set = "independent-set"
    clique = "clique"
    max_cut = "max-cut"


def info(
    graph: GraphName,
    solve: Annotated[Solved | None, Option(help="Also find this optimum.")] = None,
    as_json: AsJson = False,
    format: Format = None,
    complement: Complement = False,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the exact search.")] = 60,
) -> None:
    """Print a graph's size, and its optimum if asked."""
    from study.graphs.instances import instance
    from study.graphs.optima import optimum

    if not 0 < time_limit < math.inf:
        raise InputError(f"--time-limit {time_limit:g}: give a positive number of seconds.")
    found = instance(graph, format=format, complement=complement)
    facts: dict[str, Any] = {
        "name": found.name,
        "vertices": found.graph.order,
        "edges": len(found.graph.edges),
        "total_weight": _tidy(math.fsum(found.graph.weights)),
    }
    if solve is not None:
        best = optimum(found, solve.value, time_limit)
        solution = None if best.vertices is None else [found.graph.labels[vertex] for vertex in best.vertices]
        facts |= {"optimum": _tidy(best.value), "certified": best.certified, "solution": solution}
    if as_json:
        print(json.dumps(facts))
        return
    if solve is not None:
        facts["certified"] = "yes" if best.certified else "no: this is the best value known"
        facts["solution"] = "unknown" if solution is None else " ".join(map(str, solution))
    for name, value in facts.items():
        print(f"{name.replace('_', ' '):<14}{value}")


def show(
    graph: GraphName,
    formulation: Annotated[str, Argument(help="A formulation, or a sum or product of them.")],
    variant: Annotated[str, Option(metavar="NAME", help="A variant, or a chain of them.")] = "plain",
    out: Annotated[Path | None, Option(metavar="FILE", help="[default: a PNG in results/]")] = None,
    format: Format = None,
    complement: Complement = False,
) -> None:
    """Draw a graph's solution beside a slice of the landscape."""
    from study.formulations.landscape import draw
    from study.formulations.problems import problem

    shown = problem(graph, formulation, variant, format=format, complement=complement)
    parts = [Path(graph).name, formulation, *([] if variant == "plain" else [variant])]
    stem = re.sub(r"[^\w.+]+", "-", "-".join(parts).replace("*", " times "))
    path = out or Path("results") / f"{stem[:200]}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    draw(shown, ", ".join(parts), path)
    print(f"Figure: {path}")


def _tidy(number: float) -> float | int:
    return int(number) if float(number).is_integer() else float(number)
