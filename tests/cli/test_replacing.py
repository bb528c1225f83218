"""A command replaces a file that the user names only with --force."""

from pathlib import Path

import pytest

from tests.support import ROOT

STORE = ROOT / "tests" / "store" / "stores" / "format-2"


@pytest.mark.parametrize(
    ("arguments", "existing"),
    [
        (["model", "g7-1", "mis-quadratic", "--to", "solver.py"], "solver.py"),
        (["show", "g7-1", "mis-quadratic", "--out", "paper.pdf"], "paper.pdf"),
        (["export", STORE, "--to", "edges.csv"], "edges.csv"),
        (["export", STORE, "--format", "parquet", "--to", "runs.parquet"], "runs.traces.parquet"),
    ],
)
def test_a_file_is_replaced_only_with_force(study, arguments, existing):
    Path(existing).write_bytes(b"my work")
    status, text = study(*arguments)
    assert status == 2 and f"{existing} exists already" in text and "--force" in text
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {existing: b"my work"}
    assert study(*arguments, "--force")[0] == 0
    assert Path(existing).stat().st_size > 100
