"""The tables with a row for each function or group of functions, as papers have them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from study_reports.metrics import marks
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import featured
from study_reports.tables.columns import for_readers, named, of_shown, printed
from study_reports.tables.model import Column, Table, best_of, number_column, text_column
from study_reports.wording import BEST_KNOWN, MISSING, exact, function_value, rank, solver_name


def has_new_graphs(analysis: Analysis) -> bool:
    """Return whether each round has graphs of its own, so that there are too many functions to print."""
    return analysis.comparison.on_graphs and (analysis.has_rounds or analysis.rounds > 1)


def by_problem(analysis: Analysis) -> Table | None:
    """Return the mean and the deviation of the gap for each function and solver, as in papers of CEC."""
    comparison = analysis.comparison
    if comparison.attempts["best"].isna().all():
        return None
    data = for_readers(analysis, marks.by_problem(comparison, analysis.subject))
    rows = of_shown(analysis, named(analysis, data, ["dimension"]))
    has_ranks = analysis.can_test and len(comparison.solvers) > 2 and not has_new_graphs(analysis)
    facts = {"rows": rows, "has_ranks": has_ranks}
    if data.pop("function").nunique() == 1:
        keys = ["solver", "mean_gap", "std_gap", "best", "decoded_optimum", "median_decoded"]
        keys += ["mark"] if rows["mark"].any() else []
        return Table(data, printed(analysis, rows.replace({"mark": {"-": "−"}}), *keys), facts)

    solvers = featured(comparison, analysis.shown) if comparison.on_graphs else analysis.shown
    functions = rows.drop_duplicates("function").set_index("function")
    if comparison.on_graphs:
        own = rows[rows["solver"] == analysis.subject].set_index("function")
        functions = functions.assign(median_decoded=own["median_decoded"])
    stub = printed(analysis, functions, "problem_name", "decoded_optimum", "median_decoded", "annealed")
    table = _marked(analysis, rows, "function", stub, solvers, has_ranks)
    return replace(table, data=data, facts=facts | {"solvers": solvers}, is_list=has_new_graphs(analysis))


def head_to_head(analysis: Analysis) -> Table | None:
    """Return each solver's mean gap by landscape and dimension, marked against the user's best solver."""
    if analysis.minimised or analysis.subject not in analysis.comparison.challengers:
        return None
    data = marks.head_to_head(analysis.with_hidden, analysis.subject, len(analysis.tested.labels) - 1)
    data = data[data["solver"].isin(analysis.comparison.solvers)]
    rows = data.assign(group=list(map("{}, n = {}".format, data["variant"], data["dimension"])))
    heading = "Landscape" if "landscape" in analysis.groupings else "Variant"
    table = _marked(analysis, rows, "group", [text_column(heading, rows["group"].unique())], analysis.shown)
    return replace(table, data=data, facts={"rows": rows})


def _marked(
    analysis: Analysis,
    rows: pd.DataFrame,
    key: str,
    stub: list[Column],
    solvers: list[str],
    with_ranks: bool = False,
) -> Table:
    """Return a table with a row for each `key`, and for each solver a column of cells such as 12±4.5 +."""
    show = analysis.terms.number
    cells = [
        f"{show(mean)}±{show(deviation)}".removesuffix(f"±{MISSING}") + f" {mark}".replace("-", "−").rstrip()
        for mean, deviation, mark in zip(rows["mean_gap"], rows["std_gap"], rows["mark"], strict=True)
    ]
    solvers = sorted(solvers, key=lambda solver: solver != analysis.subject)
    grid = rows.assign(cell=cells).set_index([key, "solver"])
    texts, means, signs = (
        grid[name].unstack().reindex(index=rows[key].unique(), columns=solvers)
        for name in ("cell", "mean_gap", "mark")
    )
    bold = np.array([best_of(list(row), show, -1) for row in means.to_numpy()])

    totals = {}
    if rows["mark"].any():
        counts = {
            solver: "/".join(str((signs[solver] == mark).sum()) for mark in "+=-") for solver in solvers
        }
        totals["+/=/−"] = counts | {analysis.subject: ""}
    if with_ranks:
        totals["Mean rank"] = analysis.ranking.set_index("solver")["mean_rank"].map(rank).to_dict()
    columns = [replace(stub[0], texts=[*stub[0].texts, *totals])]
    columns += [replace(each, texts=[*each.texts, *[""] * len(totals)]) for each in stub[1:]]
    for place, solver in enumerate(solvers):
        entries = [*texts[solver].fillna(MISSING), *(row[solver] for row in totals.values())]
        heading = solver_name(solver, analysis.comparison.baselines)
        columns.append(Column(heading, entries, list(means[solver]), list(bold[:, place])))
    return Table(rows, columns, totals=len(totals))


def paper_table(analysis: Analysis, number: int) -> Table | None:
    """Return Table 1 or 2 of Balasundaram and Butenko, with our value beside each printed one."""
    if (cells := analysis.reproduction) is None:
        return None
    data = cells[(cells["formulation"] == "maxcut") == (number == 2)]
    if not data["compared"].any():
        return None
    graphs = data.groupby("instance", sort=False).first().reset_index()
    graphs["instance"] += np.where(graphs["certified"].eq(False), BEST_KNOWN, "")
    columns = printed(analysis, graphs, "instance", "dimension", "edges", "optimum")
    show = exact if number == 2 else function_value
    for name in sorted(data["formulation"].unique(), key=analysis.dataset.glossary.formulation_order):
        pairs = data[data["formulation"] == name].set_index("instance").reindex(data["instance"].unique())
        differs = pairs["compared"].eq(True) & pairs["agrees"].ne(True)
        arrows = np.where(differs, np.where(pairs["ours"] > pairs["printed"], "↑", "↓"), "")
        texts = list(map("{}{}".format, arrows, map(show, pairs["ours"].round(4))))
        columns.append(Column(f"{name} ours", texts, list(pairs["ours"]), list(differs)))
        columns.append(number_column(f"{name} printed", pairs["printed"], show))
    return Table(data, columns, {"number": number})
