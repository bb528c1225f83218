"""The symptoms of the stored runs, as fields."""

import json
import re
import sqlite3
from collections.abc import Iterator
from typing import Any

from study_reports.data.symptoms import SYMPTOMS

COLUMNS = ["run", "symptoms", "outside_share", "nan_share", "box"]
#: Every symptom also leaves a sentence in the message, so the other runs need not be read.
_QUERY = """
SELECT run, message, evaluations, (SELECT description FROM details WHERE result = current.id)
FROM current WHERE message != ''
"""


def read_symptoms(connection: sqlite3.Connection) -> Iterator[tuple[Any, ...]]:
    """Yield a row of `COLUMNS` for each run that has a symptom."""
    for run, message, evaluations, text in connection.execute(_QUERY):
        fields = json.loads(text)
        if "symptoms" not in fields:
            fields = _of_earlier_release(message, fields.get("solver", ""))
        shares = [min(fields[name] / max(evaluations, 1), 1.0) for name in ("outside", "not_numbers")]
        if fields["symptoms"] or any(shares):
            yield run, " ".join(fields["symptoms"]), *shares, "[{:g}, {:g}]".format(*fields["box"])


def _of_earlier_release(message: str, solver: str) -> dict[str, Any]:
    """Return the fields of a run that was stored with sentences only, which did not tell NaN from outside."""
    outside, box = (
        re.search(r"(\d+) points were outside the box", message),
        re.search(r"; box = (\[.*?\])", solver),
    )
    return {
        "symptoms": [name for name, sentence in SYMPTOMS.items() if sentence in message],
        "outside": int(outside[1]) if outside else 0,
        "not_numbers": 0,
        "box": json.loads(box[1]) if box else (0, 1),
    }
