"""Every table and figure of a report by name, with its caption."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from study_reports.document.claims import correction
from study_reports.document.findings import narrowing
from study_reports.document.model import Plot
from study_reports.document.prose import CITE, text
from study_reports.metrics import anytime, options
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.progress import Progress, progress
from study_reports.plots import curves, outcomes, ranks, versions
from study_reports.plots.theme import WIDTH, Theme
from study_reports.tables import certainty, instances, listings, overview, standing
from study_reports.tables.definitions import definition_tables
from study_reports.tables.model import Table, with_baselines, with_challengers
from study_reports.wording import BASELINE_NOTE, BEST_KNOWN


class Catalogue:
    """The tables and figures that have something to show. `width` is that of the figures, in millimetres."""

    def __init__(self, analysis: Analysis, width: float = WIDTH) -> None:
        self.analysis, self.comparison = analysis, analysis.comparison
        self.theme = Theme(analysis, width)
        # A table or figure may be used alone, so each repeats what limits it.
        self._limits = ["Partial results: the campaign is unfinished."] * bool(analysis.unfinished)
        self._limits += [f"Suite: {suite}." for suite in analysis.dataset.suites] + narrowing(analysis)

    @cached_property
    def tables(self) -> dict[str, Table]:
        baselines, own = self.comparison.baselines, self.theme.own
        marked = (with_challengers(with_baselines(table, baselines), own) for table in self._tables())
        return {table.name: replace(table, notes=[*table.notes, *self._limits]) for table in marked}

    @cached_property
    def plots(self) -> dict[str, Plot]:
        kinds = (self._overall, self._profiles, self._landscapes, self._versions)
        return {plot.name: plot for kind in kinds if self.analysis.comparable for plot in kind()}

    @cached_property
    def progress(self) -> dict[str, Progress]:
        return progress(self.comparison, self.analysis.dataset.traces)

    @cached_property
    def _effects(self) -> pd.DataFrame:
        return options.effects(self.comparison)

    def _tables(self) -> Iterator[Table]:
        analysis, comparison = self.analysis, self.comparison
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
            if len(self._effects):
                yield standing.option_table(analysis, self._effects)
        if comparison.challengers:
            yield standing.weak_spots_table(analysis)
        if analysis.tests:
            tests = [certainty.differences_table(analysis), certainty.pairwise_table(analysis)]
            if comparison.challengers:
                tests.append(standing.standing_table(analysis))
            yield from (replace(table, notes=[*table.notes, correction(analysis)]) for table in tests)
            if len(comparison.solvers) > 2:
                yield certainty.friedman_table(analysis)
        yield from listings.listings(analysis)
        yield from instances.paper_tables(analysis)
        yield from definition_tables(analysis)
        yield from instances.instance_tables(analysis)

    def _overall(self) -> Iterator[Plot]:
        analysis, theme = self.analysis, self.theme
        if analysis.tests:
            both = len(ranks.ranked_measures(theme)) > 1
            yield self._plot("ranking", ranks.ranking, analysis.ranking, analysis.tests, both=both)
            yield self._plot("critical-difference", ranks.critical_difference, analysis.rank_tests)
        maps = [(by, "success", by.capitalize()) for by in ("formulation", "family")]
        yield self._plot("success-heat-map", outcomes.heat_map, analysis.breakdowns, maps)
        yield self._plot("gap-distributions", outcomes.gap_distributions, self.comparison)
        if self.comparison.ranked["dimension"].nunique() > 1:
            yield self._plot(
                "success-by-dimension", curves.success_by_dimension, analysis.by_task_and_dimension
            )
        if len(analysis.corner_bias):
            yield self._plot("corner-bias", outcomes.corner_bias, analysis.corner_bias)

    def _profiles(self) -> Iterator[Plot]:
        comparison, traces = self.comparison, self.analysis.dataset.traces
        budget, n = comparison.runs["budget"], comparison.runs["dimension"]
        axes = "Evaluations / (n + 1)", "Success (%)", (budget / (n + 1)).max()
        yield self._plot("data-profile", curves.profile, self.analysis.data_profile, *axes)
        if len(comparison.solvers) > 1 and len(ratios := anytime.performance_profile(comparison)):
            axes = "Performance ratio", "Problems (%)", None
            yield self._plot("performance-profile", curves.profile, ratios, *axes)
        axes = "Evaluations / n", "Targets reached (%)", (budget / n).max()
        yield self._plot("ecdf", curves.profile, partial(anytime.target_ecdf, comparison, traces), *axes)
        yield self._plot("convergence", curves.convergence, partial(anytime.convergence, comparison, traces))

    def _landscapes(self) -> Iterator[Plot]:
        breakdowns, theme = self.analysis.breakdowns, self.theme
        if (table := breakdowns.get("landscape")) is not None:
            maps = [("landscape", *measure) for measure in ranks.TITLES.items()]
            yield self._plot("by-landscape", outcomes.heat_map, breakdowns, maps[: 1 if theme.narrow else 2])
            rivals = table[~table["solver"].isin(theme.own)]
            leaders = rivals.sort_values(["success", "anytime"], ascending=False).drop_duplicates("landscape")
            wanted = list(dict.fromkeys([*theme.own[:2], *leaders["solver"], *theme.featured]))
            named = [solver for solver in theme.solvers if solver in wanted[: curves.MOST_CURVES]]
            yield self._plot("landscape-curves", curves.by_landscape, self.progress, named, named=named)

    def _versions(self) -> Iterator[Plot]:
        own = [solver for solver in self.comparison.own if solver not in self.analysis.unplaced]
        if len(shown := own[: 1 + min(3, int(self.theme.width // 140))]) > 1:
            yield self._plot("scatter", versions.scatter, self.comparison.cells, shown, shown=shown, own=own)
        if count := len(self._effects.groupby(["sweep", "option"])):
            yield self._plot(
                "by-option", versions.options, self._effects, count=count, most=versions.MOST_OPTIONS
            )

    def _plot(self, name: str, draw: Callable[..., Figure], *data: Any, **facts: Any) -> Plot:
        """Return the figure that `draw(*data, theme)` gives, with its caption filled in from `facts`.

        Data that is slow to compute can be given as a function, which is called only for drawing.
        """
        theme = self.theme
        notes = [text("captions", name, self.analysis, theme=theme, crowded=curves.crowded(theme), **facts)]
        if name not in ("scatter", "by-option"):
            notes += [BASELINE_NOTE] * bool(theme.baselines.intersection(theme.solvers))
        notes += [f"{BEST_KNOWN} Some optima are only best known values."] * bool(self.analysis.best_known)

        def figure() -> Figure:
            return theme.emphasised(draw(*(each() if callable(each) else each for each in data), theme))

        return Plot(name, " ".join([*notes, *(limit.replace(CITE, "") for limit in self._limits)]), figure)
