"""Datasets for the tests: written out run by run, or drawn at random at any size."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from study.problems.graph.glossary import GLOSSARY
from study_reports.data.dataset import NO_SYMPTOMS, Dataset, Setup, SolverFacts

HOSTILE = r"=DE_1 50% & $\x{ <b>é</b>"
FORMULATIONS = ["mis-ratio", "mis-product", "mis-quadratic", "mis-fractional"]


def run(solver="A", instance="g", trace=((1, 10.0),), **given):
    """One run on a problem with optimum 10 and budget 100. Its outcome follows from its trace."""
    row = {
        "instance": instance,
        "graph": f"graph of {instance}",
        "family": "g",
        "task": "independent-set",
        "formulation": "mis-quadratic",
        "variant": "plain",
        "solver": solver,
        "solver_id": f"id of {solver}",
        "function_id": "function",
        "seed": 0,
        "draw": 0,
        "dimension": 4,
        "edges": 3,
        "budget": 100,
        "optimum": 10.0,
        "has_optimum": True,
        "certified": True,
        "next_best_gap": 0.1,
        "tolerance": 1e-4,
        "seconds": 1.0,
        "message": "",
        "stop_at_optimum": True,
        "gradient_cost": 4,
        "time_limit": np.nan,
        "record": False,
        "decoded_vertices": json.dumps([1, 2]),
        "round": 1,
        "baseline": False,
        "uses_gradient": False,
        "gradients": np.nan,
        "violation": np.nan,
        "optimum_kind": "",
        "optimum_source": "",
        **NO_SYMPTOMS,
    } | given
    row = {"block": row["graph"], "scale": abs(row["optimum"])} | row
    best = trace[-1][1] if trace else np.nan
    hits = [count for count, value in trace if value >= row["optimum"] * (1 - row["tolerance"])]
    success = bool(hits) and row.get("status") not in ("error", "crashed")
    stopped = success and row["stop_at_optimum"]
    outcome = {
        "best": best,
        "gap": (row["optimum"] - best) / row["optimum"],
        "success": success,
        "evaluations_to_success": hits[0] if success else np.nan,
        "evaluations": hits[0] if stopped else row["budget"],
        "status": "optimum" if stopped else "budget",
        "decoded_value": np.ceil(best),
        "decoded_optimum": row["optimum"],
        "decoded_success": bool(np.ceil(best) >= row["optimum"]),
    }
    return outcome | row | {"trace": trace}


def ending(solver, instance, *values, **given):
    """A run for each seed, with one improvement at evaluation 10; None scores nothing."""
    traces = [() if value is None else ((10, float(value)),) for value in values]
    return [run(solver, instance, trace, seed=seed, **given) for seed, trace in enumerate(traces)]


def dataset(rows, name="test", planned=None, published=None):
    """The runs as a dataset. The keys `sweep` and `built_in` of a row are facts about its solver."""
    runs = pd.DataFrame(rows or [run()]).iloc[: len(rows)]
    runs = runs.drop(columns=["trace", "sweep", "built_in"], errors="ignore")
    runs.insert(0, "run", np.arange(len(rows)))
    points = [(number, *point) for number, row in enumerate(rows) for point in row["trace"]]
    traces = pd.DataFrame(points, columns=["run", "evaluations", "best"])
    traces = traces.astype({"run": "int32", "evaluations": "int64", "best": "float64"})
    solvers = {
        row["solver"]: SolverFacts(
            f"the solver {row['solver']}",
            row.get("built_in", ""),
            entry=row.get("built_in", ""),
            sweep=row.get("sweep", ""),
        )
        for row in rows
    }
    text = 'instances = ["paper"]\nbudget = "50 * n^2"  # 100% & more\n'
    setup = Setup(name, text, planned or len(rows), len(rows), {"numpy": ["2.0"]}, ["x86_64"], solvers, [])
    return Dataset(runs, traces, (setup,), published, glossary=GLOSSARY)


def on_suite(own, stored):
    """The user's rows beside the stored rows of a suite called s."""
    whole = dataset(own + [row | {"built_in": row["solver"]} for row in stored])
    (setup,) = whole.setups
    setups = []
    for rows, archived in ((own, False), (stored, True)):
        solvers = {row["solver"]: setup.solvers[row["solver"]] for row in rows}
        setups.append(replace(setup, suite="s", archived=archived, solvers=solvers))
    return replace(whole, setups=tuple(setups))


def tournament(solvers, graphs=8, seeds=2, formulations=FORMULATIONS[:2], variants=("plain",)):
    """Rows of a campaign in which earlier solvers tend to do better, and all do worse on larger graphs."""
    rng = np.random.default_rng(1)
    rows = []
    for graph, formulation, variant in (
        (graph, formulation, variant)
        for graph in range(graphs)
        for formulation in formulations
        for variant in variants
    ):
        n = 6 + 2 * graph
        facts = {"formulation": formulation, "variant": variant, "dimension": n, "budget": 50 * n * n}
        facts |= {"family": ["g", "johnson", "san"][graph % 3], "edges": 3 * n, "gradient_cost": n}
        for place, solver in enumerate(solvers):
            for seed in range(seeds if place % 3 else 1):
                hardness = place / len(solvers) + graph / graphs / 2 + (variant != "plain") / 4
                final = 10.0 - rng.poisson(2.5 * hardness**2) * rng.choice([1, 0.7])
                counts = np.unique(np.geomspace(1, facts["budget"] * rng.uniform(0.02, 1), 12).astype(int))
                values = final - np.linspace(3, 0, len(counts)) ** 2
                trace = tuple(zip(counts.tolist(), values.tolist(), strict=True))
                rows.append(run(solver, f"g{n}", trace, seed=seed, seconds=rng.uniform(0, n), **facts))
    return rows
