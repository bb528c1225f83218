import numpy as np
import pytest
from matplotlib.image import imread

import study
from study.problems.graph.pictures.landscape import draw
from study.problems.graph.pictures.slices import through_maximizer
from study.tasks.task import Optimum
from tests.problems.formulations.oracle import graph_of, problem_on, random_graph


@pytest.mark.parametrize("variant", ["plain", "permuted+reflected+warped+interior+rippled"])
@pytest.mark.parametrize("name", ["bomze", "mis-product", "maxcut"])
def test_the_slice_passes_through_the_maximiser(name, variant):
    p = problem_on(random_graph(10, 0.4, 0), name, variant)
    plane = through_maximizer(p, p._members)
    across, up = plane.steps
    assert plane.values[up == 0][0][across == 0] == pytest.approx(p.optimum)
    assert plane.values.min() < plane.values.max() == pytest.approx(p.optimum)
    assert (across[0] < 0 and up[0] < 0) == ("interior" in variant)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("graph", "name", "known"),
    [
        (random_graph(12, 0.3, 1), "bomze", None),
        (graph_of(1, []), "maxcut", None),
        (graph_of(3000, [(v, v + 1) for v in range(2999)]), "mis-ratio", Optimum(2, (0, 2), False, "user")),
    ],
)
def test_the_solution_is_drawn_beside_the_slice(tmp_path, graph, name, known):
    draw(problem_on(graph, name, optimum=known), r"a $\title{ in text", tmp_path / "new" / "figure.png")
    left, right = np.array_split(imread(tmp_path / "new" / "figure.png")[..., :3], 2, axis=1)
    assert (np.abs(left - [0.902, 0.624, 0]).max(axis=2) < 0.01).any()
    assert np.mean(np.ptp(right, axis=2) > 0.1) > 0.4


def test_what_cannot_be_drawn_or_written_is_explained(tmp_path):
    p = study.problem("g10-1", "mis-ratio")
    with pytest.raises(study.InputError, match=r"\.png, \.pdf or \.svg"):
        draw(p, "", tmp_path / "figure")
    (tmp_path / "file").touch()
    with pytest.raises(study.StudyError, match="Cannot write"):
        draw(p, "", tmp_path / "file" / "figure.pdf")
    bare = problem_on(graph_of(2, []), "mis-ratio", optimum=Optimum(2, None, True, "user"))
    with pytest.raises(study.InputError, match="no solution to draw"):
        draw(bare, "", tmp_path / "figure.png")


def test_the_slice_marks_what_shors_constraints_forbid(tmp_path):
    p = study.problem("g10-1.weighted", "mwis-shor")
    plane = through_maximizer(p, p._members)
    assert plane.values.max() > p.optimum == plane.values[~plane.infeasible].max()
    assert (~plane.infeasible).sum() == 3  # Neither move, the first alone, and both.
    draw(p, "Shor", tmp_path / "shor.svg")
    assert "violates a constraint" in (tmp_path / "shor.svg").read_text()
