"""The command that writes a function for other programs."""

from contextlib import suppress
from pathlib import Path

import click

from study.cli.graphs import _complement, _format
from study.cli.replacing import force_flag, refuse_to_replace
from study.errors import InputError


@click.command()
@click.argument("graph")
@click.argument("formulation")
@click.option(
    "--to",
    required=True,
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="The file to write.",
)
@click.option("--variant", default="plain", metavar="NAME", help="Only plain functions can be written.")
@force_flag
@_format
@_complement
def model(
    graph: str, formulation: str, to: Path, variant: str, force: bool, format: str | None, complement: bool
) -> None:
    """Write a function to a file, for other programs.

    The extension of FILE chooses an algebraic model (.nl, .gms, .bar, .lp; these need Pyomo) or a function
    that stands alone (.m, .c, .py). A comment in the file gives the optimum and a maximiser.
    """
    from study.problems.graph.export.source import number
    from study.problems.graph.export.writing import require_plain, write
    from study.problems.graph.problem import problem

    require_plain(variant)  # Building a variant can start the search for the optimum.
    with suppress(OSError):
        if to.samefile(graph):
            raise InputError(f"{to} is the graph's own file, which would be lost. Give --to another name.")
    if not force:
        refuse_to_replace(to)
    found = problem(graph, formulation, format=format, complement=complement)
    write(found, ("complement of " if complement else "") + Path(graph).name, to)
    standing = "certified" if found.certified else found._best.kind
    print(f"Wrote {to}. The maximum is {number(found.optimum)} ({standing}).")
