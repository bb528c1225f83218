"""Hands results to the analysis layer, with the paper's printed values where they apply."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from reports.dataset import Dataset, Published, ReportError
from study.errors import InputError, StudyError


def with_published(dataset: Dataset) -> Dataset:
    return replace(dataset, published=_published(dataset.runs))


def write(dataset: Dataset, folder: Path) -> Path:
    from reports.build import write_report  # Matplotlib is slow to import, and `study.load` needs none.

    try:
        write_report(dataset, folder)
    except ReportError as error:
        raise InputError(str(error)) from None
    except OSError as error:
        raise StudyError(
            f"Cannot write the report to {folder}: {error.strerror}. The results are safe: "
            "use 'study report' with --out to write it elsewhere."
        ) from None
    return folder


def _published(runs: pd.DataFrame) -> Published | None:
    """The paper's tables, if the runs repeat its experiment: default MCS, 50n² evaluations, no early stop."""
    if runs["stop_at_optimum"].all():
        return None
    from study.campaign.plan import plan_solver
    from study.graphs.instances import resolve
    from study.graphs.printed import ERRATA, printed_values

    solver_id = plan_solver("mcs", Path()).id
    values = pd.DataFrame(printed_values(), columns=["instance", "formulation", "printed"])
    ours = runs[(runs["solver_id"] == solver_id) & (runs["variant"] == "plain")]
    ours = ours.merge(values, on=["instance", "formulation"])
    if ours.empty or ours["stop_at_optimum"].any() or (ours["budget"] != 50 * ours["dimension"] ** 2).any():
        return None
    graphs = {instance.name: instance.graph.fingerprint for instance in resolve("paper", Path())}
    if (ours["instance"].map(graphs) != ours["graph"]).any():  # A user's own graph under one of these names.
        return None
    return Published(solver_id, values, list(ERRATA))
