"""Export the runs of result folders."""

from collections.abc import Sequence
from pathlib import Path

from study.campaign.planning.suites import VERSIONS, suite_named
from study.campaign.results.folders import archive
from study.campaign.results.reporting import as_bad_input
from study.campaign.results.tables import read_dataset
from study_reports.data.dataset import Dataset
from study_reports.data.merging import merge
from study_reports.export.formats import export


def export_folders(folders: Sequence[Path], format: str, path: Path) -> int:
    """Write the merged runs of the folders, without any suite's stored rivals, and return their number."""
    with as_bad_input():
        dataset = merge(map(read_dataset, folders))
        export(dataset, format, path, _whole_suite(dataset) if format == "ioh" else None)
    return len(dataset.runs)


def _whole_suite(dataset: Dataset) -> Dataset | None:
    """Return the archive of the suite that the runs belong to, or None unless there is exactly one."""
    versions = {suite_named(name).version for name in dataset.suites}
    # A suite may also have been run as a campaign, as in `study run core-1`.
    versions |= {setup.name for setup in dataset.setups if setup.name in VERSIONS}
    return archive(suite_named(versions.pop())).dataset if len(versions) == 1 else None
