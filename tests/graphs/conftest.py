import pytest

from study.graphs.instances import instance


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a graph file whose name gives no hint."""

    def read(content, name="graph", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return instance(path, **options).graph

    return read


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STUDY_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"
