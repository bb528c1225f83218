"""Open result folders: the user's, the archives of their suites, and other people's folders as rivals."""

import warnings
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from study.errors import InputError
from study.execution.jobs import unpack_point
from study.problems.protocol import Description, Vector
from study.problems.sources import source_named
from study.results.tables import read_store
from study.store.format import FILE_NAME
from study.store.reader import read_point
from study.suites import archive
from study.suites.archive import RIVALS_FOLDER
from study.suites.selection import Selection
from study.suites.suite import Suite
from study_adapters.registry import BUILT_IN
from study_reports.data.dataset import Dataset, Setup
from study_reports.data.traces import Traces
from study_reports.wording import listed


class Part(NamedTuple):
    """The runs of one folder, or of all the stores that hold a suite's rivals."""

    dataset: Dataset
    folder: Path
    #: Each run's row in the store, and its problem.
    stored_runs: dict[int, tuple[int, Description]]
    #: The part of a suite that the runs are on, if any.
    selection: Selection | None = None
    #: The stores that it was put together from, if there are several.
    pieces: tuple["Part", ...] = ()

    @property
    def setup(self) -> Setup:
        return self.dataset.setups[0]

    def best_point(self, run: int) -> Vector | None:
        """Return the stored point of a run in the function's own coordinates, or None if it has none."""
        result, problem = self.stored_runs[run]
        point = read_point(self.folder, result)
        return source_named(problem.source).own_point(problem, unpack_point(point)) if point else None

    def with_setup(self, **changes: Any) -> "Part":
        return self._replace(dataset=replace(self.dataset, setups=(replace(self.setup, **changes),)))


def opened(folders: Sequence[Path]) -> list[Part]:
    """Return the runs of these folders, followed by the rivals of each suite that they were run on."""
    parts = []
    for folder in folders:
        suite = archive.suite_archived_in(folder)
        parts.append(stored_rivals(Selection(suite)) if suite else _part(folder))
    parts = [_apart_from_other_draws(part, parts) for part in parts]

    # Where the folders have different parts of a suite, one set of rivals covers them all.
    widest: dict[tuple[Suite, str | None], Selection] = {}
    # The user's solver keeps its label, even if a later release stores another under it.
    taken: set[str] = set()
    for part in parts:
        if part.selection and not part.setup.archived:
            key = part.selection.suite, part.selection.budget
            widest[key] = widest.get(key, part.selection).joined(part.selection)
            taken.update(part.setup.solvers)
    rivals = [stored_rivals(selection, folders, taken) for selection in widest.values()]
    for part in rivals:
        if not part.setup.solvers:
            warnings.warn(
                f"No rival is stored for all of {part.setup.suite_title}. Repeat 'study compare', "
                f"or copy the results folder with its folder '{RIVALS_FOLDER}'.",
                stacklevel=1,
            )
    return parts + rivals


def stored_rivals(
    selection: Selection, folders: Sequence[Path] = (), without: Set[str] = frozenset()
) -> Part:
    """Return the rivals that have every selected run, in the archive or beside the results in `folders`.

    The labels in `without` are left out.
    """
    selection = selection.published
    # If the archive has none of the runs, its first part supplies the empty tables.
    shipped = [part.folder for part in selection.archive_parts() or archive.parts(selection.suite)[:1]]
    local = [each / RIVALS_FOLDER for each in folders if (each / RIVALS_FOLDER / FILE_NAME).is_file()]
    pieces = [_part(folder) for folder in [*shipped, *local]]
    pieces = [each for each in pieces if each.selection and each.selection.suite is selection.suite]
    part = _within(selection, _concatenated(pieces))

    by_solver = part.dataset.runs.groupby("solver")["solver_id"].agg(["size", "nunique"])
    whole = by_solver[by_solver["size"] == selection.size].drop(index=list(without), errors="ignore")
    if mixed := whole.index[whole["nunique"] > 1].tolist():
        warnings.warn(
            f"The folder '{RIVALS_FOLDER}' has runs of an earlier version of {listed(mixed)}, which "
            "cannot be joined with the archive's. Repeat the command 'study compare' to compute them again.",
            stacklevel=1,
        )
    solvers = {
        label: facts for label, facts in part.setup.solvers.items() if label in whole.index.drop(mixed)
    }
    part = _only(part, part.dataset.runs["solver"].isin(list(solvers)))
    return part.with_setup(name=selection.title, solvers=solvers)


def rival(folder: Path, compared: Sequence[Part], taken: Set[str]) -> Part:
    """Return the runs of someone else's folder, which must cover the suites of the `compared` parts.

    A solver whose label is `taken` gets the folder's name in front of it, as in `theirs/solve`.
    """
    part = _part(folder)
    for wanted in (each.selection for each in compared if each.selection and each.setup.archived):
        theirs = part.selection
        if theirs is None or not theirs.covers(wanted):
            raise InputError(
                f"{folder} cannot be a rival on the suite {wanted.title}, because it holds results of "
                f"{f'the suite {theirs.title}' if theirs else 'a campaign that is not a suite'}. "
                "Name a folder that 'study compare' wrote for the same suite, rounds, dimensions and budget."
            )
        if theirs.published != wanted:
            part = _within(wanted, part).with_setup(planned=wanted.size * len(part.setup.solvers))
    labels = {label: label for label in part.setup.solvers}
    for label in labels:
        while labels[label] in taken:
            labels[label] = f"{folder.resolve().name}/{labels[label]}"
    return _relabelled(part, labels).with_setup(rival=True)


