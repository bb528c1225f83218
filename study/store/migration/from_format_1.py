"""From format 1 to format 2, which added draws, blocks, the entries of solvers and the log of runs."""

import dataclasses
import json
import re
import sqlite3
from typing import Any

from study import identity
from study.graphs.blocks import block_of
from study.store.format import select
from study.store.migration.from_format_2 import read_graph
from study_adapters.registry import BUILT_IN, built_in

_NEW_COLUMNS = """
ALTER TABLE campaign ADD suite TEXT NOT NULL DEFAULT '';
ALTER TABLE campaign ADD archived INTEGER NOT NULL DEFAULT 0;
ALTER TABLE instances ADD block TEXT NOT NULL DEFAULT '';
ALTER TABLE instances ADD vertex_weights BLOB;
ALTER TABLE problems ADD draw INTEGER NOT NULL DEFAULT 0;
ALTER TABLE problems ADD graph_key TEXT NOT NULL DEFAULT '';
ALTER TABLE problems ADD source TEXT NOT NULL DEFAULT '';
ALTER TABLE solvers ADD entry TEXT NOT NULL DEFAULT '{}';
ALTER TABLE solvers ADD swept TEXT NOT NULL DEFAULT '{}';
ALTER TABLE solvers ADD uses_gradient INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD gradients INTEGER;
ALTER TABLE results ADD violation REAL;
CREATE TABLE pending (file TEXT NOT NULL, taken INTEGER NOT NULL);
UPDATE problems SET graph_key = (SELECT graph FROM instances WHERE name = instance);
UPDATE solvers SET uses_gradient = description LIKE 'scipy-lbfgsb (%';
"""
#: What a description has in place of an option that is not data.
_HASHED_OPTION = re.compile(r' [0-9a-f]{16}>"')


def migrate(copy: sqlite3.Connection) -> None:
    copy.executescript(_NEW_COLUMNS)
    for graph in select(copy, "SELECT * FROM graphs"):
        values = block_of(read_graph(graph)), graph["fingerprint"]
        copy.execute("UPDATE instances SET block = ? WHERE graph = ?", values)
    for solver in select(copy, "SELECT id, description FROM solvers"):
        entry = json.dumps(_entry(solver["description"]))
        copy.execute("UPDATE solvers SET entry = ? WHERE id = ?", [entry, solver["id"]])


def _entry(description: str) -> dict[str, Any]:
    """Rebuild a solver's entry from `name (option = value, ...)`, which is all that format 1 has."""
    name, _, rest = description.partition(" (")
    options = {}
    while key := re.match(r"(?:, )?(\w+) = ", rest):
        value, end = json.JSONDecoder().raw_decode(rest, key.end())
        if not _HASHED_OPTION.search(json.dumps(value)):
            options[key[1]] = value
        rest = rest[end:]
    if name not in BUILT_IN:
        return {"options": options}
    # The random stream came from the options that differ from their defaults.
    defaults = {
        each.name: json.dumps(each.default, default=str) for each in dataclasses.fields(built_in(name))
    }
    chosen = {key: value for key, value in options.items() if json.dumps(value) != defaults.get(key)}
    return {"use": name, "options": chosen, "stream": identity.digest(name, chosen)}
