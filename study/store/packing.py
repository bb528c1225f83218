"""Write a finished campaign as a part of an archive: small, and without times."""

import json
import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from study.errors import StudyError
from study.execution.jobs import unpack_trace
from study.store.format import FILE_NAME
from study.store.reader import copy_into
from study_reports.data import thinning

_NOTE = (
    "The stored runs have no times, and thinned traces; any others are thinned alike for the report. Final "
    "values, success at any budget and anytime scores are exact. A gap in mid-run is too large by at most "
    "a factor {factor:.4g}."
)
_TRACES = """
SELECT result, trace, optimum, scale, tolerance, next_best_gap FROM current
JOIN details ON result = current.id JOIN problems ON problems.id = problem
"""
#: An archive leaves out superseded runs and times.
_CLEANING = """
DELETE FROM results WHERE id NOT IN (SELECT id FROM current);
DELETE FROM details WHERE result NOT IN (SELECT id FROM results);
DELETE FROM environments WHERE id NOT IN (SELECT environment FROM results);
DELETE FROM attachments WHERE NOT EXISTS (SELECT 1 FROM problems WHERE attachment = key);
DELETE FROM pending;
DELETE FROM logs;
UPDATE results SET seconds = NULL;
UPDATE details SET description = '{}';
UPDATE campaign SET archived = 1;
"""


def pack(folder: Path, archive: Path, targets: Sequence[float] = (), minimised: bool = False) -> None:
    """Write the finished campaign in `folder` as an archive, with thinned traces that keep the `targets`."""
    with closing(sqlite3.connect(":memory:")) as copy:
        copy_into(copy, folder / FILE_NAME)
        (missing,) = copy.execute("SELECT count(*) - (SELECT count(*) FROM current) FROM plan").fetchone()
        if missing:
            raise StudyError(f"{folder} lacks {missing:,} runs. Finish its campaign first.")
        copy.executescript(_CLEANING)
        copy.execute(
            "UPDATE campaign SET notes = ?", [json.dumps([_NOTE.format(factor=thinning.factor(minimised))])]
        )
        for result, blob, optimum, scale, tolerance, next_best_gap in copy.execute(_TRACES).fetchall():
            trace = unpack_trace(blob)
            gaps = [*targets, tolerance]
            trace = trace[thinning.kept(trace["best"], optimum, scale, next_best_gap, gaps, minimised)]
            packed = zlib.compress(trace.tobytes(), 9)
            copy.execute("UPDATE details SET trace = ? WHERE result = ?", [packed, result])
            copy.execute("UPDATE results SET improvements = ? WHERE id = ?", [len(trace), result])
        copy.commit()
        archive.mkdir(parents=True, exist_ok=True)
        (draft := archive / f"{FILE_NAME}.draft").unlink(missing_ok=True)
        copy.execute("VACUUM INTO ?", [str(draft)])
        draft.replace(archive / FILE_NAME)
