"""The command, the comment, the refusals, and what is left on the disk."""

import json
import re
import resource
import stat
import sys
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import study
from study.cli.model import model
from study.errors import InputError
from study.problems.graph.export.writing import KINDS, write
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.problem import Problem
from study.tasks.task import Optimum
from tests.problems.formulations.export.cases import (
    AWKWARD,
    HOSTILE,
    ON_ANY_GRAPH,
    PENTAGON,
    comment,
    exported,
    problem_of,
    stated,
)
from tests.problems.formulations.oracle import formula_of, graph_of, problem_on
from tests.reports.tools import module

MODELS = (".nl", ".gms", ".bar", ".lp")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=KINDS)
def path(request):
    if request.param in MODELS:
        module("pyomo")
    return Path(f"f{request.param}")


def files():
    return sorted(path.name for path in Path().iterdir())


def command(*arguments):
    model.main(list(map(str, arguments)), standalone_mode=False)


def test_the_comment_has_the_optimum_and_a_maximiser(path, capsys):
    command("moon-moser9", "bomze", "--to", path)
    optimum, standing, point = stated(path)
    assert (optimum, standing, sorted(point)) == (1 - 1 / 6, "certified", [0] * 6 + [1 / 3] * 3)
    assert study.problem("moon-moser9", "bomze")(point) == pytest.approx(optimum)
    assert capsys.readouterr().out == f"Wrote {path}. The maximum is 0.8333333333333334 (certified).\n"
    assert files() == [path.name]


def test_an_optimum_without_proof_is_marked(path):
    exported(problem_on(PENTAGON, "mis-quadratic", optimum=Optimum(1.0, (3,), False, "heuristic")), path)
    optimum, standing, point = stated(path)
    assert (optimum, standing, point.tolist()) == (1, "best found, not proven", [0, 0, 0, 1, 0])


def test_format_and_complement_are_respected():
    Path("star.dat").write_text("hub a\nhub b\nhub c\n")
    command("star.dat", "mis-quadratic", "--format", "edgelist", "--complement", "--to", "new/folder/f.py")
    assert 'Graph: "complement of star.dat" (4 vertices, 3 edges)' in comment(Path("new/folder/f.py"))
    assert stated(Path("new/folder/f.py"))[0] == 2
    with pytest.raises(InputError, match=r"star\.dat"):
        command("star.dat", "mis-quadratic", "--format", "dimacs", "--to", "f.py")


def test_labels_reach_only_the_comment_and_read_back(path):
    """Those files are also compiled and solved, by the tests of functions and models."""
    hostile = exported(problem_of(AWKWARD, "maxcut"), path).read_bytes()
    labels = comment(path).partition("The vertex of each variable: ")[2]
    assert list(map(json.loads, re.findall('"[^"]*"', labels))) == list(map(str, HOSTILE))
    write(problem_on(replace(AWKWARD, labels=tuple(range(7))), "maxcut"), "plain", path)
    end = b"\n" if path.suffix == ".nl" else b"\n\n"
    head, _, rest = hostile.partition(end)
    assert rest == path.read_bytes().partition(end)[2]
    for line in head.split(b"\n"):
        assert re.fullmatch(rb"(g3[ \d]+\t#|[*%#\\]|//) [ -~]+", line)
        assert not re.search(rb"[$?*%]|coding[:=]|\\(?!u[0-9a-f]{4})", line[2:])


def test_a_long_label_is_cut_between_escapes():
    exported(problem_on(replace(PENTAGON, labels=("\\" * 9999, "x" * 9999, 3, 4, 5)), "maxcut"), Path("f.c"))
    assert max(map(len, Path("f.c").read_text().splitlines())) < 255
    assert '\\u005c..." "xxx' in comment(Path("f.c"))


@pytest.mark.parametrize("extension", [".nl", ".bar", ".m", ".c", ".py"])
def test_files_grow_with_the_edges_even_round_a_hub(extension):
    module("pyomo")

    def size(n, name):
        wheel = graph_of(n, nx.wheel_graph(n).edges)
        formulation = formula_of(name)
        guess = formulation.task.optimum_at(wheel, [0], False, "heuristic")
        return exported(Problem(wheel, formulation, guess, "plain", 0), Path(f"f{extension}")).stat().st_size

    by_task = {}
    for name in ON_ANY_GRAPH:
        by_task.setdefault(BUILT_IN_FORMULATIONS[name].task, []).append(name)
    for names in by_task.values():
        assert size(400, " + ".join(names)) < 2.4 * size(200, " + ".join(names))


