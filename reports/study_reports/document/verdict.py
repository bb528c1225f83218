"""The values of the verdict, taken from the tables. `texts/verdict.jinja` is the form that they fill."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

import pandas as pd

from study_reports.data import success_rule
from study_reports.document import problems, prose, ties
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.comparison import Comparison
from study_reports.metrics.options import swept_options
from study_reports.metrics.rates import places
from study_reports.metrics.standing import group_title, shortlist
from study_reports.statistics.estimates import weighted_quantiles
from study_reports.statistics.ranks import RESOLUTION
from study_reports.wording import listed, solver_name

#: The slots of each part of the form, in the order of reading.
FORM: dict[str, list[str]] = prose.settings("layout")["verdict"]
#: The most rows of a short table: beside the user's solvers on a suite, and in any other report.
_RIVAL_ROWS = 6
_ROWS = 12


class Place(NamedTuple):
    number: int
    joint: bool
    of: int


class Verdict:
    """The verdict on one solver, the `subject`. That is the user's best solver, or else the leader.

    Only a verdict for the screen may have `whole_paths` in its commands.
    """

    def __init__(self, analysis: Analysis, whole_paths: bool = False) -> None:
        self.analysis = analysis
        self.measure = analysis.measure
        # If all of the user's solvers failed on a suite, the stored solvers are no answer.
        about_own = analysis.placed_own or (analysis.comparison.on_suite and analysis.comparison.own)
        self.subject = next(iter(analysis.placed_own if about_own else analysis.placed), None)
        #: The slots that are not in the template. Their sentences may have a command as a second line.
        self._computed: dict[str, Callable[[], Iterable[str]]] = {
            "problems": partial(problems.problems, analysis, whole_paths),
            "rivals_problems": partial(problems.rivals_problems, analysis, whole_paths),
            "skips": partial(problems.skips, analysis),
            "ties": self._ties,
            "options": self._options,
        }

    def slot(self, name: str) -> list[str]:
        """Return the findings of one slot of the form."""
        if name in self._computed:
            return list(self._computed[name]())
        facts = {"verdict": self, "subject": self.subject, "measure": self.measure, "named": self._named}
        return prose.paragraphs("verdict", name, self.analysis, **facts)

    def part(self, name: str) -> list[str]:
        return [sentence for slot in FORM[name] for sentence in self.slot(slot)]

    def place_among(self, comparison: Comparison) -> Place:
        scores = comparison.cells.groupby("solver")[self.measure.column].mean()
        ranks = places(scores.drop(self.analysis.unplaced, errors="ignore"), self.measure)
        return Place(int(ranks[self.subject]), (ranks == ranks[self.subject]).sum() > 1, len(ranks))

    @cached_property
    def table_solvers(self) -> list[str]:
        """The solvers of the short table, starting with those that it needs most."""
        analysis = self.analysis
        own = analysis.placed_own[:4]
        rows = _RIVAL_ROWS + len(own) if own and analysis.dataset.suites else _ROWS
        order = [solver for solver in analysis.placed if solver in analysis.shown]
        return shortlist(analysis.comparison, order)[:rows] if self.subject else []

    @cached_property
    def twins(self) -> list[str]:
        """The other solvers whose runs are identical with the subject's."""
        twins = self.analysis.twins
        if self.subject not in twins:
            return []
        others = (solver for solver in self.analysis.placed if solver != self.subject)
        return [solver for solver in others if twins.get(solver) == twins[self.subject]]

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The subject's tests in the measure, as far as they could be significant, best opponent first."""
        if not self.analysis.tests or not self.subject:
            return pd.DataFrame(columns=["effect", "significant", "growth"], dtype=bool)
        tests = self.analysis.tests[self.analysis.measure_name].of(self.subject)
        tests = tests.loc[[solver for solver in self.analysis.placed if solver != self.subject]]
        return tests[tests["testable"]]

    def opponents(self, outcome: int) -> list[str]:
        """Return the solvers that the subject beats significantly (1), loses to (-1), or neither (0)."""
        outcomes = self.tests["effect"].gt(0).map({True: 1, False: -1}).where(self.tests["significant"], 0)
        return list(self.tests.index[outcomes == outcome])

    @property
    def closest_tests(self) -> pd.DataFrame:
        """The tests against the user's next version, and against the only rival or the best undecided one.

        `needed` is the number of rounds that would settle the test, or without rounds a factor of blocks.
        """
        tests = self.tests.drop(self.twins, errors="ignore")
        is_own = tests.index.isin(self.analysis.placed_own)
        versions = tests[is_own]
        rivals = tests[~is_own]
        tests = pd.concat([versions[:1], rivals if len(rivals) == 1 else rivals[~rivals["significant"]][:1]])
        growth = tests["growth"].astype(float)
        rounds = self.analysis.rounds_to_settle(growth)
        return tests.assign(needed=rounds if self.analysis.has_rounds else growth.clip(lower=1.5))

    @cached_property
    def spots(self) -> pd.DataFrame:
        """The subject's rows of `weak-spots`, with the largest deficit first."""
        analysis = self.analysis
        if self.subject not in analysis.comparison.challengers:
            return pd.DataFrame(columns=["by", "weakness", "strength", "tested"], dtype=bool)
        rows = analysis.weak_spots[analysis.weak_spots["solver"] == self.subject]
        rows = rows[rows.duplicated("by", keep=False)].sort_values("deficit", ascending=False, kind="stable")
        titles = list(map(group_title, rows["by"], rows["group"]))
        return rows.assign(title=titles, tested=rows["deficit_low"].notna())

    @cached_property
    def main_spot(self) -> pd.Series | None:
        """The row of `spots` that the verdict describes in full, if there is one.

        It is the largest deficit in the main grouping, if that is significant or could not be tested.
        Otherwise it is the largest significant deficit.
        """
        spots = self.spots
        if spots.empty:
            return None
        main = spots[spots["by"] == self.analysis.main_grouping]
        largest = (main if len(main) else spots).head(1)
        untested = largest[~largest["tested"] & (largest["deficit"] >= RESOLUTION)]
        choices = pd.concat([untested, main[main["weakness"]], spots[spots["weakness"]]])
        return choices.iloc[0] if len(choices) else None

    @property
    def other_weaknesses(self) -> list[str]:
        """The other groups with a significant deficit, each with its deficit, the largest first."""
        if self.main_spot is None:
            return []
        rows = self.spots[self.spots["weakness"]].drop(self.main_spot.name, errors="ignore")
        return [
            f"{row.title} ({self.analysis.deficit_measure.number(row.deficit)})" for row in rows.itertuples()
        ]

    @property
    def decoded_gap(self) -> float | None:
        """The median gap of the subject's decoded solutions, if all of its runs that scored have one."""
        runs = self.analysis.comparison.runs
        runs = runs[runs["solver"] == self.subject]
        gaps = success_rule.gap(runs["decoded_value"], runs["decoded_optimum"])
        if gaps.isna().all() or (gaps.isna() & runs["best"].notna()).any():
            return None
        return weighted_quantiles(gaps.fillna(math.inf).clip(lower=0), runs["weight"], [0.5])[0]

    @property
    def other_leaders(self) -> Iterable[tuple[str, str, bool]]:
        """The settings of `sensitivity` with another leader, that solver, and whether its lead is certain."""
        if not self.subject:
            return
        settings = dict(list(self.analysis.sensitivity.groupby(["convention", "setting"], sort=False)))
        leads = settings.pop(("reported", ""))["place"].eq(1).to_numpy()
        for setting, rows in settings.items():
            leaders = rows[leads]
            others = rows[~leads].set_index("solver")
            if others["most"].max() > leaders["least"].max():
                is_sure = others["least"].max() > leaders["most"].max()
                yield " ".join(setting), others["least" if is_sure else "most"].idxmax(), is_sure

    @property
    def published_records(self) -> pd.DataFrame:
        """The best run on each graph whose decoded solution beats a published value."""
        runs = self.analysis.comparison.all_runs
        runs = runs[runs["record"] & (runs["optimum_source"] != "")].query("decoded_value > decoded_optimum")
        return runs.sort_values("decoded_value").drop_duplicates(["instance", "task"], keep="last")

    @property
    def absent(self) -> list[str]:
        """The solvers that have no run to be ranked by."""
        runs = self.analysis.comparison.all_runs
        attempted = set(runs.loc[runs["status"] != "skipped", "solver"])
        return sorted(
            self.analysis.dataset.solvers.keys()
            - {*attempted, *self.analysis.comparison.solvers, *self.analysis.unplaced}
        )

    @property
    def lacking(self) -> list[str]:
        """The reasons why problems are not ranked, each with the number of those problems."""
        comparison = self.analysis.comparison
        lacking = (~comparison.problems["disproved"]).sum() - comparison.all_cells["solver"].value_counts()
        reasons = [f"{solver} lacks {count:,}" for solver, count in lacking[lacking > 0].iloc[::-1].items()]
        complete = comparison.all_cells.groupby("problem").size().eq(len(comparison.solvers)).sum()
        apart = complete - len(comparison.ranked)
        return [*reasons, f"{apart:,} with no draw in common"] if apart else reasons

    def _ties(self) -> Iterator[str]:
        if self.subject and self.twins:
            yield ties.tied_solvers([self.subject, *self.twins])

    def _options(self) -> Iterator[str]:
        """Yield what each swept option does, the largest effect first."""
        analysis = self.analysis
        if not self.subject:
            return
        scores = analysis.ranking.set_index("solver")[self.measure.column]
        findings = []
        for option in swept_options(analysis.comparison.runs, analysis.comparison.sweeps):
            # Runs that never scored are alike whatever the option does.
            if analysis.unplaced.issuperset(chain(*option.solvers.values())):
                continue
            means = pd.Series({value: scores[solvers].mean() for value, solvers in option.solvers.items()})
            sentences = [ties.tied_values(option, analysis.twins)]
            if len(option.tied_values(analysis.twins)) > 1:
                sentences.insert(
                    0, f"Option {option.title}, by {self.measure.title}: {self._extremes(means)}."
                )
            findings.append((means.max() - means.min(), " ".join(sentences).strip()))
        yield from (text for _, text in sorted(findings, key=lambda finding: -finding[0]))

    def _extremes(self, means: pd.Series) -> str:
        """Return the best and the worst values of an option, given the measure at each value."""
        ranks = places(means, self.measure)
        if ranks.max() == 1:
            return f"all values give {self.measure.show(means.iloc[0])}"
        best, worst = (
            f"{listed(tied.index, 3)} ({self.measure.show(tied.iloc[0])})"
            for tied in (means[ranks == 1], means[ranks == ranks.max()])
        )
        return f"best {best}, worst {worst}, without a test"

    def _named(self, solvers: list[str], most: int = 3) -> str:
        return listed((solver_name(solver, self.analysis.comparison.baselines) for solver in solvers), most)
