"""Write the IOHprofiler format, which IOHanalyzer and iohinspector read."""

import json
import math
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from study_reports.data.dataset import Dataset, ReportError, problem_name
from study_reports.data.traces import Traces
from study_reports.export.ioh_ids import function_ids, instance_id
from study_reports.files import replacing, slug

_FORMAT_VERSION = "0.3.18"


def write_ioh(dataset: Dataset, folder: Path, suite: Dataset | None = None) -> None:
    """Write a folder for each solver, with an index and a data file for each function.

    Draws and rounds are the instances of a function, which the format counts from 1. Skipped runs are left
    out. `suite` is the whole archive of the suite that the runs belong to, if there is one.
    """
    runs = dataset.typed_runs()
    runs = runs[runs["status"] != "skipped"]
    if runs.empty:
        raise ReportError("There is no finished run to export. Run the campaign first.")
    # A later round on graphs has new functions. Any other round repeats the functions of the first.
    repetition = runs["draw"] + (runs["round"] - 1).where(runs["graph"] == "", 0)
    runs = runs.assign(function=function_ids(runs, suite), repetition=repetition)
    runs = runs.sort_values(["solver", "function", "dimension", "repetition", "seed"])
    minimised = dataset.glossary.minimised
    traces = Traces(_as_errors(dataset) if minimised else dataset.traces, runs["run"])
    runs = runs.assign(
        start=traces.start, stop=traces.stop, first=traces.best_within(traces.first_reaching(-np.inf))
    )
    # The format needs a value at evaluation 1, and its readers fail on an infinite one. A run that has not
    # scored yet therefore gets a value well below all those that are recorded for its function.
    lowest = runs.groupby("function")["first"].transform("min").fillna(0).clip(upper=0)
    size = runs["optimum"].abs().groupby(runs["function"]).transform("max")
    runs["unscored"] = np.floor(lowest - size.clip(lower=1))
    if minimised:
        runs["unscored"] *= -1
        traces.best = 0 - traces.best
    descriptions = {label: solver.description for label, solver in dataset.solvers.items()}
    suite_name = "graph-solver-study" + ("" if suite is None else f" {suite.setups[0].name}")
    with replacing(folder, "export") as draft:
        for number, (label, own) in enumerate(runs.groupby("solver"), 1):
            functions: dict[int, list[Any]] = {}
            for run in own.itertuples():
                functions.setdefault(run.function, []).append(run)
            algorithm = {"name": label, "info": descriptions.get(label, "")}
            common = {"suite": suite_name, "algorithm": algorithm, "maximization": not minimised}
            for repetitions in functions.values():
                _write_function(draft / f"{number}-{slug(label)}", common, repetitions, traces)


def _as_errors(dataset: Dataset) -> pd.DataFrame:
    """Return the traces less their optima, where those are known. IOHexperimenter logs BBOB in this way."""
    runs = dataset.runs.set_index("run")
    offsets = dataset.traces["run"].map(runs["optimum"].where(runs["has_optimum"], 0.0))
    return dataset.traces.assign(best=dataset.traces["best"] - offsets)


def _write_function(folder: Path, common: dict[str, Any], runs: list[Any], traces: Traces) -> None:
    first = runs[0]
    name = problem_name(first.instance, first.formulation, first.variant)
    stem = f"f{first.function}_{slug(name)}"
    (folder / f"data_{stem}").mkdir(parents=True)
    scenarios = []
    for dimension, group in groupby(runs, lambda run: run.dimension):
        own = list(group)
        data = f"data_{stem}/IOHprofiler_f{first.function}_DIM{dimension}.dat"
        (folder / data).write_text("".join(_data_block(run, place, traces) for place, run in enumerate(own)))
        scenarios.append({"dimension": dimension, "path": data, "runs": [_entry(run, traces) for run in own]})
    index = {
        "version": _FORMAT_VERSION,
        **common,
        "function_id": first.function,
        "function_name": name,
        "experiment_attributes": [{"unscored_y": repr(first.unscored)}],
        "attributes": ["evaluations", "raw_y"],
        "scenarios": scenarios,
    }
    (folder / f"IOHprofiler_{stem}.json").write_text(json.dumps(index, allow_nan=False))


def _entry(run: Any, traces: Traces) -> dict[str, Any]:
    scored = run.stop > run.start
    best: dict[str, Any] = {
        "evals": int(traces.evaluations[run.stop - 1]) if scored else 0,
        "y": float(traces.best[run.stop - 1]) if scored else None,
        "x": [],
    }
    return {"instance": instance_id(run.repetition), "evals": run.evaluations, "best": best, "seed": run.seed}


def _data_block(run: Any, place: int, traces: Traces) -> str:
    """Return the lines of one run, which is number `place` in its file."""
    rows = slice(run.start, run.stop)
    points = list(zip(traces.evaluations[rows].tolist(), traces.best[rows].tolist(), strict=True))
    # Readers find the start of a run by its evaluation 1, and its length by its last line.
    if not points or points[0][0] > 1:
        # iohinspector drops a line that repeats the value before it, even across runs. Of two successive
        # runs that never scored it would lose the second, so their values differ in the last bit.
        points.insert(0, (1, math.nextafter(run.unscored, -math.inf) if place % 2 else run.unscored))
    if points[-1][0] < run.evaluations:
        points.append((run.evaluations, points[-1][1]))
    return "evaluations raw_y\n" + "".join(f"{count} {value!r}\n" for count, value in points)
