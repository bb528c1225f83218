import codecs
import subprocess
import sys

import pytest

import study
from study.campaign.budget import Count
from study.campaign.bundled import campaigns
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from tests.campaign.helpers import campaign

GOOD = """\
instances = ["g10-1"]
formulations = ["mis-quadratic"]
solvers = [
    "random-search",
    "scipy-de",
]
budget = "50 * n^2"
seeds = 2
"""


def plan(**keys):
    return make_plan(read_campaign(campaign(**keys)))


def keys_of(**keys):
    return {run.key for run in plan(**keys).runs}


@pytest.mark.parametrize(
    ("text", "value"),
    [("50 * n^2", 5000), ("2 * n**2 + 1", 201), ("(n + 1) / 2", 5), ("1e4", 10_000), ("0.29 * n^2", 29)],
)
def test_budget_arithmetic(text, value):
    assert Count(text)(10) == value


@pytest.mark.parametrize(
    "text",
    ["__import__('os')", "50n", "m", "n - 10", "n / 0", "9^9^9^9", "(-n)^0.5", "", "True", "1e999", "1,000"],
)
def test_bad_budgets_are_refused(text):
    with pytest.raises(study.InputError):
        Count(text)(10)


@pytest.mark.parametrize(
    ("good", "bad", "words"),
    [
        ("seeds", "seed", ["line 8", "Did you mean 'seeds'"]),
        ("solvers", "solver", ["line 3", "Did you mean 'solvers'"]),
        ("scipy-de", "scipy-dee", ["line 5", "entry 2", "Did you mean 'scipy-de'"]),
        ('"scipy-de"', '{ use = "scipy-de", options = { popsiz = 5 } }', ["line 5", "'popsize'"]),
        ('"scipy-de"', '{ use = "scipy-de", options = { popsize = "5" } }', ["line 5", "popsize", "integer"]),
        ('"scipy-de"', '{ use = "scipy-de", lable = "x" }', ["line 5", "Did you mean 'label'"]),
        ('"scipy-de"', '{ label = "x" }', ["'use' is missing"]),
        ('"scipy-de"', '{ use = "scipy-de", label = " " }', ["visible text"]),
        ('"scipy-de"', '"random-search"', ["two solvers are labelled"]),
        ("g10-1", "g10-11", ["line 1", "g10-1"]),
        ("g10-1", "san20-1.c", ["line 1", "san20-1"]),
        ("g10-1", "paper-maxcut", ["line 2", "no graph is paired"]),
        ('["g10-1"]', "[]", ["line 1", "empty"]),
        ('["g10-1"]', "[7]", ["line 1", "entry 1"]),
        ("mis-quadratic", "mis-quadratc", ["line 2", "Did you mean 'mis-quadratic'"]),
        ("50 * n^2", "50 n", ["line 7", "not arithmetic"]),
        ('"50 * n^2"', "0", ["line 7", "between 1"]),
        ('"50 * n^2"', "2.5", ["line 7", "whole number"]),
        ('"50 * n^2"', "50 * n^2", ["line 7", "not valid TOML"]),
        ("seeds = 2", "seeds = 0", ["line 8", "greater than or equal to 1"]),
        ("seeds = 2", "seeds = true", ["line 8", "integer"]),
        ("seeds = 2", "time_limit = nan", ["line 8", "time_limit"]),
        ("seeds = 2", 'memory_limit = "lots"', ["line 8", "2 GB"]),
        ("seeds = 2", 'stop_at_optimum = "no"', ["line 8", "boolean"]),
        ("seeds = 2", 'variants = ["permutd"]', ["line 8", "permuted"]),
    ],
)
def test_a_mistake_stops_before_any_run_and_names_its_place(tmp_path, good, bad, words):
    path = tmp_path / "c.toml"
    path.write_text(GOOD.replace(good, bad))
    with pytest.raises(study.InputError) as caught:
        study.run(path, out=tmp_path / "out")
    for word in [str(path), *words]:
        assert word in str(caught.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "data", [codecs.BOM_UTF8 + GOOD.encode(), GOOD.encode("utf-16"), GOOD.replace("\n", "\r\n").encode()]
)
def test_files_as_windows_saves_them(tmp_path, data):
    (tmp_path / "c.toml").write_bytes(data)
    assert len(make_plan(read_campaign(tmp_path / "c.toml")).runs) == 4


def test_paths_are_relative_to_the_campaign(tmp_path):
    (tmp_path / "triangle.clq").write_text("p edge 3 3\ne 1 2\ne 1 3\ne 2 3\n")
    (tmp_path / "c.toml").write_text(GOOD.replace("g10-1", "triangle.clq"))
    (problem,) = make_plan(read_campaign(tmp_path / "c.toml")).problems
    assert (problem.description.optimum, problem.budget) == (1, 450)


def test_groups_pair_as_published_and_single_graphs_with_everything():
    formulations = ["mis-ratio", "mis-product", "mis-quadratic", "mis-fractional", "maxcut"]
    assert len(plan(instances=["paper"], formulations=formulations).problems) == 118
    assert len(plan(instances=["paper", "g10-1"], formulations=formulations).problems) == 119
    with pytest.warns(UserWarning, match="no graph is paired with bomze"):
        plan(instances=["paper"], formulations=["maxcut", "bomze"])


def test_a_deterministic_solver_runs_once():
    runs = plan(solvers=["scipy-direct", "scipy-de"], seeds=3).runs
    assert [(run.solver.label, run.seed) for run in runs] == [
        ("scipy-direct", 0),
        *[("scipy-de", k) for k in range(3)],
    ]


def test_long_runs_start_first():
    missing = plan(instances=["g7-1", "1dc64", "g15-1"], budget="n").missing(set())
    assert [run.problem.budget for run in missing.values()] == [64, 15, 7]


@pytest.mark.parametrize(
    "change",
    [
        {"instances": ["g10-2"]},
        {"formulations": ["mis-product"]},
        {"variants": ["permuted"]},
        {"solvers": [{"use": "scipy-de", "options": {"popsize": 4}}]},
        {"budget": 101},
        {"time_limit": 5},
        {"memory_limit": "1 GB"},
        {"gradient_cost": 1},
        {"stop_at_optimum": False},
    ],
)
def test_content_changes_the_identity(change):
    assert not keys_of(solvers=["scipy-de"]) & keys_of(**{"solvers": ["scipy-de"], **change})


def test_spelling_does_not_change_the_identity():
    spelt_out = [{"use": "scipy-de", "label": "DE", "options": {"popsize": 15}}]
    renamed = [{"name": "g10-1", "label": "mine"}]
    assert keys_of(solvers=["scipy-de"], time_limit=5) == keys_of(
        solvers=spelt_out, instances=renamed, budget="n^2", time_limit=5.0
    )


@pytest.mark.parametrize("name", campaigns())
def test_bundled_campaigns_plan_with_certified_optima(name):
    problems = make_plan(read_campaign(name)).problems
    assert problems
    assert all(problem.description.certified for problem in problems)


def test_planning_on_bundled_graphs_loads_no_library_for_tables():
    script = (
        "import sys; from study.campaign import file, planning, runner;"
        "keys = {'instances': 'g7-1', 'formulations': 'maxcut', 'solvers': 'random-search'};"
        "planning.make_plan(file.read_campaign(keys)); print({'pyarrow', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
