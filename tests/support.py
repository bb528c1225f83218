from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the reference files are not beside the checkout"
)


def sampled(cases, quick, id=str):
    """Return parameters of a test, of which `make test` runs those in `quick`, and `make test-all` all."""
    assert set(quick) <= set(cases)
    return [
        pytest.param(case, marks=[] if case in quick else pytest.mark.exhaustive, id=id(case))
        for case in cases
    ]
