"""Whole datasets for the tests of figures, pages and papers."""

import json
from dataclasses import replace
from functools import cache

import numpy as np

from study_adapters.registry import BASELINES, BUILT_IN
from study_reports.data.merging import merge
from study_reports.document.catalogue import Catalogue
from study_reports.metrics.analysis import Analysis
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
def landscapes_catalogue():
    return Catalogue(Analysis(on_landscapes()))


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
