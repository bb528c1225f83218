"""The figure of `study show`: the graph with an optimal solution, beside a slice of the landscape."""

import math
import textwrap
from pathlib import Path
from typing import Any

import matplotlib as mpl
import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from study.errors import InputError, StudyError
from study.graphs.graph import Graph, Members
from study.problems.graph.formulations.base import Vector
from study.problems.graph.pictures.slices import through_maximizer
from study.problems.graph.problem import Problem
from study.tasks import Assignment

_FORMATS = (".png", ".pdf", ".svg")
_STYLE: Any = {"font.size": 9, "pdf.fonttype": 42, "text.parse_math": False, "text.usetex": False}
_CHOSEN = "#E69F00"
_OTHER = "#DDDDDD"
_EDGE = "#909090"
_MARKED_EDGE = "#0072B2"
_MOST_LABELLED = 64
_MOST_LAID_OUT = 150
_MOST_EDGES_DRAWN = 2000
_MOST_OUTLINED = 2000


def draw(problem: Problem, title: str, path: Path | str) -> None:
    """Save the figure as PNG, PDF or SVG, by the ending of `path`."""
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot tell the format of '{path}'. End its name with .png, .pdf or .svg.")
    best = problem._members
    if best is None:
        raise InputError(
            "Only the value of this graph's optimum is known, so there is no solution to draw. "
            "Leave out the stated optimum to see the best solution that is found."
        )
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(11, 5.4), layout="constrained")
        left, right = figure.subplots(1, 2)
        figure.suptitle(textwrap.fill(title, 110), fontsize=12)
        if problem._formulation.task == Assignment():
            _draw_assignment(left, problem, best)
        else:
            _draw_graph(left, problem, best)
        _draw_slice(right, problem, best)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=150)
        except OSError as error:
            raise StudyError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def _draw_graph(axes: Axes, problem: Problem, best: Members) -> None:
    """Draw the graph, with the vertices and the edges of the solution in colour."""
    graph = problem._graph
    task = problem._formulation.task
    noun = task.noun
    measure = "weight" if task.weighted else "size"
    membership = f"one side of the {noun}" if task.two_sided else f"in the {noun.split()[-1]}"
    is_clique = not task.two_sided and bool(best[graph.edges].all(axis=1).any())
    places = _positions(graph, best, is_clique)
    edges = graph.edges
    counts = f"vertices: {graph.order:,}, edges: {len(edges):,}"
    if len(edges) > _MOST_EDGES_DRAWN:
        edges = edges[np.random.default_rng(0).choice(len(edges), _MOST_EDGES_DRAWN, replace=False)]
        counts += f" ({_MOST_EDGES_DRAWN:,} drawn)"
    marked = best[edges].sum(axis=1) == (1 if task.two_sided else 2)
    for lines, colour, width, crowd in (
        (edges[~marked], _EDGE, 0.7, len(edges)),
        (edges[marked], _MARKED_EDGE, 1, marked.sum()),
    ):
        opacity = float(np.clip(7 / math.sqrt(crowd + 1), 0.1, 0.9))
        axes.add_collection(LineCollection(list(places[lines]), color=colour, lw=width, alpha=opacity))
    least_areas = np.where(best, 3 if best.sum() > 100 else 30, 1)
    outlined = graph.order <= _MOST_OUTLINED
    axes.scatter(
        places[:, 0],
        places[:, 1],
        s=np.clip(10000 / graph.order, least_areas, 260),
        c=np.where(best, _CHOSEN, _OTHER if outlined else _EDGE),
        edgecolors="#404040",
        linewidths=0.5 if outlined else 0,
        zorder=3,
    )
    if graph.order <= _MOST_LABELLED:
        for label, place in zip(graph.labels, places, strict=True):
            axes.annotate(_short(label), place, ha="center", va="center", fontsize=7, zorder=4)
    weighs_vertices = task.weighted and not task.two_sided
    if weighs_vertices and graph.order <= _MOST_LABELLED:
        counts += "; weights in blue"
        beside: Any = {"textcoords": "offset points", "fontsize": 7, "color": _MARKED_EDGE, "zorder": 4}
        for weight, place in zip(task.weights(graph), places, strict=True):
            axes.annotate(f"{weight:.4g}", place, (7, 7), **beside)
    keys = [
        Line2D([], [], ls="", marker="o", mfc=colour, mec="#404040", label=label)
        for colour, label in ((_CHOSEN, membership), (_OTHER, "the other vertices"))
    ]
    if marked.any():
        keys.append(Line2D([], [], color=_MARKED_EDGE, label=f"edges of the {noun}"))
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    proven = "A heaviest" if weighs_vertices else "A maximum"
    standing = proven if problem.certified else f"The {problem._best.kind}"
    axes.set_title(f"{standing} {noun}, of {measure} {task.objective(graph, best):.10g}\n{counts}")
    axes.update_datalim([(-1, -1), (1, 1)])
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _draw_assignment(axes: Axes, problem: Problem, best: Members) -> None:
    """Draw the permutation matrix, with a line between each two facilities whose width shows their cost."""
    graph = problem._graph
    size = math.isqrt(problem.dimension)
    facilities, locations = np.divmod(np.arange(graph.order), size)
    places = np.column_stack([locations, facilities]) + 1
    paid = best[graph.edges].all(axis=1)
    widths = 0.3 + 3 * np.abs(graph.weights[paid]) / np.abs(graph.weights[paid]).max(initial=1e-300)
    axes.add_collection(
        LineCollection(list(places[graph.edges[paid]]), lw=widths, color=_MARKED_EDGE, alpha=0.5)
    )
    areas = np.where(best, 1600, 200) / size
    axes.scatter(places[:, 0], places[:, 1], areas, np.where(best, _CHOSEN, _OTHER), lw=0, zorder=3)
    axes.set(xlabel="location", ylabel="facility", xlim=(0.5, size + 0.5), ylim=(size + 0.5, 0.5), aspect=1)
    axes.locator_params(integer=True, min_n_ticks=1)
    standing = "An optimal" if problem.certified else f"The {problem._best.kind}"
    axes.set_title(
        f"{standing} assignment, of cost "
        f"{0.0 - Assignment().objective(graph, best):.10g}\n"
        "a line's width shows the cost between two facilities"
    )


