"""The ranking and the findings, for the terminal."""

from dataclasses import dataclass

import pandas as pd

from reports.analysis import Analysis
from reports.dataset import Dataset
from reports.findings import findings
from reports.tables.overview import ranking_table


@dataclass(frozen=True, eq=False)
class Summary:
    #: Display strings, best solver first; empty if nothing can be ranked.
    ranking: pd.DataFrame
    findings: list[str]


def summary(dataset: Dataset) -> Summary:
    analysis = Analysis(dataset)
    ranking = pd.DataFrame(columns=["Solver"])
    if analysis.comparable:
        table = ranking_table(analysis)
        ranking = pd.DataFrame({column.title: column.texts for column in table.columns})
    return Summary(ranking, [*findings(analysis), *dataset.history])