def _apart_from_other_draws(part: Part, parts: Sequence[Part]) -> Part:
    """Add the seed to the label of a solver on fresh draws, if that label also has runs on other draws."""
    fresh = part.setup.fresh
    if fresh is None:
        return part
    taken = {
        *BUILT_IN,
        *(label for each in parts if each.setup.fresh != fresh for label in each.setup.solvers),
    }
    own = _solver_ids(part)
    other_code = {
        own[label]: each.setup.folder
        for each in parts
        for label, solver_id in _solver_ids(each).items()
        if own.get(label, solver_id) != solver_id
    }
    labels = {label: f"{label} (fresh {fresh})" if label in taken else label for label in part.setup.solvers}
    return _relabelled(part, labels).with_setup(other_code=other_code)


def _solver_ids(part: Part) -> dict[str, str]:
    return dict(part.dataset.runs[["solver", "solver_id"]].drop_duplicates().itertuples(index=False))


def _relabelled(part: Part, labels: Mapping[str, str]) -> Part:
    """Return the part with new labels, each of which contains the old one. Its sweeps change alike."""
    solvers = {}
    for label, facts in part.setup.solvers.items():
        sweep = labels[label].replace(label, facts.sweep) if facts.sweep else ""
        solvers[labels[label]] = facts._replace(sweep=sweep)
    runs = part.dataset.runs.assign(solver=part.dataset.runs["solver"].map(labels))
    return part._replace(dataset=replace(part.dataset, runs=runs)).with_setup(solvers=solvers)


def _concatenated(pieces: Sequence[Part]) -> Part:
    """Return the runs of several stores of rivals as one part, in which each run names its store."""
    if len(pieces) == 1:
        return pieces[0]
    tables = []
    traces = []
    first_run = 0
    for piece in pieces:
        runs = piece.dataset.runs
        tables.append(
            runs.assign(run=runs["run"] + first_run, folder=piece.setup.folder, folder_run=runs["run"])
        )
        traces.append(piece.dataset.traces.assign(run=piece.dataset.traces["run"] + first_run))
        first_run += piece.setup.planned
    runs = pd.concat(tables, ignore_index=True).drop_duplicates(
        ["instance", "function_id", "budget", "solver"]
    )
    dataset = replace(pieces[0].dataset, runs=runs, traces=pd.concat(traces, ignore_index=True))

    setups = [piece.setup for piece in pieces]
    libraries = sorted({library for setup in setups for library in setup.versions})
    return (
        pieces[0]
        ._replace(dataset=dataset, stored_runs={}, pieces=tuple(pieces))
        .with_setup(
            solvers={label: facts for setup in setups for label, facts in setup.solvers.items()},
            versions={
                library: sorted({version for setup in setups for version in setup.versions.get(library, ())})
                for library in libraries
            },
            machines=sorted({machine for setup in setups for machine in setup.machines}),
        )
    )


def _within(selection: Selection, part: Part) -> Part:
    """Return the runs that belong to the selected part of the suite, at its budget."""
    runs = part.dataset.runs
    problems = runs[["instance", "variant", "dimension", "draw", "round"]].itertuples(index=False)
    inside = pd.Series(list(map(selection.has, problems)), runs.index, bool)
    budgets = {n: selection.budget_at(n) for n in runs.loc[inside, "dimension"].unique().tolist()}
    return _on_suite(_only(part, inside & (runs["budget"] == runs["dimension"].map(budgets))), selection)


def _only(part: Part, wanted: pd.Series) -> Part:
    if not wanted.all():
        runs = part.dataset.runs[wanted].reset_index(drop=True)
        traces = Traces(part.dataset.traces, runs["run"]).renumbered(runs["run"])
        part = part._replace(dataset=replace(part.dataset, runs=runs, traces=traces))
    return part.with_setup(planned=len(part.dataset.runs), finished=len(part.dataset.runs))


def _on_suite(part: Part, selection: Selection) -> Part:
    suite = selection.suite
    glossary = part.dataset.glossary
    glossary = replace(glossary, landscapes={**glossary.landscapes, **suite.beside_landscapes})
    return part._replace(dataset=replace(part.dataset, glossary=glossary), selection=selection).with_setup(
        suite=suite.version,
        suite_title=selection.title,
        measure=suite.measure,
        targets=tuple(suite.targets or glossary.targets),
        annealed=suite.annealed,
        other_budget=selection.budget is not None,
        has_rounds=suite.stored_rounds is not None and not selection.quick,
    )


def _part(folder: Path) -> Part:
    """Read one folder. Its set-up spells the path as the user did, for the commands that replay its runs."""
    stored = read_store(folder)
    part = Part(stored.dataset, folder.absolute(), stored.stored_runs).with_setup(folder=str(folder))
    if stored.selection is None:
        return part
    selection = Selection.from_data(stored.selection)
    return _on_suite(part, selection).with_setup(fresh=selection.fresh, first_draw=selection.draws.start)
