"""Export the runs and traces for other programs."""

from pathlib import Path

from study_reports.data.dataset import Dataset, ReportError
from study_reports.data.publishing import for_export
from study_reports.export.ioh import write_ioh
from study_reports.render.spreadsheet import write_csv


def export(dataset: Dataset, format: str, path: Path, suite: Dataset | None = None) -> None:
    """Write the runs to the file `path` (csv, parquet), or runs and traces to the folder `path` (ioh).

    `suite` is the archive of the runs' suite, which fixes the function ids of the format ioh.
    """
    path = Path(path)
    dataset = for_export(dataset)
    if format not in ("csv", "parquet", "ioh"):
        raise ReportError(f"There is no export format '{format}'. Choose csv, parquet or ioh.")
    if format == "ioh":
        write_ioh(dataset, path, suite)
        return
    if path.is_dir():
        raise ReportError(
            f"Cannot export to {path}: it is a folder. Name a file, as {path / f'runs.{format}'}."
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    runs, traces = dataset.in_own_values()
    if format == "csv":
        write_csv(runs, path)
    else:
        runs.to_parquet(path, index=False)
        traces.to_parquet(traces_file(path), index=False)


def traces_file(runs_file: Path) -> Path:
    """Return the Parquet file that holds the traces, beside the one with the runs."""
    return runs_file.parent / f"{runs_file.name.removesuffix('.parquet')}.traces.parquet"
