"""Collect what a report says, and give each finding its part of the verdict and its priority."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from study_reports.document import claims, problems, remarks, standing
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import shortlist
from study_reports.wording import listed


class Part(Enum):
    """The parts of a verdict, in the order of reading."""

    PROBLEM = auto()
    #: What was selected or re-scored.
    SCOPE = auto()
    ANSWER = auto()
    ADVICE = auto()
    DETAIL = auto()


class Priority(IntEnum):
    """Which findings stay when there is no room for all. The smallest value is the last to go."""

    ESSENTIAL = auto()
    IMPORTANT = auto()
    USEFUL = auto()
    REPORT_ONLY = auto()


@dataclass(frozen=True)
class Finding:
    #: One or more sentences. A second line, if there is one, is a command that must not be wrapped.
    text: str
    part: Part
    priority: Priority


@dataclass(frozen=True)
class Verdict:
    """The texts of the findings by part, and the solvers for a short table, best first."""

    problems: list[str]
    answer: list[str]
    advice: list[str]
    details: list[str]
    shown: list[str]


#: The most rows of a short table: beside the user's solvers on a suite, and in any other report.
_SHORT, _LONG = 7, 12
#: The most solvers of the user's that get sentences of their own.
_MOST_DESCRIBED = 3


def findings(analysis: Analysis, down_to: Priority = Priority.REPORT_ONLY) -> list[Finding]:
    """Return the findings in the order of reading. Those of a lower priority are not even computed."""
    wanted = [source for source in _sources(analysis) if source[1] <= down_to]
    found = [Finding(text, part, priority) for part, priority, texts in wanted for text in texts]
    return sorted(found, key=lambda finding: finding.part.value)


def verdict(analysis: Analysis) -> Verdict:
    found = findings(analysis)
    faults, scope, answer, advice, details = (
        [each.text for each in found if each.part is part] for part in Part
    )
    shown = sorted(table_solvers(analysis), key=analysis.placed.index)
    return Verdict(faults, [*answer, *scope], advice, details, shown)


def table_solvers(analysis: Analysis) -> list[str]:
    """Return the solvers of the short table, starting with those that it can least do without."""
    comparison = analysis.comparison
    if not comparison.on_suite or not comparison.own:
        return shortlist(comparison, analysis.placed)[:_LONG]
    own = len(analysis.placed_own[:4])
    return shortlist(comparison, analysis.placed)[: _SHORT - 1 + own] if own else []


def narrowing(analysis: Analysis) -> list[str]:
    """Return the short sentences on fresh draws, and on what was selected or re-scored."""
    fresh = [
        f"The runs of {listed(setup.solvers)} are on fresh draws (seed {setup.fresh}), and those of the "
        "stored solvers on the published draws of the same problems."
        for setup in analysis.dataset.setups
        if setup.fresh is not None and setup.solvers
    ]
    return [*fresh, *analysis.dataset.narrowed]


def caveats(analysis: Analysis) -> list[str]:
    """Return what was done to the runs, and what makes them less comparable than they look."""
    dataset = analysis.dataset
    # The verdict already has the sentences on the selection.
    history = [sentence for sentence in dataset.history if sentence not in dataset.narrowed]
    return [*history, *problems.unlike_conditions(analysis)]


def _sources(analysis: Analysis) -> Iterator[tuple[Part, Priority, Iterable[str]]]:
    """Yield the sentences of each topic with their part and priority."""
    essential, important, useful, report_only = Priority
    comparison = analysis.comparison
    # On a suite the screen is about the user's solvers, and leaves the stored ones to the report.
    general = report_only if comparison.on_suite and comparison.own else useful
    yield Part.PROBLEM, essential, problems.problems(analysis)
    yield Part.SCOPE, essential, narrowing(analysis)
    if analysis.comparable:
        yield Part.ADVICE, important, remarks.sweeps(analysis)
        yield from _answer(analysis)
    yield Part.ANSWER, essential, remarks.reproduction(analysis)
    yield Part.ANSWER, essential, problems.left_out(analysis)
    yield Part.DETAIL, important, problems.skips(analysis)
    yield Part.DETAIL, important, remarks.records(analysis)
    yield Part.DETAIL, report_only if comparison.on_suite else important, problems.rivals_problems(analysis)
    if analysis.comparable:
        topics: list[Callable[[Analysis], Iterable[str]]] = [remarks.landscape_winners, claims.baselines]
        topics += [claims.conventions, remarks.corner_bias, remarks.budget, remarks.hardest, remarks.decoding]
        for topic in topics:
            yield Part.DETAIL, general, topic(analysis)


def _answer(analysis: Analysis) -> Iterator[tuple[Part, Priority, Iterable[str]]]:
    """Yield where the user's solvers stand, or else which solver is best."""
    essential, important, useful, report_only = Priority
    own, comparison = analysis.placed_own, analysis.comparison
    against_rivals = bool(own and set(analysis.placed) - set(own))
    if len(own) > 1:
        yield Part.ANSWER, essential, standing.head_to_head(analysis, "success")
        yield Part.ANSWER, useful if own[2:] else important, standing.head_to_head(analysis, "anytime")
    for number, solver in enumerate(own[:_MOST_DESCRIBED] if against_rivals else []):
        # The table gives the places of the other solvers, so the screen describes only the best.
        part, advice = (Part.DETAIL, Part.DETAIL) if number else (Part.ANSWER, Part.ADVICE)
        first, second, third = (
            [report_only] * 3 if number else [important if own[1:] else essential, important, useful]
        )
        yield Part.ANSWER, useful if number else essential, [standing.position(analysis, solver)]
        yield part, first, standing.against_rivals(analysis, solver, "success")
        yield part, third, standing.against_rivals(analysis, solver, "anytime")
        yield part, third, standing.unbeaten_baselines(analysis, solver)
        yield advice, second, standing.landscapes(analysis, solver)
        on_landscapes = "landscape" in analysis.breakdowns
        yield advice, third if on_landscapes else second, standing.weak_spots(analysis, solver)
    led = against_rivals or len(own) > 1
    aside = led or (comparison.on_suite and bool(comparison.own) and not own)
    part = Part.DETAIL if aside else Part.ANSWER
    if not (led and analysis.placed[0] in own):
        yield part, report_only if aside else essential, remarks.best(analysis)
    if analysis.tests:
        yield part, report_only if aside else important, claims.leader(analysis, "success")
        for measure in ("anytime", "gap"):
            yield Part.DETAIL, report_only if aside else useful, claims.leader(analysis, measure)
        yield Part.DETAIL, report_only, [claims.method(analysis)]
    if analysis.placed:
        yield (
            Part.ANSWER if led else part,
            important if led or not aside else report_only,
            claims.untested(analysis),
        )
