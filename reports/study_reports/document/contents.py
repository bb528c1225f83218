"""Where the tables and figures of the catalogue appear: on the page, in the paper and in its appendix."""

from dataclasses import replace

import pandas as pd

from study_reports.data.dataset import Setup
from study_reports.document import claims, methods
from study_reports.document.catalogue import Catalogue
from study_reports.document.findings import caveats, verdict
from study_reports.document.model import Campaign, Document, Plot, Section
from study_reports.metrics.analysis import Analysis
from study_reports.plots.theme import WIDTH
from study_reports.tables.model import Table
from study_reports.wording import listed, plural

# A name with a star is that of a figure, and one without is that of a table.
_OPENING = "*by-landscape *landscape-curves *scatter *by-option"
_PAPER = (
    "ranking *ecdf *by-landscape *landscape-curves *scatter *by-option paper-table-1 paper-table-2 standing "
    "*ranking *corner-bias *success-heat-map *data-profile formulations variants"
)
_SECTIONS = {
    "Which solver is best?": "ranking *success-heat-map by-formulation *gap-distributions",
    "Landscapes": "*by-landscape *landscape-curves by-landscape",
    "Versions and options": "*scatter *by-option by-option",
    "How sure is the ranking?": "*ranking standing sensitivity differences "
    "*critical-difference friedman pairwise",
    "How does the budget matter?": "*data-profile *performance-profile *ecdf *convergence running-time",
    "The tables of Balasundaram and Butenko": "paper-table-1 paper-table-2",
    "Where do the solvers fail?": "weak-spots *success-by-dimension by-dimension by-task-and-dimension "
    "by-family *corner-bias corner-bias unsolved failed-runs infeasible skipped",
    "Records": "records",
    "Definitions": "formulations variants",
}


def compose(analysis: Analysis, width: float = WIDTH) -> Document:
    """Lay out the report. `width` is that of the figures and tables, in millimetres."""
    catalogue = Catalogue(analysis, width)
    items: dict[str, Table | Plot] = {**catalogue.tables}
    items |= {f"*{name}": plot for name, plot in catalogue.plots.items()}

    def pick(names: str) -> list[Table | Plot]:
        return [items[name] for name in names.split() if name in items]

    texts, placed = _paragraphs(analysis), " ".join(_SECTIONS.values()).split()
    sections = [Section(title, texts.get(title, []), pick(names)) for title, names in _SECTIONS.items()]
    sections.append(
        Section(
            "Results by instance",
            ["These tables cover every problem that was attempted, also those that the ranking leaves out."],
            [item for name, item in items.items() if name not in placed],
        )
    )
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
        opening=(
            [_excerpt(catalogue.tables["ranking"], said.shown)] if said.shown and analysis.comparable else []
        )
        + pick(_OPENING),
        paper=pick(_PAPER),
        method=methods.method(analysis),
        sections=[section for section in sections if section.items],
        campaigns=list(map(_campaign, setups)),
    )


def _paragraphs(analysis: Analysis) -> dict[str, list[str]]:
    """Return the text that opens each section."""
    return {
        "How sure is the ranking?": [claims.ranks_by_gap(analysis)] if analysis.tests else [],
        "How does the budget matter?": ["A run that has ended or failed keeps its last value."],
        "Definitions": methods.statistics(analysis),
    }


def _curves(catalogue: Catalogue) -> dict[str, pd.DataFrame]:
    analysis, views = catalogue.analysis, {}
    solvers = [solver for solver in analysis.comparison.solvers if solver not in analysis.unplaced]
    for landscape, shares in catalogue.progress.items() if analysis.comparable and solvers else ():
        scope = f" on {landscape}" * bool(landscape)
        views[f"Targets reached (%){scope}"] = shares.targets[solvers]
        views[f"Success rate (%){scope}"] = shares.success[solvers]
    return views


def _excerpt(ranking: Table, solvers: list[str]) -> Table:
    """Return the ranking's main columns for the given solvers."""
    rows = list(map(ranking.data["solver"].tolist().index, solvers))
    columns = [column.of_rows(rows) for column in ranking.columns if not column.detail]
    caption = ranking.caption
    if len(rows) < len(ranking):
        caption = f"{len(rows)} of the {len(ranking)} solvers. {caption}"
    return replace(ranking, name="", caption=caption, columns=columns)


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
