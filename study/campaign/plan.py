"""From a campaign to the list of its runs. Every mistake in the campaign shows here, before any run."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from adapters import options as solver_options
from adapters import registry as solver_registry
from adapters.registry import LoadedSolver
from reports import scoring
from study.campaign import identity
from study.campaign.budget import Count
from study.campaign.file import Campaign
from study.campaign.jobs import Job, Parcel
from study.campaign.settings import Settings, SolverEntry, validate
from study.errors import InputError
from study.formulations import registry as formulation_registry
from study.formulations import variants
from study.formulations.problems import build
from study.formulations.registry import Formula
from study.graphs import instances, optima
from study.graphs.graph import Instance, Optimum

_MOST_RUNS = 10**7


@dataclass(frozen=True, eq=False)
class PlannedProblem:
    instance: Instance
    formula: Formula
    variant: str
    #: Of the graph problem; `optimum` is the maximum of the function.
    known: Optimum
    optimum: float
    next_best_gap: float
    budget: int
    gradient_cost: int
    target: float
    #: Hashes of the function alone, of it with the settings of a run, and of what seeds a run.
    function_id: str
    id: str
    stream: str

    def pack(self) -> bytes:
        graph = self.instance.graph
        # Workers answer in indices; labels may be any objects, and stay here.
        unlabelled = replace(graph, labels=tuple(range(graph.order)))
        return bytes(cloudpickle.dumps((unlabelled, self.formula, self.known, self.variant)))


@dataclass(frozen=True, eq=False)
class PlannedSolver:
    label: str
    loaded: LoadedSolver
    description: str
    id: str
    stream: str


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

    def missing(self, stored: Container[str]) -> dict[str, PlannedRun]:
        """The runs still to do, by key, with the long ones first so that no worker idles at the end."""
        runs = [run for run in self.runs if run.key not in stored]
        runs.sort(key=lambda run: (-run.problem.budget, -len(run.problem.instance.graph.edges)))
        return {run.key: run for run in runs}

    def jobs(self, runs: Mapping[str, PlannedRun]) -> Iterator[Job]:
        settings = self.campaign.settings
        packed = lru_cache(maxsize=1)(PlannedProblem.pack)
        for problem, solver, seed, key in runs.values():
            yield Job(
                key=key,
                problem=Parcel(problem.id, packed(problem)),
                solver=Parcel(solver.id, solver.loaded.payload),
                dimension=problem.instance.graph.order,
                entropy=identity.entropy(problem.stream, solver.stream, seed),
                budget=problem.budget,
                gradient_cost=problem.gradient_cost,
                target=problem.target,
                time_limit=settings.time_limit,
                memory_limit=settings.memory_limit,
                has_user_code=bool(solver.loaded.source_hash) or not problem.formula.builtin,
            )


def make_plan(campaign: Campaign) -> Plan:
    solvers = _solvers(campaign)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        problems = _problems(campaign)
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


def plan_solver(entry: Any, base: Path) -> PlannedSolver:
    fields = validate(SolverEntry, entry if isinstance(entry, Mapping) else {"use": entry})
    loaded = solver_registry.resolve(fields.use, fields.options, base)
    kind = type(loaded.solver)
    registered = {home: name for name, home in solver_registry.BUILT_IN.items()}
    name = registered.get(f"{kind.__module__}:{kind.__name__}", kind.__name__)
    # Defaults are left out, so that an option which a later release adds does not orphan stored runs.
    defaults = solver_options.defaults(kind)
    chosen = {
        key: value for key, value in loaded.options.items() if key not in defaults or defaults[key] != value
    }
    options = ", ".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in loaded.options.items()
    )
    return PlannedSolver(
        label=fields.label or loaded.name,
        loaded=loaded,
        description=f"{name} ({options})" if options else name,
        id=identity.digest(name, chosen, loaded.source_hash),
        stream=identity.digest(name, chosen),
    )


def _solvers(campaign: Campaign) -> list[PlannedSolver]:
    solvers: dict[str, PlannedSolver] = {}
    for index, entry in enumerate(campaign.settings.solvers):
        with campaign.at("solvers", index):
            solver = plan_solver(entry, campaign.base)
            if solvers.setdefault(solver.label, solver) is not solver:
                raise InputError(
                    f"two solvers are labelled '{solver.label}'. "
                    'Remove one, or give it a label: { use = "...", label = "..." }.'
                )
    return list(solvers.values())


def _formulas(campaign: Campaign) -> list[Formula]:
    formulas: dict[str, Formula] = {}
    for index, entry in enumerate(campaign.settings.formulations):
        with campaign.at("formulations", index):
            formula = formulation_registry.resolve(entry, campaign.base)
            if formulas.setdefault(formula.name, formula).identity != formula.identity:
                raise InputError(f"two different formulations are named '{formula.name}'. Rename one.")
    return list(formulas.values())


def _variants(campaign: Campaign) -> list[str]:
    names = []
    for index, entry in enumerate(campaign.settings.variants):
        with campaign.at("variants", index):
            names.append(variants.canonical(entry))
    return list(dict.fromkeys(names))


def _pairs(campaign: Campaign, formulas: list[Formula]) -> list[tuple[int, Instance, Formula]]:
    """Each graph with each formulation that it takes, once, and the entry that named the graph."""
    named: dict[str, Instance] = {}
    pairs: dict[tuple[str, str], tuple[int, Instance, Formula]] = {}
    for index, entry in enumerate(campaign.settings.instances):
        with campaign.at("instances", index):
            for instance in instances.resolve(entry, campaign.base):
                first = named.setdefault(instance.name, instance)
                if (first.graph.fingerprint, first.known) != (instance.graph.fingerprint, instance.known):
                    raise InputError(
                        f"two different graphs, or one with different optima, are named '{instance.name}'. "
                        'Remove one, or give it a label: { file = "...", label = "..." }.'
                    )
                for formula in formulas:
                    if instance.published_for is None or formula.task in instance.published_for:
                        pairs.setdefault((first.name, formula.name), (index, first, formula))
    paired = {name for _, name in pairs}
    if idle := ", ".join(formula.name for formula in formulas if formula.name not in paired):
        message = (
            f"no graph is paired with {idle}: a group's graphs take only the formulations of the problem "
            "they were published for. Name a graph on its own to pair it with all."
        )
        if not pairs:
            with campaign.at("formulations"):
                raise InputError(message)
        warnings.warn(f"{campaign.origin}: {message}", stacklevel=2)
    return list(pairs.values())


def _problems(campaign: Campaign) -> list[PlannedProblem]:
    settings = campaign.settings
    with campaign.at("budget"):
        budget = Count(settings.budget)
    with campaign.at("gradient_cost"):
        gradient_cost = Count(settings.gradient_cost, least=0)
    names = _variants(campaign)
    optimum_of = lru_cache(maxsize=None)(optima.optimum)
    problems = []
    for index, instance, formula in _pairs(campaign, _formulas(campaign)):
        with campaign.at("budget"):
            evaluations = budget(instance.graph.order)
        with campaign.at("gradient_cost"):
            cost = gradient_cost(instance.graph.order)
        with campaign.at("instances", index):
            known = optimum_of(instance, formula.task)
            problems += [
                _problem(instance, formula, name, known, evaluations, cost, settings) for name in names
            ]
    return problems


def _problem(
    instance: Instance,
    formula: Formula,
    variant: str,
    known: Optimum,
    budget: int,
    gradient_cost: int,
    settings: Settings,
) -> PlannedProblem:
    try:
        problem = build(instance.graph, formula, known, variant)
    except InputError as error:
        raise InputError(f"{instance.name} with {formula.name} ({variant}): {error}") from None
    optimum, next_best_gap = float(problem.optimum), float(problem._next_best_gap)
    target = math.inf
    if settings.stop_at_optimum:
        target = float(scoring.target(optimum, scoring.tightened(scoring.TOLERANCE, next_best_gap)))
    stream = identity.digest(instance.graph.fingerprint, formula.name, variant)
    # Ripples scale with the optimum and may be laid around its solution, so these are part of the function.
    anchor = None
    if "rippled" in variants.parse(variant).changes:
        anchor = [optimum, None if formula.maximal_at_indicator else [int(v) for v in known.vertices or ()]]
    function_id = identity.digest(stream, formula.identity, anchor)
    limits = [budget, gradient_cost, settings.time_limit, settings.memory_limit]
    key = identity.digest(function_id, limits, float(known.value) if settings.stop_at_optimum else None)
    scores = optimum, next_best_gap, budget, gradient_cost, target
    return PlannedProblem(instance, formula, variant, known, *scores, function_id, key, stream)
