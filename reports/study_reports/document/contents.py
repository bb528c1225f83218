"""Arrange the catalogue's tables and figures on the page and in print, as `texts/layout.toml` says."""

from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import Setup
from study_reports.document import prose
from study_reports.document.catalogue import Catalogue
from study_reports.document.model import Campaign, Document, Plot, Section
from study_reports.document.scope import caveats
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.plots.theme import WIDTH
from study_reports.tables.model import Table
from study_reports.wording import listed, plural


def compose(analysis: Analysis, width: float = WIDTH) -> Document:
    """Lay out the report. `width` is that of the figures and tables, in millimetres."""
    catalogue = Catalogue(analysis, width)
    layout = prose.settings("layout")
    items: dict[str, Table | Plot] = {f"tables/{name}": table for name, table in catalogue.tables.items()}
    items |= {f"figures/{name}": plot for name, plot in catalogue.plots.items()}

    def pick(names: list[str]) -> list[Table | Plot]:
        return [items[name] for name in names if name in items]

    rest = [name for name in items if all(name not in names for names in layout["sections"].values())]
    parts = layout["sections"] | {"Results by instance": rest}
    texts = _paragraphs(analysis)
    sections = [Section(title, texts.get(title, []), pick(names)) for title, names in parts.items()]
    setups = analysis.dataset.setups
    said = Verdict(analysis)
    names = listed(dict.fromkeys(setup.suite_title or setup.name for setup in setups))
    instead = layout["paper_by_gap"] if analysis.measure.is_rank else {}
    return Document(
        title=f"Comparison of solvers: {names}{' (partial)' if analysis.unfinished else ''}",
        verdict=said,
        caveats=list(caveats(analysis)),
        tables=catalogue.tables,
        plots=catalogue.plots,
        theme=catalogue.theme,
        curves=_curves(catalogue),
        opening=[*_excerpt(catalogue, said.table_solvers), *pick(layout["opening"])],
        paper=pick([instead.get(name, name) for name in layout["paper"]]),
        method=prose.method(analysis),
        sections=[section for section in sections if section.items],
        campaigns=list(map(_campaign, setups)),
    )


def _paragraphs(analysis: Analysis) -> dict[str, list[str]]:
    """Return the text that opens each section."""
    terms = (
        ["weights", "anytime", "intervals", "tests"]
        if analysis.tests
        else ["weights", "anytime", "intervals"]
    )
    return {
        "How does the budget matter?": ["A run that has ended or failed keeps its last value."],
        "Definitions": [prose.text("method", term, analysis) for term in terms if analysis.comparable],
        "Results by instance": ["These tables also cover the problems that the ranking leaves out."],
    }


def _curves(catalogue: Catalogue) -> dict[tuple[str, str, str], pd.DataFrame]:
    """Return the views of the page's curve. The first is the nearest to the ranking's measure."""
    analysis = catalogue.analysis
    solvers = [solver for solver in analysis.placed if solver in analysis.shown]
    measures = ["success", "targets"] if analysis.measure_name == "success" else ["targets", "success"]
    return {
        (measure, *group): getattr(shares, measure)[solvers]
        for measure in (measures if solvers else [])
        for group, shares in catalogue.progress.items()
    }


def _excerpt(catalogue: Catalogue, solvers: list[str]) -> list[Table]:
    """Return a table of the ranking's main columns for the given solvers, if there are any."""
    if not (solvers and (ranking := catalogue.tables.get("ranking"))):
        return []
    rows = sorted(map(catalogue.analysis.shown.index, solvers))
    total = len(ranking.data)
    columns = [each.of_rows(rows) for each in ranking.columns if not each.detail or each.heading == "Place"]
    part = f" Only {len(rows)} of the {total} solvers are shown." if len(rows) < total else ""
    return [replace(ranking, name="", caption=ranking.caption + part, columns=columns)]


def _campaign(setup: Setup) -> Campaign:
    versions = ", ".join(f"{library} {listed(versions)}" for library, versions in setup.versions.items())
    facts = [
        ("Runs", f"{setup.finished:,} finished of {plural(setup.planned, 'run')} planned"),
        *((f"Solver {label}", solver.description) for label, solver in setup.solvers.items()),
        ("Fresh draws", "" if setup.fresh is None else f"seed {setup.fresh}"),
        ("Versions", versions),
        *(("Machine", machine) for machine in setup.machines),
        *(("Note", note) for note in setup.notes),
    ]
    name = f"{setup.name}, stored runs" if setup.archived else setup.name
    return Campaign(name, [fact for fact in facts if fact[1]], setup.campaign_text)
