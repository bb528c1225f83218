"""Plan the runs of some solvers on a part of a suite."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from study.campaign.file import Campaign, read_campaign
from study.campaign.planning import plan_of, request_of, solvers_of
from study.plan import Plan
from study.problems.protocol import Description
from study.problems.sources import source_named
from study.store.plan_tables import read_descriptions
from study.store.reader import reading_if_present
from study.suites import archive
from study.suites.selection import Selection


def suite_campaign(selection: Selection, solvers: Sequence[Any] = (), **keys: Any) -> Campaign:
    """Return the suite's campaign at the selected budget, with these solvers in place of its own."""
    if solvers:
        keys["solvers"] = list(solvers)
    if selection.budget:
        keys["budget"] = selection.budget
    return replace(read_campaign(selection.suite.version, keys), name=selection.title, is_suite=True)


def suite_plan(selection: Selection, solvers: Sequence[Any], problems: Iterable[Description]) -> Plan:
    """Return the plan of the solvers' runs on these problems of the suite."""
    campaign = suite_campaign(selection, solvers)
    return replace(plan_of(campaign, problems, solvers_of(campaign)), selection=selection.as_data())


def make_round(selection: Selection, number: int) -> list[Description]:
    """Have the suite's source make the selected problems of a round."""
    campaign = suite_campaign(selection)
    request = replace(request_of(campaign), draws=selection.draws, round=number)
    if selection.suite.dimensions:
        request = replace(request, dimensions=selection.dimensions or selection.suite.dimensions)
    return list(filter(selection.has, source_named(campaign.settings.source).describe(request)))


def stored_rounds(selection: Selection, folder: Path) -> dict[int, list[Description]]:
    """Return the selected problems of each round that the archive or a results folder has whole.

    A suite is frozen, so these are the problems that `make_round` would make, and reading them is faster.
    """
    parts = [] if selection.fresh is not None else replace(selection, budget=None).archive_parts()
    shipped = {part.rounds: part.folder for part in reversed(parts)}
    size = len(selection.first_round())
    found: dict[int, list[Description]] = {}
    for store in [*shipped.values(), folder, folder / archive.RIVALS_FOLDER]:
        if len(found) < selection.rounds:
            whole = {
                number: each for number, each in _by_round(selection, store).items() if len(each) == size
            }
            found = whole | found
    return found


def _by_round(selection: Selection, folder: Path) -> dict[int, list[Description]]:
    """Return the selected problems that a store has."""
    problems = defaultdict(list)
    with reading_if_present(folder) as store:
        stored = json.loads((store.execute("SELECT selection FROM campaign").fetchone() or ["null"])[0])
        if stored and stored["version"] == selection.suite.version:
            for problem in read_descriptions(store).values():
                if selection.has(problem) and problem.draw in selection.draws:
                    problems[problem.round].append(problem)
    return problems
