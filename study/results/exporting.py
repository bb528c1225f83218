"""Export the runs of result folders."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from study.problems.graph.instances.rounds import function_number
from study.results.folders import stored_rivals
from study.results.reporting import as_bad_input
from study.results.tables import read_dataset
from study.suites.suite import VERSIONS, suite_named
from study_reports.data.dataset import Dataset
from study_reports.data.merging import merge
from study_reports.export.formats import export
from study_reports.race.games import RACE


def export_folders(folders: Sequence[Path], format: str, path: Path) -> int:
    """Write the merged runs of the folders, without any suite's stored rivals, and return their number."""
    with as_bad_input():
        dataset = merge(map(read_dataset, folders))
        if format == "ioh":
            export(_with_numbers_in_rounds(dataset), format, path, _whole_suite(dataset))
        else:
            export(dataset, format, path, None)
    return len(dataset.runs)


def _with_numbers_in_rounds(dataset: Dataset) -> Dataset:
    """Add the column `function_number`, which goes on from the 108 functions of the first round."""
    runs = dataset.runs
    return replace(
        dataset, runs=runs.assign(function_number=[*map(function_number, runs["instance"], runs["variant"])])
    )


def _whole_suite(dataset: Dataset) -> Dataset | None:
    """Return the archive of the suite that the runs belong to, or None unless there is exactly one."""
    versions = {suite_named(name).version for name in dataset.suites if name != RACE}
    # A suite may also have been run as a campaign, as in `study run core-1`.
    versions |= {setup.name for setup in dataset.setups if setup.name in VERSIONS}
    return stored_rivals(suite_named(versions.pop())).dataset if len(versions) == 1 else None
