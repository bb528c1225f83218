"""Compare our values with those that the paper prints."""

import numpy as np
import pandas as pd

from study_reports.data.dataset import Published
from study_reports.metrics.comparison import Comparison


def reproduction(comparison: Comparison, published: Published) -> pd.DataFrame | None:
    """Return each printed value with ours, or None if the paper's solver ran none of the functions."""
    runs = comparison.all_runs
    cell = ["instance", "formulation"]
    runs = runs[(runs["solver_id"] == published.solver_id) & (runs["variant"] == "plain")]
    runs = runs[runs["status"] != "skipped"].sort_values("seed", kind="stable").drop_duplicates(cell)
    ours = runs[[*cell, "solver", "dimension", "edges", "optimum", "certified", "best"]]
    printed = published.values[[*cell, "printed"]].astype(
        {"instance": str, "formulation": str, "printed": float}
    )
    table = printed.merge(ours.rename(columns={"best": "ours"}), on=cell, how="left")
    table["compared"] = table["solver"].notna()
    table["agrees"] = np.rint(table["ours"] * 1e4) == np.rint(table["printed"] * 1e4)
    return table if table["compared"].any() else None
