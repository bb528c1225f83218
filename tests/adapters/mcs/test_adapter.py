from contextlib import suppress

import numpy as np
import pytest

import study
from benchmarks.mcs import shekel
from study_adapters.contract import StopRun
from study_adapters.mcs.solver import MCS
from tests.adapters.helpers import resolve
from tests.adapters.mcs.helpers import Recorded

pytestmark = pytest.mark.usefixtures("plain_arithmetic")

BOX = [(0, 10)] * 4


class Limited(Recorded):
    dimension, lower, upper, budget = 4, np.zeros(4), np.full(4, 10.0), 2000

    def __call__(self, x):
        value = super().__call__(x)
        if len(self.values) == self.budget:
            raise StopRun
        return value


def values_seen(solver):
    objective = Limited(shekel(5))
    with suppress(StopRun):
        solver.minimize(objective, None)
    return objective.values


@pytest.mark.parametrize(
    "options", [{}, {"local_steps": 0}, {"init": "off-boundary"}, {"levels": 15}, {"stall_sweeps": 2}]
)
def test_adapter_makes_the_same_run_as_the_function(options):
    function = Recorded(shekel(5))
    assert study.mcs(function, BOX, Limited.budget, **options).status == 0
    assert values_seen(resolve("mcs", options).solver) == function.values


def test_without_the_stall_rule_it_spends_the_whole_budget():
    assert len(values_seen(MCS(stop_on_stall=False))) == Limited.budget


@pytest.mark.parametrize(
    "options", [{"init": "corner"}, {"levels": 0}, {"stall_sweeps": 0}, {"local_steps": -1}]
)
def test_a_bad_option_is_refused_before_any_run(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        resolve("mcs", options)
