"""Export the runs of result folders."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from study.problems.sources import source_named
from study.results.folders import stored_rivals
from study.results.reporting import as_bad_input
from study.results.tables import StoredResults, read_store
from study.store.reader import left_out_sentence
from study.suites import archive
from study.suites.selection import Selection
from study.suites.suite import VERSIONS
from study_reports.data.dataset import Dataset
from study_reports.data.merging import merge
from study_reports.export.formats import export
from study_reports.wording import plural


def export_folders(folders: Sequence[Path], format: str, path: Path) -> list[str]:
    """Write the merged runs of the folders, and return sentences on what was written and left out."""
    stores = [(store, read_store(store)) for folder in folders for store in archive.stores_in(folder)]
    results = [each for _, each in stores]
    with as_bad_input():
        dataset = merge(_from_folder(each.dataset, store) for store, each in stores)
        if format == "ioh":
            export(_with_function_numbers(dataset, results[0].source), format, path, _whole_suite(results))
        else:
            export(dataset, format, path, None)

    sentences = [f"Exported {plural(len(dataset.runs), 'run')} to {path}"]
    sentences += [left_out_sentence(store, each.left_out) for store, each in stores if each.left_out]
    if any(each.selection and not each.dataset.setups[0].archived for each in results):
        sentences.append("The rivals' runs are left out. In Python, study.load(DIR).runs has them too.")
    return sentences


def _from_folder(dataset: Dataset, folder: Path) -> Dataset:
    """Return the dataset with the folder that the column `folder` is to name."""
    return replace(dataset, setups=(replace(dataset.setups[0], folder=str(folder)),))


def _with_function_numbers(dataset: Dataset, source: str) -> Dataset:
    """Add the column `function_number`, which goes on from the functions of the first round."""
    runs = dataset.runs
    numbers = list(map(source_named(source).function_number, runs["instance"], runs["variant"]))
    return replace(dataset, runs=runs.assign(function_number=numbers))


def _whole_suite(results: Sequence[StoredResults]) -> Dataset | None:
    """Return the archive of the suite that the runs belong to, or None unless there is exactly one."""
    # A suite may also have been run as a campaign, as in `study run core-1`.
    names = {each.selection["version"] if each.selection else each.dataset.setups[0].name for each in results}
    versions = names & VERSIONS.keys()
    return stored_rivals(Selection(VERSIONS[versions.pop()])).dataset if len(versions) == 1 else None
