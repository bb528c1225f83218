"""Check the runs of a store independently of the code that made them."""

import json
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from study.execution.jobs import unpack_point, unpack_trace
from study.problems.protocol import Decoded, Description, Reference, in_box, same_value
from study.problems.sources import source_named
from study.store.format import FILE_NAME, Row, check_pages, checked, select
from study.store.plan_tables import read_descriptions
from study.store.reader import count_runs, left_out_sentence, missing_log_warning, reading
from study.suites import archive
from study.suites.suite import SUITES
from study_adapters.constraints import TOLERANCE
from study_reports.data.success_rule import beats

_RUNS = """
SELECT current.*, label, budget, point, trace FROM current
JOIN solvers ON solvers.id = solver JOIN problems ON problems.id = problem
LEFT JOIN details ON result = current.id
WHERE run BETWEEN ? AND ? AND problem = ? ORDER BY run
"""


@dataclass
class Verification:
    runs: int = 0
    #: Runs on a function of the user's, whose code a store does not hold.
    not_evaluated: int = 0
    faults: list[str] = field(default_factory=list)
    #: Sentences on planned runs that a store lacks, and on stored runs that were not checked.
    remarks: list[str] = field(default_factory=list)


def verify_with_rivals(folder: Path) -> Verification:
    """Check a folder and the rivals' runs that it holds, or all parts of a suite's archive."""
    if not folder.exists() and str(folder) in SUITES:
        folder = SUITES[str(folder)].archive
    stores = archive.stores_in(folder)
    if (folder / archive.RIVALS_FOLDER / FILE_NAME).is_file():
        stores.append(folder / archive.RIVALS_FOLDER)
    total = Verification()
    for store in stores:
        found = verify(store)
        total.runs += found.runs
        total.not_evaluated += found.not_evaluated
        total.faults += [fault if store == folder else f"{store}: {fault}" for fault in found.faults]
        total.remarks += found.remarks
    return total


def verify(folder: Path) -> Verification:
    """Check every finished run and every optimum of a store's plan, and return the faults found."""
    found = Verification()
    with reading(folder) as store, checked(folder / FILE_NAME):
        check_pages(store, folder / FILE_NAME)
        if warning := missing_log_warning(store):
            warnings.warn(warning, stacklevel=1)
        planned, finished, left_out = count_runs(store)
        if finished < planned:
            found.remarks.append(
                f"{folder} is unfinished: it holds {finished:,} of its {planned:,} planned runs."
            )
        if left_out:
            found.remarks.append(left_out_sentence(folder, left_out))

        descriptions = read_descriptions(store)
        spans = store.execute("SELECT min(run), max(run), problem FROM plan GROUP BY problem").fetchall()
        for first, last, problem in spans:
            description = descriptions[problem]
            source = source_named(description.source)
            reference = source.reference(description)
            found.faults += [f"{description.title}: {fault}" for fault in reference.faults]
            for run in select(store, _RUNS, first, last, problem):
                found.runs += 1
                found.not_evaluated += not description.built_in
                name = f"run {run['run']} ({run['label']} on {description.title}, seed {run['seed']})"
                faults = _faults(run, description, reference, -1 if source.minimised else 1)
                found.faults += [f"{name}: {fault}" for fault in faults]
    return found


def _faults(run: Row, problem: Description, reference: Reference, sign: int) -> Iterator[str]:
    """Yield the faults of a run. Multiplying a value by `sign` gives it as users know it."""
    best = run["best"]
    evaluations = run["evaluations"]
    if not 0 <= evaluations <= run["budget"] or (run["status"] == "budget" and evaluations != run["budget"]):
        yield f"{evaluations} evaluations do not agree with the budget of {run['budget']}"
    trace = unpack_trace(run["trace"])
    if best is None:
        if len(trace) or run["status"] == "optimum":
            yield "its best value is missing"
        return

    counts = np.concatenate([[0], trace["evaluations"]])
    rising = (np.diff(counts) > 0).all() and (np.diff(trace["best"]) > 0).all()
    if not (len(trace) and rising and counts[-1] <= evaluations and trace["best"][-1] == best):
        yield "its trace does not rise to its best value within its evaluations"

    stored = run["point"] or b""
    if len(stored) != 8 * problem.dimension or not in_box(point := unpack_point(stored)):
        yield "its best point is outside the domain"
    elif reference.score is not None and not same_value(value := reference.score(point), best):
        found = "violates a constraint" if math.isnan(value) else f"gives {sign * value:.12g}"
        yield f"its best value is stored as {sign * best:.12g}, but its point {found}"

    if run["violation"] is not None and run["violation"] > TOLERANCE:
        yield "it has a best value, but no point of it was feasible"
    if problem.optimum is None:
        return
    if run["status"] == "optimum" and best < problem.target:
        yield f"its status is 'optimum', but {sign * best:.12g} is short of {sign * problem.optimum:.12g}"
    if problem.certified and beats(best, problem.optimum):
        yield f"{sign * best:.12g} beats the certified optimum {sign * problem.optimum:.12g}"
    if run["decoded_value"] is not None:
        yield from reference.solution_faults(
            Decoded(run["decoded_value"], json.loads(run["decoded_vertices"]))
        )
