import pytest

from study.problems.graph.instances.resolving import instance


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a graph file whose name gives no hint."""

    def read(content, name="graph", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return instance(path, **options).graph

    return read
