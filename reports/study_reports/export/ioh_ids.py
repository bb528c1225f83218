"""Number the functions for the IOHprofiler format, so that separate exports agree.

IOHprofiler's tools match functions by number, not by name, and iohinspector holds the number in 16 bits.
"""

import hashlib
import warnings

import pandas as pd

from study_reports.data.dataset import PROBLEM, Dataset, ReportError, problem_name
from study_reports.wording import listed

_LARGEST_ID = 2**16 - 1
#: The ids below this one are reserved for the functions of a suite.
_FIRST_HASHED = 1001
_HASHED_IDS = _LARGEST_ID - _FIRST_HASHED + 1


def function_ids(runs: pd.DataFrame, suite: Dataset | None) -> list[int]:
    """Return the function id of each run.

    The functions of `suite` are numbered from 1 in alphabetical order, and those of its further rounds have
    their `function_number`. Every other function gets a hash of its instance, formulation and variant.
    If that id is taken, it gets the next free one, with a warning.
    """
    frozen = [] if suite is None else _keys(suite.typed_runs().sort_values(PROBLEM))
    ids = {key: number for number, key in enumerate(dict.fromkeys(frozen), 1)}
    keys = _keys(runs)
    names = dict(zip(keys, runs[PROBLEM].itertuples(index=False), strict=True))
    numbers = zip(keys, runs.get("function_number", [0] * len(keys)), strict=True)
    ids |= {key: number for key, number in numbers if 0 < number <= _LARGEST_ID}
    if len(names) > _HASHED_IDS:
        raise ReportError(f"An ioh export holds at most {_HASHED_IDS:,} functions. Use the format parquet.")
    hashes = {key: _hash(key) for key in sorted(names.keys() - ids.keys())}
    owners = {number: key for key, number in [*reversed(hashes.items()), *ids.items()]}
    for key, number in hashes.items():
        while owners.setdefault(number, key) != key:
            number = number + 1 if number < _LARGEST_ID else _FIRST_HASHED
        ids[key] = number
    if moved := [problem_name(*names[key]) for key in hashes if ids[key] != hashes[key]]:
        warnings.warn(
            f"Other exports may give another function id to {listed(moved)}, because the usual id is "
            "taken. To compare several folders, name them all in one export.",
            stacklevel=1,
        )
    return [ids[key] for key in keys]


def instance_id(draw: int) -> int:
    """Return draw + 1. The large numbers of fresh draws wrap around, but never to a published draw's id."""
    return draw + 1 if draw < _LARGEST_ID else _FIRST_HASHED + (draw - _LARGEST_ID) % _HASHED_IDS


def _keys(runs: pd.DataFrame) -> list[tuple[str, ...]]:
    """Return what makes each run's function. A graph counts by its fingerprint, whatever its name is."""
    instances = runs["graph"].where(runs["graph"] != "", runs["instance"])
    return list(zip(instances, runs["formulation"], runs["variant"], strict=True))


def _hash(key: tuple[str, ...]) -> int:
    digest = hashlib.sha256("\n".join(key).encode()).digest()
    return _FIRST_HASHED + int.from_bytes(digest[:8]) % _HASHED_IDS
