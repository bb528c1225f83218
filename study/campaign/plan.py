"""Plan the runs of a campaign. Every mistake in the campaign is reported here, before any run starts."""

import warnings
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import cloudpickle

from study import identity
from study.campaign.budget import Count
from study.campaign.file import Campaign
from study.campaign.settings import Settings
from study.errors import InputError
from study.problems.graph.building import built
from study.problems.graph.formulations import registry as formulation_registry
from study.problems.graph.formulations.registry import BaseFormulation
from study.problems.graph.instances import optima, resolving
from study.problems.graph.instances.instance import Instance
from study.problems.graph.problem import build
from study.problems.graph.variants.names import canonical, parse
from study.problems.protocol import BuiltFunction
from study.solvers.planning import PlannedSolver, plan_solvers
from study.tasks.task import Optimum
from study_adapters.constraints import TOLERANCE, violation

_MOST_RUNS = 10**7


@dataclass(frozen=True, eq=False)
class PlannedProblem:
    """One draw of a function, with its optimum, its budget and its keys."""

    instance: Instance
    formulation: BaseFormulation
    #: The formulation as the campaign writes it; empty for an object.
    source: str
    variant: str
    draw: int
    #: The optimum of the task. `optimum` is the maximum of the function.
    known: Optimum
    optimum: float
    next_best_gap: float
    budget: int
    gradient_cost: int
    #: Hashes of the function alone, of the function with the settings of a run, and of the seed's inputs.
    function_id: str
    id: str
    stream: str

    def pack(self) -> bytes:
        """Serialise the arguments from which a worker builds the problem."""
        graph = self.instance.graph
        # Labels may be any objects, so they are not sent. Workers report vertices by index.
        unlabelled = replace(graph, labels=tuple(range(graph.order)))
        return bytes(
            cloudpickle.dumps(
                partial(_built, unlabelled, self.formulation, self.known, self.variant, self.draw)
            )
        )


def _built(*arguments: Any) -> BuiltFunction:
    return built(build(*arguments))


class PlannedRun(NamedTuple):
    problem: PlannedProblem
    solver: PlannedSolver
    seed: int
    key: str


@dataclass(frozen=True)
class Plan:
    campaign: Campaign
    problems: list[PlannedProblem]
    solvers: list[PlannedSolver]
    runs: list[PlannedRun]
    #: The warnings about graphs and optima, which the report repeats.
    notes: list[str]

    def outdated(self, stored: Container[str]) -> Iterator[str]:
        """Yield a sentence for each built-in solver that has changed since its runs were stored."""
        counts = Counter(
            (run.solver.label, changes)
            for run in self.runs
            if run.key not in stored
            for former, changes in run.solver.former_ids.items()
            if identity.run_key(run.problem.id, former, run.seed) in stored
        )
        for (label, changes), count in counts.items():
            yield f"{label} has changed, so its stored runs ({count:,}) are repeated. {changes}"

    def missing(self, stored: Container[str]) -> dict[str, PlannedRun]:
        """Return the runs still to do, by key. Long runs come first, so that no worker waits at the end."""
        runs = [run for run in self.runs if run.key not in stored]
        runs.sort(key=lambda run: (-run.problem.budget, -len(run.problem.instance.graph.edges)))
        return {run.key: run for run in runs}


def solvers_of(campaign: Campaign) -> list[PlannedSolver]:
    base = campaign.solver_base or campaign.base
    return plan_solvers(campaign.settings.solvers, base, lambda index: campaign.at("solvers", index))


def make_plan(campaign: Campaign, first_draw: int = 0) -> Plan:
    """Resolve every name in the campaign, and list its runs. Draws are numbered from `first_draw`."""
    solvers = solvers_of(campaign)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        problems = plan_problems(campaign, first_draw)
        _warn_of_unused_settings(campaign.settings, problems, solvers)
    notes = list(
        dict.fromkeys(str(each.message) for each in raised if issubclass(each.category, UserWarning))
    )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    seeds = {
        solver: 1 if solver.loaded.solver.deterministic else campaign.settings.seeds for solver in solvers
    }
    size = len(problems) * sum(seeds.values())
    if size > _MOST_RUNS:
        with campaign.at("seeds"):
            raise InputError(
                f"this makes {size:,} runs, and the limit is {_MOST_RUNS:,}. Split the campaign."
            )
    runs = [
        PlannedRun(problem, solver, seed, identity.run_key(problem.id, solver.id, seed))
        for problem in problems
        for solver in solvers
        for seed in range(seeds[solver])
    ]
    return Plan(campaign, problems, solvers, runs, notes)


def _warn_of_unused_settings(
    settings: Settings, problems: list[PlannedProblem], solvers: list[PlannedSolver]
) -> None:
    if settings.draws > 1 and all(problem.variant == "plain" for problem in problems):
        warnings.warn("`draws` does nothing, because plain has only one draw. Add a variant.", stacklevel=2)
    on_simplex = {problem.variant for problem in problems if problem.formulation.on_simplex}
    if nonlinear := " and ".join(sorted(name for name in on_simplex if not parse(name).keeps_simplex)):
        for solver in solvers:
            if solver.loaded.options.get("simplex") is True:
                warnings.warn(
                    f"{solver.label} is given no simplex under {nonlinear}, only the box.", stacklevel=2
                )


