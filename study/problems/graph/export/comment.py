"""The comment at the top of an exported file. The user's text appears nowhere else in the file."""

import re
from collections.abc import Hashable
from numbers import Integral

from study.problems.graph.export.algebra import Rendering
from study.problems.graph.export.source import number, wrapped
from study.problems.graph.problem import Problem

#: The characters that have no special meaning inside a comment, in any of the languages or in an editor.
_PLAIN = re.compile(r"[A-Za-z0-9 _.,+()'-]")
#: The greatest length of an escaped label. Readers of LP files limit the length of a line.
_LONGEST = 200


def commented(rendering: Rendering, problem: Problem, graph_name: str, mark: str | None) -> str:
    """Return the whole file with its comment. `mark` starts a comment line.

    An .nl file has no separate comment lines, so its `mark` is None and its comment ends the first line.
    """
    paragraphs = _paragraphs(rendering, problem, graph_name)
    if mark is None:
        first, _, rest = rendering.text.partition("\n")
        return f"{first.partition('#')[0]}# {' | '.join(map(' '.join, paragraphs))}\n{rest}"
    lines = (line for words in paragraphs for line in wrapped(words))
    return "".join(f"{mark} {line}\n" for line in lines) + "\n" + rendering.text


def _paragraphs(rendering: Rendering, problem: Problem, graph_name: str) -> list[list[str]]:
    """Return the paragraphs of the comment, each as words between which a line may break."""
    graph = problem._graph
    maximizer = problem.maximizer
    standing = "certified" if problem.certified else f"{problem._best.kind}, not proven"
    return [
        ["A test function from graph-solver-study."],
        ["Formulation:", *problem._formulation.name.split()],
        ["Graph:", _escaped(graph_name), f"({graph.order} vertices, {len(graph.edges)} edges)"],
        *(note.split() for note in rendering.notes),
        [f"Optimum: {number(problem.optimum)} ({standing})"],
        ["Maximiser:", *(["unknown"] if maximizer is None else map(number, maximizer))],
        ["The vertex of each variable:", *map(_escaped, graph.labels)],
    ]


def _escaped(label: Hashable) -> str:
    """Return an integer as it is, and any other label as a JSON string with special characters escaped."""
    if isinstance(label, Integral):
        return str(label)
    text = ""
    for character in str(label):
        if len(text) >= _LONGEST:
            return f'"{text}..."'
        if _PLAIN.match(character):
            text += character
        else:
            code_units = character.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
            text += "".join(f"\\u{unit}" for unit in code_units)
    return f'"{text}"'
