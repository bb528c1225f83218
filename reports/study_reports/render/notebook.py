"""The verdict as a notebook shows it."""

from study_reports.document.verdict import FORM, Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.render.templating import render
from study_reports.tables.overview import ranking


def notebook_html(analysis: Analysis, title: str) -> str:
    verdict = Verdict(analysis)
    parts = {name: verdict.part(name) for name in FORM}
    table = ranking(analysis) if analysis.subject else None
    return render("notebook.html", title=title, table=table, key=verdict.slot("key"), **parts)
