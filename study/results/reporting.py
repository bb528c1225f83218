"""Merge and select results for the analysis, add the paper's printed values, and write the report."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from study import identity
from study.campaign.budget import Count
from study.errors import InputError, StudyError, suggestion
from study.results.folders import Part, opened, rival
from study_reports.data import selection
from study_reports.data.dataset import Dataset, Published, ReportError, UnknownNameError
from study_reports.data.merging import merge
from study_reports.data.rescoring import rescore
from study_reports.data.thinning import thinned
from study_reports.wording import MEASURES, listed

if TYPE_CHECKING:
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
        labels, folders = [], {}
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
            selection.resolved("solver", labels, sorted(known))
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
        dataset = self.dataset
        measure = checked_measure(measure) or next(
            (each.measure for each in dataset.setups if each.suite), "success"
        )
        if dataset.suites:
            dataset = thinned(_fair_at(budget, dataset, self.rival_labels))
            if measure == "gap" and any(
                _cuts(each, part.dataset) for each in (budget, self.budget) for part in self.parts
            ):
                raise InputError(
                    "The stored traces do not give exact gaps at a smaller budget, so the solvers cannot be "
                    f"ranked by gap there. Choose --measure anytime, or {_RUN_AGAIN}."
                )
        with as_bad_input():
            dataset = selection.against(dataset, self.rival_labels)
            # Renaming comes first, so that the sentence on the selection has the new names.
            labels = selection.new_labels(rename or {}, dataset.roster.labels)
            wanted = [labels[label] for label in selection.resolved("solver", solver, labels)]
            dataset = selection.renamed(dataset, rename or {})
            dataset = selection.select(dataset, wanted, formulation, instance, variant)
            dataset = rescore(dataset, _count(budget), tolerance)
            return Analysis(replace(dataset, published=_published(dataset.runs)), measure)


def sources_in(folders: Sequence[Path], budget: int | str | None = None) -> Sources:
    """Return the runs in these folders, with the rivals of their suites. The report goes into the first."""
    return Sources(folders[0], opened(folders), budget)


def checked_measure(measure: str | None) -> str | None:
    if measure not in [None, *MEASURES]:
        raise InputError(f"There is no measure {measure!r}. Choose {listed(MEASURES, conjunction='or')}.")
    return measure


def write(analysis: Analysis, folder: Path, processes: int = 1, width: float = 160) -> Path:
    """Write the report into the folder, and return the folder."""
    # Matplotlib is slow to import, and `study.load` does not need it.
    from study_reports.render.report import write_report

    with writing_report(folder):
        write_report(analysis, folder, processes, width)
    return folder


@contextmanager
def writing_report(folder: Path) -> Iterator[None]:
    """Turn a fault in writing a report into a message."""
    try:
        with as_bad_input():
            yield
    except OSError as error:
        raise StudyError(
            f"Cannot write the report to {folder}: {error.strerror or error}. The results are safe: "
            "use 'study report' with --out to write it elsewhere."
        ) from None


def _count(budget: int | str | None) -> Count | None:
    return None if budget is None else Count(str(budget))


def _cuts(budget: int | str | None, dataset: Dataset) -> bool:
    """Return whether the budget is smaller than that of some run."""
    count, stored = _count(budget), dataset.runs.groupby("dimension")["budget"].max()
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
        f"Left out, as they plan by their budget: {listed(planning, 9)}. For them, {_RUN_AGAIN}."
    )


def _published(runs: pd.DataFrame) -> Published | None:
    """Return the paper's tables if the runs repeat its experiment: default MCS, 50n², no early stop."""
    if runs["stop_at_optimum"].all():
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
    return Published(solver_id, values, list(ERRATA))
