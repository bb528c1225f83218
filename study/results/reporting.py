"""Merge and select results for the analysis, add the paper's printed values, and write the report."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from study import identity
from study.campaign.budget import Count
from study.errors import InputError, StudyError, suggestion
from study.problems.protocol import Vector
from study.results.folders import Part, opened, rival, stored_rivals
from study.suites.selection import Selection
from study.suites.suite import suite_named
from study_reports.data import selection
from study_reports.data.dataset import PROBLEM_KEY, Dataset, Published, ReportError, UnknownNameError
from study_reports.data.merging import merge
from study_reports.data.publishing import for_report
from study_reports.data.rescoring import rescore
from study_reports.data.thinning import factor, thinned
from study_reports.metrics.default_measure import can_rank, rivals_reaching
from study_reports.wording import MEASURES, WIDTH, listed

if TYPE_CHECKING:
    from study_reports.document.model import Catalogue
    from study_reports.metrics.analysis import Analysis

Names = str | Iterable[str]
Rivals = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
_RUN_AGAIN = "use 'study compare --budget', which makes the runs at that budget"


@contextmanager
def as_bad_input() -> Iterator[None]:
    """Raise the errors of the analysis as `InputError`, with a suggestion for a misspelt name."""
    try:
        yield
    except UnknownNameError as error:
        hint = suggestion(error.name, error.known) or f"Choose from: {listed(error.known, 30)}."
        raise InputError(f"{error} {hint}" if len(error.known) else str(error)) from None
    except ReportError as error:
        raise InputError(str(error)) from None


@dataclass(frozen=True, eq=False)
class Sources:
    """The folders behind a report, and the rivals that it shows."""

    #: Where the report goes by default.
    folder: Path
    parts: Sequence[Part]
    #: All folders are cut to this budget before they are merged, so that their own budgets may differ.
    budget: int | str | None = None
    #: The labels of the rivals to show, beside the solvers of any rival folders among the parts.
    rival_labels: Sequence[str] = ()

    def against(self, rivals: Rivals, own_labels: Iterable[str] = ()) -> Sources:
        """Return the sources with these rivals in place of the present ones. A label wins over a folder."""
        parts = [part for part in self.parts if not part.setup.rival]
        known = {*own_labels, *(label for part in parts for label in part.setup.solvers)}
        labels = []
        folders = {}
        for name in [rivals] if isinstance(rivals, str) or not isinstance(rivals, Iterable) else rivals:
            if not isinstance(name, str | os.PathLike) or not name:
                raise InputError(f"A rival is a solver's label or a results folder, but got {name!r}.")
            path = Path(name).expanduser()
            if isinstance(name, str) and (name in known or not (path.is_dir() or "/" in name)):
                labels.append(name)
            elif path.resolve() in [self.folder.resolve(), *(part.folder.resolve() for part in parts)]:
                raise InputError(f"{name} holds the results being reported, so it cannot also be a rival.")
            else:
                folders[path.resolve()] = path
        for path in folders.values():
            parts.append(rival(path, parts, known))
            known.update(parts[-1].setup.solvers)
        with as_bad_input():
            sweeps = {label: sweep for part in parts for label, sweep in part.dataset.sweeps.items()}
            selection.solvers_named(labels, dict.fromkeys(sorted(known), "") | sweeps)
        return replace(self, parts=parts, rival_labels=labels)

    @cached_property
    def dataset(self) -> Dataset:
        """The runs of all folders, merged."""
        datasets = [part.dataset for part in self.parts]
        if self.budget is not None and any(dataset.suites for dataset in datasets):
            datasets = [thinned(_fair_at(self.budget, each, self.rival_labels)) for each in datasets]
        with as_bad_input():
            return merge([rescore(dataset, _count(self.budget)) for dataset in datasets])

    def analysis(
        self,
        *,
        solver: Names = (),
        formulation: Names = (),
        instance: Names = (),
        variant: Names = (),
        budget: int | str | None = None,
        tolerance: float | None = None,
        rename: Mapping[str, str] | None = None,
        measure: str | None = None,
    ) -> Analysis:
        """Return the analysis of the runs, selected, re-scored and renamed as `study report` does."""
        from study_reports.metrics.analysis import Analysis  # `study.load` needs none of it.

        if not isinstance(rename, Mapping | None):
            raise InputError(f"rename takes a dict from labels to new names, but got {rename!r}.")
        checked_measure(measure)
        whole = self.dataset
        if whole.suites:
            whole = thinned(_fair_at(budget, whole, self.rival_labels))
        with as_bad_input():
            # Renaming comes first, so that the sentence on the selection has the new names.
            labels = selection.new_labels(rename or {}, whole.sweeps)
            rivals, wanted = (
                [labels[label] for label in selection.solvers_named(names, whole.sweeps)]
                for names in (self.rival_labels, solver)
            )
            dataset = selection.against(selection.renamed(whole, rename or {}), rivals)
            dataset = selection.select(dataset, wanted, formulation, instance, variant)
            dataset = rescore(dataset, _count(budget), tolerance)
            is_cut = any(_cuts(each, part.dataset) for each in (budget, self.budget) for part in self.parts)
            exact_gaps = not (whole.suites and is_cut)
            if measure == "success" and not dataset.runs["has_optimum"].all():
                raise InputError("Without a function's optimum, no run can succeed. Choose the measure gap.")
            reason = ""
            if measure is None:
                problems = selection.select(whole, (), formulation, instance, variant)
                measure, reason = _default_measure(problems, _count(budget), tolerance, exact_gaps)
        if not exact_gaps:
            if measure == "gap":
                raise InputError(
                    "The stored traces do not give exact gaps at a smaller budget, so the solvers cannot be "
                    f"ranked by gap there. Choose --measure anytime, or {_RUN_AGAIN}."
                )
            most = factor(dataset.glossary.minimised)
            dataset = dataset.noting(f"The stored traces overstate a gap by a factor of up to {most:.2f}.")
        dataset = for_report(replace(dataset, published=_published(dataset.runs)))
        return Analysis(dataset, measure, reason, self.point_of)

    def point_of(self, run: Mapping[str, Any]) -> Vector | None:
        """Return the best point of a row of `typed_runs`, or None if the run was cut before that point."""
        pieces = (piece for part in self.parts for piece in part.pieces or [part])
        part = next(piece for piece in pieces if piece.setup.folder == run["folder"])
        stored = part.dataset.runs
        is_last = run["best"] == stored["best"].iloc[stored["run"].searchsorted(run["folder_run"])]
        return part.best_point(run["folder_run"]) if is_last else None


def _default_measure(
    dataset: Dataset, budget: Count | None, tolerance: float | None, exact_gaps: bool
) -> tuple[str, str]:
    """Return the measure for these problems, and a sentence on why it is not the usual one, if it is not.

    The dataset must have all solvers, so that the choice does not depend on which of them are shown.
    """
    # Only the set-up of a comparison has a measure of its own.
    usual = next((setup.measure for setup in dataset.setups if setup.measure != "success"), "success")
    if not dataset.runs["has_optimum"].all():
        return "gap", ""
    always_ranks = usual == "anytime" or (usual == "gap" and exact_gaps)
    is_alone = not dataset.suites and dataset.runs["solver"].nunique() < 2
    if always_ranks or is_alone:
        return usual, ""
    budgets = dataset.runs.groupby("dimension")["budget"].min().to_dict()
    if budget is not None:
        budgets = {dimension: budget(dimension) for dimension in budgets}
    reached = rivals_reaching(*_deciding_runs(dataset), dataset.targets, budgets, tolerance)
    if usual == "success" and can_rank(reached["success"]):
        return usual, ""

    whose = "the suite's main rivals" if dataset.suites else "the built-in solvers"
    cause = f"most of {whose} never succeed on these problems at this budget"
    if reached.empty:
        cause = "there is no built-in solver to show that the success rate can rank solvers here"
    if exact_gaps:
        return "gap", f"The measure is the gap, because {cause}."
    if not can_rank(reached["target"]):
        raise InputError(
            f"The stored traces cannot rank the solvers at this budget, because most of {whose} reach no "
            f"target. To rank them by gap, {_RUN_AGAIN}."
        )
    inexact = "the stored traces do not have exact gaps at this budget"
    if usual == "success":
        inexact = f"most of {whose} never succeed, and {inexact}"
    return "anytime", f"The measure is the anytime score, because {inexact}."


def _deciding_runs(dataset: Dataset) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the runs and traces of the rivals that decide the default measure on the dataset's problems.

    On a suite these are its main rivals. In a campaign they are its built-in solvers.
    """
    runs = dataset.runs
    if not dataset.suites:
        setups = [setup for setup in dataset.setups if not setup.rival]
        labels = {label for setup in setups for label, solver in setup.solvers.items() if solver.built_in}
        return runs[runs["solver"].isin(labels)], dataset.traces
    suite = suite_named(dataset.suites[0])
    rivals = set(suite.main_rivals or suite.rivals) - set(dataset.roster.own)
    stored = dataset
    # At another budget only the rivals that are shown have been run, so the archive's runs decide.
    is_archived = set(runs["dimension"]) <= set(Selection(suite).all_dimensions)
    if is_archived and any(setup.other_budget for setup in dataset.setups):
        rounds = min(runs["round"].max(), suite.stored_rounds or 1)
        stored = stored_rivals(Selection(suite, rounds=rounds)).dataset
        rivals -= stored.planning
    deciding = stored.runs[stored.runs["solver"].isin(rivals)]
    return deciding.merge(runs[PROBLEM_KEY].drop_duplicates()), stored.traces


