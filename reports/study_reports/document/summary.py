"""The ranking and the findings as a notebook shows them, and the short table of a terminal."""

from html import escape

import pandas as pd

from study_reports.document.findings import caveats, verdict
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import places
from study_reports.statistics.significance import family_sizes
from study_reports.tables.model import with_baselines
from study_reports.tables.overview import ranking_table
from study_reports.wording import BASELINE, BASELINE_NOTE, interval, p_value, percent, plural


def notebook_html(analysis: Analysis, title: str) -> str:
    """Return the verdict, the whole ranking and the other findings as HTML."""
    found, table = verdict(analysis), ""
    if analysis.comparable:
        ranking = with_baselines(ranking_table(analysis), analysis.comparison.baselines)
        texts = pd.DataFrame({column.title: column.texts for column in ranking.columns})
        table = texts.to_html(index=False, border=0)
        table += f"<p><small>{BASELINE_NOTE}</small></p>" * (BASELINE_NOTE in ranking.notes)
    before, after = (
        "".join(f"<li>{escape(text).replace(chr(10), '<br>')}</li>" for text in part)
        for part in ([*found.problems, *found.answer, *found.advice], [*found.details, *caveats(analysis)])
    )
    # The classes keep a notebook from reading the dollar signs of a label as mathematics.
    opening = f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
    return f"{opening}<ul>{before}</ul>{table}<ul>{after}</ul></div>"


def short_table(analysis: Analysis, solvers: list[str]) -> tuple[dict[str, list[str]], str]:
    """Return the texts of each column for these solvers, in their order, and a note on the marks."""
    ranking = analysis.ranking.set_index("solver").loc[analysis.placed]
    rows, baselines = ranking.loc[solvers], analysis.comparison.baselines
    columns = {
        "Solver": [solver + BASELINE * (solver in baselines) for solver in solvers],
        "Place": list(map(str, places(ranking["success"])[solvers])),
        "Success": [f"{percent(rate)}%" for rate in rows["success"]],
    }
    if analysis.blocks > 1:
        columns["95% CI"] = list(map(interval, rows["success_low"], rows["success_high"]))
    columns["Anytime"] = [f"{percent(score)}%" for score in rows["anytime"]]
    columns["Mean gap"] = [f"{percent(gap, 2)}%" for gap in rows["mean_gap"]]
    notes = [f"{BASELINE} Baseline."] * (not baselines.isdisjoint(solvers))
    if analysis.tests and analysis.placed_own and len(solvers) > 1:
        p = analysis.tests["success"].of(analysis.placed_own[0])["p_holm"]
        columns["p"] = [p_value(p[solver]) if solver in p else "" for solver in solvers]
        first = "first " * (len(analysis.placed_own) > 1)
        pairs = plural(family_sizes(analysis.tested)[0], "pair")
        notes.append(f"p: success against the {first}row marked >, corrected for {pairs}.")
    return columns, " ".join(notes)
