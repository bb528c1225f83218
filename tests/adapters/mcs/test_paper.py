"""The printed values of Balasundaram and Butenko. `benchmarks/mcs.py --paper` runs all 118 functions."""

import pytest

import study
from benchmarks.mcs import negated
from study.problems.graph.instances.paper_results import paper_values

pytestmark = pytest.mark.usefixtures("plain_arithmetic")

PRINTED = {(name, formulation): value for name, formulation, value in paper_values()}
SMALL_GRAPHS = ["g10-1", "g10-1.c", "g10-2", "g10-2.c", "g15-1", "g15-2", "g15-2.c", "san15-1.c", "san15-2.c"]


@pytest.mark.parametrize("formulation", ["mis-product", "mis-quadratic"])
@pytest.mark.parametrize("name", SMALL_GRAPHS)
def test_table_1(name, formulation):
    assert -study.mcs(*negated(name, formulation)).fun == pytest.approx(PRINTED[name, formulation], abs=5e-5)


@pytest.mark.parametrize("name", [name for name, formulation in PRINTED if formulation == "maxcut"])
def test_table_2(name):
    assert -study.mcs(*negated(name, "maxcut")).fun == pytest.approx(PRINTED[name, "maxcut"], abs=5e-5)