def _formulations(campaign: Campaign) -> dict[BaseFormulation, str]:
    """Return each distinct formulation, with the text that names it."""
    by_name: dict[str, BaseFormulation] = {}
    sources = {}
    for index, entry in enumerate(campaign.settings.formulations):
        with campaign.at("formulations", index):
            formulation = formulation_registry.resolve(entry, campaign.base)
            first = by_name.setdefault(formulation.name, formulation)
            if first.identity != formulation.identity:
                raise InputError(f"two different formulations are named '{formulation.name}'. Rename one.")
            sources[first] = entry if isinstance(entry, str) else ""
    return sources


def _variants(campaign: Campaign) -> list[str]:
    names = []
    for index, entry in enumerate(campaign.settings.variants):
        with campaign.at("variants", index):
            names.append(canonical(entry))
    return list(dict.fromkeys(names))


def _pairs(
    campaign: Campaign, formulations: list[BaseFormulation]
) -> list[tuple[int, Instance, BaseFormulation]]:
    """Return the distinct pairs of graph and formulation, each with the index of the graph's entry."""
    named: dict[str, Instance] = {}
    pairs: dict[tuple[str, str], tuple[int, Instance, BaseFormulation]] = {}
    for index, entry in enumerate(campaign.settings.instances):
        with campaign.at("instances", index):
            for instance in resolving.resolve(entry, campaign.base):
                first = named.setdefault(instance.name, instance)
                if (first.graph.fingerprint, first.known) != (instance.graph.fingerprint, instance.known):
                    raise InputError(
                        f"two different graphs, or one with different optima, are named '{instance.name}'. "
                        'Remove one, or give it a label: { file = "...", label = "..." }.'
                    )
                for formulation in formulations:
                    if instance.published_for is None or formulation.task.name in instance.published_for:
                        pairs.setdefault((first.name, formulation.name), (index, first, formulation))
    paired = {name for _, name in pairs}
    if unpaired := ", ".join(
        formulation.name for formulation in formulations if formulation.name not in paired
    ):
        message = (
            f"no graph is paired with {unpaired}: a group's graphs take only the formulations of the problem "
            "they were published for. Name a graph on its own to pair it with all."
        )
        if not pairs:
            with campaign.at("formulations"):
                raise InputError(message)
        warnings.warn(f"{campaign.origin}: {message}", stacklevel=2)
    return list(pairs.values())


def plan_problems(campaign: Campaign, first_draw: int = 0) -> list[PlannedProblem]:
    """Return each draw of each function of the campaign."""
    settings = campaign.settings
    with campaign.at("budget"):
        budget = Count(settings.budget)
    with campaign.at("gradient_cost"):
        gradient_cost = Count(settings.gradient_cost, least=0)
    names = _variants(campaign)
    optimum_of = lru_cache(maxsize=None)(optima.optimum)
    sources = _formulations(campaign)
    problems: list[PlannedProblem] = []
    for index, instance, formulation in _pairs(campaign, list(sources)):
        with campaign.at("budget"):
            evaluations = budget(instance.graph.order)
        with campaign.at("gradient_cost"):
            cost = gradient_cost(instance.graph.order)
        with campaign.at("instances", index):
            known = optimum_of(instance, formulation.task)
            graph_key = formulation.task.graph_key(instance.graph)
            for variant in (name for name in names if name not in instance.without_variants):
                optimum, next_best_gap = _checked_optimum(instance, formulation, known, variant)
                scores = known, optimum, next_best_gap, evaluations, cost
                limits = [evaluations, cost, settings.time_limit, settings.memory_limit]
                target = float(known.value) if settings.stop_at_optimum else None
                anchor = _anchor(formulation, known, optimum) if parse(variant).uses_optimum else None
                for draw in [0] if variant == "plain" else range(first_draw, first_draw + settings.draws):
                    stream = identity.problem_stream(graph_key, formulation.name, variant, draw)
                    function_id = identity.digest(stream, formulation.identity, anchor)
                    key = identity.digest(function_id, limits, target)
                    fields = instance, formulation, sources[formulation], variant, draw, *scores
                    problems.append(PlannedProblem(*fields, function_id, key, stream))
    return problems


def _checked_optimum(
    instance: Instance, formulation: BaseFormulation, known: Optimum, variant: str
) -> tuple[float, float]:
    """Build and check a function, and return its maximum and the gap of the next-best solution."""
    try:
        problem = build(instance.graph, formulation, known, variant)
    except InputError as error:
        raise InputError(f"{instance.name} with {formulation.name} ({variant}): {error}") from None
    if not formulation.builtin and problem.constraints_bind and (best := problem.maximizer) is not None:
        missed = violation(problem.constraints, best)
        if missed > TOLERANCE:
            raise InputError(
                f"{instance.name}: the maximiser of '{formulation.name}' violates its constraints by "
                f"{missed:.3g}. Correct its constraints or maximizer method."
            )
    return float(problem.optimum), float(problem._next_best_gap)


def _anchor(formulation: BaseFormulation, known: Optimum, optimum: float) -> list[object]:
    """Return what a variant's penalty depends on: it scales with the optimum, and may spare its solution."""
    return [optimum, None if formulation.maximal_at_indicator else [int(v) for v in known.vertices or ()]]
