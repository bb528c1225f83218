"""Tables in the paper's layout: instances down the side, formulations across the top."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM, TaskTerms
from study_reports.files import slug
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import featured
from study_reports.sorting import natural_key
from study_reports.tables.model import (
    Column,
    Table,
    best_known_notes,
    flagged,
    flagged_column,
    number_column,
    text_column,
)
from study_reports.wording import (
    MISSING,
    as_shown,
    exact,
    function_value,
    listed,
    optimum_standing,
    plural,
    whole,
)

#: What makes a row of a table, apart from its solver.
_INSTANCE = ["instance", "dimension"]
_ROW = [*_INSTANCE, "solver"]
_ABOUT_GRAPHS = ["median_decoded", "decoded_optimum", "optimum_kind", "optimum_source"]


def instance_tables(analysis: Analysis) -> Iterator[Table]:
    """Yield, for each task and variant, a table of the values reached and one of expected running times."""
    all_cells = analysis.comparison.all_cells
    variants = sorted(all_cells["variant"].unique(), key=lambda name: (name != "plain", name))
    for (task, place), cells in all_cells.groupby(["task", all_cells["variant"].map(variants.index)]):
        terms = analysis.dataset.glossary.tasks.get(task, TaskTerms(task or "all functions"))
        name = slug(task or "functions")
        variant = variants[int(place)]
        if variant != "plain":
            name += f"-{place}-{slug(variant)}"
            terms = terms._replace(title=f"{terms.title}, variant {variant}")
        yield from _tables_of(analysis, _in_order(cells, analysis.comparison.solvers), name, terms)


def _tables_of(analysis: Analysis, all_cells: pd.DataFrame, name: str, terms: TaskTerms) -> Iterator[Table]:
    """Yield the two tables for the cells of one task and variant."""
    solvers = featured(analysis.comparison)
    on_graphs = (all_cells["graph"] != "").all()
    # The table's length must not grow with the rounds or with the solvers.
    cells = all_cells[all_cells["round"] == all_cells["round"].min()]
    if cells["solver"].isin(solvers).any():
        cells = cells[cells["solver"].isin(solvers)]
    rows = cells.drop_duplicates(_ROW)

    if on_graphs:
        facts = _graph_columns(rows, rows["decoded_optimum"], terms.symbol)
        names = [flagged_column("Graph", rows["instance"], rows["certified"])]
    else:
        names = [
            flagged_column("Function", rows["instance"], rows["certified"]),
            number_column("n", rows["dimension"], whole),
        ]
        facts = [*names, number_column("Optimum", rows["optimum"], exact)]
    if rows["annealed"].notna().all():
        note = "Annealing is the value that simulated annealing on the graph itself reaches."
        facts.append(number_column("Annealing", rows["annealed"], exact, note=note))

    notes = [*best_known_notes(not rows["certified"].all()), *_standings(rows)]
    if len(cells) < len(all_cells):
        notes.append("The CSV file has the solvers and the rounds that are not shown.")
    if len(cells) < len(rows) * cells["formulation"].nunique():
        notes.append("A dash means that the solver did not attempt the problem.")
    title = terms.title
    who = []
    if len(solvers) > 1:
        who.append(text_column("Solver", rows["solver"]))
        notes.insert(0, "Bold marks the best solver shown on a problem.")
    else:
        title += f", {solvers[0]}"

    values: list[Column] = []
    times: list[Column] = []
    for formulation in sorted(cells["formulation"].unique(), key=analysis.dataset.glossary.formulation_order):
        own = rows[_ROW].merge(cells[cells["formulation"] == formulation], on=_ROW, how="left")
        values += _value_columns(formulation, own, decoded=analysis.measure.is_rank and on_graphs)
        times += _time_columns(formulation, own)

    size = "edges" if on_graphs else "round"
    data = all_cells[[*PROBLEM, "solver", "dimension", size, "optimum", "certified", "runs", "successes"]]
    outcomes = data.assign(median_best=all_cells["median_best"], mean_gap=all_cells["gap"])
    what = "Median over the runs of the best value" if (cells["runs"] > 1).any() else "Best value found"
    nothing = ["None means that the median run has no value."] if np.isinf(cells["median_best"]).any() else []
    yield Table(
        f"instances-{name}",
        f"{what}: {title}.",
        facts + who + values,
        outcomes.join(all_cells[_ABOUT_GRAPHS]) if on_graphs else outcomes,
        notes + nothing,
        stub=len(facts + who),
        block=len(facts) if who else 0,
    )
    yield Table(
        f"running-time-{name}",
        f"Successful runs and expected running time (ERT) in evaluations: {title}.",
        names + who + times,
        data.assign(ert=all_cells["ert"]),
        ["∞ means that no run succeeded.", *notes],
        stub=len(names + who),
        block=len(names) if who else 0,
    )


def paper_tables(analysis: Analysis) -> Iterator[Table]:
    """Yield Tables 1 and 2 of Balasundaram and Butenko, with our value beside each printed one."""
    cells = analysis.reproduction
    published = analysis.dataset.published
    if cells is None or published is None:
        return
    glossary = analysis.dataset.glossary
    is_cut = cells["formulation"] == "maxcut"
    for number, task, own in ((1, "independent-set", cells[~is_cut]), (2, "max-cut", cells[is_cut])):
        if not own["compared"].any():
            continue
        title, optimum, _ = glossary.tasks[task]
        rows = own.groupby("instance", sort=False).first().reset_index()
        rows["certified"] = rows["certified"].ne(False)
        columns = _graph_columns(rows, rows["optimum"], optimum)
        if number == 2:
            del columns[2]  # The graphs are complete, and the paper gives no |E|.
        stub = len(columns)
        for name in sorted(own["formulation"].unique(), key=glossary.formulation_order):
            pairs = own[own["formulation"] == name].set_index("instance").reindex(rows["instance"])
            group = "MCS" if number == 2 else f"({glossary.equations[name]})"
            columns += _beside_printed(pairs, group, exact if number == 2 else function_value)
        caption = (
            f"Table {number} of Balasundaram and Butenko ({title}) beside our values: "
            f"{own['agrees'].sum()} of {plural(own['compared'].sum(), 'cell')} agree to four decimals."
        )
        notes = ["Bold marks a difference: our value is larger (↑) or smaller (↓)."]
        if not own["compared"].all():
            notes.append("A dash means that the function was not run.")
        notes += best_known_notes(not rows["certified"].all())
        notes += published.notes.get(number, [])
        yield Table(f"paper-table-{number}", caption, columns, own, notes, stub=stub)


def _beside_printed(pairs: pd.DataFrame, group: str, show: Callable[[float], str]) -> list[Column]:
    ours = number_column("ours", pairs["ours"].round(4), show, group=group)
    differs = pairs["compared"].eq(True) & pairs["agrees"].ne(True)
    arrows = np.where(differs, np.where(pairs["ours"] > pairs["printed"], "↑", "↓"), "")
    texts = [f"{arrow}{text}" for arrow, text in zip(arrows, ours.texts, strict=True)]
    return [
        replace(ours, texts=texts, marked=list(differs)),
        number_column("printed", pairs["printed"], show, group=group),
    ]


def _in_order(cells: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    """Return the cells by family, size and name of their instance, and then in the order of the solvers."""
    keys = [
        (row.family.lower(), row.dimension, natural_key(row.instance), row.round, solvers.index(row.solver))
        for row in cells[["family", *_ROW, "round"]].itertuples()
    ]
    return cells.iloc[sorted(range(len(keys)), key=keys.__getitem__)]


def _graph_columns(rows: pd.DataFrame, optima: pd.Series, heading: str) -> list[Column]:
    optimum = number_column(heading, optima, exact)
    return [
        text_column("Graph", rows["instance"]),
        number_column("|V|", rows["dimension"], whole),
        number_column("|E|", rows["edges"], whole),
        replace(optimum, texts=list(map(flagged, optimum.texts, ~rows["certified"].astype(bool)))),
    ]


def _standings(rows: pd.DataFrame) -> list[str]:
    """Return the notes on the optima that are published or not proven, with their sources."""
    rows = rows[(rows["optimum_source"] != "") | (~rows["certified"] & (rows["optimum_kind"] != ""))]
    groups = rows.groupby(["optimum_kind", "optimum_source"])["instance"]
    return [f"The optimum is {optimum_standing(*key)} for {listed(names.unique())}." for key, names in groups]


def _value_columns(formulation: str, cells: pd.DataFrame, decoded: bool) -> Iterator[Column]:
    best = cells["median_best"]
    values = number_column(
        formulation or "Value", best, lambda value: "none" if value == -np.inf else function_value(value)
    )
    on_graphs = cells.dropna(subset="decoded_optimum")
    if not np.allclose(on_graphs["optimum"], on_graphs["decoded_optimum"], atol=0):
        yield number_column("maximum", cells["optimum"], function_value, group=formulation)
        values = replace(values, heading="found", group=formulation)
    # Within the tolerance all values tie, and so do those that print alike.
    solved = cells["closed"] > 0.5
    yield _with_best_marked(cells, best.map(as_shown).mask(solved, np.finfo(float).max), values)
    if decoded:
        note = "Decoded is the value of the solution that the best point is rounded to."
        yield number_column("decoded", cells["median_decoded"], exact, group=values.group, note=note)


def _time_columns(formulation: str, cells: pd.DataFrame) -> Iterator[Column]:
    counts = zip(cells["successes"], cells["runs"], strict=True)
    texts = [f"{solved:.0f}/{runs:.0f}" if runs > 0 else MISSING for solved, runs in counts]
    yield Column("succ.", texts, list(cells["success"]), group=formulation)
    yield _with_best_marked(
        cells, -cells["ert"], number_column("ERT", cells["ert"], whole, group=formulation)
    )


def _with_best_marked(cells: pd.DataFrame, score: pd.Series, column: Column) -> Column:
    """Return the column with the highest score in bold, on each problem that several solvers attempted."""
    rivals = score.groupby([cells[key] for key in _INSTANCE])
    wins = (score == rivals.transform("max")) & np.isfinite(score) & (rivals.transform("count") > 1)
    return replace(column, marked=wins.tolist())