OWN = """
import study
class Own(study.Formulation):
    task = "independent-set"
    def value(self, x, adjacency):
        return x.sum() - x @ (adjacency @ x)
"""


@pytest.mark.parametrize(
    ("arguments", "name", "reason"),
    [
        (["own.py:Own"], "f.c", "of your own is Python code.*external program"),
        (["mis-ratio + 2 * own.py:Own"], "f.nl", "of your own is Python code.*external program"),
        (["maxcut", "--variant", "rippled+permuted"], "f.m", r"'permuted\+rippled' cannot.*external program"),
        (["mis-ratio"], "f.lp", "does not fit the LP format"),
        (["maxcut"], "f.mps", r"f\.mps: the extension.*\.nl, \.gms, \.bar or \.lp.*\.m, \.c or \.py"),
        (["maxcut"], "f", "the extension must say"),
        (["maxcut"], "g7-1.m", r"Name it g7_1\.m"),
        (["maxcut"], "1dc64.m", r"Name it f_1dc64\.m"),
        (["maxcut"], "end.m", r"Name it f_end\.m"),
        (["maxcut"], "sum.m", r"Name it f_sum\.m"),
        (["maxcut"], "f(x)\nquit.m", r"Name it f_x__quit\.m"),
        (["maxcut"], "f" * 64 + ".m", r"Name it f{63}\.m"),
    ],
)
def test_a_refusal_gives_the_reason_and_keeps_the_old_file(arguments, name, reason):
    Path("own.py").write_text(OWN)
    Path(name).write_text("old")
    with pytest.raises(InputError, match=reason):
        command("g7-1", *arguments, "--to", name, "--force")
    assert Path(name).read_text() == "old"


def test_without_pyomo_only_models_are_refused(monkeypatch):
    for name in ("pyomo", "pyomo.environ"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(InputError, match=r"written by Pyomo.*pip install pyomo"):
        command("g7-1", "maxcut", "--to", "f.nl")
    command("g7-1", "maxcut", "--to", "f.c")
    assert files() == ["f.c"]


def test_the_graph_is_not_written_over():
    Path("mine.c").write_text("1 2\n")
    with pytest.raises(InputError, match="the graph's own file"):
        command("mine.c", "maxcut", "--to", "./mine.c", "--force")
    assert Path("mine.c").read_text() == "1 2\n"


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("folder.c", "a folder"),
        ("file/f.c", "Not a directory"),
        ("f" * 300 + ".c", "too long"),
        ("loop.c", "links"),
    ],
)
def test_a_place_that_cannot_be_written_is_refused_before_the_search(name, reason):
    Path("folder.c").mkdir()
    Path("file").touch()
    Path("loop.c").symlink_to("loop.c")
    problem = Problem(PENTAGON, formula_of("maxcut"), lambda: pytest.fail("searched"), "plain", 0)
    with pytest.raises(InputError, match=f"cannot be written: .*{reason}"):
        exported(problem, Path(name))
    assert files() == ["file", "folder.c", "loop.c"]


def test_a_read_only_file_is_kept():
    Path("f.c").write_text("old")
    Path("f.c").chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        command("g7-1", "maxcut", "--to", "f.c", "--force")
    assert Path("f.c").read_text() == "old"


def test_an_interrupted_search_leaves_the_old_file_and_nothing_else():
    def interrupt():
        raise KeyboardInterrupt

    Path("f.c").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        exported(Problem(PENTAGON, formula_of("maxcut"), interrupt, "plain", 0), Path("f.c"))
    assert (files(), Path("f.c").read_text()) == (["f.c"], "old")


def test_a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else(path):
    problem = problem_of(AWKWARD, "maxcut")
    old = exported(problem, path).read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))  # Python ignores SIGXFSZ, so writes fail.
    try:
        with pytest.raises(InputError, match="cannot be written: File too large"):
            exported(problem, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (files(), path.read_bytes()) == ([path.name], old)


def test_replacing_keeps_a_link_and_the_permissions():
    Path("real.c").write_text("old")
    Path("real.c").chmod(0o640)
    Path("f.c").symlink_to("real.c")
    command("g7-1", "maxcut", "--to", "f.c", "--force")
    assert Path("f.c").is_symlink() and "f_value" in Path("real.c").read_text()
    assert stat.S_IMODE(Path("real.c").stat().st_mode) == 0o640
