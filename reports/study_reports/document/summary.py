"""The ranking and the verdict as a notebook shows them, and the short table of a terminal."""

from html import escape

import pandas as pd

from study_reports.document.scope import caveats
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.statistics.significance import family_sizes
from study_reports.tables.model import with_baselines
from study_reports.tables.overview import ranking_table
from study_reports.wording import BASELINE, BASELINE_NOTE, gap_percent, p_value, percent, plural, solver_name


def notebook_html(analysis: Analysis, title: str) -> str:
    """Return the verdict, the ranking and the other findings as HTML."""
    verdict = Verdict(analysis)
    table = ""
    if analysis.comparable:
        ranking = with_baselines(ranking_table(analysis), analysis.comparison.baselines)
        texts = pd.DataFrame({column.title: column.texts for column in ranking.columns})
        table = texts.to_html(index=False, border=0)
        if BASELINE_NOTE in ranking.notes:
            table += f"<p><small>{BASELINE_NOTE}</small></p>"
    answer = [text for part in ("problems", "answer", "advice") for text in verdict.part(part)]
    before, after = (
        "".join(f"<li>{escape(text).replace(chr(10), '<br>')}</li>" for text in texts)
        for texts in (answer, [*verdict.part("details"), *caveats(analysis)])
    )
    # The classes keep a notebook from reading the dollar signs of a label as mathematics.
    opening = f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
    return f"{opening}<ul>{before}</ul>{table}<ul>{after}</ul></div>"


def short_table(verdict: Verdict, solvers: list[str]) -> tuple[dict[str, list[str]], str]:
    """Return the texts of each column for these solvers, in their order, and a note on the marks."""
    analysis = verdict.analysis
    measure = verdict.measure
    rows = analysis.ranking.set_index("solver").loc[solvers]
    baselines = analysis.comparison.baselines
    scores = {
        name.capitalize(): [f"{percent(rate)}%" for rate in rows[name]] for name in ("success", "anytime")
    }
    if measure.is_rank:
        scores = {"Mean rank": list(map(measure.number, rows["mean_rank"])), "Success": scores["Success"]}
    first = measure.column.replace("_", " ").capitalize()
    columns = {
        "Solver": [solver_name(solver, baselines) for solver in solvers],
        "Place": [f"{place:.0f}" for place in rows["place"]],
        first: scores.pop(first),
    }
    if analysis.blocks > 1:
        columns["95% CI"] = list(
            map(measure.interval, *(rows[f"{measure.column}_{end}"] for end in ("low", "high")))
        )
    average = "median" if measure.is_rank else "mean"
    columns |= scores | {
        f"{average.capitalize()} gap": [f"{gap_percent(gap)}%" for gap in rows[f"{average}_gap"]]
    }
    notes = [] if baselines.isdisjoint(solvers) else [f"{BASELINE} Baseline."]
    if len(verdict.tests) and analysis.placed_own:
        p = verdict.tests["p_holm"]
        columns["p"] = [p_value(p[solver]) if solver in p else "" for solver in solvers]
        row = "first row" if len(analysis.placed_own) > 1 else "row"
        pairs = plural(family_sizes(analysis.tested)[0], "pair")
        notes.append(f"p: against the {row} marked >, corrected for {pairs}.")
    return columns, " ".join(notes)
