import csv
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from study.errors import InputError
from study.problems.graph.instances.catalogue import LOST, listing, members, paper_graphs
from study.problems.graph.instances.paper_results import paper_values
from study.problems.graph.instances.resolving import instance, resolve
from tests.graphs.oracles import attained, by_covering, cut_by_integer_program, to_networkx, true_optimum
from tests.support import sampled

SMALL = [name for name, record in paper_graphs().items() if record["vertices"] <= 25]


def reference_rows(name):
    return list(csv.DictReader((Path(__file__).with_name("paper") / name).read_text().splitlines()))


def largest_clique(network):
    return max(map(len, nx.find_cliques(network)))


@pytest.mark.parametrize("name", sampled(members("paper"), SMALL))
def test_every_bundled_optimum_is_attained_and_proved_again(name):
    found = instance(name)
    graph, network = found.graph, to_networkx(found.graph)
    assert {"independent-set", "clique"} <= set(found.known)
    assert graph.labels == tuple(range(1, graph.order + 1))
    for task, best in found.known.items():
        assert best.certified
        assert attained(graph, task, best.vertices) == best.value
        if task == "clique":
            bound = largest_clique(network) if name != "MANN_a9" else by_covering(nx.complement(network))
        elif task == "independent-set":
            bound = by_covering(network)
        elif graph.order <= 28:
            bound = true_optimum(graph, task)
        elif name == "hamming6-4.c":  # Too dense for the integer program, but the spectral bound is tight.
            bound = graph.order / 4 * nx.laplacian_spectrum(network).max()
        else:
            bound = cut_by_integer_program(graph)
        assert best.value == pytest.approx(bound, abs=1e-9)


def test_groups_hold_the_118_functions():
    tasks = [each.published_for for each in resolve("paper", Path())]
    assert tasks == [("independent-set",)] * 27 + [("max-cut",)] * 10
    assert members("paper") == members("paper-mis") + members("paper-maxcut")
    assert instance("g7-1").published_for is None


def test_paper_values_follow_the_tables():
    values = paper_values()
    assert len(values) == 130
    assert [name for name in dict.fromkeys(row[0] for row in values) if name not in LOST] == members("paper")
    assert ("G10-2", "maxcut", 1373) in values
    reached = [
        value == instance(name).known["max-cut" if formulation == "maxcut" else "independent-set"].value
        for name, formulation, value in values
        if name not in LOST
    ]
    assert sum(reached) == 49


@pytest.mark.parametrize("name", [*LOST, "g7-2.c", "san20-1"])
def test_lost_graphs_say_why(name):
    with pytest.raises(InputError, match=r"lost.*appendix does not list its edges"):
        instance(name)


def test_names_differ_by_case():
    assert (len(instance("g10-1").graph.edges), len(instance("G10-1").graph.edges)) == (13, 45)


def test_every_listed_name_resolves():
    assert all(resolve(entry["name"], Path()) and entry["description"] for entry in listing())


def test_listing_imports_nothing_heavy():
    code = "import sys, study.problems.graph.instances.catalogue as c; c.listing()"
    code += "; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_graphs_and_optima_equal_the_reference():
    rows = reference_rows("instances.csv")
    assert [row["instance"] for row in rows] == members("paper")
    for row, listed in zip(rows, reference_rows("graphs.csv"), strict=True):
        found = instance(row["instance"])
        network = nx.from_graph6_bytes(listed["graph6"].encode())
        weights = list(map(int, listed["weights"].split())) or [1] * network.size()
        assert (found.name, found.graph.order) == (listed["instance"], len(network))
        assert found.graph.edges.tolist() == sorted(map(sorted, network.edges))
        assert found.graph.weights.tolist() == weights
        assert found.graph.weights.sum() == int(row["total_weight"])
        columns = {"independent-set": "independence_number", "clique": "clique_number", "max-cut": "max_cut"}
        for task, column in columns.items():
            assert not row[column] or found.known[task].value == int(row[column])


def test_paper_values_equal_the_reference():
    rows = reference_rows("mcs-results.csv")
    assert paper_values() == [(row["instance"], row["formulation"], float(row["paper"])) for row in rows]
