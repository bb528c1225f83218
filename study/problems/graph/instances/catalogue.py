"""The names of the bundled graphs, their groups and the generated families. Imports nothing heavy."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

#: The records of each suite that has graphs of its own. They are the group with the name of its version.
_SUITE_FILES = {
    path.parent.name: path
    for path in sorted(Path(str(files("study_experiments"))).glob("suites/*/graphs.json"))
}
GROUPS = {
    "paper": "The graphs of Tables 1 and 2 of the paper",
    "paper-mis": "The independent-set graphs of Table 1",
    "paper-maxcut": "The MAX-CUT graphs of Table 2",
    **{version: f"The graphs of the suite {version}, each for one task" for version in _SUITE_FILES},
    "planted": "Generated graphs of 10 to 400 vertices, with optima known by construction",
    "assignment": "Generated instances of quadratic assignment with 4 to 9 facilities",
}

_PLANTED_ORDERS = (10, 20, 50, 100, 200, 400)
_PLANTED: dict[str, str] = {
    "sanchis10-25-3-s1": "independent-set",
    "sanchis20-80-5-s1": "independent-set",
    **{f"sanchis{n}-{5 * n}-{n // 5}-s1": "independent-set" for n in _PLANTED_ORDERS[2:]},
    **{f"moon-moser{n}": "clique" for n in (12, 30, 90, 300)},
    **{f"planted-cut{n}-{5 * n // 2}-s1": "max-cut" for n in _PLANTED_ORDERS},
}
#: The groups of generated graphs, with the task of each member.
_GENERATED = {"planted": _PLANTED, "assignment": {f"qap{n}-s1": "assignment" for n in range(4, 10)}}

#: The pattern of a family's names, with an example and a description. Capitals stand for numbers.
FAMILIES = {
    "hammingN-D": ("hamming8-4", "Words of N bits, adjacent at distance D or more"),
    "johnsonN-W-D": ("johnson8-4-4", "Words of N bits with W ones, adjacent at distance D or more"),
    "1dcN": ("1dc128", "N words, adjacent if one deletion can confuse them"),
    "2dcN": ("2dc128", "N words, adjacent if two deletions can confuse them"),
    "1tcN": ("1tc128", "N words, adjacent if one transposition can confuse them"),
    "1zcN": ("1zc128", "N words, adjacent if one change from 1 to 0 can confuse them"),
    "1etN": ("1et128", "N words, adjacent if one cyclic transposition can confuse them"),
    "sanchisN-M-K-sS": ("sanchis100-500-20-s1", "N vertices, M edges, independence number K, seed S"),
    "moon-moserN": ("moon-moser30", "N vertices and the most maximal cliques possible"),
    "planted-cutN-T-sS": ("planted-cut100-250-s1", "N vertices, T triangles, maximum cut 2T, seed S"),
    "tilesN-T-sS": ("tiles256-64-s1", "N vertices, T frustrated cubes with a planted maximum cut, seed S"),
    "wishartN-M-sS": (
        "wishart40-10-s1",
        "N vertices, a planted maximum cut that is harder for small M, seed S",
    ),
    "qapN-sS": ("qap6-s1", "Quadratic assignment of N facilities, on N² vertices, seed S"),
}

#: The suffixes that may follow any name or path, in any order, with an example and a description.
SUFFIXES = {
    ".c": ("g7-1.c", "The complement"),
    ".line": ("g10-1.line", "The line graph, whose independent sets are matchings"),
    ".colourK": ("g10-1.colour3", "The product with K colours, whose independent sets are colourings"),
    ".weighted": ("g10-1.weighted", "The same graph, in which vertex i weighs (i mod 200) + 1"),
}

#: The paper reports on these graphs, but does not list their edges.
LOST = ("g7-2", "san20-1.c", "san20-2.c")


@cache
def _records(file: Path) -> dict[str, dict[str, Any]]:
    records = json.loads(file.read_text(encoding="utf-8"))
    return {record["name"]: record for record in records}


def paper_graphs() -> dict[str, dict[str, Any]]:
    """Return the record of each of the paper's graphs, in the order of its tables."""
    return _records(Path(__file__).with_name("data") / "paper.json")


def suite_graphs(version: str) -> dict[str, dict[str, Any]]:
    """Return the record of each graph of a suite, by name."""
    return _records(_SUITE_FILES[version])


@cache
def bundled_graphs() -> dict[str, dict[str, Any]]:
    """Return the record of each graph of the paper and of the suites, by name."""
    records = dict(paper_graphs())
    for version in _SUITE_FILES:
        records |= suite_graphs(version)
    return records


def group_task(name: str) -> str:
    """Return the task with which a member of a group is paired."""
    for tasks in _GENERATED.values():
        if name in tasks:
            return tasks[name]
    record = bundled_graphs()[name]
    return record.get("task", "max-cut" if record["group"] == "paper-maxcut" else "independent-set")


def members(group: str) -> list[str]:
    """Return the names of the graphs in a group."""
    if group in _GENERATED:
        return list(_GENERATED[group])
    if group == "paper":
        return list(paper_graphs())
    return [name for name, record in bundled_graphs().items() if record["group"] == group]


def listing() -> list[dict[str, Any]]:
    """Return the groups, the bundled graphs, and a usable example of each family and suffix."""
    rows = [(name, "group", f"{text} ({len(members(name))} graphs)") for name, text in GROUPS.items()]
    for name, record in bundled_graphs().items():
        rows.append((name, "graph", "{vertices} vertices, {edges} edges; in {group}".format_map(record)))
    for pattern, (example, text) in FAMILIES.items():
        rows.append((example, "family", f"{pattern}: {text}"))
    for suffix, (example, text) in SUFFIXES.items():
        rows.append((example, "construction", f"GRAPH{suffix}: {text}"))
    return [{"name": name, "kind": kind, "description": text} for name, kind, text in rows]
