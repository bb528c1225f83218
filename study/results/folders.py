"""Open result folders: the user's, the archives of their suites, and other people's folders as rivals."""

import warnings
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from study.errors import InputError
from study.problems.graph.glossary import GLOSSARY
from study.results.tables import read_store
from study.store.format import FILE_NAME
from study.suites import archive
from study.suites.suite import RIVALS_FOLDER, VERSIONS, Function, Suite, suite_named
from study_adapters.registry import BUILT_IN
from study_reports.data.dataset import Dataset, Setup
from study_reports.data.success_rule import LADDER
from study_reports.data.traces import Traces
from study_reports.race.games import RACE, ROUND


class Part(NamedTuple):
    """The runs of one folder, or of all the stores that hold a suite's rivals."""

    dataset: Dataset
    folder: Path
    #: Each run's row in the store.
    result_ids: dict[int, int]
    #: The stores that it was put together from, if there are several.
    pieces: tuple["Part", ...] = ()

    @property
    def setup(self) -> Setup:
        return self.dataset.setups[0]

    def with_setup(self, **changes: Any) -> "Part":
        return self._replace(dataset=replace(self.dataset, setups=(replace(self.setup, **changes),)))


def opened(folders: Sequence[Path]) -> list[Part]:
    """Return the runs of these folders, followed by the rivals of each suite that they were run on."""
    archives = {suite.archive.resolve(): suite for suite in VERSIONS.values()}
    parts = [
        stored_rivals(suite) if (suite := archives.get(each.resolve())) else _part(each) for each in folders
    ]
    parts = [_apart_from_other_draws(part, parts) for part in parts]
    setups = [part.setup for part in parts if part.setup.suite_version and not part.setup.archived]
    # Where the folders have different parts of a suite, one set of rivals covers them all.
    widest: dict[tuple[str, str | None], Suite] = {}
    for suite in (suite_named(setup.suite) for setup in setups):
        key = suite.version, suite.budget
        widest[key] = widest.get(key, suite).joined(suite)
    # The user's solver keeps its label, even if a later release stores another under it.
    taken = {label for setup in setups for label in setup.solvers}
    rivals = [stored_rivals(suite, folders, taken) for suite in widest.values()]
    for part in (part for part in rivals if not part.setup.solvers):
        warnings.warn(
            f"No rival is stored for all of {part.setup.suite_title}. Repeat the command 'study compare', or "
            f"copy the results folder with its folder '{RIVALS_FOLDER}'.",
            stacklevel=1,
        )
    return parts + rivals


def stored_rivals(suite: Suite, folders: Sequence[Path] = (), without: Set[str] = frozenset()) -> Part:
    """Return the rivals that have every run of the suite, in its archive or beside the results in `folders`.

    The labels in `without` are left out.
    """
    suite = replace(suite, fresh=None)
    # At another budget the archive has no runs, and its first part supplies the empty tables.
    shipped = [each for each in archive.parts(suite) if each.round <= suite.rounds][
        : 1 if suite.budget else None
    ]
    local = [each / RIVALS_FOLDER for each in folders if (each / RIVALS_FOLDER / FILE_NAME).is_file()]
    pieces = [_part(folder) for folder in [*(each.folder for each in shipped), *local]]
    part = _within(
        suite, _concatenated([each for each in pieces if each.setup.suite_version == suite.version])
    )
    counts = part.dataset.runs["solver"].value_counts()
    size = suite.rounds * sum(map(suite.has, archive.first_round(suite)))
    complete = [label for label in part.setup.solvers if counts.get(label) == size and label not in without]
    part = _only(part, part.dataset.runs["solver"].isin(complete))
    return part.with_setup(name=suite.title, solvers={label: part.setup.solvers[label] for label in complete})


def rival(folder: Path, suites: Sequence[str], taken: Set[str]) -> Part:
    """Return the runs of someone else's folder, which must cover the suites being compared.

    A solver whose label is `taken` gets the folder's name in front of it, as in `theirs/solve`.
    """
    part = _part(folder)
    for suite in map(suite_named, suites):
        theirs = suite_named(part.setup.suite) if part.setup.suite_version else None
        if theirs is None or not _covers(theirs, suite):
            raise InputError(
                f"{folder} cannot be a rival on the suite {suite.title}, because it holds results of "
                f"{f'the suite {theirs.title}' if theirs else 'a campaign that is not a suite'}. "
                "Name a folder that 'study compare' wrote for the same suite, rounds, dimensions and budget."
            )
        if theirs.name != suite.name:
            functions = suite.rounds * sum(map(suite.has, archive.first_round(suite)))
            part = _within(suite, part).with_setup(planned=functions * len(part.setup.solvers))
    labels = {label: label for label in part.setup.solvers}
    for label in labels:
        while labels[label] in taken:
            labels[label] = f"{folder.resolve().name}/{labels[label]}"
    return _relabelled(part, labels).with_setup(rival=True)


