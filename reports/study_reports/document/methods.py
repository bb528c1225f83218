"""The method behind a report's numbers: a paragraph for a paper, and the formulas in full."""

import re
from collections.abc import Iterator

import pandas as pd

from study_reports import __version__
from study_reports.data.rescoring import budget_range
from study_reports.data.success_rule import LADDER
from study_reports.document.claims import correction
from study_reports.document.findings import narrowing
from study_reports.document.model import Passage
from study_reports.metrics.analysis import Analysis
from study_reports.wording import blocks, listed, part_of, plural

GAPS = ", ".join(f"{100 * gap:g}%" for gap in LADDER)
#: The libraries to cite, by the first word of their solvers' names: the title, the package and the reference.
_LIBRARIES = {
    "scipy": ("SciPy", "scipy", "virtanen2020"),
    "nlopt": ("NLopt", "nlopt", "johnson2007"),
    "pymoo": ("pymoo", "pymoo", "blank2020"),
    "cma": ("pycma", "cma", "hansen2019"),
    "minion": ("Minion", "minionpy", "muzakka2025"),
    "mcs": ("the package's implementation of MCS", "", "huyer1999"),
}


def method(analysis: Analysis) -> list[Passage]:
    """Return a paragraph that describes the experiment, in words that a paper can use as they are."""
    if not analysis.comparable:
        return []
    parts = (_problems, _solvers, _runs, _measures)
    return [passage for part in parts for passage in part(analysis)]


def _problems(analysis: Analysis) -> Iterator[Passage]:
    comparison, suites = analysis.comparison, analysis.dataset.suites
    ranked, own, total = comparison.ranked, comparison.challengers, len(comparison.solvers)
    subject = f"compared {listed(comparison.solvers)}" if total > 1 else f"ran {comparison.solvers[0]}"
    if own:
        subject = f"compared {listed(own)} with {plural(total - len(own), 'other solver')}"
    elif total > 4:
        subject = f"compared {total} solvers"
    where = f"on the suite {listed(suites)} of" if suites else "with"
    yield Passage(
        f"We {subject} {where} the package graph-solver-study {__version__}. Its test functions are "
        "continuous formulations of combinatorial problems",
        "balasundaram2005",
    )
    formulations = sorted(ranked["formulation"].unique(), key=comparison.glossary.formulation_order)
    variants = list(ranked["variant"].unique())
    varied = f", in {_named('variant', variants)}" * (variants != ["plain"])
    yield Passage(
        f", maximised over the unit box. We used {plural(len(ranked), 'problem')} with "
        f"n = {_range(ranked['dimension'])} variables, from {plural(analysis.graphs, 'graph')}. They use "
        f"{_named('formulation', formulations)}{varied}."
    )
    if (ranked["family"] == "wishart").any():
        yield Passage(" The graphs include instances of the Wishart planted ensemble", "hamze2020")
        yield Passage(".")
    uncertain = (
        f" For {part_of(analysis.best_known, len(ranked), 'problem')} the optimum is the best known value."
    )
    yield Passage(uncertain if analysis.best_known else " All optima are certified.")


def _solvers(analysis: Analysis) -> Iterator[Passage]:
    comparison, setups = analysis.comparison, analysis.dataset.setups
    versions: dict[str, dict[str, None]] = {}
    for setup in setups:
        for label, description in setup.solvers.items():
            name = re.fullmatch(r"([a-z]+)(-[\w-]+)?( .*)?", description)
            if name and name[1] in _LIBRARIES and label in comparison.solvers:
                package = _LIBRARIES[name[1]][1]
                versions.setdefault(name[1], {}).update(dict.fromkeys(setup.versions.get(package, [])))
    used = [library for library in _LIBRARIES if library in versions]
    for place, library in enumerate(used):
        title, _, source = _LIBRARIES[library]
        joint = " We used solvers from" if place == 0 else " and" if place == len(used) - 1 else ","
        yield Passage(f"{joint} {title} {'/'.join(versions[library])}".rstrip(), source)
    yield Passage("." * bool(used))
    if any(setup.archived and setup.solvers for setup in setups):
        yield Passage(
            " The results of the built-in solvers are the runs that the package stores for the suite."
        )


