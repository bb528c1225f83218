"""The tables of significance tests. Each function returns None if no test could be significant."""

from collections.abc import Iterable
from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.tables.columns import of_shown, printed
from study_reports.tables.model import Table, number_column
from study_reports.wording import rank, signed

_PAIR = ["solver", "against"]


def standing(analysis: Analysis) -> Table | None:
    """Return the tests of each of the user's solvers against every other solver."""
    pairs = product(analysis.comparison.challengers, analysis.comparison.solvers)
    return _differences(analysis, (pair for pair in pairs if pair[0] != pair[1]))


def differences(analysis: Analysis) -> Table | None:
    return _differences(analysis, combinations(analysis.comparison.solvers, 2))


def _differences(analysis: Analysis, pairs: Iterable[tuple[str, str]]) -> Table | None:
    """Return the tests of these pairs. The data have every measure, and the print has the chosen one."""
    data = pd.DataFrame(pairs, columns=_PAIR)
    if data.empty or not analysis.tests:
        return None
    tests = {}
    for name, family in analysis.tests.items():
        mirrored = family.pairs.rename(columns={"solver": "against", "against": "solver"})
        own = data[_PAIR].merge(pd.concat([family.pairs, mirrored]), on=_PAIR, how="left")
        own["difference"] = own["solver"].map(family.scores) - own["against"].map(family.scores)
        data = data.join(own[["difference", "p", "p_holm", "significant"]].add_prefix(f"{name}_"))
        tests[name] = own
    rows = tests[analysis.measure_name]
    if not rows["testable"].any():
        return None
    if analysis.has_rounds:
        rounds = np.ceil(rows["growth"] * analysis.rounds).clip(lower=analysis.rounds + 1)
        data["rounds_to_settle"] = rows["rounds_to_settle"] = rounds
    rows = of_shown(analysis, rows.assign(result=_results(rows, analysis.measure.sign * rows["difference"])))
    columns = [
        *printed(analysis, rows, *_PAIR),
        number_column("Difference", rows["difference"], analysis.measure.number),
        *printed(analysis, rows, "p_holm", "result"),
        *printed(analysis, rows, "rounds_to_settle", detail=True),
    ]
    return Table(data.assign(blocks=analysis.blocks), columns, stub=2)


def pairwise(analysis: Analysis) -> Table | None:
    if not analysis.can_test or not analysis.rank_tests.pairs["testable"].any():
        return None
    data = analysis.rank_tests.pairs
    rows = of_shown(analysis, data.assign(result=_results(data, data["effect"])))
    columns = [
        *printed(analysis, rows, *_PAIR),
        *printed(analysis, rows, "wins", "ties", "losses", detail=True),
        number_column("Effect", rows["effect"], partial(signed, decimals=2)),
        *printed(analysis, rows, "p_holm", "result"),
    ]
    return Table(data, columns, stub=2)


def friedman(analysis: Analysis) -> Table | None:
    """Return Friedman's test. Its rows keep the order of the ranking, so that no solver has two places."""
    if not analysis.can_test or len(analysis.comparison.solvers) < 3:
        return None
    tests = analysis.rank_tests
    wins = tests.beats()
    # A count would mislead if some of the solver's pairs could not have been significant.
    untested = wins.index.isin(tests.pairs.loc[~tests.pairs["testable"], _PAIR].stack())
    counts = {
        "mean_rank": tests.scores,
        "better_than": wins.sum(axis=1).mask(untested),
        "worse_than": wins.sum().mask(untested),
    }
    data = pd.DataFrame(counts).loc[analysis.comparison.solvers].rename_axis("solver").reset_index()
    unit = "graphs" if analysis.comparison.on_graphs else "blocks"
    data = data.assign(**{unit: tests.blocks}, friedman_statistic=tests.statistic, friedman_p=tests.p)
    rows = of_shown(analysis, data)
    # The best mean rank is not bold, because it is no place.
    ranks = number_column("Mean rank", rows["mean_rank"], rank)
    solvers, *others = printed(analysis, rows, "solver", "better_than", "worse_than")
    return Table(data, [solvers, ranks, *others])


def _results(pairs: pd.DataFrame, advantage: pd.Series) -> np.ndarray:
    cases = [~pairs["testable"], ~pairs["significant"], advantage > 0]
    return np.select(cases, ["not tested", "not significant", "better"], "worse")
