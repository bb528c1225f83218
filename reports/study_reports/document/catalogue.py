"""Every table and figure of a report by name, with its caption. `contents` decides where each appears."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import pandas as pd

from study_reports.document.claims import correction
from study_reports.document.findings import narrowing
from study_reports.document.methods import GAPS
from study_reports.document.model import Plot
from study_reports.metrics import anytime, options
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.progress import Progress, progress
from study_reports.plots import curves, outcomes, ranks, versions
from study_reports.plots.theme import WIDTH, Theme
from study_reports.tables import certainty, instances, listings, overview, standing
from study_reports.tables.definitions import definition_tables
from study_reports.tables.model import Table, with_baselines, with_challengers
from study_reports.wording import BASELINE_NOTE, BEST_KNOWN, MEASURES, listed

_GROUPS = "Two solvers have dots on the same vertical line if and only if they do not differ significantly"
_OTHERS = " Grey lines are the other solvers."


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
        if not self.analysis.comparable:
            return {}
        plots = [
            *self._rankings(),
            *self._profiles(),
            *self._landscapes(),
            *self._versions(),
            *self._groups(),
        ]
        return {plot.name: self._qualified(plot) for plot in plots}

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

    def _rankings(self) -> Iterator[Plot]:
        analysis, theme = self.analysis, self.theme
        if analysis.tests:
            measures = listed(MEASURES[measure] for measure in ranks.ranked_measures(theme)).capitalize()
            yield Plot(
                "ranking",
                f"{measures}, with 95% confidence intervals. {_GROUPS} in that measure (sign-flip tests "
                "with Holm's correction, at the 5% level).",
                partial(ranks.ranking, analysis.ranking, analysis.tests, theme),
            )
            yield Plot(
                "critical-difference",
                f"Critical-difference diagram of the mean ranks by gap, best first. {_GROUPS} in their gaps "
                "(Wilcoxon tests with Holm's correction, at the 5% level).",
                partial(ranks.critical_difference, analysis.rank_tests, theme),
            )

    def _profiles(self) -> Iterator[Plot]:
        comparison, theme, traces = self.comparison, self.theme, self.analysis.dataset.traces
        budget, n = comparison.runs["budget"], comparison.runs["dimension"]
        profile, legend = partial(curves.profile, theme=theme), self._legend()
        in_gradients, in_dimensions = (budget / (n + 1)).max(), (budget / n).max()
        yield Plot(
            "data-profile",
            f"Data profiles: the success rate within a budget, in units of n + 1 evaluations.{legend}",
            lambda: profile(self.analysis.data_profile, "Evaluations / (n + 1)", "Success (%)", in_gradients),
            "more2009",
        )
        if len(theme.solvers) > 1 and len(ratios := anytime.performance_profile(comparison)):
            yield Plot(
                "performance-profile",
                "Performance profiles: the share of problems on which a solver's expected running time is "
                "within a given factor of the smallest. One successful run makes that time finite, so more "
                f"seeds raise a curve.{legend}",
                partial(profile, ratios, "Performance ratio", "Problems (%)", None),
                "dolan2002",
            )
        yield Plot(
            "ecdf",
            f"The share of targets reached within a budget. The targets of a run are the gaps {GAPS}, and "
            f"success.{legend}",
            lambda: profile(
                anytime.target_ecdf(comparison, traces),
                "Evaluations / n",
                "Targets reached (%)",
                in_dimensions,
            ),
        )
        yield Plot(
            "convergence",
            "The median gap of the runs, with a band between the quartiles."
            + _OTHERS * (len(theme.solvers) > 1),
            lambda: curves.convergence(anytime.convergence(comparison, traces), theme),
        )

    def _landscapes(self) -> Iterator[Plot]:
        breakdowns, theme = self.analysis.breakdowns, self.theme
        if (table := breakdowns.get("landscape")) is None:
            return
        measures = ["success"] if theme.narrow else ["success", "anytime"]
        tests = (
            f"{name} tests {self.comparison.glossary.landscapes[name]}"
            for name in table["landscape"].unique()
        )
        yield Plot(
            "by-landscape",
            f"{listed(map(MEASURES.__getitem__, measures)).capitalize()} on each landscape. "
            f"The landscape {'; '.join(tests)}.",
            partial(
                outcomes.heat_map,
                breakdowns,
                [("landscape", name, ranks.TITLES[name]) for name in measures],
                theme,
            ),
        )
        rivals = table[~table["solver"].isin(theme.own)].sort_values(["success", "anytime"], ascending=False)
        leaders = rivals.drop_duplicates("landscape")["solver"].tolist()
        wanted = list(dict.fromkeys([*theme.own[:2], *leaders, *theme.featured]))[: curves.MOST_CURVES]
        named = [solver for solver in theme.solvers if solver in wanted]
        legend = (
            f" The legend includes the best {'rival' if theme.own else 'solver'} on each landscape.{_OTHERS}"
        )
        yield Plot(
            "landscape-curves",
            f"The share of targets reached within a budget, on each landscape. The targets are the gaps "
            f"{GAPS}, and success.{legend * (named != theme.solvers)}",
            lambda: curves.by_landscape(
                {name: each.targets for name, each in self.progress.items() if name}, named, theme
            ),
        )

    def _versions(self) -> Iterator[Plot]:
        theme = self.theme
        own = [solver for solver in self.comparison.own if solver not in self.analysis.unplaced]
        if len(own) > 1:
            shown = own[: 1 + min(3, int(theme.width // 140))]
            yield Plot(
                "scatter",
                f"{shown[0]} against {listed(shown[1:])}, with a point for each problem. A point above the "
                f"diagonal favours {shown[0]}. The expected running time is in evaluations, and ∞ means that "
                "no run succeeded. Points may coincide, so the axis labels count the problems won."
                + f" These are the best {len(shown)} of {len(own)} versions."
                * (shown != own),
                partial(versions.scatter, self.comparison.cells, shown, theme),
            )
        if len(self._effects):
            cut = len(self._effects.groupby(["sweep", "option"])) > versions.MOST_OPTIONS
            yield Plot(
                "by-option",
                "The effect of each swept option. A point is the mean over the settings of the sweep's other "
                "options, and a vertical bar is the range of those settings."
                + f" Only the first {versions.MOST_OPTIONS} options are shown."
                * cut,
                partial(versions.options, self._effects, theme),
            )

    def _groups(self) -> Iterator[Plot]:
        analysis, theme, ranked = self.analysis, self.theme, self.comparison.ranked
        maps = [(by, "success", by.capitalize()) for by in ("formulation", "family")]
        yield Plot(
            "success-heat-map",
            "Success rate (%) of each solver in each group of problems; darker is better.",
            partial(outcomes.heat_map, analysis.breakdowns, maps, theme),
        )
        yield Plot(
            "gap-distributions",
            "The distribution of the mean gap over the problems. A box spans the quartiles, a line spans the "
            "range, and a diamond marks the median. The scale is linear up to 1% and logarithmic above.",
            partial(outcomes.gap_distributions, self.comparison, theme),
        )
        if ranked["dimension"].nunique() > 1:
            others = _OTHERS * (len(theme.solvers) > 1)
            yield Plot(
                "success-by-dimension",
                "Success rate against the number of variables"
                + (", with a line for each task." if ranked["task"].nunique() > 1 else f".{others}"),
                lambda: curves.success_by_dimension(analysis.by_task_and_dimension, theme),
            )
        if len(analysis.corner_bias):
            yield Plot(
                "corner-bias",
                "Corner bias: the success rate on plain problems (open marks) and on the same problems in a "
                "variant (filled marks), with 95% confidence intervals. If a solver's two marks are far "
                "apart, its success depends on how the problem is posed.",
                partial(outcomes.corner_bias, analysis.corner_bias, theme),
            )

    def _legend(self) -> str:
        """Return the sentences that say which curves of a profile are named."""
        theme, baselines = self.theme, self.comparison.baselines
        if curves.crowded(theme):
            return " Each panel names some of the solvers, and shows the others in grey."
        if theme.featured == theme.solvers:
            return ""
        own = [solver for solver in theme.own if solver in theme.featured]
        rivals = [f"the neighbours of {own[0]} in the ranking", "the top-ranked rivals"]
        best_baseline = ["the best baseline"] * any(solver in baselines for solver in theme.featured)
        return f" The legend shows {listed([*own, *rivals, *best_baseline], 7)}.{_OTHERS}"

    def _qualified(self, plot: Plot) -> Plot:
        notes = [BASELINE_NOTE] * bool(self.comparison.baselines.intersection(self.comparison.solvers))
        if plot.name in ("scatter", "by-option"):
            notes = []
        notes += [f"{BEST_KNOWN} Some optima are only best known values."] * bool(self.analysis.best_known)
        caption = " ".join([plot.caption, *notes, *self._limits])
        return replace(plot, caption=caption, draw=lambda: self.theme.emphasised(plot.draw()))
