"""The template engines of the web page and of the LaTeX files."""

import math
import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from study_reports import __version__
from study_reports.document.prose import CITE, settings
from study_reports.render.tex_text import breakable, labels, tex
from study_reports.tables.model import Column, Table

_PLACE = ("journal", "booktitle", "howpublished", "volume", "pages", "year")
#: Jinja's usual braces and percent signs mean something else in LaTeX.
_TEX_MARKS = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "<<",
    "variable_end_string": ">>",
    "comment_start_string": "<#",
    "comment_end_string": "#>",
}


def render(name: str, /, **values: Any) -> str:
    """Return the file of this name, from its template."""
    return _engine(name.endswith(".html")).get_template(f"{name}.jinja").render(**values)


@cache
def _engine(for_html: bool) -> Environment:
    options: dict[str, Any] = {"autoescape": True} if for_html else _TEX_MARKS
    engine = Environment(loader=PackageLoader("study_reports.render"), undefined=StrictUndefined, **options)
    engine.trim_blocks = engine.lstrip_blocks = engine.keep_trailing_newline = True
    engine.globals.update(version=__version__, CITE=CITE, works=settings("references"))
    engine.filters.update(citation=_citation, rows=_html_rows)
    engine.filters.update(tex=tex, prose=breakable, labels=labels, braced=_braced)
    engine.tests.update(table=lambda content: isinstance(content, Table))
    return engine


def _citation(key: str) -> str:
    """Return the entry of a bibliography for the work with this key."""
    work = settings("references")[key]
    authors = ", ".join(work["author"]).replace(", others", " et al")
    place = [work[field] for field in _PLACE if field in work]
    doi = f" doi:{work['doi']}" if "doi" in work else ""
    return f"{authors}. {work['title']}. {', '.join(place)}.{doi}"


def _braced(source: str) -> str:
    """Put braces around each accented letter, because only then does BibTeX take it for one character."""
    return re.sub(r"\\\S\{\w\}", r"{\g<0>}", source)


def _html_rows(table: Table, start: int, stop: int) -> Markup:
    """Return these rows of a table. A template would take many times as long for them."""
    rows = ("".join(_html_cell(column, row) for column in table.columns) for row in range(start, stop))
    return Markup("\n".join(f"<tr>{cells}</tr>" for cells in rows))


def _html_cell(column: Column, row: int) -> str:
    text = f"<b>{escape(column.texts[row])}</b>" if column.is_bold(row) else escape(column.texts[row])
    if column.numbers is None:
        return f'<td class="text">{text}</td>'
    number = column.numbers[row] if row < len(column.numbers) else math.nan
    order = "" if math.isnan(number) else f"{number:.10g}".replace("inf", "Infinity")
    return f'<td data-key="{order}">{text}</td>'