def _apart_from_other_draws(part: Part, parts: Sequence[Part]) -> Part:
    """Add the seed to the label of a solver on fresh draws, if that label also has runs on other draws."""
    if part.setup.fresh is None:
        return part
    taken = {
        *BUILT_IN,
        *(label for each in parts if each.setup.fresh != part.setup.fresh for label in each.setup.solvers),
    }
    own = _solver_ids(part)
    other_code = {
        own[label]: each.setup.folder
        for each in parts
        for label, solver_id in _solver_ids(each).items()
        if own.get(label, solver_id) != solver_id
    }
    labels = {
        label: f"{label} (fresh {part.setup.fresh})" if label in taken else label
        for label in part.setup.solvers
    }
    return _relabelled(part, labels).with_setup(other_code=other_code)


def _solver_ids(part: Part) -> dict[str, str]:
    return dict(part.dataset.runs[["solver", "solver_id"]].drop_duplicates().itertuples(index=False))


def _relabelled(part: Part, labels: Mapping[str, str]) -> Part:
    runs = part.dataset.runs.assign(solver=part.dataset.runs["solver"].map(labels))
    solvers = {labels[label]: text for label, text in part.setup.solvers.items()}
    return part._replace(dataset=replace(part.dataset, runs=runs)).with_setup(solvers=solvers)


def _covers(theirs: Suite, suite: Suite) -> bool:
    """Return whether one part of a suite has every function of another, at the same budget."""
    if theirs.version != suite.version or theirs.rounds < suite.rounds:
        return False
    functions = filter(suite.has, archive.first_round(suite))
    return all(
        theirs.has(f) and theirs.budget_at(f.dimension) == suite.budget_at(f.dimension) for f in functions
    )


def _concatenated(pieces: Sequence[Part]) -> Part:
    """Return the runs of several stores of rivals as one part, in which each run names its store."""
    if len(pieces) == 1:
        return pieces[0]
    tables, traces, first = [], [], 0
    for piece in pieces:
        runs = piece.dataset.runs
        tables.append(runs.assign(run=runs["run"] + first, folder=piece.setup.folder, folder_run=runs["run"]))
        traces.append(piece.dataset.traces.assign(run=piece.dataset.traces["run"] + first))
        first += piece.setup.planned
    runs = pd.concat(tables, ignore_index=True).drop_duplicates(["function_id", "budget", "solver"])
    setups = [piece.setup for piece in pieces]
    libraries = sorted({library for setup in setups for library in setup.versions})
    dataset = replace(pieces[0].dataset, runs=runs, traces=pd.concat(traces, ignore_index=True))
    return Part(dataset, pieces[0].folder, {}, tuple(pieces)).with_setup(
        solvers={label: text for setup in setups for label, text in setup.solvers.items()},
        versions={
            name: sorted({v for each in setups for v in each.versions.get(name, ())}) for name in libraries
        },
        machines=sorted({machine for setup in setups for machine in setup.machines}),
    )


def _within(suite: Suite, part: Part) -> Part:
    """Return the runs that belong to the wanted part of the suite, at its budget."""
    runs = part.dataset.runs
    functions = map(Function._make, runs[list(Function._fields)].itertuples(index=False))
    inside = pd.Series(list(map(suite.has, functions)), runs.index, bool)
    budgets = {n: suite.budget_at(n) for n in runs.loc[inside, "dimension"].unique().tolist()}
    return _on_suite(_only(part, inside & (runs["budget"] == runs["dimension"].map(budgets))), suite)


def _only(part: Part, wanted: pd.Series) -> Part:
    runs = part.dataset.runs[wanted].reset_index(drop=True)
    traces = Traces(part.dataset.traces, runs["run"]).renumbered(runs["run"])
    part = part._replace(dataset=replace(part.dataset, runs=runs, traces=traces))
    return part.with_setup(planned=len(runs), finished=len(runs))


def _on_suite(part: Part, suite: Suite) -> Part:
    glossary = replace(GLOSSARY, landscapes={**GLOSSARY.landscapes, **suite.beside_landscapes})
    return part._replace(dataset=replace(part.dataset, glossary=glossary)).with_setup(
        suite=replace(suite, fresh=None).name,
        suite_version=suite.version,
        suite_title=suite.title,
        measure=suite.measure,
        targets=tuple(suite.targets or LADDER),
        annealed=suite.annealed,
        other_budget=suite.budget is not None,
        has_rounds=suite.stored_rounds is not None and not suite.quick,
    )


def _part(folder: Path) -> Part:
    """Read one folder. Its set-up spells the path as the user did, for the commands that replay its runs."""
    dataset, result_ids = read_store(folder)
    runs, setup = dataset.runs, dataset.setups[0]
    part = Part(dataset, folder.absolute(), result_ids).with_setup(folder=str(folder))
    if setup.suite == RACE:
        order = runs.groupby(["instance", "variant"], sort=False).ngroup()
        return part._replace(dataset=replace(part.dataset, runs=runs.assign(round=order // ROUND + 1)))
    if not setup.suite:
        return part
    suite = suite_named(setup.suite)
    return _on_suite(part, suite).with_setup(fresh=suite.fresh, first_draw=suite.first_draw)
