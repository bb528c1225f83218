"""Whole datasets for the tests of figures, pages and papers, and ways to get their exhibits."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from study_adapters.registry import BASELINES, BUILT_IN
from study_reports.data.dataset import NO_SYMPTOMS, Dataset, Glossary, Setup, SolverFacts
from study_reports.data.merging import merge
from study_reports.data.scoring import scored
from study_reports.document.catalogue import ComparisonCatalogue
from study_reports.metrics.analysis import Analysis
from study_reports.plots.style import drawn
from tests.reports.synthetic import FORMULATIONS, HOSTILE, dataset, ending, run, tournament

LABELS = [
    HOSTILE,
    "[x] *y ~^\"`--'",
    "_求解器 Метод λ🙂",
    "W" * 70 + "1" + "W" * 30,
    "W" * 70 + "2" + "W" * 30,
    "../</script>",
    *(f"scipy-dual-annealing-{number}" for number in range(10)),
]
LONG_SUM = "(mis-ratio + 2 * mis-quadratic) * mis-fractional"
#: The rivals of `landscapes`. Further built-in solvers must not shift the random draws below.
RIVALS = [name for name in BUILT_IN if not name.startswith(("pypop7", "niapy", "cma-vkd"))]
LANDSCAPES = ["smooth", "ill-conditioned", "funnel", "aligned", "rugged", "plateaus"]
SWEEP = {f"mine (rate={rate}, kind={kind})": (rate, kind) for rate in (0.5, 10) for kind in ("a", "$b$")}


def exhibit(analysis, path, width=160):
    return ComparisonCatalogue(analysis, width).exhibit(path)


def exhibits(analysis, kind=""):
    """The tables or figures of the full report, by path."""
    return {
        each.path: each
        for each in ComparisonCatalogue(analysis).document(True).exhibits
        if each.path.startswith(kind)
    }


def table_of(analysis, name):
    return exhibit(analysis, f"tables/{name}").content


def figure_of(analysis, name, width=160):
    return drawn(exhibit(analysis, f"figures/{name}", width).content.draw)


def rows_of(table):
    """The rows as text, with *bold* entries between stars."""
    return [
        " ".join(
            f"*{each.texts[row]}*" if each.is_bold(row) else each.texts[row] for each in table.columns
        ).strip()
        for row in range(len(table))
    ]


def minimised(errors, source="cec2017", optimum=300.0, n=2):
    """Runs on minimised functions. `errors` has, for each solver, a list of final errors for each function.

    The solver "mine" is the user's. A run is 50 above its final value at first, and the k-th solver gets
    there after 10k evaluations. Without an `optimum`, the errors are above 300 all the same.
    """
    rows = []
    steps = []
    is_own = source == "function"
    groups = {} if is_own else {"unimodal": "one basin", "hybrid": "several parts"}
    for place, (solver, functions) in enumerate(errors.items(), 1):
        for number, own in enumerate(functions, 1):
            for round_number, error in enumerate(own, 1):
                key = f"f{number}-{round_number}"
                best = -(optimum or 300.0) - error
                steps += [(len(rows), 1, best - 50), (len(rows), 10 * place, best)]
                row = {"run": len(rows), "instance": f"f{number}", "formulation": "", "round": round_number}
                row |= {"variant": "plain" if is_own else list(groups)[number % 2], "dimension": n}
                row |= {"draw": 0, "seed": 0, "block": key, "function_id": key, "certified": not is_own}
                row |= {"optimum": -optimum if optimum else np.nan, "has_optimum": bool(optimum)}
                row |= {"tolerance": 1e-8, "scale": 1.0, "next_best_gap": np.inf, "budget": 100 * n}
                row |= {"gradient_cost": n, "time_limit": np.nan, "stop_at_optimum": False}
                row |= {"solver": solver, "solver_id": solver, "baseline": False, "uses_gradient": False}
                row |= {
                    "best": best,
                    "evaluations": 100 * n,
                    "status": "budget",
                    "message": "",
                    "seconds": 0.1,
                }
                row |= {
                    "gradients": 0,
                    "violation": np.nan,
                    "decoded_value": np.nan,
                    "decoded_vertices": "[]",
                }
                rows.append(row | NO_SYMPTOMS)
    glossary = Glossary(landscapes=groups, minimised=True, source=source)
    traces = pd.DataFrame(steps, columns=["run", "evaluations", "best"])
    facts = {each: SolverFacts(each, "" if each == "mine" else each, entry=each) for each in errors}
    rivals = [solver for solver in errors if solver != "mine"]
    setup = Setup(
        "test", "", len(rows), len(rows), {}, [], facts, [], targets=glossary.targets, local_rivals=rivals
    )
    return Dataset(scored(pd.DataFrame(rows), traces, glossary), traces, (setup,), glossary=glossary)


@cache
def awkward():
    """Sixteen solvers, with text that each format must escape, failures, a record and two variants."""
    rows = tournament(LABELS, 6, formulations=[*FORMULATIONS[:3], LONG_SUM], variants=("plain", "interior"))
    rows = [row | {"family": row["family"] + HOSTILE, "baseline": row["solver"] == LABELS[3]} for row in rows]
    vertices = json.dumps(list(range(10_000, 11_500)))
    rows.append(run(HOSTILE, HOSTILE, ((1, 11.0),), certified=False, record=True, decoded_vertices=vertices))
    message = "ValueError: <img src=x> \\input{x}\n" + "/a_b" * 200
    rows += ending(HOSTILE, "M" * 90, *[None] * 45, status="error", message=message)
    rows.append(run(LABELS[1], HOSTILE, (), certified=False, status="skipped", message=HOSTILE))
    return dataset(rows, name=HOSTILE)


@cache
def awkward_analysis():
    return Analysis(awkward())


@cache
def landscapes_analysis():
    return Analysis(on_landscapes())


@cache
def on_landscapes():
    """A sweep against the stored runs of the rivals. Each graph has three of the landscapes."""
    rng, parts = np.random.default_rng(2), []
    for archived, solvers in ((False, SWEEP), (True, RIVALS)):
        rows = []
        for solver in solvers:
            facts = {"baseline": solver in BASELINES, "seconds": np.nan if archived else 1.0}
            facts |= {} if archived else dict(zip(("option.rate", "option.kind"), SWEEP[solver], strict=True))
            facts |= {"built_in": solver} if archived else {"sweep": "mine"}
            skill = rng.uniform(0.2, 3, 6) * rng.uniform(0.3, 1.5)
            for graph, landscape in ((graph, (graph + 2 * k) % 6) for graph in range(8) for k in range(3)):
                n = 10 * 2 ** (graph % 3)
                counts = np.unique(np.geomspace(1, 3000 * n * rng.uniform(0.05, 1), 8).astype(int))
                values = 10 - 0.33 * rng.poisson(skill[landscape]) - np.linspace(2, 0, len(counts)) ** 3
                problem = {"variant": LANDSCAPES[landscape], "dimension": n, "budget": 3000 * n}
                rows.append(
                    run(solver, f"g{graph}", tuple(zip(counts, values, strict=True)), **facts, **problem)
                )
        part = dataset(rows, "landscapes-1")
        setup = replace(part.setups[0], suite="landscapes-1", archived=archived)
        parts.append(replace(part, setups=(setup,)))
    return merge(parts)
