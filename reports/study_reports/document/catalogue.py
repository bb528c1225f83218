"""Every table and figure of a report by name, with its caption."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from matplotlib.figure import Figure

from study_reports.document.model import Plot
from study_reports.document.prose import CITE, remarks, text
from study_reports.document.scope import correction, narrowing, untested
from study_reports.document.verdict import Verdict
from study_reports.metrics import anytime
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.progress import Progress, progress
from study_reports.metrics.standing import MOST_OF_A_SWEEP
from study_reports.plots import curves, outcomes, ranks, versions
from study_reports.plots.theme import WIDTH, Theme
from study_reports.tables import certainty, instances, listings, overview, standing
from study_reports.tables.definitions import definition_tables
from study_reports.tables.model import Table, with_baselines, with_challengers, without_solvers
from study_reports.wording import BASELINE_NOTE, BEST_KNOWN, MEASURES

_BEST_FEW = f"Of a sweep, only the best {MOST_OF_A_SWEEP} solvers are shown."


class Catalogue:
    """The tables and figures that have something to show. `width` is that of the figures, in millimetres."""

    def __init__(self, analysis: Analysis, width: float = WIDTH) -> None:
        self.analysis = analysis
        self.comparison = analysis.comparison
        self.theme = Theme(analysis, width)
        # A table or figure may be used alone, so each repeats what limits it.
        self._limits = ["Partial results: the campaign is unfinished."] if analysis.unfinished else []
        self._limits += [f"Suite: {suite}." for suite in analysis.dataset.suite_titles] + narrowing(analysis)
        self._hidden = set(self.comparison.solvers) - set(analysis.shown)

    @cached_property
    def tables(self) -> dict[str, Table]:
        tables = {}
        for table in self._tables():
            table = without_solvers(table, self._hidden, f"{_BEST_FEW} The CSV file has all.")
            table = with_challengers(with_baselines(table, self.comparison.baselines), self.theme.own)
            tables[table.name] = replace(
                table, notes=[*table.notes, *self._remarks(table.name), *self._limits]
            )
        return tables

    @cached_property
    def plots(self) -> dict[str, Plot]:
        kinds = (self._overall, self._profiles, self._landscapes, self._versions)
        return {plot.name: plot for kind in kinds if self.analysis.comparable for plot in kind()}

    @cached_property
    def progress(self) -> dict[tuple[str, str], Progress]:
        return progress(self.comparison, self.analysis.dataset.traces)

    def _remarks(self, name: str) -> list[str]:
        if name == "ranking":
            return Verdict(self.analysis).slot("annealing")
        return remarks(self.analysis) if name in ("by-landscape", "head-to-head") else []

    def _tables(self) -> Iterator[Table]:
        analysis = self.analysis
        comparison = self.comparison
        if analysis.comparable:
            yield overview.ranking_table(analysis)
            for by in analysis.breakdowns:
                yield overview.breakdown_table(analysis, by)
            if comparison.ranked["task"].nunique() > 1:
                yield overview.task_and_dimension_table(analysis)
            yield overview.running_time_table(analysis)
            yield certainty.sensitivity_table(analysis)
            if len(analysis.corner_bias):
                yield overview.corner_bias_table(analysis)
            if len(analysis.option_effects):
                yield standing.option_table(analysis)
        if comparison.challengers:
            yield standing.weak_spots_table(analysis)
            yield standing.head_to_head_table(analysis)
        if analysis.tests:
            yield from self._tests()
        yield from listings.listings(analysis)
        yield from instances.paper_tables(analysis)
        yield from definition_tables(analysis)
        yield from instances.instance_tables(analysis)

    def _tests(self) -> Iterator[Table]:
        analysis = self.analysis
        corrected = correction(analysis)
        of_ranks = untested(analysis, analysis.rank_tests)
        yield _noting(
            certainty.differences_table(analysis),
            corrected,
            *untested(analysis, analysis.tests[analysis.measure_name]),
        )
        yield _noting(certainty.pairwise_table(analysis), corrected, *of_ranks)
        if self.comparison.challengers:
            yield _noting(standing.standing_table(analysis), corrected)
        if len(self.comparison.solvers) > 2:
            yield _noting(certainty.friedman_table(analysis), *of_ranks)

    def _overall(self) -> Iterator[Plot]:
        analysis = self.analysis
        if analysis.tests:
            # A line between two solvers claims that a test could have separated them.
            joined = all(family.is_testable for family in analysis.tests.values())
            facts = {"names": ranks.ranked_measures(self.theme), "joined": joined}
            yield self._plot("ranking", ranks.ranking, analysis.ranking, analysis.tests, joined, **facts)
            if analysis.rank_tests.is_testable:
                yield self._plot("critical-difference", ranks.critical_difference, analysis.rank_tests)
        groupings: list[str] = [by for by in ("formulation", "family") if by in analysis.breakdowns]
        maps = [(by, MEASURES["success"], by.capitalize()) for by in groupings or [analysis.main_grouping]]
        yield self._plot("success-heat-map", outcomes.heat_map, analysis.breakdowns, maps)
        yield self._plot("gap-distributions", outcomes.gap_distributions, self.comparison)
        if self.comparison.ranked["dimension"].nunique() > 1:
            yield self._plot(
                "success-by-dimension", curves.success_by_dimension, analysis.by_task_and_dimension
            )
        if len(analysis.corner_bias):
            yield self._plot("corner-bias", outcomes.corner_bias, analysis.corner_bias)

    def _profiles(self) -> Iterator[Plot]:
        comparison = self.comparison
        traces = self.analysis.dataset.traces
        budget = comparison.runs["budget"]
        n = comparison.runs["dimension"]
        axes = "Evaluations / (n + 1)", "Success (%)", (budget / (n + 1)).max()
        yield self._plot("data-profile", curves.profile, partial(anytime.data_profile, comparison), *axes)
        if len(comparison.solvers) > 1 and len(ratios := anytime.performance_profile(comparison)):
            axes = "Performance ratio", "Problems (%)", None
            yield self._plot("performance-profile", curves.profile, ratios, *axes)
        axes = "Evaluations / n", "Targets reached (%)", (budget / n).max()
        yield self._plot("ecdf", curves.profile, partial(anytime.target_ecdf, comparison, traces), *axes)
        quartiles = partial(anytime.convergence, comparison, traces)
        yield self._plot("convergence", curves.convergence, quartiles, comparison.annealed_gaps.median())

    def _landscapes(self) -> Iterator[Plot]:
        breakdowns = self.analysis.breakdowns
        theme = self.theme
        if (table := breakdowns.get("landscape")) is not None:
            names = theme.measure_names[: 1 if theme.narrow else 2]
            maps = [("landscape", MEASURES[name], MEASURES[name].heading) for name in names]
            yield self._plot("by-landscape", outcomes.heat_map, breakdowns, maps, names=names)
            rivals = table[table["solver"].isin(theme.solvers) & ~table["solver"].isin(theme.own)]
            leaders = rivals.sort_values(["place", "targets"], ascending=[True, False]).drop_duplicates(
                "landscape"
            )
            wanted = list(dict.fromkeys([*theme.own[:2], *leaders["solver"], *theme.featured]))
            named = [solver for solver in theme.solvers if solver in wanted[: curves.MOST_CURVES]]
            yield self._plot("landscape-curves", curves.by_landscape, self.progress, named, named=named)

    def _versions(self) -> Iterator[Plot]:
        own = self.analysis.placed_own
        effects = self.analysis.option_effects
        if len(shown := own[: 1 + min(3, int(self.theme.width // 140))]) > 1:
            yield self._plot("scatter", versions.scatter, self.comparison.cells, shown, shown=shown, own=own)
        if count := len(effects.groupby(["sweep", "option"])):
            yield self._plot("by-option", versions.options, effects, count=count, most=versions.MOST_OPTIONS)

    def _plot(self, name: str, draw: Callable[..., Figure], *data: Any, **facts: Any) -> Plot:
        """Return the figure that `draw(*data, theme)` gives, with its caption filled in from `facts`.

        Data that is slow to compute can be given as a function, which is called only for drawing.
        """
        theme = self.theme
        notes = [text("captions", name, self.analysis, theme=theme, crowded=curves.crowded(theme), **facts)]
        if name != "by-option" and theme.baselines.intersection(facts.get("shown", theme.solvers)):
            notes.append(BASELINE_NOTE)
        if name not in ("scatter", "by-option") and self._hidden:
            notes.append(_BEST_FEW)
        notes += self._remarks(name)
        if self.analysis.best_known:
            notes.append(f"{BEST_KNOWN} Some optima are not proven.")

        def figure() -> Figure:
            return theme.finished(draw(*(each() if callable(each) else each for each in data), theme))

        return Plot(name, " ".join([*notes, *(limit.replace(CITE, "") for limit in self._limits)]), figure)


def _noting(table: Table, *notes: str) -> Table:
    return replace(table, notes=[*table.notes, *notes])
