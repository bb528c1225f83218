"""Write a report: index.html, report.tex, method.tex, report.bib, tables/ and figures/."""

import base64
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from study_reports.document.model import Catalogue, Exhibit
from study_reports.document.prose import CITE
from study_reports.files import label_prefix, replacing
from study_reports.plots.figures import Plot
from study_reports.plots.style import save
from study_reports.render.spreadsheet import write_csv
from study_reports.render.templating import render
from study_reports.render.tex_table import MOST_LISTED, floats
from study_reports.tables.model import Table
from study_reports.wording import WIDTH

#: The figures that a forked process has inherited, by the stems of their files.
_inherited: dict[Path, Plot] = {}


def write_report(catalogue: Catalogue, folder: Path, processes: int = 1, everything: bool = False) -> None:
    """Write the report into `folder`, replacing only an earlier report's files."""
    document = catalogue.document(everything)
    exhibits = document.exhibits
    typeset = [each for each in exhibits if everything or not getattr(each.content, "is_list", False)]
    texts = [document.method, *(each.caption for each in exhibits)]
    references = list(dict.fromkeys(key for text in texts for key in text.split(CITE)[1::2]))
    prefix = label_prefix(folder)
    values = {"document": document, "typeset": typeset, "references": references, "width": catalogue.width}
    with replacing(folder, "report") as draft:
        for exhibit in exhibits:
            (draft / exhibit.path).parent.mkdir(exist_ok=True)
        plots = {draft / each.path: each.content for each in exhibits if isinstance(each.content, Plot)}
        with _drawing(plots, processes):
            for exhibit in exhibits:
                if isinstance(exhibit.content, Table):
                    write_csv(exhibit.content.data, draft / f"{exhibit.path}.csv")
            for exhibit in typeset:
                (draft / f"{exhibit.path}.tex").write_text(as_tex(exhibit, catalogue.width, prefix), "ascii")
            for name in ("report.tex", "report.bib", *(["method.tex"] if document.method else [])):
                (draft / name).write_text(render(name, prefix=prefix, **values), "ascii")
            explorer = document.explorer()
        images = {
            stem.name: base64.b64encode(stem.with_suffix(".png").read_bytes()).decode() for stem in plots
        }
        (draft / "index.html").write_text(
            render("index.html", images=images, explorer=explorer, **values), "utf-8"
        )


def as_tex(exhibit: Exhibit, width: float = WIDTH, prefix: str = "") -> str:
    """Return an exhibit's float. The `prefix` makes its label differ from that in another report."""
    if not isinstance(exhibit.content, Table):
        return render("figure.tex", exhibit=exhibit, width=width, prefix=prefix)
    return render(
        "table.tex",
        exhibit=exhibit,
        floats=floats(exhibit.content, width),
        prefix=prefix,
        most_listed=MOST_LISTED,
    )


@contextmanager
def _drawing(plots: dict[Path, Plot], processes: int) -> Iterator[None]:
    """Save the figures, in forked processes while the block runs. Those need not import anything again."""
    # The system libraries of macOS do not survive a fork.
    if min(processes, len(plots)) < 2 or sys.platform != "linux":
        for stem, plot in plots.items():
            save(plot.draw, stem)
        yield
        return
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(min(processes, len(plots)), context, _inherited.update, (plots,)) as pool:
        # The slowest figure starts first.
        saved = pool.map(_save_inherited, sorted(plots, key=lambda stem: stem.name != "by-problem"))
        yield
        list(saved)


def _save_inherited(stem: Path) -> None:
    save(_inherited[stem].draw, stem)
