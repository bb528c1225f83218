"""Join the results of several campaigns, or say why they cannot be compared."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from study_reports.data import success_rule
from study_reports.data.dataset import PROBLEM, PROBLEM_KEY, Dataset, ReportError, problem_name
from study_reports.data.rescoring import first_stopped_short
from study_reports.data.scoring import beyond_optimum, judged, with_stand_in_optima
from study_reports.data.traces import Traces
from study_reports.wording import exact, listed, plural

#: The number of the dataset that a run comes from.
_SOURCE = "_source"


class _Rule(NamedTuple):
    """Runs that agree in the `keys` must agree in the `column`."""

    keys: list[str]
    column: str
    complaint: str
    remedy: str


_TWO_GRAPHS = "the name '{instance}' stands for two graphs"
_RELABEL = "Give one of them another label."
_FOR_ALL = [
    _Rule(
        ["solver"],
        "solver_id",
        "the label '{solver}' stands for two different solvers, or for other options or source",
        _RELABEL,
    ),
    _Rule(
        ["dimension"],
        "budget",
        "the budgets differ, {first} against {second} evaluations at n = {dimension}",
        "Run them with one budget, or re-score them at the smaller with --budget.",
    ),
    _Rule(
        ["dimension"],
        "gradient_cost",
        "the cost of a gradient differs, {first} against {second} at n = {dimension}",
        "Run them with one gradient_cost.",
    ),
]
_FOR_GRAPHS = [
    # A task that weighs the vertices has its own key for the graph.
    _Rule(["instance", "task"], "graph", _TWO_GRAPHS, _RELABEL),
    _Rule(["instance"], "dimension", _TWO_GRAPHS, _RELABEL),
    _Rule(
        ["formulation"], "task", "the name '{formulation}' stands for two formulations", "Rename one of them."
    ),
    _Rule(
        ["graph", "formulation", "variant", "draw"],
        "function_id",
        "'{formulation}' ({variant}) is another function in each, with other source or ripples",
        "Rename one formulation, or run both with one optimum.",
    ),
]
_ONE_FUNCTION = _Rule(
    [*PROBLEM_KEY, "draw"],
    "function_id",
    "the name '{instance}' stands for two functions",
    "Rename one of them.",
)
_ONE_TIME_LIMIT = _Rule(
    [], "time_limit", "the time limits differ, {first} against {second}", "Run them with one time limit."
)


def merge(datasets: Iterable[Dataset]) -> Dataset:
    """Return one dataset with the runs of all. A run that occurs twice is taken from the first dataset."""
    parts = list(datasets)
    if not parts:
        raise ReportError("There are no results to report. Name at least one result folder.")
    if len(parts) == 1:
        return parts[0]
    names = [" + ".join(setup.name for setup in part.setups) for part in parts]
    history = list(dict.fromkeys(sentence for part in parts for sentence in part.history))
    if len({part.glossary.source for part in parts}) > 1:
        raise ReportError(
            f"Cannot merge {listed(dict.fromkeys(map(repr, names)))}, because they have different kinds of "
            "functions. Write a report for each."
        )
    tables = [part.typed_runs().assign(**{_SOURCE: place}) for place, part in enumerate(parts)]
    runs = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    for rule in _FOR_GRAPHS:
        _check(runs[runs["graph"] != ""], names, rule)
    for rule in [*_FOR_ALL, _ONE_FUNCTION]:
        _check(runs, names, rule)
    # A time limit can only harm a solver, so the rivals need not have had the limit of the user's solvers.
    rivals = [place for place, part in enumerate(parts) if part.setups[0].archived or part.setups[0].rival]
    _check(runs[~runs[_SOURCE].isin(rivals) | runs["time_limit"].notna()], names, _ONE_TIME_LIMIT)
    runs = _with_one_name_per_graph(runs, history)
    first_values = [Traces(part.traces, part.runs["run"]).first_values() for part in parts]
    runs = with_stand_in_optima(runs, np.concatenate(first_values))
    standards = _standards(runs, history)

    repeated = runs.duplicated([*PROBLEM_KEY, "draw", "solver", "seed"])
    if repeated.any():
        history.append(f"Runs present in several folders count once ({plural(repeated.sum(), 'run')}).")
    runs = runs[~repeated].reset_index(drop=True)
    standards = standards[~repeated].reset_index(drop=True)
    pieces = []
    logs = []
    for place, part in enumerate(parts):
        own = runs.loc[runs[_SOURCE] == place, "run"]
        pieces.append(Traces(part.traces, own).renumbered(own.index))
        numbers = pd.Series(own.index, own.to_numpy())
        logs.append(part.logs.assign(run=part.logs["run"].map(numbers)).dropna(subset="run"))
    traces = pd.concat([piece for piece in pieces if len(piece)] or pieces[:1], ignore_index=True)
    runs = _scored_by(standards, runs.assign(run=runs.index), traces)
    # The columns about graphs stay out if no dataset has them.
    given = {"folder", "folder_run"}.union(*(part.runs.columns for part in parts))
    return Dataset(
        runs=runs[[column for column in runs if column in given]],
        traces=traces,
        setups=tuple(setup for part in parts for setup in part.setups),
        published=next((part.published for part in parts if part.published is not None), None),
        history=tuple(history),
        glossary=parts[0].glossary,
        logs=pd.concat(logs, ignore_index=True).astype(parts[0].logs.dtypes),
        narrowed=tuple(dict.fromkeys(sentence for part in parts for sentence in part.narrowed)),
    )


def _check(runs: pd.DataFrame, names: Sequence[str], rule: _Rule) -> None:
    """Raise an error if two runs break the rule. `names` has the name of each dataset."""
    clashing = runs.drop_duplicates([*rule.keys, rule.column])
    if rule.keys:
        clashing = clashing[clashing.duplicated(rule.keys, keep=False)].sort_values([*rule.keys, _SOURCE])
    if len(clashing) > 1:
        one = clashing.iloc[0]
        other = clashing.iloc[1]
        first, second = ("none" if pd.isna(row[rule.column]) else row[rule.column] for row in (one, other))
        reason = rule.complaint.format(first=first, second=second, **one[rule.keys])
        raise ReportError(
            f"Cannot merge '{names[one[_SOURCE]]}' and '{names[other[_SOURCE]]}': {reason}. {rule.remedy}"
        )


def _with_one_name_per_graph(runs: pd.DataFrame, history: list[str]) -> pd.DataFrame:
    """Give a graph that has different names in the folders its first name, so that their problems match."""
    naming = runs[runs["graph"] != ""].drop_duplicates([_SOURCE, "instance", "graph"])
    # A folder that holds one graph under two names means them as two instances.
    twice = naming.loc[naming.duplicated([_SOURCE, "graph"]), "graph"]
    first = naming[~naming["graph"].isin(twice)].drop_duplicates("graph").set_index("graph")["instance"]
    names = runs["graph"].map(first).astype(object).fillna(runs["instance"]).astype(str)
    renamed = dict.fromkeys(
        f"{old} as {new}" for old, new in zip(runs["instance"], names, strict=True) if old != new
    )
    if renamed:
        history.append(f"A graph with several names is shown under its first: {listed(renamed)}.")
    # The family and the round of a graph go with its name.
    of_first = runs[["family", "round"]][runs["graph"] != ""].groupby(names).transform("first")
    runs = runs.assign(instance=names)
    runs.loc[of_first.index, of_first.columns] = of_first
    return runs


def _standards(runs: pd.DataFrame, history: list[str]) -> pd.DataFrame:
    """Return for each run the optimum and the tolerance by which all runs on its problem are scored."""
    ordered = runs.sort_values(["certified", "optimum", "tolerance"], ascending=False)
    columns = ["optimum", "scale", "certified", "next_best_gap", "tolerance", "decoded_optimum"]
    columns += ["optimum_kind", "optimum_source"]
    # The draws of a problem on a graph share their optimum. Other draws need not.
    own_draw = ordered["draw"].where(ordered["graph"] == "", 0)
    chosen = ordered.groupby([*PROBLEM_KEY, own_draw])[columns].transform("first").loc[runs.index]
    differs = ~np.isclose(runs["optimum"], chosen["optimum"], rtol=success_rule.ROUNDING, atol=0)
    contradicted = differs & (runs["certified"] | (runs["optimum"] > chosen["optimum"]))
    if contradicted.any():
        place = contradicted.idxmax()
        raise ReportError(
            f"Cannot merge: {problem_name(*runs.loc[place, PROBLEM])} has the certified optimum "
            f"{exact(chosen.at[place, 'optimum'])} in one folder and the optimum "
            f"{exact(runs.at[place, 'optimum'])} in another. "
            "Correct the wrong one and run that campaign again."
        )
    loosened = ~differs & ~np.isclose(
        runs["tolerance"], chosen["tolerance"], rtol=success_rule.ROUNDING, atol=0
    )
    for changed, what in ((differs, "optimum"), (loosened, "tolerance")):
        if changed.any():
            history.append(
                f"The folders differ in the {what} for {listed(runs.loc[changed, 'instance'].unique())}; "
                "all runs there are scored with the larger."
            )
    return chosen


def _scored_by(standards: pd.DataFrame, runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Score the runs by these optima and tolerances, or raise an error if a run contradicts them."""
    raised = ~np.isclose(runs["optimum"], standards["optimum"], rtol=success_rule.ROUNDING, atol=0)
    rescored = judged(runs.assign(**standards), traces)
    if (run := first_stopped_short(rescored)) is not None:
        raise ReportError(
            f"Cannot merge: {run['solver']} was stopped on {problem_name(*run[PROBLEM])} at the unproven "
            f"value {exact(runs.at[run.name, 'optimum'])}, but another folder knows {exact(run['optimum'])}. "
            "Set best_known to the larger value and run that campaign again."
        )
    beyond = beyond_optimum(rescored)
    if (contradicting := beyond & rescored["certified"] & ~runs["certified"]).any():
        run = rescored[contradicting].iloc[0]
        raise ReportError(
            f"Cannot merge: {run['solver']} beat the optimum {exact(run['optimum'])} that another folder "
            f"certifies for {problem_name(*run[PROBLEM])}. Correct that optimum and run its campaign again."
        )
    rescored["record"] &= ~raised | beyond
    optimal = (
        success_rule.gap(rescored["decoded_value"], rescored["decoded_optimum"]) <= success_rule.ROUNDING
    )
    rescored["decoded_success"] = rescored["decoded_success"].mask(raised & ~optimal, False)
    rescored.loc[runs["decoded_success"].isna(), "decoded_success"] = pd.NA
    return rescored
