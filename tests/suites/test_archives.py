"""The suites stay what they were, and their archives are what today's solvers would give."""

import dataclasses
import re
import zlib
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import study
from study import identity
from study.execution.jobs import unpack_trace
from study.results.replay import read_run, run_again
from study.results.verify import verify
from study.solvers.planning import plan_solver
from study.store.packing import pack
from study.store.plan_tables import read_descriptions
from study.store.reader import reading, stored_statuses
from study.suites import archive
from study.suites.archiving import part_plan, wanted_parts
from study.suites.planning import make_round, suite_plan
from study.suites.selection import Selection
from study.suites.suite import VERSIONS, suite_named
from study_adapters.registry import BUILT_IN, PLAN_BY_BUDGET
from study_reports.data.traces import Traces
from tests.campaign.helpers import campaign

#: A suite's functions, budgets and stopping rule. These never change: another suite is another version.
FROZEN = {
    "core-1": (108, "62869d495f0cddd0281fc9d5f07d413c"),
    "classic-1": (118, "9c49aecf4c2ee679624b674492cfc6b2"),
    "landscapes-1": (108, "e6cd007dfad109a818b5a20f0093bd63"),
    "large-1": (56, "ab7532e35675652a0b9206f070a2af68"),
    "bbob-1": (24, "09634f7e74b7a37be91d0dc87e54f3d1"),
    "cec2017-1": (29, "5fbf04fcc1da5c9d21e66fd0d95a095e"),
    "cec2022-1": (12, "e154e0088143454bbf3957b898f354f3"),
}
#: No rival leaves a released suite.
RELEASED_RIVALS = {"core-1": 27, "classic-1": 27, "landscapes-1": 29, "large-1": 16}
RELEASED_RIVALS |= {"bbob-1": 14, "cec2017-1": 4, "cec2022-1": 4}
BUDGET_AT_TEN = {"core-1": 10_000, "classic-1": 5000, "landscapes-1": 30_000}
LEAST_BUDGET = BUDGET_AT_TEN | {"large-1": 256_000}
LEAST_BUDGET |= {"bbob-1": 30_000, "cec2017-1": 100_000, "cec2022-1": 200_000}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_suite_is_frozen(version):
    selection = Selection(suite_named(version))
    problems = suite_plan(selection, ["random-search"], make_round(selection, 1)).problems
    assert (len(problems), identity.digest(sorted(each.id for each in problems))) == FROZEN[version]


LANDSCAPES = VERSIONS["landscapes-1"]
PARTS = [(suite, part) for suite in VERSIONS.values() for part in archive.parts(suite)]
#: The default run checks one part of the first round and one of a later round.
QUICK_PARTS = ("round1-more", "round10", "n10-mcs")


def facts_of(description):
    attachment = description.attachment
    fields = {field.name: getattr(description, field.name) for field in dataclasses.fields(description)}
    return fields | {"attachment": attachment and (zlib.decompress(attachment.content), attachment.labels)}


@pytest.mark.parametrize("version", VERSIONS)
def test_an_archive_has_exactly_the_rivals_that_its_suite_names(version):
    suite = VERSIONS[version]
    parts = archive.parts(suite)
    stored = [cell for part in parts for cell in part.cells]
    later = product(suite.main_rivals, range(2, (suite.stored_rounds or 1) + 1))
    wanted = product([*product(suite.rivals, [1]), *later], suite.stored_dimensions or parts[0].dimensions)
    assert sorted(stored) == sorted((*pair, n) for pair, n in wanted)
    assert list(wanted_parts(suite)) == parts
    assert len(suite.rivals) >= RELEASED_RIVALS[version] and set(suite.main_rivals) <= BUILT_IN.keys()


