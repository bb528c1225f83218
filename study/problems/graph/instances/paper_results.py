"""The values that Balasundaram and Butenko print for MCS in their Tables 1 and 2."""

import csv
from pathlib import Path

ERRATA = {
    1: [
        "Table 1 gives hamming6-2.c 102 edges. It has 192.",
        "The edge list that the appendix calls g7-2 has the 16 edges of g7-1 in Table 1, and is used as "
        "g7-1.",
        "The paper has no edge list for g7-2, san20-1.c or san20-2.c, so 12 of its 130 functions are lost.",
    ],
    2: ["Table 2 exchanges the two figures of G10-2: its maximum cut is 1377, and MCS reaches 1373."],
}


def paper_values() -> list[tuple[str, str, float]]:
    """Return (instance, formulation, value) for the paper's 130 functions, with the errata applied."""
    text = (Path(__file__).with_name("data") / "paper-results.csv").read_text(encoding="utf-8")
    return [
        (row["instance"], row["formulation"], float(row["value"]))
        for row in csv.DictReader(text.splitlines())
    ]
