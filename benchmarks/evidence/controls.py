"""The control experiments behind the findings: `python -m benchmarks.evidence.controls [NAME...]`."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

import study
from study.problems.graph.instances.catalogue import bundled_graphs, members

FOLDER = Path("results/controls")
FORMULATIONS = {"independent-set": "mis-fractional", "clique": "motzkin-straus", "max-cut": "maxcut"}


class Flattened(study.Solver):
    """SciPy's DIRECT on f(t²(3 − 2t)): the flat peak of `interior`, with the maximum left at the corner."""

    deterministic = True
    libraries = ("scipy.optimize",)

    def minimize(self, objective: study.Objective, rng: np.random.Generator) -> None:
        from scipy.optimize import direct

        limits: dict[str, Any] = {"maxfun": objective.budget, "maxiter": objective.budget}
        limits |= {"vol_tol": 0, "len_tol": 0, "eps": 0}
        direct(lambda t: objective(t * t * (3 - 2 * t)), objective.bounds, **limits)


def show(title: str, results: study.Results, *by: str) -> None:
    runs = results.runs.assign(gap=results.runs["gap"].clip(0, 1))
    print(f"\n{title}\n{(100 * runs.groupby(list(by))[['success', 'gap']].mean()).round(1)}", flush=True)


def run(name: str, campaign: str = "corner-bias", **keys: Any) -> study.Results:
    return study.run(campaign, FOLDER / name, progress=False, **keys)


def small_graphs(landscape: str) -> list[dict[str, Any]]:
    """Return campaign keys for the graphs with n ≤ 20 that carry this landscape, by formulation."""
    records = [bundled_graphs()[name] for name in members("landscapes-1")]
    chosen = [
        each for each in records if each["vertices"] <= 20 and landscape not in each["without_variants"]
    ]
    return [
        {
            "instances": [each["name"] for each in chosen if each["task"] == task],
            "formulations": [formulation],
        }
        for task, formulation in FORMULATIONS.items()
    ]


def on_small_graphs(title: str, landscape: str, **keys: Any) -> None:
    """Run on the 12 graphs with n ≤ 20 that carry this landscape, and print the success rates."""
    parts = small_graphs(landscape)
    folders = [run(f"{title} {k}", "landscapes-1", **part, **keys).folder for k, part in enumerate(parts)]
    show(title, study.load(*folders), "solver", "variant")


def landscapes() -> None:
    restarts = {"use": "scipy-slsqp", "sweep": {"restart": [True, False]}}
    on_small_graphs("Restarts", "smooth", variants=["smooth"], solvers=[restarts], seeds=3)
    memory = {"use": "scipy-lbfgsb", "sweep": {"maxcor": [1, 10, 50]}}
    on_small_graphs("Memory of curvature", "smooth", variants=["smooth", "ill-conditioned"], solvers=[memory])
    on_small_graphs("Without the ripples", "funnel", variants=["smooth"], solvers=["scipy-slsqp"])
    sizes = [
        "minion-lshade",
        {"use": "minion-lshade", "label": "20 members", "options": {"population_size": 20}},
    ]
    on_small_graphs("Population on ripples", "funnel", variants=["funnel", "rugged"], solvers=sizes, seeds=3)
    on_small_graphs("Population on plateaus", "plateaus", variants=["plateaus"], solvers=sizes, seeds=3)


def defaults() -> None:
    """Test whether `mcs` loses by stopping early."""
    persistent = {"use": "mcs", "label": "mcs without its stopping rule", "options": {"stop_on_stall": False}}
    keys: dict[str, Any] = {"suite": "landscapes", "dimension": 10, "against": "mcs", "progress": False}
    runs = study.compare(persistent, out=FOLDER / "stall", **keys).runs
    runs = runs[runs["solver"].str.startswith("mcs")]
    runs = runs.assign(used=runs["evaluations"] / runs["budget"], gap=runs["gap"].clip(0, 1))
    print(f"\nMCS at n = 10\n{(100 * runs.groupby('solver')[['success', 'gap', 'used']].mean()).round(1)}")


def classic() -> None:
    direct = run("direct", solvers=["scipy-direct", Flattened], variants=["plain", "interior"], draws=3)
    show("DIRECT, and DIRECT with a flattened peak", direct, "solver", "variant")
    orders = run("orders", "classic-1", solvers=["mcs"], variants=["plain", "permuted"], draws=8)
    show("MCS over vertex orders", orders, "variant", "draw")
    cuts = orders.runs.query("task == 'max-cut'").groupby(["variant", "draw"])["success"].sum()
    print(f"Of the ten MAX-CUT functions it solves {cuts.tolist()}")
    sparse = {"instances": ["johnson6-3-5.c"], "formulations": ["mis-quadratic"], "seeds": 5}
    mirrored = run(
        "mirrored", solvers=["nlopt-esch"], variants=["plain", "permuted", "reflected"], draws=8, **sparse
    )
    show("ESCH where the maximiser is mostly zeros", mirrored, "variant")


def core() -> None:
    cheap = run("gradients", "core-1", solvers=["scipy-slsqp", "scipy-lbfgsb"], gradient_cost=3)
    show("On core, with a gradient that costs 3 evaluations", cheap, "solver")


if __name__ == "__main__":
    experiments = {each.__name__: each for each in (landscapes, defaults, core, classic)}
    for name in sys.argv[1:] or experiments:
        experiments[name]()
