"""Each common mistake is named with its remedy, from runs in real workers and by the conformance suite."""

from dataclasses import replace
from pathlib import Path

import pytest

import study
from study.results.tables import read_store
from study.solvers.checking.checks import check
from study.solvers.planning import plan_solver
from study.suites.suite import suite_named
from study_reports.data.rescoring import rescore
from study_reports.diagnosis.solvers import diagnoses
from tests.campaign.helpers import campaign

FILE = Path(__file__).with_name("first_attempts.py")
#: For each solver: the kind of its diagnosis, whether it loses its place, and words of the text.
EXPECTED = {
    "raises": ("failed", True, "all 6 runs: AttributeError", "'dim' (first_attempts.py, line 10)"),
    "raises_on_some_graphs": ("failed", False, "in 3 of 6 runs"),
    "never_evaluates": ("unscored", True, "evaluated no point", "evaluate the answer"),
    "is_a_generator": ("unscored", True, "is a generator", "yield"),
    "wrong_box": ("unscored", True, "Its box is [0, 1]", "box = [low, high]"),
    "does_not_clip": ("outside", False, "% of its evaluations outside", "clip = true"),
    "divides_by_zero": ("nan", False, "of its evaluations on points with NaN", "division by zero"),
    "starts_outside": ("outside", False, "% of its evaluations outside"),
    "InUnitCube": ("unit-cube", False, "never left [0, 1]", "its box [-5, 5]", "box = [0, 1]"),
    "InWideBox": ("other-box", False, "far outside its box [-5, 5]", "box = [low, high]"),
    "stops_early": ("unused", False, "left 90% of the budget unused", "restart = true"),
    "maximises": ("maximises", False, "seems to maximise"),
    "maximises_point_by_point": ("maximises", False, "seems to maximise"),
    "fixes_its_seed": ("identical", False, "identical runs for different seeds", "fixed seed"),
    "repeats_at_each_restart": ("identical", False, "fixed seed"),
    "only_returns_its_answer": ("unevaluated", False, "returned a better point", "evaluate the answer"),
    "does_not_polish": ("unpolished", False, "decodes to an optimal solution", "local search"),
    "passes_columns": ("failed", True, "shape (10,) or (k, 10), not (10, 150)", "vectorized"),
}
MENDED = {
    "wrong_box": {"box": [-5, 5]},
    "does_not_clip": {"clip": True},
    "stops_early": {"restart": True},
    "InUnitCube": {"box": [0, 1]},
    "InWideBox": {"box": [-100, 100]},
    "climbs": {},
}


def entry(name, **keys):
    return {"use": f"{FILE}:{name}", **keys}


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mistakes")
    mended = [entry(name, label=f"mended {name}", **keys) for name, keys in MENDED.items()]
    solvers = [*map(entry, EXPECTED), *mended, "random-search", "corner-greedy"]
    keys = campaign(instances=["g10-1", "g15-1"], solvers=solvers, budget=1000, seeds=3)
    study.run(keys, folder, jobs=1, progress=False)
    return read_store(folder).dataset


@pytest.fixture(scope="module")
def found(dataset):
    return diagnoses(dataset)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_mistake_is_named_once_with_its_remedy(name, found, dataset):
    kind, unplaced, *words = EXPECTED[name]
    (diagnosis,) = (each for each in found if each.solver == name)
    assert (diagnosis.kind, diagnosis.unplaced) == (kind, unplaced)
    assert diagnosis.text.startswith(name) and all(part in diagnosis.text for part in words)
    if kind in ("failed", "unscored"):
        run = dataset.runs.set_index("run").loc[diagnosis.example["folder_run"]]
        assert run["solver"] == name and run.isna()["best"]


def test_the_remedies_work_and_solvers_without_a_place_come_first(found):
    assert {each.solver for each in found if each.kind != "unpolished"} <= set(EXPECTED)
    assert [each.unplaced for each in found] == sorted((each.unplaced for each in found), reverse=True)


def test_a_smaller_budget_keeps_the_symptoms(dataset):
    found = {each.solver: each for each in diagnoses(rescore(dataset, lambda n: 200))}
    assert "its points were outside the box" in found["starts_outside"].cause
    assert [found[name].kind for name in ("maximises", "InUnitCube")] == ["maximises", "unit-cube"]


def test_an_answer_that_was_only_returned_does_not_score(dataset):
    runs = dataset.runs[dataset.runs["solver"] == "only_returns_its_answer"]
    assert (dataset.traces["run"].isin(runs["run"]).sum(), runs["success"].any()) == (len(runs), False)


@pytest.mark.parametrize("suite", ["core", "classic", "landscapes"])
@pytest.mark.exhaustive
def test_built_in_solvers_raise_no_alarm(suite):
    stored = read_store(suite_named(suite).archive).dataset
    assert diagnoses(stored) == []
    # Taken for users' solvers, they get only advice on polishing, and MCS is seen to stop by its own rule.
    not_built_in = {label: solver._replace(built_in="") for label, solver in stored.solvers.items()}
    as_users = diagnoses(replace(stored, setups=(replace(stored.setups[0], solvers=not_built_in),)))
    assert {(each.solver, each.kind) for each in as_users if each.kind != "unpolished"} <= {("mcs", "unused")}
    assert "random-search" not in {each.solver for each in as_users}


@pytest.mark.exhaustive
def test_polishing_is_not_advised_where_a_local_search_stops_too(dataset):
    def advised(variant):
        changed = replace(dataset, runs=dataset.runs.assign(variant=variant))
        return ("does_not_polish", "unpolished") in {(each.solver, each.kind) for each in diagnoses(changed)}

    assert advised("smooth") and advised("permuted+ill-conditioned")
    assert not any(map(advised, ["funnel", "aligned", "rugged", "plateaus", "permuted+rippled(0.5)"]))


@pytest.mark.exhaustive
def test_other_processes_a_slow_start_and_another_box_get_their_true_causes(tmp_path):
    def message(name, box=(0, 1), **keys):
        study.run(campaign(solvers=[entry(name, box=box)], **keys), tmp_path / name, jobs=1, progress=False)
        (diagnosis,) = diagnoses(read_store(tmp_path / name).dataset)
        return diagnosis.text

    assert "in one process" in message("uses_processes")
    assert "as numba does, is timed" in message("starts_slowly", time_limit=0.05)
    assert "Its box is [6, 7.5]" in message("wrong_box", box=[6, 7.5])


@pytest.mark.parametrize(
    ("name", "warning", "failure"),
    [
        ("climbs", None, None),
        ("InUnitCube", "Set box = [0, 1]", None),
        ("maximises", "seems to maximise", None),
        ("maximises_point_by_point", "seems to maximise", None),
        ("stops_early", "restart = true", None),
        ("only_returns_its_answer", "returns a better point", None),
        ("repeats_at_each_restart", "repeats the same search", "fixed seed"),
        ("is_a_generator", "`yield`", "no evaluation"),
        ("does_not_clip", None, "clip = true"),
        ("passes_columns", None, "vectorized"),
    ],
)
def test_the_conformance_suite_warns_without_failing(name, warning, failure, prober):
    solver = plan_solver(entry(name), Path()).solver
    findings = check(solver, prober)
    warnings = [each.explanation for each in findings if each.warning]
    failures = [each.explanation for each in findings if not each.passed]
    for words, texts in ((warning, warnings), (failure, failures)):
        assert [words in text for text in texts] == [True] * bool(words), texts
