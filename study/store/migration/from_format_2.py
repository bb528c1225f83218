"""From format 2 to format 3.

Format 2 knew only graphs, named folders of the user's machine, and kept many facts inside names and
sentences. Here those facts are parsed for the last time.
"""

import json
import re
import sqlite3
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from study import identity
from study.graphs.graph import Graph
from study.graphs.packing import pack_graph
from study.problems.protocol import Attachment
from study.store import run_log
from study.store.format import Row, create_tables, insert, select
from study.store.plan_tables import add_attachment, as_json
from study_adapters.registry import BUILT_IN
from study_reports.privacy import data_without_folders, without_folders

_TABLES = [
    "campaign", "instances", "problems", "solvers", "plan", "pending",
    "graphs", "environments", "results", "details",
]  # fmt: skip
_SELECTION = re.compile(
    r"(?P<version>.*?)(?P<quick>-quick)?(?:-rounds(?P<rounds>\d+))?(?:-n(?P<dimensions>\d+(?:,\d+)*))?"
    r"(?:-budget(?P<budget>.+?))?(?:-fresh(?P<fresh>\d+))?"
)
_ROUND_GRAPH = re.compile(r"round([1-9]\d{0,8})-[a-z]+(10|20|40)-(set|clique|cut)-[1-4]")
_FUNCTIONS_IN_ROUND = 108
_RETIRED = "stale "
#: Archives and the earliest stores of format 2 have these sentences without the names of the symptoms.
_SYMPTOMS = {
    "unit-cube": "The solver never left [0, 1], which is a corner of its box.",
    "other-box": "The solver's first points were far outside its box, and were clipped.",
    "ends-on-inf": "It ended on its first `inf`, for a point outside the box.",
    "generator": "The solver is a generator, and was not iterated.",
    "repeats": "Every restart repeated the first call.",
    "unevaluated": "The solver returned a point that it never evaluated, and that beats its best value.",
    "maximises": "The solver moved towards larger values.",
}


def migrate(copy: sqlite3.Connection, log: BinaryIO | None) -> None:
    if log is not None:
        _take_in_log(copy, log)
    copy.executescript("DROP VIEW current; DROP INDEX results_by_key;")
    for table in _TABLES:
        copy.execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    create_tables(copy)
    copy.execute("INSERT INTO plan SELECT * FROM old_plan")
    copy.execute("INSERT INTO pending SELECT * FROM old_pending")
    for campaign in select(copy, "SELECT * FROM old_campaign"):
        race = json.loads(campaign["text"]) if campaign["suite"] == "race" else None
        insert(copy, "campaign", [_campaign(campaign, race)])
        insert(copy, "problems", list(_problems(copy, race is not None)))
        insert(copy, "solvers", [_solver(row, race) for row in select(copy, "SELECT * FROM old_solvers")])
        _convert_results(copy, campaign["time_limit"])
    for table in _TABLES:
        copy.execute(f"DROP TABLE old_{table}")
    copy.commit()
    copy.execute("VACUUM")  # The freed pages still name the user's folders.


def read_graph(row: Row, vertex_weights: bytes | None = None) -> Graph:
    """Return a row of the table `graphs` as a graph."""
    edges = np.frombuffer(zlib.decompress(row["pairs"]), "<i4").reshape(-1, 2)
    weights = np.frombuffer(zlib.decompress(row["weights"]), "<f8")
    of_vertices = None if vertex_weights is None else np.frombuffer(vertex_weights, "<f8")
    return Graph(row["dimension"], edges, weights, tuple(range(row["dimension"])), of_vertices)


def _take_in_log(copy: sqlite3.Connection, log: BinaryIO) -> None:
    (taken,) = copy.execute("SELECT taken FROM pending").fetchone()
    for (result, environment, description, size), arrays, _ in run_log.records(log, taken):
        copy.execute("INSERT OR IGNORE INTO environments VALUES (NULL, ?)", [environment])
        (number,) = copy.execute(
            "SELECT id FROM environments WHERE description = ?", [environment]
        ).fetchone()
        insert(copy, "results", [result | {"environment": number}])
        details = description, arrays[:size], arrays[size:]
        copy.execute("INSERT INTO details VALUES (last_insert_rowid(), ?, ?, ?)", details)
    copy.execute("DELETE FROM pending")


def _campaign(old: Row, race: dict[str, Any] | None) -> Row:
    return {
        "name": old["name"],
        "text": without_folders(old["text"]),
        "stop_at_optimum": old["stop_at_optimum"],
        "time_limit": old["time_limit"],
        "notes": as_json(data_without_folders(json.loads(old["notes"]))),
        "selection": as_json(_selection(old["suite"]) if old["suite"] and not race else None),
        "race": as_json(_rules(race["rules"]) if race else None),
        "rivals": "null",
        "archived": old["archived"],
    }


def _selection(name: str) -> dict[str, Any]:
    """Return the fields of a name such as `landscapes-1-rounds12-n10,20`."""
    parts = _SELECTION.fullmatch(name)
    assert parts is not None
    return {
        "version": parts["version"],
        "quick": bool(parts["quick"]),
        "rounds": int(parts["rounds"] or 1),
        "dimensions": [int(n) for n in parts["dimensions"].split(",")] if parts["dimensions"] else [],
        "budget": parts["budget"],
        "fresh": int(parts["fresh"]) if parts["fresh"] else None,
    }


def _rules(old: dict[str, Any]) -> dict[str, Any]:
    flags = ["--suite", "landscapes", "--rounds", "10"]
    if set(old["dimensions"]) < {10, 20, 40}:
        flags += [word for n in old["dimensions"] for word in ("--dimension", str(n))]
    if old["budget"] != "3000 * n":
        flags += ["--budget", old["budget"]]
    repeats = old["batch"] // (len(old["dimensions"]) * len(old["landscapes"]))
    added = {"suite": "landscapes", "round_size": _FUNCTIONS_IN_ROUND, "repeats": repeats}
    return old | added | {"compare_flags": flags}


