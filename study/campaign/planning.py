"""Plan the runs of a campaign. Every mistake in the campaign is reported here, before any run starts."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from study import identity
from study.campaign.budget import Count
from study.campaign.file import Campaign
from study.limits import check_size
from study.plan import Plan, PlannedProblem, planned_run
from study.problems.protocol import Description, Request
from study.problems.sources import source_named
from study.solvers.planning import plan_solvers
from study.solvers.record import SolverRecord


def make_plan(campaign: Campaign) -> Plan:
    """Resolve every name in the campaign, and list its runs."""
    solvers = solvers_of(campaign)
    with campaign.at("source"):
        source = source_named(campaign.settings.source)
    budgeted(campaign, [])  # Report a mistake in the budget before any graph is read.
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        descriptions = source.describe(request_of(campaign, solvers))
    notes = dict.fromkeys(str(each.message) for each in raised if issubclass(each.category, UserWarning))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return replace(plan_of(campaign, descriptions, solvers), notes=list(notes))


def solvers_of(campaign: Campaign) -> Sequence[SolverRecord]:
    base = campaign.solver_base or campaign.base
    return plan_solvers(campaign.settings.solvers, base, lambda index: campaign.at("solvers", index))


def request_of(campaign: Campaign, solvers: Sequence[SolverRecord] = ()) -> Request:
    """Return what the campaign asks of its source of problems."""
    settings = campaign.settings
    runs_of_problem = sum(len(_seeds(campaign, solver)) for solver in solvers)
    return Request(
        instances=settings.instances,
        formulations=settings.formulations,
        variants=settings.variants,
        draws=range(settings.draws),
        base=campaign.base,
        at=campaign.at,
        check_count=lambda count: check_size(count, count * runs_of_problem),
        frozen=campaign.is_suite,
    )


def plan_of(campaign: Campaign, descriptions: Iterable[Description], solvers: Sequence[SolverRecord]) -> Plan:
    """Return the plan in which every solver meets every problem, under the settings of the campaign."""
    runs = [
        planned_run(problem, solver, seed)
        for problem in budgeted(campaign, descriptions)
        for solver in solvers
        for seed in _seeds(campaign, solver)
    ]
    return Plan(
        name=campaign.name,
        text=campaign.text,
        solvers=solvers,
        runs=runs,
        stop_at_optimum=campaign.settings.stop_at_optimum,
        time_limit=campaign.settings.time_limit,
        memory_limit=campaign.settings.memory_limit,
    )


def budgeted(campaign: Campaign, descriptions: Iterable[Description]) -> list[PlannedProblem]:
    """Return the problems with the campaign's budget and cost of a gradient."""
    settings = campaign.settings
    with campaign.at("budget"):
        budget = Count(settings.budget)
    with campaign.at("gradient_cost"):
        gradient_cost = Count(settings.gradient_cost, least=0)

    @cache
    def counts(dimension: int) -> tuple[int, int]:
        with campaign.at("budget"):
            evaluations = budget(dimension)
        with campaign.at("gradient_cost"):
            return evaluations, gradient_cost(dimension)

    problems = []
    for description in descriptions:
        evaluations, cost = counts(description.dimension)
        limits = [evaluations, cost, settings.time_limit, settings.memory_limit]
        stop = description.keyed_optimum if settings.stop_at_optimum else None
        problems.append(
            PlannedProblem(description, evaluations, cost, identity.digest(description.id, limits, stop))
        )
    return problems


def _seeds(campaign: Campaign, solver: SolverRecord) -> range:
    return range(1 if solver.deterministic else campaign.settings.seeds)