def sources_in(folders: Sequence[Path], budget: int | str | None = None) -> Sources:
    """Return the runs in these folders, with the rivals of their suites. The report goes into the first."""
    return Sources(folders[0], opened(folders), budget)


def checked_measure(measure: str | None) -> str | None:
    if measure not in [None, *MEASURES]:
        raise InputError(f"There is no measure {measure!r}. Choose {listed(MEASURES, conjunction='or')}.")
    return measure


def comparison_catalogue(analysis: Analysis, width: float = WIDTH) -> Catalogue:
    # Matplotlib is slow to import, and `study.load` does not need it.
    from study_reports.document.catalogue import ComparisonCatalogue

    return ComparisonCatalogue(analysis, width)


def write(catalogue: Catalogue, folder: Path, processes: int = 1, everything: bool = False) -> Path:
    """Write the report into the folder, and return the folder."""
    from study_reports.render.report import write_report

    try:
        with as_bad_input():
            write_report(catalogue, folder, processes, everything)
    except (OSError, BrokenExecutor) as error:
        cause = getattr(error, "strerror", None) or error
        raise StudyError(
            f"Cannot write the report to {folder}: {cause}. The results are safe: "
            "use 'study report' with --out to write it elsewhere."
        ) from None
    return folder


def _count(budget: int | str | None) -> Count | None:
    return None if budget is None else Count(str(budget))


