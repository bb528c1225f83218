"""The tables that define the formulations and variants, so that a report can be read without the manual."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import Glossary, TaskTerms
from study_reports.metrics.analysis import Analysis
from study_reports.tables.model import Table, number_column, text_column
from study_reports.wording import whole

_NAME = re.compile(r"(?<![\w.-])[^\W\d][\w.-]*")
_NOTATION = (
    "Each function is maximised over the box with 0 ≤ xᵢ ≤ 1. A is the adjacency matrix, W the matrix of "
    "edge weights, w the vertex weights, α the independence number and ω the clique number."
)


def definition_tables(analysis: Analysis) -> Iterator[Table]:
    runs, glossary = analysis.comparison.all_runs, analysis.dataset.glossary
    if runs.empty:
        return
    tasks = dict(zip(runs["formulation"], runs["task"], strict=True))
    for name, task in list(tasks.items()):
        tasks |= {part: task for part in _parts(name) if part in glossary.formulas and part not in tasks}
    rows = [
        (name, glossary.tasks.get(tasks[name], TaskTerms(tasks[name])).title, _formula(name, glossary))
        for name in sorted(tasks, key=glossary.formulation_order)
    ]
    data = pd.DataFrame(rows, columns=["formulation", "task", "formula"])
    columns = [text_column(name.capitalize(), data[name], prose=name == "formula") for name in data]
    columns[1] = replace(columns[1], detail=True)
    yield Table("formulations", "The formulations.", columns, data, [_NOTATION], stub=3)

    data = runs.groupby("variant")["pair"].nunique().rename("draws").reset_index()
    data["description"] = [_description(name, glossary) for name in data["variant"]]
    columns = [
        text_column("Variant", data["variant"]),
        number_column("Draws", data["draws"], whole),
        text_column("Description", data["description"], prose=True),
    ]
    notes = [
        "A variant has the same maximum value as the formulation. Each draw makes its own random choices."
    ]
    yield Table("variants", "The variants.", columns, data, notes, stub=3)


def _parts(name: str) -> list[str]:
    return _NAME.findall(name)


def _formula(name: str, glossary: Glossary) -> str:
    if name in glossary.formulas:
        return glossary.formulas[name]
    if re.search(r"[+*]", name):
        return "The sum or product of the named formulations, evaluated at the same point."
    return "The user's own formulation, defined in the file that the campaign names."


def _description(variant: str, glossary: Glossary) -> str:
    if variant == "plain":
        return "The formulation without any change."
    sentences = [glossary.changes[link] for link in _parts(variant) if link in glossary.changes]
    return " ".join([*sentences, *(f"The strength is {size}." for size in re.findall(r"\((.*)\)", variant))])
