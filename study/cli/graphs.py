"""The commands `info` and `show`, which describe one graph."""

import json
import math
import re
from pathlib import Path
from typing import Any

import click

from study.cli.catalogue import json_flag
from study.cli.replacing import force_flag, refuse_to_replace
from study.errors import InputError

_CERTIFIED = {
    "proven": "yes",
    "best known": "no: this is the best known value",
    "best found": "no: this is the best value that our search found",
}
_format = click.option("--format", metavar="NAME", help="The file's format, or settings such as header=yes.")
_complement = click.option("--complement", is_flag=True, help="Use the graph's complement.")


@click.command()
@click.argument("graph")
@click.option(
    "--solve",
    metavar="TASK",
    help="Find this optimum: independent-set, weighted-independent-set, clique, max-cut or assignment.",
)
@json_flag
@_format
@_complement
@click.option(
    "--time-limit",
    default=60.0,
    metavar="SECONDS",
    show_default=True,
    help="End the search for the optimum after this time.",
)
def info(
    graph: str, solve: str | None, as_json: bool, format: str | None, complement: bool, time_limit: float
) -> None:
    """Print a graph's size, and its optimum if asked.

    GRAPH is an instance name or a file.
    """
    from study.problems.graph.instances.optima import optimum
    from study.problems.graph.instances.published import published
    from study.problems.graph.instances.resolving import instance
    from study.tasks import task_named

    if not 0 < time_limit < math.inf:
        raise InputError(f"--time-limit {time_limit:g}: give a positive number of seconds.")
    found = instance(graph, format=format, complement=complement)
    facts: dict[str, Any] = {
        "name": found.name,
        "vertices": found.graph.order,
        "edges": len(found.graph.edges),
        "total_weight": _tidy(math.fsum(found.graph.weights)),
    }
    if found.graph.vertex_weights is not None:
        facts["total_vertex_weight"] = _tidy(math.fsum(found.graph.vertex_weights))
        facts["vertex_weights"] = list(map(_tidy, found.graph.vertex_weights.tolist()))
    if solve is not None:
        task = task_named(solve)
        best = optimum(found, task, time_limit)
        solution = None if best.vertices is None else [found.graph.labels[vertex] for vertex in best.vertices]
        facts |= {"optimum": _tidy(task.sign * best.value), "certified": best.certified, "solution": solution}
        facts["kind"] = best.kind
        if record := published(found.graph.fingerprint, task.simplest_on(found.graph).name):
            facts["published"] = {
                "graph": record.name,
                "value": _tidy(record.optimum.value),
                "source": record.source,
            }
    if as_json:
        print(json.dumps(facts))
        return
    if solve is not None:
        facts["certified"] = _CERTIFIED[facts.pop("kind")]
        if record:
            facts["published"] = (
                f"{record.optimum.value:g} for {record.name}, {record.optimum.kind} ({record.source})"
            )
        facts["solution"] = "unknown" if solution is None else " ".join(map(str, solution))
    if weights := facts.get("vertex_weights"):
        facts["vertex_weights"] = " ".join(map(str, weights[:10])) + (" …" if len(weights) > 10 else "")
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        print(f"{name.replace('_', ' '):<{width}}{value}")


@click.command()
@click.argument("graph")
@click.argument("formulation")
@click.option("--variant", default="plain", metavar="NAME", help="A variant, or a chain of them.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The PNG, PDF or SVG file to write [default: a PNG in results/].",
)
@force_flag
@_format
@_complement
def show(
    graph: str,
    formulation: str,
    variant: str,
    out: Path | None,
    force: bool,
    format: str | None,
    complement: bool,
) -> None:
    """Draw a graph's optimal solution beside a slice of the function.

    The slice is a plane through the maximiser and another solution. One axis takes vertices out of the
    solution, and the other brings vertices in.
    """
    from study.problems.graph.pictures.landscape import draw
    from study.problems.graph.problem import problem

    if out and not force:
        refuse_to_replace(out)
    shown = problem(graph, formulation, variant, format=format, complement=complement)
    parts = [Path(graph).name, formulation, *([] if variant == "plain" else [variant])]
    stem = re.sub(r"[^\w.+]+", "-", "-".join(parts).replace("*", " times "))
    path = out or Path("results") / f"{stem[:200]}.png"
    draw(shown, ", ".join(parts), path)
    print(f"Figure: {path}")


def _tidy(number: float) -> float | int:
    return int(number) if float(number).is_integer() else float(number)
