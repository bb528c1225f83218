"""What a report contains and in which order, for both the page and the paper."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from study_reports.data.dataset import Setup
from study_reports.document import claims, methods
from study_reports.document.findings import caveats, findings, narrowing
from study_reports.document.model import Campaign, Document, Plot, Section
from study_reports.metrics import anytime
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import featured
from study_reports.plots import curves, outcomes, ranks
from study_reports.plots.theme import WIDTH, Theme
from study_reports.tables import certainty, instances, listings, overview, standing
from study_reports.tables.definitions import definition_tables
from study_reports.tables.model import Table, with_baselines, with_challengers
from study_reports.wording import BASELINE_NOTE, BEST_KNOWN, listed, plural

_CHAINS = "Two solvers have dots on one vertical line if and only if they do not differ significantly"


def compose(analysis: Analysis, width: float = WIDTH) -> Document:
    """`width` is that of the figures, in millimetres."""
    comparison = analysis.comparison
    theme = Theme(
        comparison.solvers, comparison.baselines, width, comparison.challengers, featured(comparison)
    )
    sections = [_standing(analysis, theme)] if comparison.challengers else []
    if analysis.comparable:
        sections += [_best(analysis, theme), _certainty(analysis, theme), _budget(analysis, theme)]
    paper = Section("The paper's tables", [], list(instances.paper_tables(analysis)))
    sections.insert(0 if len(analysis.comparison.solvers) == 1 else len(sections), paper)
    sections += [
        Section("Where do the solvers fail?", [], list(_weaknesses(analysis, theme))),
        Section("Records", [], list(listings.record_table(analysis))),
        Section("Definitions", methods.statistics(analysis), list(definition_tables(analysis))),
        Section(
            "Results by instance",
            ["These tables cover every problem attempted, whether or not it counts in the ranking."],
            list(instances.instance_tables(analysis)),
        ),
    ]
    setups = analysis.dataset.setups
    names = listed(dict.fromkeys(setup.name for setup in setups))
    return Document(
        f"Comparison of solvers: {names}{' (partial)' if analysis.unfinished else ''}",
        findings(analysis),
        caveats(analysis),
        [
            replace(section, items=[_qualified(analysis, theme, item) for item in section.items])
            for section in sections
            if section.items
        ],
        [_campaign(setup) for setup in setups],
    )


def _standing(analysis: Analysis, theme: Theme) -> Section:
    items: list[Table | Plot] = [standing.weak_spots_table(analysis)]
    if analysis.tests:
        items = [_ranking(analysis, theme), standing.standing_table(analysis), *items]
    return Section(
        f"Where {'do your solvers' if theme.challengers[1:] else 'does your solver'} stand?", [], items
    )


def _ranking(analysis: Analysis, theme: Theme) -> Plot:
    return Plot(
        "ranking",
        f"Success rate and anytime score, with 95% intervals. {_CHAINS} in that measure (sign-flip tests, "
        "Holm, 5%).",
        partial(ranks.ranking, analysis.ranking, analysis.tests, theme),
    )


def _best(analysis: Analysis, theme: Theme) -> Section:
    return Section(
        "Which solver is best?",
        [methods.success(analysis)],
        [
            overview.ranking_table(analysis),
            Plot(
                "success-heat-map",
                "Success rate (%) of each solver, by formulation and by graph family; darker is better.",
                partial(outcomes.heat_map, analysis.breakdowns, theme),
            ),
            overview.breakdown_table(analysis, "formulation"),
            Plot(
                "gap-distributions",
                "Mean gaps of the problems: boxes span the quartiles, whiskers the range, and a diamond "
                "marks the median. The scale is linear up to 1% and logarithmic beyond.",
                partial(outcomes.gap_distributions, analysis.comparison, theme),
            ),
        ],
    )


def _certainty(analysis: Analysis, theme: Theme) -> Section:
    text = [" ".join(claims.certainty(analysis))]
    items: list[Table | Plot] = [certainty.sensitivity_table(analysis)]
    if analysis.tests:
        text.append(claims.ranks_by_gap(analysis))
        items = [
            *([] if theme.challengers else [_ranking(analysis, theme)]),
            *items,
            certainty.differences_table(analysis),
            Plot(
                "critical-difference",
                f"Critical-difference diagram: mean ranks by gap, best first. {_CHAINS} in their gaps "
                "(Wilcoxon tests, Holm, 5%).",
                partial(ranks.critical_difference, analysis.rank_tests, theme),
            ),
            *([certainty.friedman_table(analysis)] if len(theme.solvers) > 2 else []),
            certainty.pairwise_table(analysis),
        ]
    return Section("How sure is that?", text, items)


def _budget(analysis: Analysis, theme: Theme) -> Section:
    comparison, traces = analysis.comparison, analysis.dataset.traces
    budget, n = comparison.runs["budget"], comparison.runs["dimension"]
    profile = partial(curves.profile, theme=theme)
    in_gradients, in_dimensions = (budget / (n + 1)).max(), (budget / n).max()
    ratios, targets = anytime.performance_profile(comparison), anytime.target_ecdf(comparison, traces)
    panels = " Each panel has some of the solvers, and the others in grey." if curves.crowded(theme) else ""
    panels += (_featured(theme) + _others(theme)) * (theme.featured != theme.solvers)
    data_profile = Plot(
        "data-profile",
        "Data profiles (Moré–Wild): the success rate within a budget, in units of n + 1 evaluations."
        + panels,
        partial(profile, analysis.data_profile, "Evaluations / (n + 1)", "Success (%)", in_gradients),
    )
    performance_profile = Plot(
        "performance-profile",
        "Performance profiles (Dolan–Moré): the share of problems on which a solver's expected running "
        "time is within a factor of the least. One success makes that time finite, which more seeds make "
        f"likelier.{panels}",
        partial(profile, ratios, "Performance ratio", "Problems (%)", None),
    )
    ecdf = Plot(
        "ecdf",
        f"Empirical distribution of the evaluations needed to reach the gaps {methods.GAPS} and success."
        + panels,
        partial(profile, targets, "Evaluations / n", "Targets reached (%)", in_dimensions),
    )
    convergence = Plot(
        "convergence",
        f"Convergence: the median gap of the runs, with a band between the quartiles.{_others(theme)}",
        lambda: curves.convergence(anytime.convergence(comparison, traces), theme),
    )
    profiles = (
        [data_profile, performance_profile] if len(theme.solvers) > 1 and len(ratios) else [data_profile]
    )
    return Section(
        "At what budget?",
        ["A run that has ended keeps its last value, and one that failed stays in the denominator."],
        [*profiles, ecdf, convergence, overview.running_time_table(analysis)],
    )


def _weaknesses(analysis: Analysis, theme: Theme) -> Iterator[Table | Plot]:
    ranked = analysis.comparison.ranked
    several_tasks = ranked["task"].nunique() > 1
    if ranked["dimension"].nunique() > 1:
        yield Plot(
            "success-by-dimension",
            "Success rate against the number of variables"
            + (", with a line for each task." if several_tasks else f".{_others(theme)}"),
            partial(curves.success_by_dimension, analysis.by_task_and_dimension, theme),
        )
    if analysis.comparable:
        yield overview.breakdown_table(analysis, "dimension")
        if several_tasks:
            yield overview.task_and_dimension_table(analysis)
        yield overview.breakdown_table(analysis, "family")
        if len(analysis.corner_bias):
            yield Plot(
                "corner-bias",
                "Corner bias: success on plain problems (open) and on the same problems in a variant "
                "(filled), with 95% intervals. Two marks far apart show a solver that depends on how the "
                "problem is posed.",
                partial(outcomes.corner_bias, analysis.corner_bias, theme),
            )
            yield overview.corner_bias_table(analysis)
    yield from listings.unsolved_table(analysis)
    yield from listings.failure_table(analysis)
    yield from listings.infeasible_table(analysis)
    yield from listings.skipped_table(analysis)


def _featured(theme: Theme) -> str:
    shown, total = sum(solver in theme.featured for solver in theme.challengers), len(theme.challengers)
    yours = (
        "your solver" + "s" * (total > 1) if shown == total else f"the best {shown} of your {total} solvers"
    )
    return f" Named are {yours}, the nearest and the best rivals by success rate, and the best baseline."


def _others(theme: Theme) -> str:
    return " Grey lines are the other solvers." if len(theme.solvers) > 1 else ""


def _qualified(analysis: Analysis, theme: Theme, item: Table | Plot) -> Table | Plot:
    """A table or figure may be used alone, so each repeats what limits it."""
    limits = ["Partial results: the campaign is unfinished."] if analysis.unfinished else []
    limits += [f"Suite: {suite}." for suite in analysis.dataset.suites] + narrowing(analysis)
    if isinstance(item, Table):
        item = with_challengers(with_baselines(item, analysis.comparison.baselines), theme.challengers)
        return replace(item, notes=[*item.notes, *limits])
    if analysis.comparison.baselines.intersection(analysis.comparison.solvers):
        limits.insert(0, BASELINE_NOTE)
    if analysis.best_known:
        limits.append(f"{BEST_KNOWN} Some optima are only best known values.")
    draw = item.draw
    return Plot(item.name, " ".join([item.caption, *limits]), lambda: theme.emphasised(draw()))


def _campaign(setup: Setup) -> Campaign:
    facts = [
        ("Runs", f"{setup.finished:,} finished of {plural(setup.planned, 'run')} planned"),
        *((f"Solver {label}", description) for label, description in setup.solvers.items()),
        (
            "Versions",
            ", ".join(f"{library} {listed(versions)}" for library, versions in setup.versions.items()),
        ),
        *(("Machine", machine) for machine in setup.machines),
        *(("Note", note) for note in setup.notes),
    ]
    return Campaign(
        setup.name + ", stored runs" * setup.archived,
        [fact for fact in facts if fact[1]],
        setup.campaign_text,
    )
