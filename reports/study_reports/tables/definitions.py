"""The tables that define the formulations and variants, so that a report can be read without the manual."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import Glossary, TaskTerms
from study_reports.metrics.analysis import Analysis
from study_reports.tables.model import Table, number_column, text_column
from study_reports.wording import whole

_NOTATION = (
    "Each function is maximised over the box with 0 ≤ xᵢ ≤ 1. A is the adjacency matrix, W the matrix of "
    "edge weights, w the vertex weights, α the independence number and ω the clique number."
)


def definition_tables(analysis: Analysis) -> Iterator[Table]:
    """Yield the tables of formulations and of variants, which only problems on graphs have."""
    runs = analysis.comparison.all_runs.query("graph != ''")
    if len(runs):
        yield _formulations(runs, analysis.dataset.glossary)
        yield _variants(runs, analysis.dataset.glossary)


def _formulations(runs: pd.DataFrame, glossary: Glossary) -> Table:
    tasks = dict(zip(runs["formulation"], runs["task"], strict=True))
    for name, task in list(tasks.items()):
        tasks |= {
            part: task for part in glossary.parts(name) if part in glossary.formulas and part not in tasks
        }
    rows = [
        (name, glossary.tasks.get(tasks[name], TaskTerms(tasks[name])).title, _formula(name, glossary))
        for name in sorted(tasks, key=glossary.formulation_order)
    ]
    data = pd.DataFrame(rows, columns=["formulation", "task", "formula"])
    columns = [
        text_column("Formulation", data["formulation"]),
        replace(text_column("Task", data["task"]), detail=True),
        text_column("Formula", data["formula"], prose=True),
    ]
    return Table("formulations", "The formulations.", columns, data, [_NOTATION], stub=3)


def _variants(runs: pd.DataFrame, glossary: Glossary) -> Table:
    data = runs.groupby("variant")["pair"].nunique().rename("draws").reset_index()
    data["description"] = list(map(glossary.describe, data["variant"]))
    columns = [
        text_column("Variant", data["variant"]),
        number_column("Draws", data["draws"], whole),
        text_column("Description", data["description"], prose=True),
    ]
    notes = [
        "A variant has the same maximum value as the formulation. Each draw makes its own random choices."
    ]
    return Table("variants", "The variants.", columns, data, notes, stub=3)


def _formula(name: str, glossary: Glossary) -> str:
    if name in glossary.formulas:
        return glossary.formulas[name]
    if list(glossary.parts(name)) != [name]:
        return "The sum or product of the named formulations, evaluated at the same point."
    return "The user's own formulation, defined in the file that the campaign names."