def _positions(graph: Graph, best: Members, is_clique: bool) -> Vector:
    """Place the vertices: by springs if the graph is small and sparse, else on a circle or in two discs."""
    n = graph.order
    if n <= _MOST_LAID_OUT and 0 < len(graph.edges) <= min(3 * n, math.comb(n, 2) / 3):
        network = nx.empty_graph(n)
        network.add_edges_from(graph.edges.tolist())
        if nx.is_connected(network):
            return _spread_out(np.array(list(nx.kamada_kawai_layout(network).values())))
    spots = np.zeros(n, complex)
    if n <= _MOST_LAID_OUT:
        # A clique is spaced evenly, so that its edges show. Other solutions sit together on the left.
        size = int(best.sum())
        seats = np.arange(size) * n // size if is_clique else np.arange(size)
        ring = -np.exp(2j * np.pi * (np.arange(n) - (size - 1) / 2) / n)
        spots[best] = ring[seats]
        spots[~best] = np.delete(ring, seats)
    else:
        for side, members in ((-1, best), (1, ~best)):
            rank = np.arange(members.sum()) + 0.5
            spiral = np.sqrt(rank) * np.exp(1j * np.pi * (3 - math.sqrt(5)) * rank)
            spots[members] = spiral + side * (math.sqrt(len(rank)) + 0.2 * math.sqrt(n))
        spots /= 1.4 * math.sqrt(n)
    return np.column_stack([spots.real, spots.imag])


def _spread_out(places: Vector) -> Vector:
    """Push apart the vertices whose markers would overlap."""
    room = min(0.17, 1.1 / math.sqrt(len(places)))
    places = places + np.random.default_rng(0).normal(0, 1e-3, places.shape)
    for _ in range(50):
        offsets = places[:, np.newaxis] - places
        distances = np.linalg.norm(offsets, axis=2, keepdims=True) + 1e-9
        places += 0.3 * (offsets / distances * np.maximum(room - distances, 0)).sum(axis=1)
    return places


def _draw_slice(axes: Axes, problem: Problem, best: Members) -> None:
    """Draw the contours of the function on a plane through the maximiser."""
    plane = through_maximizer(problem, best)
    lowest = np.nanmin(plane.values)
    highest = np.nanmax(plane.values)
    flat = highest - lowest <= 1e-12 * abs(highest)
    levels = highest + np.array([-0.5, 0.5]) * (abs(highest) or 1) if flat else 24
    filled = axes.contourf(*plane.steps, plane.values, levels=levels, cmap="viridis")
    axes.figure.colorbar(filled, ax=axes, label="value")
    label = f"{'maximum' if problem.certified else problem._best.kind + ' value'} {problem.optimum:.10g}"
    axes.plot(0, 0, "*", ms=16, mfc=_CHOSEN, mec="black", clip_on=False, zorder=5, label=label)
    keys: list[Artist] = [*axes.lines]
    if plane.infeasible.any():
        axes.contourf(*plane.steps, plane.infeasible, levels=[0.01, 1.5], colors="none", hatches=["//"])
        keys.append(Patch(fill=False, hatch="//", label="violates a constraint, so never scores"))
    if np.isnan(plane.values).any():
        keys.append(Patch(fill=False, label="outside the box"))
    axes.figure.legend(handles=keys, loc="outside lower right", ncols=len(keys), frameon=False)
    axes.tick_params(pad=7)
    axes.set_xlabel(_axis_label(problem._graph, plane.groups[0], best))
    axes.set_ylabel(_axis_label(problem._graph, plane.groups[1], best))
    axes.set_title("A slice through a maximiser\nat step 1, the 0-1 values of an axis are flipped")


def _axis_label(graph: Graph, group: Members, best: Members) -> str:
    vertices = np.flatnonzero(group)
    if not len(vertices):
        return "(there is no second variable)"
    names = ", ".join(_short(graph.labels[vertex]) for vertex in vertices[:5])
    who = f"vertex {names}" if len(vertices) == 1 else f"vertices {names}"
    if len(vertices) > 5:
        who = f"{len(vertices):,} vertices"
    if best[group].all():
        return f"step of {who} out of the solution"
    return f"step of {who}" if best[group].any() else f"step of {who} into the solution"


def _short(label: object) -> str:
    """Return a vertex's label in at most 8 characters."""
    text = ":".join(map(_short, label)) if isinstance(label, tuple) else str(label)
    return text if len(text) <= 8 else f"{text[:7]}…"
