"""Write index.html, a page that needs no other file and no network."""

import base64
import math
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup, escape

from study_reports.document.model import Document
from study_reports.render.templating import cited, environment
from study_reports.tables.model import Column, Table

_MOST_LISTED = 2000
_MOST_SHOWN_CURVES = 8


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
        most_listed=_MOST_LISTED,
    )
    (folder / "index.html").write_text(page, encoding="utf-8")


def _chart(document: Document) -> dict[str, Any]:
    """Return the numbers of the interactive curve. Positions and shares are percentages of its frame."""
    theme, first = document.theme, next(iter(document.curves.values()))
    costs = first.index.to_numpy()
    low, high = np.log10(costs[[0, -1]])
    places = (100 * (np.log10(costs) - low) / (high - low)).round(2)
    shown = [solver for solver in theme.featured if solver in first][:_MOST_SHOWN_CURVES]
    views = [(100 * view.T).round(1).to_numpy().tolist() for view in document.curves.values()]
    return {
        "data": {"costs": costs.tolist(), "places": places.tolist(), "views": views},
        "ticks": {
            f"{10.0**k:,.10g}": 100 * (k - low) / (high - low)
            for k in range(math.ceil(low), int(high // 1) + 1)
        },
        "lines": [
            {
                "solver": solver,
                "shown": solver in shown,
                "points": " ".join(map("{},{}".format, places, shares)),
            }
            for solver, shares in zip(first, views[0], strict=True)
        ],
    }


def _html_rows(table: Table) -> Markup:
    rows = min(len(table), _MOST_LISTED) if table.listing else len(table)
    return Markup(
        "\n".join(
            f"<tr>{''.join(_html_cell(column, row) for column in table.columns)}</tr>" for row in range(rows)
        )
    )


def _html_cell(column: Column, row: int) -> str:
    text = str(escape(column.texts[row]))
    if column.marked and column.marked[row]:
        text = f"<b>{text}</b>"
    if column.numbers is None:
        return f'<td class="{"prose" if column.prose else "text"}">{text}</td>'
    number = column.numbers[row]
    key = "" if math.isnan(number) else f"{number:.10g}".replace("inf", "Infinity")
    return f'<td data-key="{key}">{text}</td>'
