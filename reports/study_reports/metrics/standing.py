"""Where the user's own solvers stand among the stored ones."""

import pandas as pd

from study_reports.metrics.comparison import Comparison

_MOST_CHALLENGERS, _MOST_RIVALS, _MOST_FEATURED = 4, 6, 8


def places(values: pd.Series) -> pd.Series:
    """1 for the largest. Equal values share the best of their places."""
    return values.round(12).rank(method="min", ascending=False).astype(int)


def featured(comparison: Comparison) -> list[str]:
    """The challengers, the best baseline, the leaders and the best challenger's neighbours, best first."""
    order, own = comparison.solvers, comparison.challengers
    if not own or not comparison.on_suite:
        return order
    place = order.index(own[0])
    baselines = [solver for solver in order if solver in comparison.baselines and solver not in own]
    rivals = [solver for solver in order if solver not in own and solver not in baselines]
    ahead = sum(order.index(rival) < place for rival in rivals)
    neighbours = rivals[max(ahead - 1, 0) : ahead + 1]
    wanted = list(dict.fromkeys([*baselines[:1], *rivals[:1], *neighbours, *rivals]))[:_MOST_RIVALS]
    return sorted([*own[:_MOST_CHALLENGERS], *wanted][:_MOST_FEATURED], key=order.index)


def by_group(comparison: Comparison, breakdowns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each challenger and each dimension, formulation and family, with the best rival there."""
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
