"""Write a report: index.html, the LaTeX documents, tables/ and figures/."""

from functools import partial
from pathlib import Path

from study_reports.document.contents import compose
from study_reports.document.model import Document
from study_reports.files import label_prefix, replacing
from study_reports.metrics.analysis import Analysis
from study_reports.plots.style import save
from study_reports.plots.theme import WIDTH
from study_reports.render.forking import do_all
from study_reports.render.page import write_html
from study_reports.render.paper import write_tex
from study_reports.render.spreadsheet import write_csv
from study_reports.render.tex_table import tex_table


def write_report(analysis: Analysis, folder: Path, processes: int = 1, width: float = WIDTH) -> None:
    """Write the report into `folder`, replacing only an earlier report's files. `width` is in millimetres."""
    document = compose(analysis, width)
    prefix = label_prefix(Path(folder))
    with replacing(Path(folder), "report") as draft:
        tables = draft / "tables"
        figures = draft / "figures"
        tables.mkdir()
        figures.mkdir()
        drawing = [partial(save, plot.draw, figures / name) for name, plot in document.plots.items()]
        do_all([*drawing, partial(_write_tables, document, tables, prefix)], processes)
        write_html(document, draft)
        write_tex(document, draft, prefix)


def _write_tables(document: Document, folder: Path, prefix: str) -> None:
    for name, table in document.tables.items():
        (folder / f"{name}.tex").write_text(tex_table(table, document.theme.narrow, prefix), encoding="ascii")
        write_csv(table.data, folder / f"{name}.csv")
