"""The findings in sentences: which solver is best, how surely, at what budget, and where they fail."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from study_reports.data.dataset import FAILED, PROBLEM, problem_name
from study_reports.data.rescoring import budget_range
from study_reports.data.scoring import beyond_optimum
from study_reports.document.claims import baselines, certainty, conventions
from study_reports.document.standing import standing
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.anytime import share_within
from study_reports.metrics.standing import featured
from study_reports.wording import interval, listed, part_of, percent, plural, signed, whole


def findings(analysis: Analysis) -> list[str]:
    parts: list[Callable[[Analysis], Iterable[str]]] = [lead]
    if analysis.comparable:
        parts += [_best, baselines, certainty, conventions, _budget, _hardest, _decoding, _corner_bias]
    parts += [_reproduction, _records, _failures, _disproved, _empty, _infeasible, _declined, _left_out]
    return [sentence for part in parts for sentence in part(analysis)]


@dataclass(frozen=True)
class Verdict:
    problems: list[str]
    answer: list[str]
    advice: list[str]
    details: list[str]
    shown: list[str]


def verdict(analysis: Analysis) -> Verdict:
    problems, answer = (
        list(_partial(analysis)),
        standing(analysis) or list(_best(analysis) if analysis.comparable else []),
    )
    details = [sentence for sentence in findings(analysis) if sentence not in problems + answer]
    return Verdict(problems, answer, [], details, featured(analysis.comparison))


def lead(analysis: Analysis) -> list[str]:
    """What comes before all else: that runs are missing, and where the user's own solvers stand."""
    own = standing(analysis)
    return [*_partial(analysis), *(narrowing(analysis) if own else []), *own]


def narrowing(analysis: Analysis) -> list[str]:
    """What was selected or re-scored, in short."""
    return list(analysis.dataset.narrowed)


def caveats(analysis: Analysis) -> list[str]:
    """What was done to the runs, and what makes them less comparable than they look."""
    dataset, runs = analysis.dataset, analysis.comparison.all_runs
    sentences = list(dataset.history)
    for library, versions in _library_versions(analysis).items():
        if len(versions) > 1:
            sentences.append(f"The runs were made with several versions of {library}: {listed(versions)}.")
    if len({machine for setup in dataset.setups if not setup.archived for machine in setup.machines}) > 1:
        sentences.append("The runs were made on several machines, so their times are not comparable.")
    if runs["stop_at_optimum"].nunique() > 1:
        sentences.append("Only some runs were stopped at the optimum, so their times are not comparable.")
    return sentences


def _library_versions(analysis: Analysis) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = {}
    for setup in analysis.dataset.setups:
        for library, versions in setup.versions.items():
            found.setdefault(library, {}).update(dict.fromkeys(versions))
    return {library: list(versions) for library, versions in found.items()}


def _partial(analysis: Analysis) -> Iterator[str]:
    for setup in analysis.unfinished:
        yield (
            f"This report is partial: {setup.finished:,} of the {plural(setup.planned, 'run')} of "
            f"{setup.name} have finished, and they need not be typical of the rest."
        )


def _best(analysis: Analysis) -> Iterator[str]:
    table = analysis.ranking
    top = table.iloc[0]
    scope = f"{plural(top['problems'], 'problem')} from {plural(analysis.graphs, 'graph')}"
    if analysis.comparison.runs["best"].isna().all():
        yield f"No run scored a single point on {scope}."
    elif top["success"] == 0:
        closest = table.loc[np.isclose(table["mean_gap"], top["mean_gap"]), "solver"]
        yield (
            f"No run succeeded on {scope}. The least mean gap, {percent(top['mean_gap'], 2)}%, "
            f"is that of {listed(closest)}."
        )
    else:
        rate = f"{percent(top['success'])}%"
        leaders = table.loc[np.isclose(table["success"], top["success"], rtol=1e-9, atol=0), "solver"]
        if len(leaders) > 1:
            yield f"On {scope}, {listed(leaders)} share the highest success rate, {rate}."
            return
        if not np.isnan(top["success_low"]):
            rate += f" (95% interval {interval(top['success_low'], top['success_high'])}%)"
        if len(table) == 1:
            yield f"On {scope}, {top['solver']} has a success rate of {rate}."
        else:
            next_best = table[np.isclose(table["success"], table.at[1, "success"], rtol=1e-9, atol=0)]
            second = f"next, with {percent(table.at[1, 'success'])}%: {listed(next_best['solver'], 4)}"
            yield f"On {scope}, {top['solver']} has the highest success rate, {rate}; {second}."