def _cuts(budget: int | str | None, dataset: Dataset) -> bool:
    """Return whether the budget is smaller than that of some run."""
    count = _count(budget)
    stored = dataset.runs.groupby("dimension")["budget"].max()
    return count is not None and any(count(int(n)) < most for n, most in stored.items())


def _fair_at(budget: int | str | None, dataset: Dataset, wanted: Sequence[str]) -> Dataset:
    """Return the dataset without the rivals that plan by their budget, if their runs would be cut."""
    planning = sorted(dataset.planning.intersection(dataset.roster.rivals))
    if not planning or not _cuts(budget, dataset):
        return dataset
    if refused := [label for label in planning if label in wanted]:
        raise InputError(
            f"{refused[0]} plans by its budget, so its stored runs cannot be cut to a smaller one. For it, "
            f"{_RUN_AGAIN}."
        )
    return selection.without(dataset, planning).noting(
        f"Left out, as they plan by their budget: {listed(planning, 9)}.", f"For them, {_RUN_AGAIN}."
    )


def _published(runs: pd.DataFrame) -> Published | None:
    """Return the paper's tables if the runs repeat its experiment: default MCS, 50n², no early stop."""
    if runs["stop_at_optimum"].all() or "graph" not in runs:
        return None
    from study.problems.graph.instances.paper_results import ERRATA, paper_values
    from study.problems.graph.instances.resolving import resolve

    solver_id = identity.solver_id("mcs", {}, "")
    values = pd.DataFrame(paper_values(), columns=["instance", "formulation", "printed"])
    ours = runs[(runs["solver_id"] == solver_id) & (runs["variant"] == "plain")]
    ours = ours.merge(values, on=["instance", "formulation"])
    if ours.empty or ours["stop_at_optimum"].any() or (ours["budget"] != 50 * ours["dimension"] ** 2).any():
        return None
    graphs = {instance.name: instance.graph.fingerprint for instance in resolve("paper", Path())}
    if (ours["instance"].map(graphs) != ours["graph"]).any():  # A user's own graph under one of these names.
        return None
    return Published(solver_id, values, ERRATA)
