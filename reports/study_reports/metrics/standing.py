"""Where the user's own solvers stand among their rivals."""

import pandas as pd

from study_reports.metrics.comparison import Comparison

_MOST_OWN, _MOST_RIVALS, _MOST_FEATURED = 4, 6, 8
_MERITS = ("success", "anytime")


def places(values: pd.Series) -> pd.Series:
    """Return the places, with 1 for the largest value. Equal values share the best of their places."""
    return values.round(12).rank(method="min", ascending=False).astype(int)


def shortlist(comparison: Comparison, order: list[str]) -> list[str]:
    """Return the solvers of the ranking `order`, starting with those that a short table or a figure needs.

    These are the user's best solvers, the leading rival, the best baseline, and the rivals just above and
    below the user's best solver. The other solvers follow by rank.
    """
    own = [solver for solver in order if solver in comparison.own]
    baselines = [solver for solver in order if solver in comparison.baselines and solver not in own]
    rivals = [solver for solver in order if solver not in own and solver not in baselines]
    ahead = sum(order.index(rival) < order.index(own[0]) for rival in rivals) if own else 0
    neighbours = rivals[max(ahead - 1, 0) : ahead + 1]
    leaders = rivals if own else order
    return list(dict.fromkeys([*own[:_MOST_OWN], *rivals[:1], *baselines[:1], *neighbours, *leaders, *order]))


def featured(comparison: Comparison) -> list[str]:
    """Return the solvers that get a curve of their own, best first. That is all, except beside a suite."""
    order, own = comparison.solvers, comparison.challengers
    if not own or not comparison.on_suite:
        return order
    count = min(len(own[:_MOST_OWN]) + _MOST_RIVALS, _MOST_FEATURED)
    return sorted(shortlist(comparison, order)[:count], key=order.index)


def landscape_places(breakdown: pd.DataFrame) -> pd.DataFrame:
    """Add each solver's place to the breakdown by landscape: by success rate, then by anytime score.

    Tied solvers share the places from `place` to `last_place`. `beaten` counts the solvers behind them.
    """
    by_success, by_anytime = (breakdown.groupby("landscape")[name].transform(places) for name in _MERITS)
    order = by_success * (len(breakdown) + 1) + by_anytime
    ranks = order.groupby(breakdown["landscape"])
    return breakdown.assign(
        place=ranks.rank(method="min").astype(int),
        last_place=ranks.rank(method="max").astype(int),
        beaten=ranks.rank(method="min", ascending=False).astype(int) - 1,
    )


def landscape_profile(table: pd.DataFrame, solver: str, own: list[str]) -> pd.DataFrame:
    """Return the solver's row for each landscape, with the best rival there, from strongest to weakest.

    Landscapes differ in difficulty and in their graphs, so scores on two of them cannot be compared. Places
    can, because all solvers meet the same problems on one landscape. A tie counts as its last place, and
    equal places are ordered by the lead over the best rival. The user's other solvers do not count.
    """
    table = landscape_places(table[(table["solver"] == solver) | ~table["solver"].isin(own)])
    rivals = table[table["solver"] != solver].sort_values("place", kind="stable").drop_duplicates("landscape")
    best = rivals.set_index("landscape")[["solver", *_MERITS]]
    best.columns = ["best_rival", "rival_success", "rival_anytime"]
    rows = table[table["solver"] == solver].join(best, on="landscape")
    behind = {f"behind_{name}": (rows[f"rival_{name}"] - rows[name]).round(12) for name in _MERITS}
    return rows.assign(**behind).sort_values(["last_place", "place", *behind], kind="stable")


def by_group(comparison: Comparison, breakdowns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a row for each of the user's solvers and each group of problems, with the best rival there."""
    parts = []
    for by in filter(breakdowns.__contains__, ("landscape", "dimension", "formulation", "family")):
        rates = breakdowns[by].rename(columns={by: "group"}).assign(by=by)
        rates["place"] = rates.groupby("group")["success"].transform(places)
        rates["joint"] = rates.duplicated(["group", "place"], keep=False)
        is_own = rates["solver"].isin(comparison.challengers)
        rivals = rates[~is_own].assign(rate=rates["success"].round(12))
        best = rivals.loc[rivals.groupby("group")["rate"].idxmax(), ["group", "solver", "success"]]
        best.columns = ["group", "best_rival", "rival_success"]
        parts.append(rates[is_own].merge(best, on="group"))
    columns = [
        "solver",
        "by",
        "group",
        "problems",
        "success",
        "place",
        "joint",
        "best_rival",
        "rival_success",
    ]
    table = pd.concat(parts)[columns]
    return table.sort_values(
        "solver", key=lambda names: names.map(comparison.challengers.index), kind="stable", ignore_index=True
    )
