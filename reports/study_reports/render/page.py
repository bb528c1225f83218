"""Write index.html, a page that needs no other file and no network."""

import base64
import math
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup, escape

from study_reports.document.model import Document
from study_reports.render.templating import cited, environment
from study_reports.tables.model import MOST_LISTED, Column, Table

_MOST_SHOWN_CURVES = 8
_VIEWS = {"success": "Success rate (%)", "targets": "Targets reached (%)"}


def write_html(document: Document, folder: Path) -> None:
    """Write the page, with copies of the figures that are already in `folder`."""

    def embedded(name: str) -> str:
        return base64.b64encode((folder / "figures" / f"{name}.png").read_bytes()).decode()

    engine = environment(autoescape=True)
    engine.filters.update(embedded=embedded, rows=_html_rows)
    page = engine.get_template("index.html.jinja").render(
        document=document,
        chart=_chart(document) if document.curves else None,
        references=cited(document.method, document.plots.values()),
        most_listed=MOST_LISTED,
    )
    (folder / "index.html").write_text(page, encoding="utf-8")


def _chart(document: Document) -> dict[str, Any]:
    """Return the numbers of the interactive curve. Positions and shares are percentages of its frame."""
    theme = document.theme
    first = next(iter(document.curves.values()))
    costs = first.index.to_numpy()
    low, high = np.log10(costs[[0, -1]])
    places = (100 * (np.log10(costs) - low) / (high - low)).round(2)
    shown = [solver for solver in theme.featured if solver in first][:_MOST_SHOWN_CURVES]
    views = {
        "/".join(key): (100 * view.T).round(1).to_numpy().tolist() for key, view in document.curves.items()
    }
    measures, landscapes, dimensions = (dict.fromkeys(keys) for keys in zip(*document.curves, strict=True))
    lines = next(iter(views.values()))
    return {
        "choices": {
            "view": {name: _VIEWS[name] for name in measures},
            "landscape": {name: name or "all landscapes" for name in landscapes},
            "dimension": {name: f"n = {name}" if name else "all dimensions" for name in dimensions},
        },
        "data": {"costs": costs.tolist(), "places": places.tolist(), "views": views},
        "ticks": {
            f"{10.0**k:,.10g}": 100 * (k - low) / (high - low)
            for k in range(math.ceil(low), int(high // 1) + 1)
        },
        "lines": [
            {
                "solver": solver,
                "shown": solver in shown,
                "last": shares[-1],
                "points": " ".join(map("{},{}".format, places, shares)),
            }
            for solver, shares in zip(first, lines, strict=True)
        ],
    }


def _html_rows(table: Table) -> Markup:
    rows = range(min(len(table), MOST_LISTED) if table.listing else len(table))
    key = table.key_column
    cells = ("".join(_html_cell(column, row, column is key) for column in table.columns) for row in rows)
    return Markup("\n".join(f"<tr>{each}</tr>" for each in cells))


def _html_cell(column: Column, row: int, is_key: bool) -> str:
    if column.curves:
        points = (
            " ".join(f"{100 * x:.0f},{30 - 30 * y:.0f}" for x, y in curve) for curve in column.curves[row]
        )
        lines = "".join(f'<polyline points="{each}"/>' for each in points)
        return f'<td><svg class="pair" viewBox="0 0 100 30" role="img" aria-label="Curves">{lines}</svg></td>'
    text = str(escape(column.texts[row]))
    if column.marked and column.marked[row]:
        text = f"<b>{text}</b>"
    if column.numbers is None:
        return f'<td class="{"prose" if column.prose else "text"}{" key" if is_key else ""}">{text}</td>'
    number = column.numbers[row]
    order = "" if math.isnan(number) else f"{number:.10g}".replace("inf", "Infinity")
    return f'<td data-key="{order}">{text}</td>'