@pytest.mark.parametrize(
    ("suite", "part"),
    [
        pytest.param(
            suite,
            part,
            id=f"{suite.version}-{part.folder.name}",
            marks=[] if part.folder.name in QUICK_PARTS else pytest.mark.exhaustive,
        )
        for suite, part in PARTS
    ],
)
def test_a_part_of_an_archive_has_the_runs_of_its_solvers_as_they_are_today_and_verifies(suite, part):
    plan = part_plan(suite, part)
    assert set(stored_statuses(part.folder)) == {run.key for run in plan.runs}
    with reading(part.folder) as store:  # These have the defaults, which a solver's id leaves out.
        descriptions = dict(store.execute("SELECT label, description FROM solvers"))
        problems = read_descriptions(store).values()
    # A comparison reads its problems from the archive, so they must be those that the source makes.
    assert list(map(facts_of, problems)) == [facts_of(problem.description) for problem in plan.problems]
    assert descriptions == {solver.label: solver.description for solver in plan.solvers}
    checked = verify(part.folder)
    assert (checked.runs, checked.faults) == (len(plan.runs), [])


def test_the_archives_are_small_and_name_no_path():
    contents = [(part.folder / "results.sqlite").read_bytes() for _, part in PARTS]
    # A wheel compresses them in this way, and stays under 30 MB.
    assert sum(len(zlib.compress(content, 1)) for content in contents) < 29 * 10**6
    assert not any(re.search(rb"/(home|root|tmp|work|Users)/", content) for content in contents)


def test_core_discriminates():
    rates = study.compare(suite="core").table("ranking").set_index("solver")["success"]
    assert rates[["random-search", "random-corners", "corner-greedy", "corner-flip"]].max() <= 0.05
    assert 0.3 <= rates.max() <= 0.9


def test_landscapes_tells_the_families_of_methods_apart():
    runs = study.load(suite_named("landscapes-1").archive).runs
    rates = runs.groupby("solver", observed=True)["success"].mean()
    assert rates[["random-search", "random-corners", "corner-greedy", "corner-flip"]].max() <= 0.05
    assert 0.3 <= rates.max() <= 0.8 and rates["minion-lshade"] > 0.2
    by_landscape = runs.pivot_table("success", "solver", "variant", observed=True)
    population = by_landscape.loc[["minion-lshade", "minion-lsrtde", "cma-bipop"]].max()
    local = by_landscape.loc[
        ["scipy-slsqp", "scipy-lbfgsb", "nlopt-bobyqa", "nlopt-mlsl", "nlopt-auglag"]
    ].max()
    assert (population - local >= 0.25).sum() >= 2 and (local > population).any()


def test_thinning_keeps_what_it_promises(tmp_path):
    solvers = ["nlopt-crs2", "nlopt-esch", "scipy-lbfgsb"]
    keys = campaign(solvers=solvers, variants=["rotated"], budget=5000, seeds=3, formulations=["maxcut"])
    whole = study.run(keys, tmp_path / "whole", 1)
    pack(tmp_path / "whole", tmp_path / "thin")
    thin = study.load(tmp_path / "thin")
    assert len(thin.traces) < len(whole.traces) and thin.runs["seconds"].isna().all()
    pd.testing.assert_frame_equal(thin.runs.drop(columns="seconds"), whole.runs.drop(columns="seconds"))
    for budget in (7, 1234):
        exact = [
            each.table("ranking", budget=budget).set_index("solver").loc[solvers] for each in (whole, thin)
        ]
        pd.testing.assert_frame_equal(*(table[["success", "anytime"]] for table in exact), check_exact=True)
    traces = [Traces(each.traces, each.runs["run"]) for each in (whole, thin)]
    for budget in range(1, 5000, 7):
        true, kept = (1 - each.best_within(budget) / whole.runs["optimum"] for each in traces)
        assert ((true <= kept) & (kept <= 1.123 * true)).all()


def test_thinning_of_errors_keeps_cocos_targets_and_the_final_values(tmp_path):
    keys = {"source": "bbob", "instances": ["f2", "f7", "f15"], "solvers": "minion-lshade", "budget": 20_000}
    whole = study.run(keys | {"seeds": 1}, tmp_path / "whole", 1)
    pack(tmp_path / "whole", tmp_path / "thin", minimised=True)
    thin = study.load(tmp_path / "thin")
    assert len(thin.traces) < len(whole.traces) and thin.runs["best"].equals(whole.runs["best"])
    for run, optimum in whole.runs["optimum"].items():
        true, kept = (
            each.traces.query(f"run == {run}").set_index("evaluations")["best"] for each in (whole, thin)
        )
        for target in np.logspace(2, -8, 51):
            assert list(true.index[true - optimum <= target][:1]) == list(
                kept.index[kept - optimum <= target][:1]
            )
        ratios = (kept.reindex(true.index, method="ffill") - optimum) / (true - optimum)
        assert ratios.between(1, 1.586).all()


