"""Plan the runs of some solvers on a part of a suite."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from study.campaign.file import read_campaign
from study.campaign.plan import Plan, make_plan
from study.problems.graph.instances.rounds import round_of
from study.suites.suite import Function, Suite


def suite_plan(suite: Suite, solvers: Sequence[Any], rounds: Iterable[int] | None = None) -> Plan:
    """Return the plan of the solvers' runs on the wanted part of the suite, or on some of its rounds."""
    keys: dict[str, Any] = {"solvers": list(solvers)}
    if (numbers := sorted(rounds or range(1, suite.rounds + 1))) != [1]:
        keys["instances"] = [f"{suite.version}-round{k}" if k > 1 else suite.version for k in numbers]
    if suite.budget:
        keys["budget"] = suite.budget
    campaign = replace(read_campaign(suite.version, keys), name=suite.title, suite=suite.name)
    plan = make_plan(campaign, suite.first_draw)
    problems = dict.fromkeys(
        each
        for each in plan.problems
        if suite.has(Function(each.instance.name, each.variant, each.instance.graph.order, each.draw))
    )
    return replace(plan, problems=list(problems), runs=[run for run in plan.runs if run.problem in problems])


def lacking_plan(suite: Suite, lacking: set[tuple[str, int]]) -> Plan:
    """Return the plan of these built-in solvers, each with a round, on the published draws."""
    labels, rounds = (sorted(set(column)) for column in zip(*lacking, strict=True))
    plan = suite_plan(replace(suite, fresh=None), labels, rounds)
    runs = [run for run in plan.runs if (run.solver.label, round_of(run.problem.instance.name)) in lacking]
    return replace(plan, runs=runs)