def _budget(analysis: Analysis) -> Iterator[str]:
    runs, profile = analysis.comparison.runs, analysis.data_profile
    sentence = f"The budget of a run is {budget_range(runs)}."
    tenth = (runs["budget"] / runs["dimension"]).median() / 10
    if len(profile) and tenth >= 1:
        power = 10.0 ** np.floor(np.log10(tenth))
        cost = max(digit * power for digit in (1, 2, 5) if digit * power <= tenth)
        early = pd.Series(
            {name: share_within(own, np.array([cost]))[0] for name, own in profile.groupby("solver")}
        )
        sentence += f" Within the first {'n + 1' if cost == 1 else f'{whole(cost)}(n + 1)'} evaluations"
        rate, leaders = percent(early.max()), listed(early.index[np.isclose(early, early.max())], 4)
        if early.max() == 0:
            sentence += " no run succeeds."
        elif len(analysis.comparison.solvers) == 1:
            sentence += f" the success rate is {rate}%."
        else:
            sentence += f" the highest success rate is {rate}% ({leaders})."
    yield sentence


def _hardest(analysis: Analysis) -> Iterator[str]:
    rates = analysis.breakdowns["formulation"].groupby("formulation")["success"].mean().round(12)
    if rates.min() < rates.max():
        low, high = (listed(rates.index[rates == rate]) for rate in (rates.min(), rates.max()))
        averaged = "Averaged over the solvers, success" if len(analysis.comparison.solvers) > 1 else "Success"
        yield (
            f"{averaged} is lowest on {low} ({percent(rates.min())}%) and highest on {high} "
            f"({percent(rates.max())}%)."
        )
    left, attempted = analysis.unsolved, analysis.comparison.all_cells["problem"].nunique()
    if 0 < len(left) < attempted:
        which = "namely" if len(left) == 1 else "the smallest being"
        smallest = problem_name(*left.iloc[0][PROBLEM])
        yield f"Never solved by any run: {len(left):,} of the {attempted:,} problems, {which} {smallest}."


def _decoding(analysis: Analysis) -> Iterator[str]:
    table = analysis.ranking
    gains = (table["decoded_success"] - table["success"]).fillna(0)
    if gains.max() > 1e-9:
        most = table.loc[gains.idxmax()]
        yield (
            f"Decoding each best point to a vertex set raises the success rate of {most['solver']} from "
            f"{percent(most['success'])}% to {percent(most['decoded_success'])}%"
            f"{', the largest gain' if len(table) > 1 else ''}."
        )


def _corner_bias(analysis: Analysis) -> Iterator[str]:
    table = analysis.corner_bias
    if len(table) and table["change"].min() < -1e-9:
        worst = table.loc[table["change"].idxmin()]
        yield (
            f"The largest loss to a variant is that of {worst['solver']}: from "
            f"{percent(worst['plain_success'])}% on plain problems to {percent(worst['variant_success'])}% "
            f"on their {worst['variant']} forms ({signed(100 * worst['change'], 1)} points)."
        )
    elif len(table):
        yield "No solver succeeds less often on a variant than on the same problems in plain form."


def _reproduction(analysis: Analysis) -> Iterator[str]:
    if (table := analysis.reproduction) is not None:
        yield (
            f"{table['solver'].dropna().iloc[0]} gives the value printed in the paper on "
            f"{table['agrees'].sum()} of {plural(table['compared'].sum(), 'function')}."
        )


