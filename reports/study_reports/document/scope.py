"""The sentences on what a report covers: its selection, its corrections, and how comparable its runs are."""

from collections.abc import Iterator

from study_reports.metrics.analysis import Analysis
from study_reports.statistics.significance import Family, family_sizes
from study_reports.wording import listed, part_of, plural


def narrowing(analysis: Analysis) -> list[str]:
    """Return the short sentences on fresh draws, unequal time limits, selections and re-scoring."""
    fresh = [
        f"The runs of {listed(setup.solvers)} are on fresh draws (seed {setup.fresh}), and those of the "
        "stored solvers on the published draws of the same problems."
        for setup in analysis.dataset.setups
        if setup.fresh is not None and setup.solvers
    ]
    return [*fresh, *_time_limit(analysis), *analysis.dataset.narrowed]


def _time_limit(analysis: Analysis) -> Iterator[str]:
    """Yield a sentence on the time limit, if only some solvers had it."""
    runs = analysis.comparison.all_runs
    limited = runs[runs["time_limit"].notna()]
    if 0 < len(limited) < len(runs):
        yield (
            f"Only {listed(limited['solver'].unique(), 3)} had a time limit, of "
            f"{limited['time_limit'].max():g} s for each run. The rivals had none."
        )


def correction(analysis: Analysis) -> str:
    """Return the sentence that says which pairs of solvers Holm's method corrects for."""
    roster = analysis.tested
    shown = analysis.comparison.solvers
    own, others = family_sizes(roster)
    named = set(roster.own) <= set(shown) and len(roster.own) < 4
    subject = listed(roster.own, 4, "or") if named else f"the {plural(len(roster.own), 'solver')} under test"
    families = [f"the {plural(own, 'pair')} with {subject}"] if own else []
    if others:
        families.append(f"the {plural(others, 'pair')} of {'other solvers' if own else 'solvers'}")
    hidden = ", including the solvers that are not shown" if len(shown) < len(roster.labels) else ""
    return f"Holm's method corrects for {', and separately for '.join(families) or 'all pairs'}{hidden}."


def untested(analysis: Analysis, family: Family) -> list[str]:
    """Return a sentence on the pairs whose test could not be significant, if there are any."""
    if family.is_testable:
        return []
    pairs = family.pairs
    which = part_of((~pairs["testable"]).sum(), len(pairs), "pair")
    return [
        f"For {which} of solvers, no result on only {analysis.blocks_in_words} could be significant "
        "after the correction. That is no evidence that the solvers are equal."
    ]


def caveats(analysis: Analysis) -> Iterator[str]:
    """Yield what was done to the runs, and the differences in their libraries."""
    dataset = analysis.dataset
    found: dict[str, dict[str, None]] = {}
    yield from (sentence for sentence in dataset.history if sentence not in dataset.narrowed)
    for setup in dataset.setups:
        for library, versions in setup.versions.items():
            # The tests of every release check that it still reproduces the archives.
            if not (setup.archived and library == "graph-solver-study"):
                found.setdefault(library, {}).update(dict.fromkeys(versions))
    for library, used in found.items():
        if len(used) > 1:
            yield f"The runs were made with several versions of {library}: {listed(used)}."
