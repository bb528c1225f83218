"""Convert a store from each released format to the next."""

import sqlite3

from study.graphs.blocks import block_of
from study.store.format import FORMAT
from study.store.rows import read_graph

_TO_FORMAT_2 = """
ALTER TABLE campaign ADD base TEXT NOT NULL DEFAULT '';
ALTER TABLE campaign ADD suite TEXT NOT NULL DEFAULT '';
ALTER TABLE campaign ADD archived INTEGER NOT NULL DEFAULT 0;
ALTER TABLE instances ADD block TEXT NOT NULL DEFAULT '';
ALTER TABLE instances ADD vertex_weights BLOB;
ALTER TABLE problems ADD draw INTEGER NOT NULL DEFAULT 0;
ALTER TABLE problems ADD graph_key TEXT NOT NULL DEFAULT '';
ALTER TABLE problems ADD source TEXT NOT NULL DEFAULT '';
ALTER TABLE solvers ADD entry TEXT NOT NULL DEFAULT '{}';
ALTER TABLE solvers ADD swept TEXT NOT NULL DEFAULT '{}';
ALTER TABLE solvers ADD baseline INTEGER NOT NULL DEFAULT 0;
ALTER TABLE solvers ADD uses_gradient INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD gradients INTEGER;
ALTER TABLE results ADD violation REAL;
CREATE TABLE pending (file TEXT NOT NULL, taken INTEGER NOT NULL);
UPDATE problems SET graph_key = (SELECT graph FROM instances WHERE name = instance);
UPDATE problems SET source = formulation WHERE builtin;
UPDATE solvers SET baseline = description = 'random-search';
UPDATE solvers SET uses_gradient = description LIKE 'scipy-lbfgsb (%';
"""


def migrate(copy: sqlite3.Connection) -> None:
    """Bring a private copy of a store to the current format."""
    (version,) = copy.execute("PRAGMA user_version").fetchone()
    if version < 2:
        copy.executescript(_TO_FORMAT_2)
        for (graph,) in copy.execute("SELECT DISTINCT graph FROM instances").fetchall():
            copy.execute(
                "UPDATE instances SET block = ? WHERE graph = ?", [block_of(read_graph(copy, graph)), graph]
            )
    copy.execute(f"PRAGMA user_version = {FORMAT}")