def _runs(analysis: Analysis) -> Iterator[Passage]:
    runs = analysis.comparison.runs
    draws = runs.groupby("problem")["pair"].nunique()
    seeds = runs.groupby(["problem", "pair", "solver"]).size()
    repeats = "once" if seeds.max() == 1 else f"with {_range(seeds)} seeds"
    where = "each problem" if draws.max() == 1 else f"each of {_range(draws)} random draws of a problem"
    budget = _multiple_of_n(runs, "budget")
    text = f" Each solver ran {repeats} on {where}. "
    text += f"The budget of a run was {f'{budget} evaluations' if budget else budget_range(runs)}"
    if runs["uses_gradient"].any():
        cost = _multiple_of_n(runs, "gradient_cost") or _range(runs["gradient_cost"])
        text += f", and a gradient counted as {cost} of them"
    if runs["time_limit"].notna().any():
        text += f". Its time limit was {_range(runs['time_limit'].dropna())} s"
    yield Passage(" ".join([f"{text}.", *narrowing(analysis)]))


def _measures(analysis: Analysis) -> Iterator[Passage]:
    runs = analysis.comparison.runs
    low, high = runs["tolerance"].min(), runs["tolerance"].max()
    tightened = " (less where this would accept the second-best discrete solution)" * int(low < high)
    failures = " A failed run keeps the gap that it had reached." * int(runs["failed"].any())
    skips = " A problem that a solver skipped counts as unsolved." * int((runs["status"] == "skipped").any())
    yield Passage(
        " The gap of a run is (optimum − best value) / |optimum|, capped at 100%, and a run is a success if "
        f"its gap is at most {100 * high:.3g}%{tightened}.{failures}{skips} As in COCO",
        "hansen2021",
    )
    yield Passage(
        f", we record when a run reaches each target: the gaps {GAPS}, and success. The anytime score is the "
        "share of targets reached, averaged over the logarithm of the number of evaluations."
    )
    if analysis.blocks > 1:
        units = blocks(analysis.blocks, analysis.graphs)
        yield Passage(f" Confidence intervals come from a Bayesian bootstrap of the {units}", "rubin1981")
        yield Passage(".")
    if analysis.tests:
        yield Passage(" Solvers are compared by paired, two-sided sign-flip tests at the 5% level.")
        yield Passage(f" {correction(analysis).removesuffix('.')}", "holm1979")
        yield Passage(".")


def _named(noun: str, names: list[str]) -> str:
    return f"the {noun}{'s' * (len(names) > 1)} {listed(names, 9)}"


def _range(values: pd.Series) -> str:
    return " to ".join(f"{value:,.10g}" for value in sorted({values.min(), values.max()}))


def _multiple_of_n(runs: pd.DataFrame, column: str) -> str:
    """Return the column as a formula such as 1000n or 50n², or "" if it has no such form."""
    for power, symbol in enumerate(["n", "n²"], 1):
        factors = set(runs[column] / runs["dimension"] ** power)
        if (
            len(factors) == 1
            and runs["dimension"].nunique() > 1
            and (factor := factors.pop()) % 1 == 0 < factor
        ):
            return f"{factor:.0f}{symbol}" if factor > 1 else symbol
    return ""


def statistics(analysis: Analysis) -> list[str]:
    """Return the paragraphs that define the weights, the anytime score, the intervals and the tests."""
    if not analysis.comparable:
        return []
    paragraphs = [
        "Weights. A problem is one graph under one formulation and one variant, and every problem has the "
        "same weight. Its draws share that weight equally, and so do a solver's seeds on a draw. Only draws "
        "that every solver ran are counted. In a mean, a success has a gap of 0, and no gap exceeds 100%.",
        f"Anytime score. There are {len(LADDER) + 1} targets: the gaps {GAPS}, and success. In a run with "
        "budget B, a target first reached at evaluation t scores 1 − ln t / ln B, and a target never reached "
        "scores 0. The run's score is the mean over the targets.",
        "Intervals. A graph and the graphs derived from it, such as its complement, form one block. A 95% "
        "interval comes from a Bayesian bootstrap of the blocks. One extra block, as large as the largest, "
        "has the lowest possible score for the lower limit and the highest for the upper limit. Two solvers "
        "with overlapping intervals can still differ significantly, because the tests are paired by block.",
    ]
    if analysis.tests:
        paragraphs.append(
            "Tests. Two solvers differ in a measure by Σₖ wₖ dₖ, where block k has the share wₖ of the "
            "problems and the mean difference dₖ. The p-value is the share of all choices of signs for which "
            "|Σₖ ±wₖ dₖ| is at least as large. Holm's correction is applied to each measure separately. "
            "If two solvers have different numbers of seeds, every test is repeated on equal numbers of "
            "their first seeds, and the larger p-value counts."
        )
    return paragraphs
