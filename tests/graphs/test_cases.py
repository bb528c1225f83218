"""Files that once gave a wrong optimum with a certificate, or a refusal that did not help."""

import json

import pytest
from click.testing import CliRunner

from study.cli.graphs import info
from study.errors import InputError
from study.problems.graph.instances.resolving import instance, resolve
from tests.graphs.helpers import CASES, advice

pytestmark = pytest.mark.filterwarnings("error")


def vertices_and_cut(name, format=None):
    options = ["--solve", "max-cut", "--json", *(["--format", format] if format else [])]
    facts = json.loads(CliRunner().invoke(info, [str(CASES / name), *options], catch_exceptions=False).stdout)
    return facts["vertices"], facts["optimum"]


@pytest.mark.parametrize(("name", "expected"), [("years.csv", (3, 2)), ("from-zero.mc", (4, 9))])
def test_a_file_with_one_reading_is_read(name, expected):
    assert vertices_and_cut(name) == expected


@pytest.mark.parametrize(
    ("name", "format", "answers"),
    [
        ("blank-diagonal.csv", None, {"header=no": (4, 19), "header=yes": (3, 7)}),
        ("blank-diagonal.csv", "qubo-max", {"qubo-max,header=no": (5, 44)}),
        ("pandas-header.csv", None, {"header=yes": (3, 2), "header=no": (3, 2)}),
        ("german-header.csv", None, {"header=yes": (3, 2), "header=no": (5, 3)}),
        ("qubo-triples.txt", None, {"qubo-min": (4, 9), "qubo-max": (4, 0), "loops=ignore": (3, 4)}),
        ("size-header.qubo", "qubo-min", {"qubo-min,layout=entries": (7, 16)}),
    ],
)
def test_a_file_with_two_readings_is_refused_with_the_options(name, format, answers):
    with pytest.raises(InputError) as caught:
        vertices_and_cut(name, format)
    assert set(answers) <= set(advice(caught.value))
    assert {option: vertices_and_cut(name, option) for option in answers} == answers


def test_a_campaign_and_python_take_the_same_options():
    (header,) = resolve({"file": "pandas-header.csv", "format": "header=yes"}, CASES)
    edge = instance(CASES / "pandas-header.csv", format="header=no")
    assert (len(header.graph.edges), len(edge.graph.edges)) == (2, 3)


def test_entries_below_a_size_do_not_look_truncated(read):
    shorter = (CASES / "size-header.qubo").read_text().removesuffix("1 6 2\n")
    with pytest.raises(InputError, match=r"look like entries.*layout=entries"):
        read(shorter, format="qubo-min")


def test_a_printed_dictionary_is_refused():
    with pytest.raises(InputError, match=r"not in a format that is read.*graphml"):
        vertices_and_cut("printed-dictionary.txt")


def test_deeply_nested_graphml_is_refused(read):
    with pytest.raises(InputError, match="nesting is over the limit"):
        read(f"<graphml><graph><node id='a'/>{'<a>' * 100_000}{'</a>' * 100_000}</graph></graphml>")