def unmatched_runs(version, solver, evaluations, number=1):
    """Repeat six stored runs of the least n, one for each landscape, and count those that now differ."""
    parts = archive.parts(suite_named(version))
    part = next(each for each in parts if number in each.rounds and solver.label in each.solvers)
    query = """
        SELECT run FROM plan JOIN solvers ON solvers.id = solver JOIN problems ON problems.id = problem
        WHERE label = ? AND budget = ? AND draw = 0 AND round = ? ORDER BY variant, run
    """
    with reading(part.folder) as store:
        runs = store.execute(query, [solver.label, LEAST_BUDGET[version], number]).fetchall()
    unmatched = 0
    for (run,) in runs[:: len(runs) // 6][:6]:
        stored = read_run(part.folder, run)
        # The populations of these shrink by the budget, so a shorter run would begin otherwise.
        if solver.label not in PLAN_BY_BUDGET:
            stored.run["budget"] = evaluations
        now = unpack_trace(run_again(stored, solver).trace)
        before = unpack_trace(stored.run["trace"])
        before = before[before["evaluations"] <= evaluations]
        reached = now["best"][np.searchsorted(now["evaluations"], before["evaluations"], "right") - 1]
        unmatched += not np.allclose(reached, before["best"], rtol=1e-5, atol=0)
    return unmatched


#: Methods that go through BLAS amplify its last bits, so only their beginnings can be compared.
BEGINNINGS = dict.fromkeys(
    [
        "mcs",
        "scipy-basinhopping",
        "scipy-dual-annealing",
        "cma-bipop",
        "pymoo-cmaes",
        "cma-vkd",
        "pypop7-lmmaes",
    ],
    300,
)


#: Ripples, and the ties of plain functions, amplify them faster in these local searches.
LOCAL_SEARCHES = ("scipy-slsqp", "scipy-lbfgsb", "scipy-basinhopping", "scipy-dual-annealing")


def beginning(version, name):
    return 100 if version != "core-1" and name in LOCAL_SEARCHES else BEGINNINGS.get(name, 1000)


#: Every rival in the first round, and each main rival in one later round. SHGO takes seconds to begin.
SAMPLED = [
    (each, name, 1) for each in BUDGET_AT_TEN for name in VERSIONS[each].rivals if name != "scipy-shgo"
]
SAMPLED += [
    ("landscapes-1", name, number)
    for name, number in zip(LANDSCAPES.main_rivals, cycle(range(2, LANDSCAPES.stored_rounds + 1)))
]
SAMPLED += [("large-1", name, 1) for name in VERSIONS["large-1"].rivals if name not in LANDSCAPES.rivals]
SAMPLED += [
    (each, name, 2) for each in ("bbob-1", "cec2017-1", "cec2022-1") for name in VERSIONS[each].rivals
]


@pytest.mark.parametrize(
    ("version", "name", "number"),
    [
        # The default run tries each rival once.
        pytest.param(
            *case,
            marks=[] if case[0] in ("landscapes-1", "large-1") and case[2] == 1 else pytest.mark.exhaustive,
        )
        for case in SAMPLED
    ],
)
def test_no_adapter_has_changed_under_its_archive(version, name, number):
    # Even then a last bit may decide a tie in a run or two, of the six. Random search has no such bit.
    allowed = 0 if name == "random-search" else 2
    assert unmatched_runs(version, plan_solver(name, Path()), beginning(version, name), number) <= allowed


@pytest.mark.parametrize(
    ("version", "name", "change"),
    [
        *((version, "scipy-de", {"recombination": 0.6}) for version in BUDGET_AT_TEN),
        *((version, "nlopt-esch", {"population": 41}) for version in BUDGET_AT_TEN),
        ("core-1", "scipy-lbfgsb", {"maxcor": 3}),
    ],
)
def test_a_small_change_to_an_adapter_would_be_seen(version, name, change):
    planned = plan_solver(name, Path())
    changed = replace(planned, solver=replace(planned.solver, **change))
    assert unmatched_runs(version, changed, beginning(version, name)) > 2
