"""Whether the ranking of a suite holds on fresh draws: `python -m benchmarks.evidence.fresh_draws SUITE`."""

import sys

from scipy.stats import kendalltau

import study

SEED = 7241
#: The 17 solvers that take least time on the suite `landscapes`.
CHEAPEST = [
    *("mcs", "minion-lshade", "minion-lsrtde", "nlopt-esch", "nlopt-direct-l", "nlopt-auglag"),
    *("scipy-lbfgsb", "scipy-slsqp", "random-search", "random-corners", "corner-greedy", "corner-flip"),
    *("nlopt-crs2", "nlopt-isres", "scipy-basinhopping", "scipy-dual-annealing", "coordinate-search"),
]


def main(suite: str) -> None:
    ranking = study.compare(*CHEAPEST, suite=suite, fresh=SEED).table("ranking").set_index("solver")
    published, fresh = ranking.loc[CHEAPEST], ranking.loc[[f"{name} (fresh {SEED})" for name in CHEAPEST]]
    for measure in ("anytime", "success"):
        both = published[[measure]].assign(fresh=fresh[measure].to_numpy()).sort_values(measure)
        print((100 * both).round(1))
        print(f"Kendall's τ by {measure}: {kendalltau(both[measure], both['fresh']).statistic:.3f}")


if __name__ == "__main__":
    main(sys.argv[1])
