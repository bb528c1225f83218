"""Select solvers, formulations, instances or variants, choose the rivals shown, and rename solvers."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import Dataset, ReportError, Roster, UnknownNameError
from study_reports.data.traces import Traces
from study_reports.wording import listed


def select(
    dataset: Dataset,
    solvers: Iterable[str] = (),
    formulations: Iterable[str] = (),
    instances: Iterable[str] = (),
    variants: Iterable[str] = (),
) -> Dataset:
    """Return the runs that match every list given. An empty list leaves its column unrestricted."""
    sweeps = dataset.sweeps
    chosen = {
        "solver": solvers_named(solvers, {label: sweeps[label] for label in dataset.runs["solver"].unique()})
    }
    for column, names in (("formulation", formulations), ("instance", instances), ("variant", variants)):
        chosen[column] = _resolved(column, names, dataset.runs[column].unique(), {})
    wanted = {column: names for column, names in chosen.items() if names}
    if not wanted:
        return dataset
    description = "; ".join(
        f"{column}{'s' if len(names) > 1 else ''} {listed(names, 20)}" for column, names in wanted.items()
    )
    selected = _restricted(dataset, wanted)
    if selected.runs.empty:
        raise ReportError(f"No run matches the whole selection ({description}). Select more widely.")
    return selected.noting(f"Selected: {description}.")


def against(dataset: Dataset, names: Iterable[str] = ()) -> Dataset:
    """Return the runs of the user's solvers, of the rivals named, and of the folders opened as rivals."""
    own, rivals = dataset.roster
    named = solvers_named(names, dataset.sweeps)
    from_folders = [label for setup in dataset.setups if setup.rival for label in setup.solvers]
    # A campaign of built-in solvers has no solver of the user's, so a rival folder alone hides nothing.
    if not named and not (from_folders and (own or dataset.suites)):
        return dataset
    shown = [label for label in rivals if label in named or label in from_folders]
    restricted = _restricted(dataset, {"solver": [*own, *shown]})
    if len(shown) == len(rivals):
        return restricted
    return restricted.noting(f"Rivals shown: {len(shown)} of {len(rivals)}.")


def without(dataset: Dataset, labels: Collection[str]) -> Dataset:
    """Return the dataset as if these solvers had never run."""
    kept = _restricted(dataset, {"solver": list(set(dataset.roster.labels) - set(labels))})
    return replace(kept, first_roster=None, all_solvers=None)


def renamed(dataset: Dataset, names: Mapping[str, str]) -> Dataset:
    """Return the dataset with new labels. Renaming a sweep keeps the options in its solvers' labels."""
    return relabelled(dataset, new_labels(names, dataset.sweeps), names) if names else dataset


def relabelled(dataset: Dataset, labels: Mapping[str, str], sweeps: Mapping[str, str]) -> Dataset:
    """Return the dataset with the new `labels` of all its solvers, and new labels of some `sweeps`."""
    setups = tuple(
        replace(
            setup,
            solvers={
                labels[label]: solver._replace(sweep=sweeps.get(solver.sweep, solver.sweep))
                for label, solver in setup.solvers.items()
            },
        )
        for setup in dataset.setups
    )
    return replace(
        dataset,
        runs=dataset.runs.assign(solver=dataset.runs["solver"].map(labels)),
        setups=setups,
        first_roster=Roster(*(tuple(labels[label] for label in side) for side in dataset.roster)),
        all_solvers=dataset.all_solvers and relabelled(dataset.all_solvers, labels, sweeps),
        former_labels={new: dataset.former_labels.get(old, old) for old, new in labels.items()},
    )


def new_labels(names: Mapping[str, str], sweeps: Mapping[str, str]) -> dict[str, str]:
    """Return the new label of every solver, or raise an error if a name is unknown, blank or used twice.

    `sweeps` has the label of each solver's sweep, or "".
    """
    new = {label: label for label in sweeps}
    # The shortest first, so that the name of one solver of a sweep overrides the name of the sweep.
    for old, name in sorted(names.items(), key=lambda pair: len(str(pair[0]))):
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise ReportError(f"Cannot rename '{old}' to {name!r}. Give one line of visible text.")
        for label in solvers_named([old], sweeps):
            new[label] = label.replace(old, name, 1) if sweeps[label] == old else name
    if repeated := [name for name, count in Counter(new.values()).items() if count > 1]:
        raise ReportError(f"After renaming, two solvers would be called '{repeated[0]}'. Use distinct names.")
    return new


def solvers_named(names: Iterable[str], sweeps: Mapping[str, str]) -> list[str]:
    """Return the labels that these names stand for. `sweeps` has the label of each solver's sweep, or ""."""
    return _resolved("solver", names, sweeps, sweeps)


def _resolved(
    column: str, names: Iterable[str], known: Iterable[str], sweeps: Mapping[str, str]
) -> list[str]:
    """Return the names as `known` spells them, as `a * b` for `a*b`. A sweep's label means its solvers."""
    present = list(map(str, known))
    unspaced = {name.replace(" ", ""): name for name in present}
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        found = name if name in present else unspaced.get(str(name).replace(" ", ""))
        members = [label for label, sweep in sweeps.items() if sweep and sweep == name]
        if found is None and not members:
            raise UnknownNameError(column, str(name), present)
        chosen += members if found is None else [found]
    return list(dict.fromkeys(chosen))


def _restricted(dataset: Dataset, wanted: dict[str, list[str]]) -> Dataset:
    """Return the runs whose columns have the wanted values, and remember the solvers that this hides."""
    runs = _matching(dataset.runs, wanted).sort_values("run", ignore_index=True)
    labels = set(runs["solver"])
    setups = tuple(
        replace(setup, solvers={label: text for label, text in setup.solvers.items() if label in labels})
        for setup in dataset.setups
    )
    published = dataset.published
    if published is not None:
        published = replace(published, values=_matching(published.values, wanted))
    all_solvers = None
    if dataset.suites and ("solver" in wanted or dataset.all_solvers):
        problems = {column: names for column, names in wanted.items() if column != "solver"}
        all_solvers = _restricted(dataset.all_solvers or dataset, problems)
    return replace(
        dataset,
        runs=runs,
        traces=Traces(dataset.traces, runs["run"]).renumbered(runs["run"]),
        setups=setups,
        published=published,
        first_roster=dataset.roster,
        all_solvers=all_solvers,
    )


def _matching(table: pd.DataFrame, wanted: dict[str, list[str]]) -> pd.DataFrame:
    for column, names in wanted.items():
        if column in table:
            table = table[table[column].isin(names)]
    return table
