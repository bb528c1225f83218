"""Published optima: which graphs get them, and how they are kept apart from what our search finds."""

import csv
import json
import threading
from dataclasses import replace
from importlib.resources import files

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import study
from study.cli.graphs import info
from study.graphs.building import from_pairs
from study.problems.graph.instances import optima, published
from study.problems.graph.instances.resolving import instance
from study.tasks import TASKS
from study.tasks.task import Optimum, Task
from tests.graphs.oracles import attained
from tests.support import SHARED, needs_shared

ROWS = list(
    csv.DictReader(
        (files("study.problems.graph.instances") / "data" / "published.csv").read_text().splitlines()
    )
)
GENERATED = [
    row for row in ROWS if row["name"][0] in "12" or row["name"].startswith(("hamming", "johnson"))
]  # fmt: skip
SETS = TASKS["independent-set"]


@pytest.fixture
def search_finds(monkeypatch, cache_folder):
    """Make every search end at once with these vertices, and no proof."""

    def install(vertices):
        monkeypatch.setattr(
            Task, "solve", lambda task, graph, *_: task.optimum_at(graph, vertices, False, "heuristic")
        )

    return install


@pytest.fixture
def record(monkeypatch):
    """Publish an unproven value for the independent sets of a cycle of nine, whose largest has four."""

    def install(value):
        cycle = instance(nx.cycle_graph(9))
        entry = published.Published("C9", Optimum(float(value), None, False, "published"), "A Journal, 1999")
        monkeypatch.setitem(published._table(), (cycle.graph.fingerprint, SETS.name), entry)
        return cycle

    return install


def test_the_table_is_consistent():
    assert len({row["fingerprint"] for row in ROWS}) == len(ROWS) > 150
    for row in ROWS:
        best = published.published(row["fingerprint"], row["task"]).optimum
        assert row["source"] and row["proven"] in ("yes", "no")
        if best.vertices:
            assert max(best.vertices) < int(row["vertices"])
            assert row["task"] == "max-cut" or len(best.vertices) == best.value


@pytest.mark.parametrize(
    "row", [row for row in GENERATED if int(row["edges"]) < 25_000], ids=lambda r: r["name"]
)
def test_a_generated_graph_has_the_published_edges_and_attains_the_value(row):
    graph = instance(row["name"].replace(".", "")).graph
    assert (graph.order, len(graph.edges)) == (int(row["vertices"]), int(row["edges"]))
    best = published.published(graph.fingerprint, row["task"]).optimum
    if best.certified:
        assert attained(graph, row["task"], best.vertices) == best.value


@pytest.mark.parametrize(
    ("name", "value"), [("1dc1024", 94), ("1et1024", 171), ("1tc512", 110), ("1zc512", 62)]
)
def test_a_proven_value_needs_no_search(name, value, monkeypatch):
    monkeypatch.delattr(Task, "solve")
    p = study.problem(name, "mis-fractional", "funnel")
    assert (p.optimum, p.certified, p.decode(p.maximizer).value) == (value, True, value)
    assert optima.optimum(instance(f"{name}.c"), TASKS["clique"]).value == value


def test_the_value_belongs_to_one_task_and_to_the_unweighted_graph(search_finds):
    search_finds([0])
    weighted = TASKS["weighted-independent-set"]
    assert optima.optimum(instance("1tc256"), weighted).value == 63
    for name, task in [("1tc256", TASKS["clique"]), ("1tc256.c", SETS), ("1tc256.weighted", weighted)]:
        assert optima.optimum(instance(name), task).kind == "best found"


@needs_shared
@pytest.mark.parametrize(
    ("file", "task", "value", "kind", "source"),
    [
        ("keller4.clq", "clique", 11, "proven", "NPBench"),
        ("G11.txt", "max-cut", 564, "best known", "arXiv:2504.04543"),
        ("sloane_1zc_128.gph", "independent-set", 18, "proven", "OEIS A010101"),
        ("C125-9.gph", "independent-set", 34, "proven", "QOBLIB"),  # The complement of the DIMACS file.
    ],
)
def test_a_file_is_recognised_by_its_edges_and_not_its_name(
    file, task, value, kind, source, tmp_path, search_finds
):
    def facts(path):
        return json.loads(CliRunner().invoke(info, [str(path), "--solve", task, "--json"]).stdout)

    search_finds([0])
    (tmp_path / "mine").write_bytes((SHARED / "graphs" / file).read_bytes())
    found = facts(tmp_path / "mine")
    assert (found["optimum"], found["kind"], found["published"]["value"]) == (value, kind, value)
    assert source in found["published"]["source"]
    graph = instance(tmp_path / "mine").graph
    rows = [f"{u + 1} {v + 1} {w:g}" for (u, v), w in zip(graph.edges, graph.weights, strict=True)][1:]
    (tmp_path / file).write_text("\n".join([f"{graph.order} {len(rows)}", *rows]))
    other = facts(tmp_path / file)
    assert (other["edges"], other["kind"], "published" in other) == (len(rows), "best found", False)


