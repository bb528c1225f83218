import os
from contextlib import chdir

import pytest

# On the small matrices of the tests, OpenBLAS's threads only spin, and they slow the other test processes.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["STUDY_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STUDY_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def blank_figures(monkeypatch):
    """Reports with one pixel for each figure, for tests that are about something else."""
    from matplotlib.image import imsave

    def save(draw, stem):
        imsave(stem.with_suffix(".png"), [[0]])

    monkeypatch.setattr("study_reports.render.report.save", save)


@pytest.fixture(scope="module")
def prober(tmp_path_factory):
    """One worker, in an empty folder, for all the trials and checks of a file of tests."""
    from study.solvers import planning
    from study.solvers.checking.probing import Prober

    class Shared(Prober):
        folder = tmp_path_factory.mktemp("prober")

        def observe(self, *arguments, **keywords):
            with chdir(self.folder):
                return super().observe(*arguments, **keywords)

        def close(self):
            pass

    shared = Shared()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "Prober", lambda: shared)
        yield shared
    Prober.close(shared)
