"""Fill in the report's verdict, captions and paragraph on the method, whose wording is in `texts/`."""

import tomllib
from fnmatch import fnmatch
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from study_reports import __version__, wording
from study_reports.data import thinning
from study_reports.data.rescoring import budget_range
from study_reports.data.success_rule import relative_scale
from study_reports.metrics.analysis import Analysis
from study_reports.statistics.significance import family_sizes

#: Encloses the key of a reference within a text. It is a noncharacter, and is removed from users' texts.
CITE = "\ufdd0"
#: These noncharacters end a paragraph, and begin its second line.
_NEXT = "\ufdd1"
_LINE = "\ufdd2"


@cache
def settings(name: str) -> dict[str, Any]:
    """Return the contents of a TOML file in `texts/`."""
    return tomllib.loads((files(__package__) / "texts" / f"{name}.toml").read_text("utf-8"))


def paragraphs(file: str, block: str, analysis: Analysis, **facts: Any) -> list[str]:
    """Return a block of a template as plain text, with one line for each part that NEXT separates."""
    template = _engine().get_template(f"{file}.jinja")
    facts |= {"analysis": analysis, "comparison": analysis.comparison, "terms": analysis.terms}
    facts |= {"measure": analysis.measure, "subject": analysis.subject}
    facts["say"] = _engine().get_template("phrases.jinja").make_module(facts)
    source = "".join(template.blocks[block.replace("-", "_")](template.new_context(facts)))
    texts = (" ".join(each.split()) for each in source.split(_NEXT))
    return [text.replace(f" {_LINE} ", "\n") for text in texts if text]


def text(file: str, block: str, analysis: Analysis, **facts: Any) -> str:
    return " ".join(paragraphs(file, block, analysis, **facts))


def method(analysis: Analysis) -> str:
    """Return a paragraph that describes the experiment, in words that a paper can use as they are."""
    if not analysis.placed:
        return ""
    built_in = [
        (label, setup.solvers[label].built_in, setup)
        for label in sorted(analysis.shown)
        for setup in analysis.dataset.setups
        if label in setup.solvers and setup.solvers[label].built_in
    ]

    def matching(entry: dict[str, Any]) -> dict[str, Any]:
        """Return the labels and the set-ups of the built-in solvers that an entry is about."""
        patterns = entry.get("solvers", [])
        return {
            label: setup for label, name, setup in built_in if any(fnmatch(name, each) for each in patterns)
        }

    works = [(key, work, matching(work)) for key, work in settings("references").items()]
    has_constraints = analysis.comparison.runs["violation"].notna().any()
    departures = [
        (each["text"], matching(each))
        for each in settings("rivals")["departures"]
        if has_constraints or not each.get("only_with_constraints")
    ]
    blocks = ("opening", "problems", "solvers", "runs", "statistics")
    return " ".join(
        filter(None, (text("method", each, analysis, works=works, departures=departures) for each in blocks))
    )


@cache
def _engine() -> Environment:
    engine = Environment(loader=PackageLoader("study_reports.document", "texts"), undefined=StrictUndefined)
    engine.finalize = lambda value: value.replace(CITE, "") if type(value) is str else value
    engine.globals.update(vars(wording), version=__version__, NEXT=_NEXT, LINE=_LINE, settings=settings)
    engine.globals.update(budget_range=budget_range, family_sizes=family_sizes, thinning=thinning.factor)
    engine.globals.update(cite=_Citation, span=_span, in_dimensions=_in_dimensions, scale_of=relative_scale)
    return engine


class _Citation(str):
    def __str__(self) -> str:
        return CITE + self + CITE


def _span(values: pd.Series) -> str:
    return " to ".join(f"{value:,.10g}" for value in sorted({values.min(), values.max()}))


def _in_dimensions(runs: pd.DataFrame, column: str) -> str:
    """Return the column as a formula such as 1000n or 50n², or "" if it has no such form."""
    for power, symbol in enumerate(["n", "n²"], 1):
        factor, *others = set(runs[column] / runs["dimension"] ** power)
        if not others and runs["dimension"].nunique() > 1 and factor % 1 == 0 < factor:
            return f"{factor:.0f}{symbol}" if factor > 1 else symbol
    return ""
