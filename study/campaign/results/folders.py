"""Open result folders: the user's, the archives of their suites, and other people's folders as rivals."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from study.campaign.planning.suites import Function, Suite, suite_named
from study.campaign.results.tables import read_store
from study.errors import InputError
from study_adapters.registry import BUILT_IN
from study_reports.data.dataset import Dataset, Setup
from study_reports.data.traces import Traces


class Part(NamedTuple):
    """The runs of one folder."""

    dataset: Dataset
    folder: Path
    #: Each run's row in the store.
    result_ids: dict[int, int]

    @property
    def setup(self) -> Setup:
        return self.dataset.setups[0]

    def with_setup(self, **changes: Any) -> "Part":
        return self._replace(dataset=replace(self.dataset, setups=(replace(self.setup, **changes),)))


def opened(folders: Sequence[Path]) -> list[Part]:
    """Return the runs of these folders, followed by the archive of each suite that they were run on."""
    parts = list(map(_part, folders))
    parts = [_apart_from_other_draws(part, parts) for part in parts]
    setups = [part.setup for part in parts if part.setup.suite and not part.setup.archived]
    suites = [suite_named(setup.suite) for setup in setups]
    # Where one folder has a whole suite and another its quick part, the whole archive serves both.
    widest = {suite.version: suite for suite in sorted(suites, key=lambda suite: not suite.quick)}
    # The user's solver keeps its label, even if a later release stores another under it.
    taken = {label for setup in setups for label in setup.solvers}
    return parts + [archive(suite, taken) for suite in widest.values()]


def archive(suite: Suite, without: Set[str] = frozenset()) -> Part:
    """Return the stored runs of the suite's rivals, except those with the labels in `without`."""
    suite = replace(suite, fresh=None)
    part = _within(suite, _part(suite.archive), without)
    return part.with_setup(name=suite.name, planned=len(part.dataset.runs))


def rival(folder: Path, suites: Sequence[str], taken: Set[str]) -> Part:
    """Return the runs of someone else's folder, which must cover the suites being compared.

    A solver whose label is `taken` gets the folder's name in front of it, as in `theirs/solve`.
    """
    part = _part(folder)
    for suite in map(suite_named, suites):
        theirs = suite_named(part.setup.suite) if part.setup.suite else None
        if theirs is None or theirs.version != suite.version or theirs.quick > suite.quick:
            raise InputError(
                f"{folder} cannot be a rival on the suite {suite.name}, because it holds results of "
                f"{f'the suite {theirs.name}' if theirs else 'a campaign that is not a suite'}. "
                "Name a folder that 'study compare' wrote for the same suite."
            )
        if theirs.quick < suite.quick:
            part = _within(suite, part)
            part = part.with_setup(planned=len(part.dataset.runs))
    labels = {label: label for label in part.setup.solvers}
    for label in labels:
        while labels[label] in taken:
            labels[label] = f"{folder.resolve().name}/{labels[label]}"
    return _relabelled(part, labels).with_setup(rival=True)


def _apart_from_other_draws(part: Part, parts: Sequence[Part]) -> Part:
    """Add the seed to the label of a solver on fresh draws, if that label also has runs on other draws."""
    if part.setup.fresh is None:
        return part
    taken = {
        *BUILT_IN,
        *(label for each in parts if each.setup.fresh != part.setup.fresh for label in each.setup.solvers),
    }
    suffix = f" (fresh {part.setup.fresh})"
    return _relabelled(part, {label: label + suffix * (label in taken) for label in part.setup.solvers})


def _relabelled(part: Part, labels: Mapping[str, str]) -> Part:
    runs = part.dataset.runs.assign(solver=part.dataset.runs["solver"].map(labels))
    solvers = {labels[label]: text for label, text in part.setup.solvers.items()}
    user_code = frozenset(labels[label] for label in part.setup.user_code)
    return part._replace(dataset=replace(part.dataset, runs=runs)).with_setup(
        solvers=solvers, user_code=user_code
    )


def _within(suite: Suite, part: Part, without: Set[str] = frozenset()) -> Part:
    """Return the runs that belong to the suite, or to its quick part."""
    dataset = part.dataset
    functions = map(Function._make, dataset.runs[list(Function._fields)].itertuples(index=False))
    runs = dataset.runs.loc[list(map(suite.has, functions))]
    runs = runs[~runs["solver"].isin(without)]
    solvers = {label: text for label, text in part.setup.solvers.items() if label not in without}
    traces = Traces(dataset.traces, runs["run"]).renumbered(runs["run"])
    part = part._replace(dataset=replace(dataset, runs=runs.reset_index(drop=True), traces=traces))
    return part.with_setup(suite=suite.name, finished=len(runs), solvers=solvers)


def _part(folder: Path) -> Part:
    """Read one folder. Its set-up spells the path as the user did, for the commands that replay its runs."""
    dataset, result_ids = read_store(folder)
    runs = dataset.runs
    user_code = frozenset(runs.loc[~runs["solver_id"].isin(dataset.setups[0].built_in), "solver"])
    part = Part(dataset, folder.absolute(), result_ids).with_setup(folder=str(folder), user_code=user_code)
    if not part.setup.suite or part.setup.archived or (suite := suite_named(part.setup.suite)).fresh is None:
        return part
    published = replace(suite, fresh=None).name
    return part.with_setup(suite=published, fresh=suite.fresh, first_draw=suite.first_draw)
