"""Warnings about a function of the user's, which comparisons and races share."""

from collections.abc import Iterator

import pandas as pd

from study_reports.data.dataset import Dataset
from study_reports.data.traces import Traces
from study_reports.wording import exact, listed, plural


def warnings(dataset: Dataset) -> list[str]:
    """Return a paragraph for each thing that makes the results on a function misleading."""
    if dataset.glossary.source != "function":
        return []
    functions = dataset.typed_runs().groupby("instance", sort=False)
    return [
        text
        for name, runs in functions
        for text in (*_wrong_optimum(str(name), runs), *_solved_at_once(str(name), runs, dataset.traces))
    ]


def _wrong_optimum(name: str, runs: pd.DataFrame) -> Iterator[str]:
    if len(below := runs[runs["record"]]):
        best = below.loc[below["best"].idxmax()]
        yield (
            f"{plural(len(below), 'run')} found a value below the optimum that you stated for {name}: "
            f"{exact(-best['best'])} against {exact(-best['optimum'])}. Such a run counts as a success, so "
            "correct the optimum."
        )


def _solved_at_once(name: str, runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[str]:
    reached = Traces(traces, runs["run"]).first_reaching(runs["optimum"] - runs["tolerance"])
    at_once = pd.Series(reached == 1, runs["solver"]).groupby("solver", sort=False).all()
    if not at_once.any():
        return
    goal = "the optimum" if runs["has_optimum"].all() else "the best value"
    if at_once.all():
        yield (
            f"Every run reached {goal} of {name} with its first evaluation, so the function does not tell "
            "the solvers apart. If its values are very small, multiply them by a constant."
        )
    else:
        yield (
            f"{listed(at_once.index[at_once])} reached {goal} of {name} with the first evaluation, which "
            "says nothing about the search. If that point is the centre of the box, move the bounds."
        )
