"""Write report.tex of at most eight pages, appendix.tex with the rest, and report.bib."""

import math
import re
from functools import partial
from pathlib import Path

from PIL import Image

from study_reports.document.model import Document, Plot
from study_reports.render import tex_table
from study_reports.render.templating import citation, cited, environment
from study_reports.render.tex_text import breakable, labels, tex, width
from study_reports.tables.model import Table

MOST_PAGES = 8
# The page of base.tex.jinja, in points.
_WIDTH = 455
_HEIGHT = 690
_TALLEST_FIGURE = 0.8 * _HEIGHT
#: The short paper has room for this many of the verdict's sentences. The appendix has any others.
_MOST_SENTENCES = 16
#: Jinja's usual braces and percent signs mean something else in LaTeX.
_MARKS = {"block": ("<%", "%>"), "variable": ("<<", ">>"), "comment": ("<#", "#>")}
_DELIMITERS = {
    f"{kind}_{end}_string": _MARKS[kind][end == "end"] for kind in _MARKS for end in ("start", "end")
}


def write_tex(document: Document, folder: Path, prefix: str) -> None:
    """Write the documents beside the figures, which must already be in `folder`. Labels get the `prefix`."""
    engine = environment(**_DELIMITERS)
    engine.filters.update(tex=breakable, field=tex, braced=_braced, labels=partial(labels, prefix=prefix))
    sentences = [text for part in ("problems", "answer", "advice") for text in document.verdict.part(part)]
    first = sentences[:_MOST_SENTENCES]
    later = sentences[_MOST_SENTENCES:]
    shown = _fitting(document, first, folder)
    rest = [plot for plot in document.plots.values() if plot not in shown]
    for name, said, references in (
        ("report.tex", first, cited(document.method, shown)),
        ("appendix.tex", later + document.verdict.part("details"), cited("", rest)),
        ("report.bib", [], cited(document.method, document.plots.values())),
    ):
        template = engine.get_template(f"{name}.jinja")
        source = template.render(document=document, sentences=said, shown=shown, references=references)
        (folder / name).write_text(source, encoding="ascii")


def _fitting(document: Document, sentences: list[str], folder: Path) -> list[Table | Plot]:
    """Return the paper's tables and figures that fit its pages, by an upper estimate of their sizes."""
    text = sum(map(_text_height, [document.title * 2, *sentences, document.method])) + 220
    bibliography = [
        60.0,
        *(_text_height(citation(key), 9.5, 0) for key in cited(document.method, document.paper)),
    ]
    shown = []
    boxes = [12.0] * math.ceil(text / 12)
    for item in document.paper:
        if isinstance(item, Table):
            own = tex_table.heights(item, document.theme.narrow)
        else:
            with Image.open(folder / "figures" / f"{item.name}.png") as image:
                height = min(document.theme.width, _WIDTH) * image.height / image.width
            own = [min(height, _TALLEST_FIGURE) + _text_height(item.caption) + 30]
        if _pages([*boxes, *own, *bibliography]) <= MOST_PAGES:
            shown.append(item)
            boxes += own
    return shown


def _braced(source: str) -> str:
    """Put braces around each accented letter, because only then does BibTeX take it for one character."""
    return re.sub(r"\\\S\{\w\}", r"{\g<0>}", source)


def _text_height(text: str, line: float = 12, space: float = 6) -> float:
    """Estimate the height of a paragraph whose lines are `line` points apart."""
    return line * math.ceil(0.875 * line * width(text) / _WIDTH) + space


def _pages(boxes: list[float]) -> int:
    """Return the number of pages that boxes of these heights fill, in this order."""
    pages = 1
    used = 0.0
    for height in boxes:
        pages, used = (pages, used + height) if used + height <= _HEIGHT else (pages + 1, height)
    return pages
