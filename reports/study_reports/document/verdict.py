"""The values of the verdict, taken from the tables. `texts/verdict.jinja` is the form that they fill."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import pandas as pd

from study_reports.diagnosis import own_functions
from study_reports.diagnosis.repetition import repeated_runs
from study_reports.diagnosis.solvers import Diagnosis
from study_reports.document import prose, ties
from study_reports.metrics import rates
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.comparison import Comparison
from study_reports.metrics.options import swept_options
from study_reports.metrics.standing import featured, group_title
from study_reports.statistics.ranks import RESOLUTION
from study_reports.wording import listed

#: The slots of each part of the form, in the order of reading. The table stands after the answer.
FORM = {
    "warnings": ["warnings"],
    "answer": ["problems", "place", "better"],
    "findings": ["weakness", "options", "notes"],
    "points": ["points"],
}
#: The most rows of the short table: beside the user's solvers on a suite, and in any other report.
_RIVAL_ROWS = 6
_ROWS = 15


class Place(NamedTuple):
    number: int
    joint: bool
    of: int


class Verdict:
    """The verdict on the subject of an analysis. Only the screen may have `whole_paths` in commands."""

    def __init__(self, analysis: Analysis, whole_paths: bool = False) -> None:
        self.analysis = analysis
        self.subject = analysis.subject
        self.whole_paths = whole_paths

    def slot(self, name: str) -> list[str]:
        """Return the paragraphs of one slot of the form. A paragraph may have a command as a second line."""
        if name == "options":
            return self._options() if self.subject else []
        texts = prose.paragraphs("verdict", name, self.analysis, verdict=self)
        if name == "warnings":
            texts += own_functions.warnings(self.analysis.dataset)
        if name == "notes" and self.analysis.repeating:
            texts.append(repeated_runs(self.analysis.dataset, self.analysis.repeating))
        return [*texts, *self.mistakes(of_rivals=name == "notes")] if name in ("warnings", "notes") else texts

    def part(self, name: str) -> list[str]:
        return [paragraph for slot in FORM[name] for paragraph in self.slot(slot)]

    def mistakes(self, of_rivals: bool) -> Iterator[str]:
        """Yield the diagnoses of a suite's rivals, or of the solvers that the user ran. Each is said once."""
        analysis = self.analysis
        alike: dict[tuple[str, str], list[Diagnosis]] = {}
        for each in analysis.diagnoses:
            if of_rivals == (analysis.comparison.on_suite and each.solver not in analysis.dataset.roster.own):
                by_remedy = each.remedy and each.kind != "function"
                cause = (
                    f"{each.unplaced} {each.remedy}" if by_remedy else each.cause.removeprefix(each.solver)
                )
                alike.setdefault((each.kind, cause), []).append(each)
        for first, *others in alike.values():
            sentences = [first.cause, first.remedy]
            if others and first.kind != "function":
                names = listed((each.solver for each in others), 4)
                sentences.insert(1, f"{names} {'have' if others[1:] else 'has'} the same problem.")
            lines = [" ".join(filter(None, sentences))]
            if first.example:
                lines.append(analysis.dataset.replay_command(first.example, self.whole_paths))
            yield "\n".join(lines)

    def place_among(self, comparison: Comparison) -> Place:
        measure = self.analysis.measure
        scores = comparison.cells.groupby("solver")[measure.column].mean()
        ranks = rates.places(scores.drop(self.analysis.unplaced, errors="ignore"), measure)
        return Place(int(ranks[self.subject]), (ranks == ranks[self.subject]).sum() > 1, len(ranks))

    @cached_property
    def table_solvers(self) -> list[str]:
        """The solvers of the short table, best first."""
        analysis = self.analysis
        own = analysis.placed_own[:4]
        rows = _RIVAL_ROWS + len(own) if own and analysis.dataset.suites else _ROWS
        order = [solver for solver in analysis.placed if solver in analysis.shown]
        return featured(analysis.comparison, order, rows) if self.subject else []

    @cached_property
    def tests(self) -> pd.DataFrame:
        return self.analysis.tests_of(self.subject)

    def opponents(self, outcome: int) -> list[str]:
        """Return the solvers that the subject beats significantly (1), loses to (-1), or neither (0)."""
        outcomes = self.tests["effect"].gt(0).map({True: 1, False: -1}).where(self.tests["significant"], 0)
        return list(self.tests.index[outcomes == outcome])

    @cached_property
    def twins(self) -> list[str]:
        """The other solvers whose runs are identical with the subject's."""
        twins = self.analysis.twins
        others = (solver for solver in self.analysis.placed if solver != self.subject)
        return [
            solver for solver in others if solver in twins and twins[solver] == twins.get(str(self.subject))
        ]

    @property
    def best_solvers(self) -> list[str]:
        """The solvers in first place, and those that a test did not show to be worse than the leader."""
        analysis = self.analysis
        tests = analysis.tests_of(analysis.placed[0])
        first = analysis.ranking.loc[analysis.ranking["place"] == 1, "solver"]
        return [
            solver for solver in analysis.placed if solver in {*first, *tests.index[~tests["significant"]]}
        ]

    @cached_property
    def spots(self) -> pd.DataFrame:
        """The subject's rows of `weak-spots`, with the largest deficit first."""
        spots = self.analysis.weak_spots
        if spots is None or self.subject not in self.analysis.comparison.challengers:
            return pd.DataFrame(columns=["by", "weakness", "strength", "tested"], dtype=bool)
        rows = spots[spots["solver"] == self.subject].sort_values("deficit", ascending=False, kind="stable")
        return rows.assign(
            title=list(map(group_title, rows["by"], rows["group"])), tested=rows["deficit_low"].notna()
        )

    @cached_property
    def main_spot(self) -> pd.Series | None:
        """The row of `spots` that the verdict describes in full, if there is one.

        It is the largest deficit in the main grouping, if that is significant or could not be tested.
        Otherwise it is the largest significant deficit.
        """
        spots = self.spots
        if spots.empty:
            return None
        main = spots[spots["by"] == self.analysis.groupings[0]]
        untested = main.head(1).query(f"not tested and deficit >= {RESOLUTION}")
        choices = pd.concat([untested, main[main["weakness"]], spots[spots["weakness"]]])
        return choices.iloc[0] if len(choices) else None

    @property
    def lacking(self) -> list[str]:
        """The reasons why problems are not ranked, each with the number of those problems."""
        comparison = self.analysis.comparison
        lacking = (~comparison.problems["disproved"]).sum() - comparison.all_cells["solver"].value_counts()
        reasons = [f"{solver} lacks {count:,}" for solver, count in lacking[lacking > 0].iloc[::-1].items()]
        complete = comparison.all_cells.groupby("problem").size().eq(len(comparison.solvers)).sum()
        apart = complete - len(comparison.ranked)
        return [*reasons, f"{apart:,} with no draw in common"] if apart else reasons

    @property
    def mixed_versions(self) -> dict[str, list[str]]:
        """The libraries of which the runs used several versions."""
        found: dict[str, set[str]] = {}
        for setup in self.analysis.dataset.setups:
            # The tests of every release check that it still reproduces the archives.
            if not setup.archived:
                for library, versions in setup.versions.items():
                    found.setdefault(library, set()).update(versions)
        return {library: sorted(versions) for library, versions in found.items() if len(versions) > 1}

    def _options(self) -> list[str]:
        """Return what each swept option does, the largest effect first."""
        analysis = self.analysis
        scores = analysis.ranking.set_index("solver")[analysis.measure.column]
        findings = []
        for option in swept_options(analysis.comparison.runs, analysis.comparison.sweeps):
            # Runs that never scored are alike whatever the option does.
            if analysis.unplaced.issuperset(chain(*option.solvers.values())):
                continue
            means = pd.Series({value: scores[solvers].mean() for value, solvers in option.solvers.items()})
            sentence = ties.tied_values(option, analysis.twins)
            if len(option.tied_values(analysis.twins)) > 1:
                facts = {"option": option, "means": means, "ranks": rates.places(means, analysis.measure)}
                sentence = f"{prose.text('verdict', 'option', analysis, **facts)} {sentence}".strip()
            findings.append((means.max() - means.min(), sentence))
        return [text for _, text in sorted(findings, key=lambda finding: -finding[0])]