@pytest.mark.parametrize(("found", "solution"), [([0, 2], None), ([0, 2, 4], (0, 2, 4))])
def test_a_record_stands_against_a_search_that_does_no_better(found, solution, record, search_finds):
    search_finds(found)
    best = optima.optimum(record(3), SETS)
    assert (best.value, best.kind, best.vertices) == (3, "best known", solution)


def test_a_search_may_prove_a_record_or_beat_it(record, cache_folder):
    assert optima.optimum(record(4), SETS).source == "exact"
    with pytest.warns(UserWarning, match="solution of 4, which beats the published 3"):
        assert optima.optimum(record(3), SETS).value == 4


def test_a_stated_value_below_the_published_one_is_replaced(record, search_finds):
    search_finds([0])
    with pytest.warns(UserWarning, match="the best published value is 3"):
        assert study.problem(record(3), "mis-quadratic", best_known=2).optimum == 3


def test_a_published_solution_does_not_depend_on_the_cache(cache_folder):
    found = instance("1tc16")
    shipped = optima.optimum(found, SETS).vertices
    earlier = tuple(sorted(15 - vertex for vertex in shipped))  # Inverting all bits is a symmetry.
    entry = optima.cache.Entry(SETS.optimum_at(found.graph, earlier, True, "exact"), 60.0, 60.0)
    optima.cache.save(found.graph, SETS, entry)
    assert optima.optimum(found, SETS).vertices == shipped != earlier


def test_runs_tell_the_three_kinds_apart_and_mark_a_beaten_record(record, search_finds, tmp_path):
    search_finds([0])
    graphs = ["1tc16", replace(record(3), name="cycle"), from_pairs(3, np.array([[0, 1]]))]
    keys = {"instances": graphs, "formulations": ["mis-quadratic"], "solvers": ["random-corners"]}
    runs = study.run("quick", tmp_path, 1, seeds=1, budget=3000, stop_at_optimum=False, **keys).runs
    assert runs[["optimum_kind", "optimum_source", "record"]].values.tolist() == [
        ["proven", "OEIS A057608", False],
        ["best known", "A Journal, 1999", True],
        ["best found", "", True],
    ]


def test_merged_folders_take_the_kind_of_the_optimum_that_is_used(record, search_finds, tmp_path):
    def folder(graph, solver):
        keys = {"instances": [graph], "formulations": ["mis-quadratic"], "solvers": [solver]}
        return study.run(
            "quick", tmp_path / solver, 1, seeds=1, budget=9, stop_at_optimum=False, **keys
        ).folder

    search_finds([0])
    before, after = folder(nx.cycle_graph(9), "random-search"), folder(record(4), "random-corners")
    runs = study.load(before, after).runs
    assert runs[["optimum", "optimum_kind", "optimum_source"]].values.tolist() == 2 * [
        [4, "best known", "A Journal, 1999"]
    ]


def test_a_long_search_shows_progress_and_a_short_one_is_silent(monkeypatch, cache_folder):
    lines, printed = [], threading.Event()

    def solve(task, graph, *_):
        assert graph.order == 5 or printed.wait(60)
        return task.optimum_at(graph, [0], False, "heuristic")

    monkeypatch.setattr(Task, "solve", solve)
    monkeypatch.setattr(optima, "print", lambda line, **_: (lines.append(line), printed.set()), raising=False)
    monkeypatch.setattr(optima, "_SILENT_SECONDS", 60)
    optima.optimum(instance(nx.path_graph(5)), SETS)
    assert lines == []
    monkeypatch.setattr(optima, "_SILENT_SECONDS", 0)
    optima.optimum(instance(nx.path_graph(6), label="path"), SETS)
    assert lines[0].startswith("path: searching for the optimum of independent-set (the limit is 60 s): ")
