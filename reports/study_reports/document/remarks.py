"""The sentences on all solvers together: which is best, at what budget, and what is hard for them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM, problem_name
from study_reports.data.rescoring import budget_range
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.anytime import share_within
from study_reports.metrics.options import effects
from study_reports.wording import interval, listed, part_of, percent, plural, signed, whole


def best(analysis: Analysis) -> Iterator[str]:
    """Yield the solvers with the highest success rate, or with the least gap if no run succeeded."""
    table = analysis.ranking[analysis.ranking["solver"].isin(analysis.placed)].reset_index(drop=True)
    if table.empty:
        return
    top = table.iloc[0]
    scope = f"{plural(top['problems'], 'problem')} from {plural(analysis.graphs, 'graph')}"
    if top["success"] == 0:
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
            second = f"{listed(next_best['solver'], 4)} with {percent(table.at[1, 'success'])}%"
            yield f"On {scope}, {top['solver']} has the highest success rate, {rate}, followed by {second}."


def budget(analysis: Analysis) -> Iterator[str]:
    """Yield the budget, and the highest success rate within about a tenth of it."""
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


def hardest(analysis: Analysis) -> Iterator[str]:
    """Yield the hardest and the easiest formulation, and the problems that no run solved."""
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
        yield f"{len(left):,} of the {attempted:,} problems stayed unsolved in all runs, {which} {smallest}."


def decoding(analysis: Analysis) -> Iterator[str]:
    """Yield the largest gain from decoding, unless a diagnosis of that solver already states it."""
    table = analysis.ranking
    gains = (table["decoded_success"] - table["success"]).fillna(0)
    most = table.loc[gains.idxmax()]
    stated = [each.solver for each in analysis.diagnoses if each.kind == "unpolished"]
    if gains.max() > 1e-9 and most["solver"] not in stated:
        yield (
            f"Decoding each best point to a vertex set raises the success rate of {most['solver']} from "
            f"{percent(most['success'])}% to {percent(most['decoded_success'])}%"
            f"{', the largest gain' if len(table) > 1 else ''}."
        )


def corner_bias(analysis: Analysis) -> Iterator[str]:
    table = analysis.corner_bias
    if len(table) and table["change"].min() < -1e-9:
        worst = table.loc[table["change"].idxmin()]
        yield (
            f"{worst['solver']} loses most in a variant: its success rate falls from "
            f"{percent(worst['plain_success'])}% on plain problems to {percent(worst['variant_success'])}% "
            f"on their {worst['variant']} forms ({signed(100 * worst['change'], 1)} points)."
        )
    elif len(table):
        yield "No solver succeeds less often on a variant than on the same problems in plain form."


def reproduction(analysis: Analysis) -> Iterator[str]:
    if (table := analysis.reproduction) is not None:
        yield (
            f"{table['solver'].dropna().iloc[0]} gives the value printed in the paper on "
            f"{table['agrees'].sum()} of {plural(table['compared'].sum(), 'function')}."
        )


def records(analysis: Analysis) -> Iterator[str]:
    runs, problems = analysis.comparison.all_runs, analysis.comparison.problems
    if uncertain := int((~problems["certified"]).sum()):
        yield (
            f"For {part_of(uncertain, len(problems), 'problem')} the optimum is only the best known "
            "value (marked †), and success means reaching that."
        )
    if len(records := runs[runs["record"]]):
        graphs = listed(records["instance"].unique())
        yield f"{plural(len(records), 'run')} beat the best known value of {graphs} (see Records)."


def landscape_winners(analysis: Analysis) -> Iterator[str]:
    """Yield the solver with the highest success rate on each landscape. The anytime score breaks ties."""
    if "landscape" in analysis.breakdowns and len(analysis.placed) > 1:
        table = analysis.by_landscape
        winners = table[table["place"] == 1].drop_duplicates("landscape")
        solved = winners["success"] > 0
        wins = winners["landscape"] + winners["success"].map(lambda rate: f" ({percent(rate)}%)")
        by_solver = wins[solved].groupby(winners["solver"], sort=False)
        sentences = [f"{solver} is best on {listed(names)}." for solver, names in by_solver]
        if not solved.all():
            sentences.append(f"No solver succeeds on {listed(winners['landscape'][~solved])}.")
        yield " ".join(sentences)


def sweeps(analysis: Analysis) -> Iterator[str]:
    """Yield the best and worst value of each swept option, starting with the option that matters most."""
    table = effects(analysis.comparison)
    options = [rows.sort_values("anytime") for _, rows in table.groupby(["sweep", "option"])]
    for rows in sorted(options, key=lambda rows: -np.ptp(rows["anytime"])):
        worst, top = rows.iloc[0], rows.iloc[-1]
        option, sweep = top["option"], f"the sweep {top['sweep']}".strip()
        if np.ptp(rows["anytime"]) < 1e-12:
            yield f"In {sweep}, {option} does not change the anytime score."
        else:
            yield (
                f"In {sweep}, the mean anytime score is highest with {option} = {top['value']} "
                f"({percent(top['anytime'])}%, success {percent(top['success'])}%) and lowest with "
                f"{option} = {worst['value']} ({percent(worst['anytime'])}%, success "
                f"{percent(worst['success'])}%)."
            )
