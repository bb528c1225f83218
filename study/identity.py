"""The hashes that identify and seed a run. Stores are keyed by them, so they must never change."""

import hashlib
import json
from typing import Any


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def problem_stream(graph_key: str, formulation: str, variant: str, draw: int) -> str:
    """Return a function's part of the seed of its runs. Draw 0 is as in a campaign with one draw."""
    return digest(graph_key, formulation, variant, *([draw] if draw else []))


def solver_id(
    name: str, options: dict[str, Any], source_hash: str, changes: int = 0, frame: object = None
) -> str:
    """Return the hash that identifies a solver.

    `options` are those that differ from their defaults, `changes` counts the changes to a built-in solver,
    and `frame` has the keys `box`, `restart` and `clip` that apply.
    """
    return digest(name, options, source_hash, *filter(None, [changes, frame]))


def run_key(problem_id: str, solver_id: str, seed: int) -> str:
    return hashlib.sha256(f"{problem_id}/{solver_id}/{seed}".encode()).hexdigest()[:32]


def entropy(problem_stream: str, solver_stream: str, seed: int) -> int:
    """Return the seed of a run's generator.

    It leaves out the budget, the limits and the solver's source, so that a longer run begins as
    the shorter one did, and a changed comment changes no result.
    """
    return int(run_key(problem_stream, solver_stream, seed), 16)
