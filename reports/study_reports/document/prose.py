"""Fill in the report's verdict, captions and paragraphs on the method, whose wording is in `texts/`."""

import math
import tomllib
from fnmatch import fnmatch
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from study_reports import __version__, wording
from study_reports.data.rescoring import budget_range
from study_reports.data.success_rule import relative_scale
from study_reports.document.scope import correction, narrowing
from study_reports.metrics.analysis import Analysis

#: Encloses the key of a reference within a text. It is a noncharacter, and is removed from users' texts.
CITE = "\ufdd0"
_NEXT = "\f"


@cache
def settings(name: str) -> dict[str, Any]:
    """Return the contents of a TOML file in `texts/`."""
    return tomllib.loads((files(__package__) / "texts" / f"{name}.toml").read_text("utf-8"))


def paragraphs(file: str, block: str, analysis: Analysis, **facts: Any) -> list[str]:
    """Return a block of a template as plain text, with one line for each part that NEXT separates."""
    template = _engine().get_template(f"{file}.jinja")
    facts |= {"analysis": analysis, "comparison": analysis.comparison, "gaps": analysis.targets_in_words}
    context = template.new_context(facts)
    source = "".join(template.blocks[block.replace("-", "_")](context))
    return [" ".join(each.split()) for each in source.split(_NEXT) if each.strip()]


def text(file: str, block: str, analysis: Analysis, **facts: Any) -> str:
    return " ".join(paragraphs(file, block, analysis, **facts))


def remarks(analysis: Analysis) -> list[str]:
    """Return the remarks on the stored rivals that are shown. They hold at the suite's own budget."""
    dataset = analysis.dataset
    versions = {each.suite for each in dataset.setups if each.archived and not each.other_budget}
    known = {name: text for version in versions for name, text in settings("rivals").get(version, {}).items()}
    labels = {label: dataset.former_labels.get(label, label) for label in analysis.shown}
    return [f"{label} {known[name]}" for label, name in labels.items() if name in known]


def method(analysis: Analysis) -> str:
    """Return a paragraph that describes the experiment, in words that a paper can use as they are."""
    ids = analysis.comparison.runs.groupby("solver")["solver_id"].first()
    built_in = [
        (label, setup.solvers[label].built_in, setup.versions)
        for label in ids.index.intersection(analysis.shown)
        for setup in analysis.dataset.setups
        if label in setup.solvers and setup.solvers[label].built_in
    ]
    libraries = []
    algorithms = {}
    for key, work in settings("references").items():
        used = [each for each in built_in if any(fnmatch(each[1], name) for name in work.get("solvers", []))]
        if used and "library" in work:
            numbers = {number for *_, versions in used for number in versions.get(work["package"], [])}
            libraries.append((work | {"key": key}, sorted(numbers)))
        elif used:
            algorithms[key] = list(dict.fromkeys(label for label, *_ in used))
    solvers = analysis.dataset.solvers
    restarted = [label for label in analysis.shown if label in solvers and solvers[label].restarts]
    families = set(analysis.comparison.ranked["family"])
    graphs = {
        key: work["graphs"]
        for key, work in settings("references").items()
        if families & {*work.get("families", [])}
    }
    facts = {"libraries": libraries, "algorithms": algorithms, "restarted": restarted, "graphs": graphs}
    return text("method", "method", analysis, **facts) if analysis.comparable else ""


@cache
def _engine() -> Environment:
    loader = PackageLoader("study_reports.document", "texts")
    engine = Environment(loader=loader, undefined=StrictUndefined)
    engine.finalize = lambda value: value.replace(CITE, "") if type(value) is str else value
    helpers = (budget_range, correction, narrowing)
    engine.globals.update(vars(wording), **{helper.__name__: helper for helper in helpers})
    engine.globals.update(version=__version__, inf=math.inf, NEXT=_NEXT)
    engine.filters.update(title_of=lambda name: wording.MEASURES[name].title)
    engine.globals.update(cite=_Citation, span=_span, in_dimensions=_in_dimensions, gap_formula=_gap_formula)
    return engine


class _Citation(str):
    def __str__(self) -> str:
        return CITE + self + CITE


def _span(values: pd.Series) -> str:
    return " to ".join(f"{value:,.10g}" for value in sorted({values.min(), values.max()}))


def _gap_formula(runs: pd.DataFrame) -> str:
    if (runs["scale"] == relative_scale(runs["optimum"])).all():
        return "(optimum − best value) / |optimum|"
    distance = "the distance of its best value from the optimum"
    return distance if (runs["scale"] == 1).all() else f"{distance}, divided by the function's scale"


def _in_dimensions(runs: pd.DataFrame, column: str) -> str:
    """Return the column as a formula such as 1000n or 50n², or "" if it has no such form."""
    for power, symbol in enumerate(["n", "n²"], 1):
        factor, *others = set(runs[column] / runs["dimension"] ** power)
        if not others and runs["dimension"].nunique() > 1 and factor % 1 == 0 < factor:
            return f"{factor:.0f}{symbol}" if factor > 1 else symbol
    return ""
