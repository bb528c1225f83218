"""Whether the ranking of `core` holds on three draws that it does not contain."""

import shutil
import sys
from pathlib import Path

from scipy.stats import kendalltau

import study
from study.campaign.planning.suites import suite_named
from study_adapters.registry import BASELINES
from study_reports.metrics.targets import anytime_scores, hitting_times

#: The 18 solvers that take least time on the suite.
CHEAPEST = [
    *("mcs", "scipy-direct", "scipy-dual-annealing", "scipy-lbfgsb", "scipy-slsqp", "scipy-basinhopping"),
    *("nlopt-direct-l", "nlopt-crs2", "nlopt-isres", "nlopt-esch", "nlopt-auglag"),
    *("minion-lshade", "minion-lsrtde", *BASELINES),
]


def main(folder: Path) -> None:
    if not folder.exists():  # The first three draws are in the archive.
        shutil.copytree(suite_named("core-1").archive, folder)
    results = study.run("core-1", folder, solvers=CHEAPEST, draws=6)
    runs = results.runs
    runs["anytime"] = anytime_scores(hitting_times(runs, results.traces), runs["budget"].to_numpy())
    draws = runs["draw"].lt(3).map({True: "published", False: "fresh"})
    means = 100 * runs.groupby(["solver", draws])[["anytime", "success"]].mean().unstack()
    print(means.sort_values(("anytime", "published")).round(1))
    for measure in ("anytime", "success"):
        tau = kendalltau(means[measure, "published"], means[measure, "fresh"]).statistic
        print(f"Kendall's τ by {measure}: {tau:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "results/fresh-draws"))