def _records(analysis: Analysis) -> Iterator[str]:
    runs, problems = analysis.comparison.all_runs, analysis.comparison.problems
    if uncertain := int((~problems["certified"]).sum()):
        yield (
            f"For {part_of(uncertain, len(problems), 'problem')} the optimum is only the best known "
            "value (marked †), and success means reaching that."
        )
    if len(records := runs[runs["record"]]):
        graphs = listed(records["instance"].unique())
        yield f"{plural(len(records), 'run')} beat the best known value of {graphs} (see Records)."


def _failures(analysis: Analysis) -> Iterator[str]:
    runs = analysis.comparison.all_runs
    failed = runs[runs["status"].isin(FAILED)]
    if len(failed):
        culprits = listed(f"{solver}: {count:,}" for solver, count in failed["solver"].value_counts().items())
        yield (
            f"{len(failed):,} of {plural((runs['status'] != 'skipped').sum(), 'run')} ended in an error, "
            f"a crash or a timeout ({culprits}); such runs stay in every denominator."
        )


def _disproved(analysis: Analysis) -> Iterator[str]:
    runs = analysis.comparison.all_runs
    if len(beyond := runs.loc[beyond_optimum(runs) & runs["certified"], PROBLEM].drop_duplicates()):
        names = listed(problem_name(*row) for row in beyond.to_numpy())
        yield (
            f"A run beat the optimum of {names}. That optimum or the formulation is wrong, "
            "so no success or gap there means anything."
        )


def _empty(analysis: Analysis) -> Iterator[str]:
    runs = analysis.comparison.all_runs
    empty = runs[runs["best"].isna() & runs["violation"].isna() & ~runs["status"].isin([*FAILED, "skipped"])]
    if len(empty):
        who = listed(f"{solver}: {count:,}" for solver, count in empty["solver"].value_counts().items())
        yield f"{plural(len(empty), 'run')} evaluated no point inside the box, so never scored ({who})."


def _infeasible(analysis: Analysis) -> Iterator[str]:
    counts = analysis.infeasible.groupby("solver")["runs"].sum().sort_values(ascending=False, kind="stable")
    if len(counts):
        who = listed(f"{solver}: {count:,}" for solver, count in counts.items())
        yield f"{plural(counts.sum(), 'run')} found no point within the constraints, so never scored ({who})."


def _declined(analysis: Analysis) -> Iterator[str]:
    runs = analysis.comparison.runs
    counts = runs[runs["status"] == "skipped"].groupby("solver")["problem"].nunique()
    if len(counts):
        who = listed(f"{solver}: {count:,}" for solver, count in counts.items())
        yield f"On a suite, a problem that a solver declines counts as unsolved, with a gap of 100% ({who})."


def _left_out(analysis: Analysis) -> Iterator[str]:
    comparison = analysis.comparison
    if comparison.all_runs.empty:
        yield "No run has finished, so there is nothing to compare."
        return
    entered = {label for setup in analysis.dataset.setups for label in setup.solvers}
    if absent := sorted((entered | set(comparison.all_runs["solver"])) - set(comparison.solvers)):
        yield f"Not ranked, with every run skipped or unfinished: {listed(absent)}."
    total, ranked = len(comparison.problems), len(comparison.ranked)
    if len(unmatched := comparison.unmatched):
        yield (
            f"Left out, so that all solvers meet the same draws: {plural(len(unmatched), 'run')} of "
            f"{listed(unmatched['solver'].unique())} on draws that another solver lacks."
        )
    if comparison.solvers and ranked < total:
        entrants = comparison.all_cells.groupby("problem").size()
        lacking = total - comparison.all_cells["solver"].value_counts()
        reasons = [f"{solver} lacks {count:,}" for solver, count in lacking[lacking > 0].iloc[::-1].items()]
        if apart := (entrants == len(comparison.solvers)).sum() - ranked:
            reasons.append(f"{apart:,} with no draw in common")
        who = listed(reasons)
        if ranked:
            yield (
                f"Left out of the comparison, as not every solver attempted them: {total - ranked:,} of the "
                f"{total:,} problems ({who})."
            )
        else:
            yield f"Nothing is ranked: no problem was attempted by every solver ({who})."
