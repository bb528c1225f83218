"""Remove the folders of the user's machine from a dataset, before it goes into a report or an export."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import PROBLEM, Dataset, Setup, SolverFacts
from study_reports.data.selection import relabelled
from study_reports.privacy import data_without_folders, shown_folder, without_folders


def for_report(dataset: Dataset) -> Dataset:
    """Return the dataset without folders in its names and texts. Different names stay different.

    The results folders remain, for the commands on a terminal. A report names them by `shown_folder`.
    """
    labels = _distinct(dataset.roster.labels)
    if any(old != new for old, new in labels.items()):
        dataset = relabelled(dataset, labels, _distinct(dataset.sweeps.values()))
    runs = dataset.runs
    naming = [*PROBLEM, "family", "block", *runs.filter(regex=r"^option\.")]
    names = {column: _distinct(_texts_with_slash(runs[column])) for column in naming if column in runs}
    for column in runs.columns.intersection(["message", "optimum_source"]):
        names[column] = {text: without_folders(text) for text in _texts_with_slash(runs[column])}
    changed = {column: runs[column].replace(new) for column, new in names.items() if new}
    return replace(
        dataset,
        runs=runs.assign(**changed),
        logs=dataset.logs.assign(
            name=dataset.logs["name"].replace(_distinct(_texts_with_slash(dataset.logs["name"])))
        ),
        setups=tuple(_setup_for_report(setup, names["formulation"]) for setup in dataset.setups),
        history=tuple(map(without_folders, dataset.history)),
        narrowed=tuple(map(without_folders, dataset.narrowed)),
        all_solvers=dataset.all_solvers and for_report(dataset.all_solvers),
    )


def for_export(dataset: Dataset) -> Dataset:
    """Return the dataset as `for_report` does, with the results folders as a report names them."""
    dataset = for_report(dataset)
    if "folder" not in dataset.runs:
        return dataset
    folders = dataset.runs["folder"]
    shown = folders.map(_distinct(folders.unique(), shown_folder))
    return replace(dataset, runs=dataset.runs.assign(folder=shown))


def _setup_for_report(setup: Setup, formulations: dict[str, str]) -> Setup:
    return replace(
        setup,
        name=without_folders(setup.name),
        campaign_text=without_folders(setup.campaign_text),
        notes=data_without_folders(setup.notes),
        solvers={label: SolverFacts(*data_without_folders(facts)) for label, facts in setup.solvers.items()},
        own_formulations={
            formulations.get(name, name): without_folders(word)
            for name, word in setup.own_formulations.items()
        },
    )


def _texts_with_slash(column: pd.Series) -> list[str]:
    return [text for text in column.unique() if isinstance(text, str) and "/" in text]


def _distinct(names: Iterable[str], shorten: Callable[[str], str] = without_folders) -> dict[str, str]:
    """Return each name as `shorten` gives it, with a number at its end where two would be the same."""
    short = {name: shorten(name) for name in names}
    uses = Counter(short.values())
    return {
        name: text if uses[text] == 1 else f"{text}#{number}"
        for number, (name, text) in enumerate(short.items(), 1)
    }
