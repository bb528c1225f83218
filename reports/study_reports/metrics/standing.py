"""Where the user's own solvers stand among their rivals."""

from collections import Counter

import numpy as np
import pandas as pd

from study_reports.metrics.comparison import Comparison
from study_reports.metrics.options import swept_settings
from study_reports.metrics.rates import groups_of, places
from study_reports.statistics.estimates import resampling_errors
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import FEWEST_BLOCKS, LEVEL

MOST_OF_A_SWEEP = 8
_MOST_OWN = 4
_MOST_FEATURED = 8
#: A solver is level with the best rival within this share of the range from the best solver to the worst.
_LEVEL_WITHIN = 0.05


def shown(comparison: Comparison) -> list[str]:
    """Return the solvers that the page and the documents show, best first: of a sweep only the best few."""
    swept = set(swept_settings(comparison.all_runs).index)
    counts = Counter[str]()
    solvers = []
    for solver in comparison.solvers:
        if solver in swept:
            counts[comparison.sweeps[solver]] += 1
        if solver not in swept or counts[comparison.sweeps[solver]] <= MOST_OF_A_SWEEP:
            solvers.append(solver)
    return solvers


def _shortlist(comparison: Comparison, order: list[str]) -> list[str]:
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
    first = [*own[:2], *rivals[:1], *baselines[:1], *own[:_MOST_OWN]]
    return list(dict.fromkeys([*first, *neighbours, *leaders, *order]))


def featured(comparison: Comparison, solvers: list[str], most: int = _MOST_FEATURED) -> list[str]:
    """Return those of the ranked `solvers` that a short table or a figure has room for, best first."""
    return sorted(_shortlist(comparison, solvers)[:most], key=solvers.index)


def group_title(by: str, group: str) -> str:
    titles = {"dimension": f"n = {group}", "family": f"family {group}", "instance": f"function {group}"}
    return titles.get(by, group)


def weak_spots(comparison: Comparison, breakdowns: dict[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """Return a row for each of the user's solvers and each group of problems, with the best rival there.

    The deficits are in the measure that has this `column`.
    """
    measure = comparison.measure
    own = comparison.challengers
    parts = []
    for by, breakdown in breakdowns.items():
        groups = groups_of(comparison, by)
        for name, rates in breakdown.groupby(by, sort=False):
            rates = rates.set_index("solver").assign(by=by, group=name, score=rates[column].to_numpy())
            rates["joint"] = rates["place"].duplicated(keep=False)
            # The best rival is the one that leaves the largest deficit.
            rates["place_by_score"] = places(rates["score"], measure)
            rivals = rates.drop(own).sort_values(["place_by_score", "place"], kind="stable")
            sample = comparison.sample(column, groups.index[groups == name])
            found = deficits(sample, own, rivals.index[0], measure.sign, groups.nunique())
            if not measure.is_rank:
                found[["deficit_low", "deficit_high"]] = found[["deficit_low", "deficit_high"]].clip(-1, 1)
            # A strength must show in the chosen measure too, so a success rate of 0 is never one.
            values = measure.sign * rates[measure.column]
            found["strength"] &= values[rivals.index].max() - values[own] < _LEVEL_WITHIN * np.ptp(values)
            best = {f"rival_{each}": rivals[each].iloc[0] for each in ("success", "score")}
            parts.append(found.join(rates).assign(best_rival=rivals.index[0], **best))
    columns = ["by", "group", "problems", "success", "place", "joint", "best_rival", "rival_success", "score"]
    columns += ["rival_score", "deficit", "deficit_low", "deficit_high", "weakness", "strength"]
    return pd.concat(parts).loc[comparison.challengers, columns].rename_axis("solver").reset_index()


def deficits(sample: Sample, own: list[str], best: str, sign: int, groups: int) -> pd.DataFrame:
    """Return how far each of the `own` solvers is behind the `best` rival, with a 95% interval.

    The best rival and the worst of the `groups` are picked from the data, so the interval holds for all
    rivals and groups at once. A `weakness` is a deficit whose interval is above 0. A `strength` is a score
    that is level with the best rival's or better, and ahead of some rival's by more than the interval.
    """
    scores = pd.Series(sign * sample.sizes @ sample.means, sample.solvers)
    is_rival = ~scores.index.isin(own)
    margin = pd.Series(np.nan, own)
    if len(sample.sizes) >= FEWEST_BLOCKS:
        errors = resampling_errors(sample.means, sample.sizes)
        for solver in own:
            largest = abs(errors[:, is_rival] - errors[:, [sample.solvers.index(solver)]]).max(axis=1)
            margin[solver] = np.quantile(largest, 1 - LEVEL / groups) + 1e-12
    deficit = scores[best] - scores[own]
    table = pd.DataFrame(
        {"deficit": deficit, "deficit_low": deficit - margin, "deficit_high": deficit + margin}
    )
    is_level = deficit < _LEVEL_WITHIN * np.ptp(scores)
    beats_some = scores[own] - scores[is_rival].min() > margin
    return table.assign(weakness=deficit > margin, strength=is_level & beats_some & (deficit <= margin))


def missed(comparison: Comparison) -> pd.DataFrame:
    """Return the worst run of each of the user's solvers on each function that it missed, largest gap first.

    `solving` lists the rivals that solved the function, the fastest first. `best_rival` is the fastest of
    those, or else the rival with the smallest gap.
    """
    runs = comparison.runs
    function = ["problem", "pair"]
    is_own = runs["solver"].isin(comparison.challengers)
    rivals = runs[~is_own].sort_values(["evaluations_to_success", "gap"], kind="stable")
    best = rivals.drop_duplicates(function).set_index(function)[["solver", "gap"]]
    best.columns = ["best_rival", "rival_gap"]
    solving = rivals[rivals["success"]].drop_duplicates([*function, "solver"]).groupby(function)["solver"]
    names = solving.agg(list).to_dict()
    best["solving"] = [names.get(key, []) for key in best.index]
    own = runs[is_own & ~runs.groupby([*function, "solver"])["success"].transform("any")]
    own = own.sort_values("gap", ascending=False, na_position="first", kind="stable")
    return own.drop_duplicates([*function, "solver"]).join(best, on=function, how="inner")
