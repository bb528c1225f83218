"""The names of the bundled graphs, their groups and the generated families. Imports nothing heavy."""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import Any

GROUPS = {
    "paper": "The graphs of Tables 1 and 2 of the paper",
    "paper-mis": "The independent-set graphs of Table 1",
    "paper-maxcut": "The MAX-CUT graphs of Table 2",
}

#: The pattern of a family's names, with an example and a description. Capitals stand for numbers.
FAMILIES = {
    "hammingN-D": ("hamming8-4", "Words of N bits, adjacent at distance D or more"),
    "johnsonN-W-D": ("johnson8-4-4", "Words of N bits with W ones, adjacent at distance D or more"),
    "1dcN": ("1dc128", "N words, adjacent if one deletion can confuse them"),
    "1etN": ("1et128", "N words, adjacent if one cyclic transposition can confuse them"),
    "sanchisN-M-K-sS": ("sanchis100-500-20-s1", "N vertices, M edges, independence number K, seed S"),
    "moon-moserN": ("moon-moser30", "N vertices and the most maximal cliques possible"),
    "planted-cutN-T-sS": ("planted-cut100-250-s1", "N vertices, T triangles, maximum cut 2T, seed S"),
}

LOST = ("g7-2", "san20-1.c", "san20-2.c")


@cache
def paper_graphs() -> dict[str, dict[str, Any]]:
    """The record of each bundled graph, in the order of the paper's tables."""
    records = json.loads((files("study.graphs") / "data" / "paper.json").read_text(encoding="utf-8"))
    return {record["name"]: record for record in records}


def members(group: str) -> list[str]:
    return [name for name, record in paper_graphs().items() if group in ("paper", record["group"])]


def listing() -> list[dict[str, Any]]:
    """Groups, bundled graphs, and an example of each generated family. Every `name` can be used as it is."""
    groups = [
        {"name": name, "kind": "group", "description": f"{text} ({len(members(name))} graphs)"}
        for name, text in GROUPS.items()
    ]
    graphs = [
        {
            "name": name,
            "kind": "graph",
            "description": f"{record['vertices']} vertices, {record['edges']} edges; in {record['group']}",
        }
        for name, record in paper_graphs().items()
    ]
    families = [
        {"name": example, "kind": "family", "description": f"{pattern}: {text}"}
        for pattern, (example, text) in FAMILIES.items()
    ]
    return groups + graphs + families
