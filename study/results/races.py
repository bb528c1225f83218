"""Open and report the results of a race, which has tables of its own.

A race stops when its result looks clear, so the tests of an ordinary report would not be valid on its runs.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from study.errors import InputError
from study.results.reporting import Sources, as_bad_input
from study_reports.data.publishing import for_report
from study_reports.data.selection import renamed
from study_reports.wording import WIDTH

if TYPE_CHECKING:
    from study_reports.document.model import Catalogue
    from study_reports.race.analysis import Race


def is_race(sources: Sources) -> bool:
    return any(part.setup.race is not None for part in sources.parts)


def race_of(sources: Sources, rename: Mapping[str, str] | None = None, **selection: Any) -> Race:
    """Return the race in the one folder of the sources, or refuse a selection that would bias it."""
    from study_reports.race.analysis import Race

    given = [name for name, value in selection.items() if value not in (None, ())]
    if len(sources.parts) > 1 or sources.rival_labels or sources.budget is not None or given:
        raise InputError(
            "A race is reported whole and on its own, because its runs depend on when it stopped. Only the "
            "names and the width can be changed. To ask another question, run another race."
        )
    with as_bad_input():
        return Race(for_report(renamed(sources.dataset, rename or {})))


def race_catalogue(race: Race, width: float = WIDTH) -> Catalogue:
    from study_reports.race.answer import answer
    from study_reports.race.report import RaceCatalogue  # Matplotlib is slow to import.

    if not race.standings:
        raise InputError(*answer(race))
    return RaceCatalogue(race, width)
