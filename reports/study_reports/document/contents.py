"""Arrange the catalogue's tables and figures on the page and in print, as `texts/layout.toml` says."""

from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import Setup
from study_reports.document import claims, prose
from study_reports.document.catalogue import Catalogue
from study_reports.document.findings import caveats, verdict
from study_reports.document.model import Campaign, Document, Plot, Section
from study_reports.metrics.analysis import Analysis
from study_reports.plots.theme import WIDTH
from study_reports.tables.model import Table
from study_reports.wording import listed, plural


def compose(analysis: Analysis, width: float = WIDTH) -> Document:
    """Lay out the report. `width` is that of the figures and tables, in millimetres."""
    catalogue, layout = Catalogue(analysis, width), prose.settings("layout")
    items: dict[str, Table | Plot] = {f"tables/{name}": table for name, table in catalogue.tables.items()}
    items |= {f"figures/{name}": plot for name, plot in catalogue.plots.items()}

    def pick(names: list[str]) -> list[Table | Plot]:
        return [items[name] for name in names if name in items]

    rest = [name for name in items if all(name not in names for names in layout["sections"].values())]
    parts, texts = layout["sections"] | {"Results by instance": rest}, _paragraphs(analysis)
    sections = [Section(title, texts.get(title, []), pick(names)) for title, names in parts.items()]
    setups, said = analysis.dataset.setups, verdict(analysis)
    names = listed(dict.fromkeys(setup.name for setup in setups))
    return Document(
        title=f"Comparison of solvers: {names}{' (partial)' if analysis.unfinished else ''}",
        verdict=said,
        caveats=caveats(analysis),
        tables=catalogue.tables,
        plots=catalogue.plots,
        theme=catalogue.theme,
        curves=_curves(catalogue),
        opening=[*_excerpt(catalogue, said.shown), *pick(layout["opening"])],
        paper=pick(layout["paper"]),
        method=prose.method(analysis),
        sections=[section for section in sections if section.items],
        campaigns=list(map(_campaign, setups)),
    )


def _paragraphs(analysis: Analysis) -> dict[str, list[str]]:
    """Return the text that opens each section."""
    terms = ["weights", "anytime", "intervals", *["tests"] * bool(analysis.tests)]
    return {
        "How sure is the ranking?": [claims.ranks_by_gap(analysis)] if analysis.tests else [],
        "How does the budget matter?": ["A run that has ended or failed keeps its last value."],
        "Definitions": [prose.text("method", term, analysis) for term in terms if analysis.comparable],
        "Results by instance": ["These tables also cover the problems that the ranking leaves out."],
    }


def _curves(catalogue: Catalogue) -> dict[str, pd.DataFrame]:
    analysis, views = catalogue.analysis, {}
    solvers = [solver for solver in analysis.comparison.solvers if solver not in analysis.unplaced]
    for landscape, shares in catalogue.progress.items() if analysis.comparable and solvers else ():
        scope = f" on {landscape}" * bool(landscape)
        views[f"Targets reached (%){scope}"] = shares.targets[solvers]
        views[f"Success rate (%){scope}"] = shares.success[solvers]
    return views


def _excerpt(catalogue: Catalogue, solvers: list[str]) -> list[Table]:
    """Return a table of the ranking's main columns for the given solvers, if there are any."""
    if not (solvers and (ranking := catalogue.tables.get("ranking"))):
        return []
    rows = list(map(ranking.data["solver"].tolist().index, solvers))
    columns = [column.of_rows(rows) for column in ranking.columns if not column.detail]
    part = f" Only {len(rows)} of the {len(ranking)} solvers are shown." * (len(rows) < len(ranking))
    return [replace(ranking, name="", caption=ranking.caption + part, columns=columns)]


def _campaign(setup: Setup) -> Campaign:
    versions = ", ".join(f"{library} {listed(versions)}" for library, versions in setup.versions.items())
    facts = [
        ("Runs", f"{setup.finished:,} finished of {plural(setup.planned, 'run')} planned"),
        *((f"Solver {label}", description) for label, description in setup.solvers.items()),
        ("Fresh draws", f"seed {setup.fresh}" * (setup.fresh is not None)),
        ("Versions", versions),
        *(("Machine", machine) for machine in setup.machines),
        *(("Note", note) for note in setup.notes),
    ]
    name = setup.name + ", stored runs" * setup.archived
    return Campaign(name, [fact for fact in facts if fact[1]], setup.campaign_text)