def _problems(copy: sqlite3.Connection, is_race: bool) -> Iterator[Row]:
    """Yield the rows of the problems, and add every graph as an attachment."""
    graphs = {row["fingerprint"]: row for row in select(copy, "SELECT * FROM old_graphs")}
    instances = {row["name"]: row for row in select(copy, "SELECT * FROM old_instances")}
    for instance in instances.values():
        graph = read_graph(graphs[instance["graph"]], instance["vertex_weights"])
        instance["attachment"] = Attachment(pack_graph(graph), instance["labels"])
        add_attachment(copy, instance["attachment"])
    for fingerprint in graphs.keys() - {instance["graph"] for instance in instances.values()}:
        add_attachment(copy, Attachment(pack_graph(read_graph(graphs[fingerprint]))))

    for old in select(copy, "SELECT * FROM old_problems"):
        instance = instances[old["instance"]]
        graph_row = graphs[instance["graph"]]
        arguments = {
            "graph": instance["graph"],
            "graph_key": old["graph_key"],
            "edges": graph_row["edges"],
            "family": instance["family"],
            "task": old["task"],
            "known_value": old["known_value"],
            "known_vertices": json.loads(old["known_vertices"]),
            "known_source": old["known_source"],
        }
        kept = "id budget gradient_cost function_id instance formulation variant draw optimum certified"
        yield {name: old[name] for name in kept.split()} | {
            "source": "graph",
            "arguments": as_json(arguments),
            "attachment": instance["attachment"].key,
            "stream": identity.problem_stream(
                old["graph_key"], old["formulation"], old["variant"], old["draw"]
            ),
            "round": old["id"] // _FUNCTIONS_IN_ROUND + 1 if is_race else _round_of(old["instance"]),
            "dimension": graph_row["dimension"],
            "block": instance["block"],
            "keyed_optimum": old["known_value"],
            "scale": abs(old["optimum"]) or 1.0,
            "tolerance": min(1e-4, 0.99 * old["next_best_gap"]),
            "next_best_gap": old["next_best_gap"],
            "built_in": old["builtin"],
            "reference": "" if old["builtin"] else without_folders(old["source"]),
        }


def _round_of(name: str) -> int:
    found = _ROUND_GRAPH.fullmatch(name)
    return int(found[1]) if found else 1


def _solver(old: Row, race: dict[str, Any] | None) -> Row:
    entry = data_without_folders(json.loads(old["entry"]))
    entry.pop("base", None)
    stream = entry.pop("stream", None)
    use = entry.get("use", "")
    command = entry.get("command", [])
    swept = data_without_folders(json.loads(old["swept"]))
    box = re.search(r"\bbox = (\[[^]]*\])", old["description"].rpartition("; ")[2])
    return {
        "id": old["id"],
        "label": without_folders(old["label"]),
        "solver_id": old["solver_id"],
        "stream": stream,
        "description": without_folders(old["description"]),
        "entry": as_json(entry),
        "reference": f"{{ command = {json.dumps(command)} }}" if command else use,
        "word": without_folders(race["entries"][old["id"]]) if race else "",
        "built_in": use if use in BUILT_IN else "",
        "sweep": old["label"].rpartition(f" ({next(iter(swept))}=")[0] if swept else "",
        "swept": as_json(swept),
        "uses_gradient": old["uses_gradient"],
        "restarts": "restart = true" in old["description"],
        "box": as_json(json.loads(box[1]) if box and "; " in old["description"] else [0.0, 1.0]),
    }


def _convert_results(copy: sqlite3.Connection, time_limit: float | None) -> None:
    environments = {}
    for number, text in copy.execute("SELECT id, description FROM old_environments").fetchall():
        # Its files are dropped. They were the files of users' code, whose runs have other keys in format 3.
        kept = {key: value for key, value in json.loads(text).items() if key in ("machine", "versions")}
        environments[number] = run_log.environment_id(copy, json.dumps(kept, sort_keys=True), "{}")
    owners = dict(copy.execute("SELECT key, solver_id FROM old_plan JOIN old_solvers ON id = solver"))
    for old in select(
        copy, "SELECT *, (SELECT description FROM old_details WHERE result = id) AS facts FROM old_results"
    ):
        facts = json.loads(old.pop("facts") or "{}")
        key = old["key"].removeprefix(_RETIRED)
        changes = {
            "key": key,
            "solver_id": owners.get(key, ""),
            "retired": key != old["key"],
            "message": without_folders(old["message"]),
            "time_limit": time_limit if key in owners else None,
            "environment": environments[old["environment"]],
        }
        insert(copy, "results", [old | changes | _symptoms(facts, old["message"])])
        details = "INSERT INTO details SELECT result, ?, point, trace FROM old_details WHERE result = ?"
        copy.execute(details, [json.dumps(data_without_folders(facts)), old["id"]])


def _symptoms(facts: dict[str, Any], message: str) -> Row:
    """Return the columns on the signs of common mistakes, from a run's fields or else from its message."""
    outside = re.search(r"(\d+) points were outside the box", message)
    not_numbers = re.search(r"(\d+) points had NaN", message)
    in_message = [name for name, sentence in _SYMPTOMS.items() if sentence in message]
    return {
        "symptoms": " ".join(facts.get("symptoms", in_message)),
        "outside": facts.get("outside", int(outside[1]) if outside else 0),
        "not_numbers": facts.get("not_numbers", int(not_numbers[1]) if not_numbers else 0),
    }
