"""What a solver logs is kept in a bounded size."""

import json

import numpy as np
import pytest

import study
from study.execution.worker.logbook import Logbook
from tests.campaign.helpers import campaign


@pytest.mark.parametrize("calls", [1, 128, 129, 130, 256, 257, 10_000])
def test_evenly_spaced_calls_are_kept_with_the_first_and_the_last(calls):
    book = Logbook()
    for call in range(calls):
        book.add(call, {"square": call**2})
    evaluations, values = np.array(json.loads(book.as_json())["square"]).T
    assert min(calls, 64) <= len(values) <= 129 and (values == evaluations**2).all()
    assert (evaluations[0], evaluations[-1]) == (0, calls - 1)
    assert len(set(np.diff(evaluations[:-1]))) <= 1


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"F": np.ones(3)}, "one number for each name, but F is"),
        ({"F": "high"}, "one number for each name"),
        ({f"F{k}": 1 for k in range(33)}, "at most 32"),
    ],
)
def test_anything_but_a_few_numbers_is_refused(values, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Logbook().add(0, values)


def adapting(objective, rng, start=1.0):
    for generation in range(3):
        objective(rng.uniform(objective.lower, objective.upper, (10, objective.dimension)))
        objective.log(F=np.float32(start / 2**generation), stalled=np.bool_(generation))


def test_logs_reach_the_results_of_their_runs_also_through_another_box_and_a_merge(tmp_path):
    first = {"use": adapting, "restart": False}
    second = first | {"label": "wide", "box": [-5, 5], "options": {"start": 8.0}}
    options = {"jobs": 1, "progress": False}
    plain = study.run(campaign(solvers=["random-search", first]), tmp_path / "a", **options)
    assert list(plain.logs) == ["run", "evaluations", "name", "value"]
    study.run(campaign(solvers=[second]), tmp_path / "b", **options)
    results = study.load(tmp_path / "a", tmp_path / "b")
    logs = results.logs.merge(results.runs[["run", "solver"]]).query("name == 'F'")
    assert logs.groupby("solver")["value"].agg(list).to_dict() == {
        "adapting": [1, 0.5, 0.25],
        "wide": [8, 4, 2],
    }
    assert logs["evaluations"].tolist() == [10, 20, 30] * 2
