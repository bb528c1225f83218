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
    asked = {"solver": solvers, "formulation": formulations, "instance": instances, "variant": variants}
    wanted = {
        column: chosen
        for column, names in asked.items()
        if (chosen := resolved(column, names, dataset.runs[column].unique()))
    }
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
    named = resolved("solver", names, [*own, *rivals])
    from_folders = [label for setup in dataset.setups if setup.rival for label in setup.solvers]
    # A campaign of built-in solvers has no solver of the user's, so a rival folder alone hides nothing.
    if not named and not (from_folders and (own or dataset.suites)):
        return dataset
    shown = [label for label in rivals if label in named or label in from_folders]
    restricted = _restricted(dataset, {"solver": [*own, *shown]})
    return restricted.noting(f"Rivals shown: {len(shown)} of {len(rivals)}.")


def without(dataset: Dataset, labels: Collection[str]) -> Dataset:
    """Return the dataset as if these solvers had never run."""
    kept = _restricted(dataset, {"solver": list(set(dataset.roster.labels) - set(labels))})
    return replace(kept, first_roster=None, all_solvers=None)


def renamed(dataset: Dataset, names: Mapping[str, str]) -> Dataset:
    """Return the dataset with new labels. Renaming a sweep keeps the options in its solvers' labels."""
    if not names:
        return dataset
    own, rivals = dataset.roster
    labels = new_labels(names, [*own, *rivals])
    runs = dataset.runs.assign(
        solver=dataset.runs["solver"].map(labels), sweep=sweep_labels(dataset.runs).replace(dict(names))
    )
    setups = tuple(
        replace(
            setup,
            solvers={labels[label]: text for label, text in setup.solvers.items()},
        )
        for setup in dataset.setups
    )
    roster = Roster(*(tuple(labels[label] for label in side) for side in (own, rivals)))
    all_solvers = dataset.all_solvers and renamed(dataset.all_solvers, names)
    former = {new: old for old, new in labels.items()}
    return replace(
        dataset, runs=runs, setups=setups, first_roster=roster, all_solvers=all_solvers, former_labels=former
    )


def new_labels(names: Mapping[str, str], labels: Collection[str]) -> dict[str, str]:
    """Return the new label of every solver, or raise an error if a name is unknown, blank or used twice."""
    new = {label: label for label in labels}
    # The shortest first, so that the name of one solver of a sweep overrides the name of the sweep.
    for old, name in sorted(names.items(), key=lambda pair: len(str(pair[0]))):
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise ReportError(f"Cannot rename '{old}' to {name!r}. Give one line of visible text.")
        members = resolved("solver", [old], labels)
        new |= {
            label: name + label[len(old) :] if label.startswith(f"{old} (") else name for label in members
        }
    if repeated := [name for name, count in Counter(new.values()).items() if count > 1]:
        raise ReportError(f"After renaming, two solvers would be called '{repeated[0]}'. Use distinct names.")
    return new


def sweep_labels(runs: pd.DataFrame) -> pd.Series:
    """Return the label of each run's sweep; "" outside a sweep, and for a command that has no label."""
    if "sweep" in runs:
        return runs["sweep"]
    swept = runs.filter(regex=r"^option\.").notna().any(axis=1)
    return runs["solver"].str.extract(r"^(.*?) \([^\s=()]+=", expand=False).where(swept).fillna("")


def resolved(column: str, names: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return the names as `known` spells them, as `a * b` for `a*b`. A sweep's label means its solvers."""
    present = list(map(str, known))
    unspaced = {name.replace(" ", ""): name for name in present}
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        found = name if name in present else unspaced.get(str(name).replace(" ", ""))
        swept = [label for label in present if column == "solver" and label.startswith(f"{name} (")]
        if found is None and not swept:
            raise UnknownNameError(column, str(name), present)
        chosen += [found] if found else swept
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
