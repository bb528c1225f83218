"""The tables and figures of a comparison, and their arrangement in a report as `texts/layout.toml` says."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from study_reports.document import prose
from study_reports.document.explorer import explorer
from study_reports.document.model import Catalogue, Document, Exhibit, Section
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.plots import figures
from study_reports.plots.figures import Plot
from study_reports.plots.theme import Theme
from study_reports.tables import certainty, functions, listings, overview
from study_reports.tables.model import Table
from study_reports.wording import BASELINE, WIDTH, listed

_GROUPINGS = ("landscape", "formulation", "family", "variant", "dimension")
_TABLES: dict[str, Callable[[Analysis], Table | None]] = {
    "ranking": overview.ranking,
    **{f"by-{by}": partial(overview.breakdown, by=by) for by in _GROUPINGS},
    "by-task-and-dimension": overview.by_task_and_dimension,
    "weak-spots": overview.weak_spots,
    "by-option": overview.by_option,
    "running-time": overview.running_time,
    "sensitivity": overview.sensitivity,
    "corner-bias": overview.corner_bias,
    "standing": certainty.standing,
    "differences": certainty.differences,
    "friedman": certainty.friedman,
    "pairwise": certainty.pairwise,
    "by-problem": functions.by_problem,
    "head-to-head": functions.head_to_head,
    "paper-table-1": partial(functions.paper_table, number=1),
    "paper-table-2": partial(functions.paper_table, number=2),
    "best-points": listings.best_points,
    "records": listings.records,
    "missed": listings.missed,
    "unsolved": listings.unsolved,
    "failed-runs": listings.failed_runs,
    "infeasible": listings.infeasible,
    "skipped": listings.skipped,
    "formulations": listings.formulations,
    "variants": listings.variants,
}
_FIGURES: dict[str, Callable[[Analysis, Theme], Plot | None]] = {
    "ranking": figures.ranking,
    "critical-difference": figures.critical_difference,
    "ecdf": figures.ecdf,
    "convergence": figures.convergence,
    "data-profile": figures.data_profile,
    "performance-profile": figures.performance_profile,
    "by-landscape": figures.by_landscape,
    "landscape-curves": figures.landscape_curves,
    "by-problem": figures.by_problem,
    "logged": figures.logged,
    "scatter": figures.versions,
    "by-option": figures.by_option,
    "success-heat-map": figures.success_heat_map,
    "gap-distributions": figures.gap_distributions,
    "success-by-dimension": figures.success_by_dimension,
    "corner-bias": figures.corner_bias,
}


class ComparisonCatalogue(Catalogue):
    paths = [path for paths in prose.settings("layout").values() for path in paths]

    def __init__(self, analysis: Analysis, width: float = WIDTH) -> None:
        self.analysis = analysis
        self.width = width
        self.theme = Theme(analysis, width)

    def exhibit(self, path: str) -> Exhibit | None:
        kind, _, name = path.partition("/")
        return self._table(name) if kind == "tables" else self._figure(name)

    def _table(self, name: str) -> Exhibit | None:
        analysis = self.analysis
        if (table := _TABLES[name](analysis)) is None:
            return None
        data = table.data.copy()
        if (
            analysis.comparison.on_graphs
            and data.columns.intersection(["certified", "best_known_optima"]).empty
        ):
            data["best_known_optima"] = analysis.best_known
        if "solver" in data:
            data["baseline"] = data["solver"].isin(analysis.comparison.baselines)
        texts = [text for column in table.columns for text in (column.heading, *column.texts)]
        facts = {
            "table": table,
            "has_baseline": any(text.endswith(BASELINE) for text in texts),
            **table.facts,
        }
        facts["narrow"] = self.theme.narrow
        block = "by_group" if "by" in facts else "paper_table" if "number" in facts else name
        caption, *notes = prose.paragraphs("tables", block, analysis, **facts)
        notes += prose.paragraphs("tables", "every_table", analysis, **facts)
        return Exhibit(f"tables/{name}", replace(table, data=data), caption, " ".join(notes))

    def _figure(self, name: str) -> Exhibit | None:
        theme = self.theme
        if not self.analysis.comparable or (plot := _FIGURES[name](self.analysis, theme)) is None:
            return None
        facts = {"theme": theme, "named": theme.solvers, "cut": False, **plot.facts}
        caption, notes = (
            prose.text("figures", each, self.analysis, **facts) for each in (name, "every_figure")
        )
        return Exhibit(f"figures/{name}", Plot(lambda: theme.finished(plot.draw())), caption, notes)

    def document(self, everything: bool = False) -> Document:
        analysis = self.analysis
        verdict = Verdict(analysis)
        wanted = self.paths if everything else self._needed()
        texts = {
            "Result": verdict.part("answer"),
            "Findings": verdict.part("findings") + verdict.part("points"),
        }
        sections = []
        for title, paths in prose.settings("layout").items():
            exhibits = [each for path in paths if path in wanted and (each := self.exhibit(path))]
            exhibits = [each for each in exhibits if not getattr(each.content, "repeats", False)]
            sections.append(Section(title, texts.get(title, []), exhibits))
        names = listed(dict.fromkeys(setup.suite_title or setup.name for setup in analysis.dataset.setups))
        return Document(
            title=f"Comparison of solvers: {names}{' (partial)' if analysis.unfinished else ''}",
            warnings=verdict.part("warnings"),
            sections=sections,
            method=prose.method(analysis),
            setups=analysis.dataset.setups,
            explorer=partial(explorer, analysis, self.theme) if analysis.placed else dict,
            explorer_after="Findings",
            footer="" if everything else "The command study report --all writes further tables and figures.",
        )

    def _needed(self) -> list[str]:
        """Return the exhibits of the default report. None of them repeats another."""
        analysis = self.analysis
        tables = ["best-points", "records", "failed-runs", "infeasible", "skipped"]
        tables += ["by-problem", "paper-table-1", "paper-table-2"]
        if not analysis.placed:
            return [f"tables/{name}" for name in tables]
        tables += ["ranking", "weak-spots", "by-option"]
        plots = ["logged", "scatter", "by-landscape"]
        if analysis.dataset.is_comparison:
            plots.append("by-problem")
        if functions.has_new_graphs(analysis):
            tables.append("head-to-head")
        if analysis.groupings and analysis.groupings[0] in _GROUPINGS[1:]:
            tables.append(f"by-{analysis.groupings[0]}")
        if not analysis.measure.is_rank:
            tables += [] if analysis.minimised else ["missed"]
            plots += ["ecdf", "landscape-curves"]
        elif analysis.functions > 1:
            plots.append("ecdf" if analysis.minimised else "convergence")
        return [*(f"tables/{name}" for name in tables), *(f"figures/{name}" for name in plots)]
