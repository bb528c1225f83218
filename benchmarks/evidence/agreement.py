"""How well the order of the main rivals on our suites agrees with their order on other functions.

The runs on our suites and on BBOB are the stored ones. Those on CEC's functions are made here, in
`results/agreement`, at the budget of BBOB. Solvers are ordered by their mean rank by gap. The intervals
come from resampling the graphs or functions of both suites. The solvers are fixed.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import rankdata

import study
from study.problems.protocol import Description
from study.problems.sources import build
from study.suites.planning import make_round
from study.suites.selection import select
from study.suites.suite import suite_named

RIVALS = list(suite_named("landscapes").main_rivals)
ROUNDS = 1
RESAMPLES = 4000
FOLDER = Path("results", "agreement")
REAL_WORLD = """
import minionpy, study

def real_world(number):
    problem = minionpy.CEC2011(number)
    return study.Function(lambda x: problem([x.tolist()])[0], problem.bounds, name=f"P{number}")

# The problems with 6 to 15 variables.
problems = [real_world(number) for number in (1, 8, 10, 13, 14, 15)]
"""


def ranks_by_block(results: study.Results) -> pd.DataFrame:
    """Return the mean rank of each solver on each graph or function. Successes tie."""
    runs = results.runs[results.runs["solver"].isin(RIVALS)]
    loss = (
        runs["gap"].where(~runs["success"] & (runs["gap"] > runs["tolerance"]), 0).mask(runs["best"].isna())
    )
    # Two runs that end in one local optimum differ only by rounding.
    rounded = np.log(loss.fillna(np.inf).clip(lower=1e-300)).round(5)
    problem = [runs[name] for name in ("instance", "formulation", "variant", "dimension", "draw", "round")]
    rank = rounded.groupby(problem).rank()
    return rank.groupby([runs["instance"], runs["solver"]]).mean().unstack()


def correlations(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return Spearman's correlation of each pair of rows."""
    one, other = (rankdata(each, axis=1) - (each.shape[1] + 1) / 2 for each in (first, second))
    return (one * other).sum(1) / np.sqrt((one**2).sum(1) * (other**2).sum(1))


def agreement(first: pd.DataFrame, second: pd.DataFrame) -> str:
    solvers = first.columns.intersection(second.columns)
    rng = np.random.default_rng(0)
    means = []
    for table in (first[solvers].to_numpy(), second[solvers].to_numpy()):
        weights = rng.multinomial(len(table), np.full(len(table), 1 / len(table)), RESAMPLES)
        means.append(np.vstack([np.ones(len(table)), weights]) @ table)
    found = correlations(*means)
    low, high = np.quantile(found[1:], [0.025, 0.975])
    return f"{found[0]:.2f} ({low:.2f} to {high:.2f})"


def share_of_the_bowl(problem: Description) -> float:
    """Return the share of the variance of uniform samples that the best shifted sphere explains."""
    points = np.random.default_rng(0).random((5000, problem.dimension))
    values = np.array(list(map(build(problem).value, points)))
    terms = np.column_stack([np.ones(len(points)), points, (points**2).sum(axis=1)])
    return float(1 - np.linalg.lstsq(terms, values)[1][0] / len(points) / values.var())


def bowls() -> None:
    problems = make_round(select("landscapes"), 1)
    shares = pd.Series(map(share_of_the_bowl, problems), [each.variant for each in problems])
    print(shares.groupby(level=0).agg(["min", "median", "max"]).round(3))


def main() -> None:
    bowls()
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / "real.py").write_text(REAL_WORLD)

    def ranks(name: str, suite: str = "", **options: object) -> pd.DataFrame:
        return ranks_by_block(
            study.compare(suite=suite or name, against=RIVALS, out=FOLDER / name, **options)
        )

    ours = {"landscapes": ranks("landscapes", rounds=10), "core": ranks("core"), "classic": ranks("classic")}
    local = {"rounds": ROUNDS, "budget": "3000 * n"}
    others = {
        "bbob": ranks("bbob"),
        "cec2017": ranks("cec2017", **local),
        "cec2022": ranks("cec2022", **local),
    }
    others["real"] = ranks("real", f"{FOLDER / 'real.py'}:problems", **local)
    rows = ours | others
    # The two baselines that only sample are last everywhere, which raises every correlation.
    for left_out in ([], ["random-search", "centre-sampling"]):
        table = {
            name: {row: agreement(rows[row].drop(columns=left_out), other) for row in rows if row != name}
            for name, other in others.items()
        }
        print(f"Without {left_out}:\n{pd.DataFrame(table).to_string()}")
    print(pd.DataFrame({name: each.mean().rank() for name, each in rows.items()}).sort_values("landscapes"))


if __name__ == "__main__":
    main()
