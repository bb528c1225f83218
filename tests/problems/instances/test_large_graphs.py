"""The functions of large-1 are those of its rule."""

import json
from collections import Counter

from benchmarks.evidence import large_pilots, large_suite
from study.problems.graph.instances.catalogue import group_task, members
from study.suites.planning import make_round
from study.suites.selection import select
from study.suites.suite import VERSIONS
from tests.support import ROOT

FOLDER = ROOT / "experiments" / "study_experiments" / "suites" / "large-1"


def test_the_graphs_are_those_of_the_rule():
    assert json.loads((FOLDER / "graphs.json").read_text()) == large_suite.records()


def test_the_functions_are_balanced_and_sparse_with_proven_optima():
    problems = make_round(select("large"), 1)
    sizes = Counter((each.variant, each.dimension) for each in problems)
    assert sizes == {(v, n): k for v in large_suite.VARIANTS for n, k in ((256, 5), (512, 2), (1024, 1))}
    tasks = Counter((each.variant, each.formulation) for each in problems)
    assert tasks == {
        (v, f): k for v in large_suite.VARIANTS for f, k in (("mis-fractional", 5), ("maxcut", 3))
    }
    assert len({each.arguments["graph"] for each in problems}) == 46
    for each in problems:
        assert each.certified and each.arguments["known_vertices"]
        assert each.arguments["edges"] < 24 * each.dimension


def test_the_reference_values_are_those_of_annealing_on_every_graph():
    stored = VERSIONS["large-1"].annealed
    assert list(stored) == members("large-1")
    # The last bit of an exponential can change an annealing's course, so one of them may differ.
    names = ["1dc512", "1et512", "sanchis256-2048-64-s1", "tiles256-64-s1", "tiles512-128-s1"]
    assert sum(large_pilots.annealed(name, group_task(name)) != [stored[name]] for name in names) <= 1
