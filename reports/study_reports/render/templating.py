"""What the web page and the LaTeX documents share: the template engine and the references."""

import tomllib
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from study_reports import __version__
from study_reports.document.model import Passage, Plot
from study_reports.tables.model import Table


def environment(**options: Any) -> Environment:
    engine = Environment(
        loader=PackageLoader("study_reports.render"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options,
    )
    engine.globals.update(version=__version__)
    engine.filters.update(citation=_citation)
    engine.tests.update(figure=lambda item: isinstance(item, Plot))
    return engine


def references(citing: Iterable[Passage | Plot | Table]) -> dict[str, dict[str, Any]]:
    """Return the fields of each work that is cited, by key, in the order of citation."""
    known = tomllib.loads((files("study_reports.render") / "templates/references.toml").read_text("utf-8"))
    return {item.source: known[item.source] for item in citing if not isinstance(item, Table) and item.source}


def _citation(fields: dict[str, Any]) -> str:
    authors = ", ".join(fields["author"]).replace(", others", " et al").rstrip(".")
    place = ", ".join(
        fields[key] for key in ("journal", "howpublished", "volume", "pages", "year") if key in fields
    )
    return f"{authors}. {fields['title']}. {place}." + (f" doi:{fields['doi']}" if "doi" in fields else "")
