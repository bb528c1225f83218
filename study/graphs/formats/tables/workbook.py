"""Convert a sheet of an Excel workbook to CSV. Line numbers in messages are the sheet's row numbers."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from study.graphs.formats.libraries import read_by_library
from study.graphs.limits import MAX_EDGES
from study.graphs.request import Request

_MOST_ROWS = 2**20
#: This includes empty cells, which take no space in the file. The largest complete matrix has fewer cells.
_MOST_CELLS = 2 * MAX_EDGES + _MOST_ROWS


def _rows(request: Request, sheet: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the rows of a sheet, and refuse a sheet that is over the limits."""
    sheet.reset_dimensions()  # Some programs announce too few cells, and a damaged file too many.
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _MOST_ROWS or number * len(row) > _MOST_CELLS:
            cause = f"the sheet {sheet.title} is over the limit of {_MOST_CELLS:,} cells"
            raise request.error(None, f"{cause}. Delete what is far outside the table.")
        yield row


def _has_table(request: Request, sheet: Any) -> bool:
    """Return whether a sheet has a row of several cells, unlike an empty sheet or one of notes."""
    return any(sum(cell.value is not None for cell in row) > 1 for row in _rows(request, sheet))


def sheet_as_csv(request: Request, data: bytes) -> str:
    """Return the cells of the chosen sheet as CSV.

    This calls openpyxl directly, because pandas would fill the whole rectangle up to the farthest cell.
    """
    from openpyxl import load_workbook  # type: ignore[import-untyped]

    with read_by_library(request, "an Excel workbook"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        tables = [sheet.title for sheet in book.worksheets if request.part or _has_table(request, sheet)]
        name = request.named_part("xlsx", tables or book.sheetnames[:1], "sheets")
        content = io.StringIO()
        writer = csv.writer(content)
        unset = set()
        for row in _rows(request, book[name]):
            texts = ("" if cell.value is None else str(cell.value) for cell in row)
            writer.writerow(" ".join(text.splitlines()) for text in texts)
            # Only the cells that are in the file have a coordinate.
            empty = (cell for cell in row if cell.value is None and cell.data_type == "n")
            unset |= {cell.coordinate for cell in empty if hasattr(cell, "coordinate")}
        if unset:
            _check_formulas(request, load_workbook(io.BytesIO(data), read_only=True)[name], unset)
    return content.getvalue()


def _check_formulas(request: Request, sheet: Any, unset: set[str]) -> None:
    """Refuse a formula without a stored value. Libraries save such formulas, and we compute none."""
    for row in _rows(request, sheet):
        for cell in row:
            if cell.data_type == "f" and cell.coordinate in unset:
                cause = f"the formula in {cell.coordinate} has no stored value"
                raise request.error(None, f"{cause}. Open the workbook in a spreadsheet program and save it.")
