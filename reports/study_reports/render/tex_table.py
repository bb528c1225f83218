"""Typeset a table as booktabs floats that fit an article in one column or two, in type of 7 pt or more.

A wide table is split into parts, and a long one continues in further floats. `longtable` cannot be
used for that, because it fails in a two-column article.
"""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from study_reports import __version__
from study_reports.render.tex_text import breakable, labels, tex, width
from study_reports.tables.model import Column, Table


class _Page(NamedTuple):
    """The room for a table. All three lengths are in ems of the table's font."""

    line: float
    #: An entry of text or a heading that is wider than this is wrapped.
    text: float
    heading: float


#: Points in an em of Computer Modern at 7 pt, which is wider than Times.
_EM = 7.97
# The class `article` has lines of 345 pt, or of 221 pt in two columns on A4 paper, and is 550 pt high.
_COLUMN = _Page(27.7, 10.5, 5.4)
_ARTICLE = _Page(43.2, 13.0, 7.0)
_WIDE = _Page(53.3, 13.0, 9.0)
_HEIGHT = 530
#: Type sizes with their line spacing, in points.
_SIZES = ((9, 11.0), (8, 9.5), (7, 8.5))
_PADDING = 0.6
_ROOMY_PADDING = 1.4
_NARROWEST_TEXT = 7.0
_BOLD = 1.17
_BOLD_FACE = r"\bfseries"
_MOST_LISTED = 40
_CHARACTERS_IN_A_ROW = 300
_MOST_WAITING_FLOATS = 6
_MATH_HEADINGS = {
    "|V|": "$|V|$",
    "|E|": "$|E|$",
    "α(G)": r"$\alpha(G)$",
    "α(G, w)": r"$\alpha(G, w)$",
    "ω(G)": r"$\omega(G)$",
    "n": "$n$",
    "p": "$p$",
    "Holm p": "Holm $p$",
}


class _Float(NamedTuple):
    source: str
    #: An upper estimate, in points.
    height: float


@dataclass
class _Sized:
    """A column with its width settled."""

    column: Column
    #: The heading's two lines. The upper line is empty under a group's heading.
    upper: str
    lower: str
    width: float
    #: The width of its longest entry on one line, or 0 for a column that is never wrapped.
    natural: float

    def entry(self, row: int, text: str | None = None) -> tuple[str, int]:
        """Return the LaTeX of a row's entry, or of `text` in its place, and its number of lines."""
        text = self.column.texts[row] if text is None else text
        bold = bool(self.column.marked and self.column.marked[row])
        room = self.width / (_BOLD if bold else 1)
        if self.natural and width(text) > room + 1e-9:
            source = rf"\raggedright\strut{_BOLD_FACE if bold else ''} {breakable(text, room)}\strut"
            return rf"\parbox[t]{{{self.width:.2f}em}}{{{source}}}", _lines(text, room)
        return rf"\textbf{{{tex(text)}}}" if bold else tex(text), 1


def tex_table(table: Table, compact: bool = False, prefix: str = "") -> str:
    """Return the table's file. A `compact` table leaves out details, to fit one of two columns.

    The `prefix` makes its labels differ from those of the same table in another report.
    """
    floats, wide = _alternatives(table, compact, prefix)
    source = _joined(floats)
    if wide is not floats:
        source = (
            f"\\ifdim\\textwidth>{_WIDE.line * _EM:.0f}pt\n{_joined(wide)}"
            f"\\else % The same table in more parts, for a narrower page.\n{source}\\fi\n"
        )
    more = f"\\ifdefined\\extrafloats\\extrafloats{{{_MOST_WAITING_FLOATS}}}\\fi\n" if len(floats) > 1 else ""
    return f"% Written by graph-solver-study {__version__}. Needs \\usepackage{{booktabs}}.\n{more}{source}"


def heights(table: Table, compact: bool) -> list[float]:
    """Estimate the heights of the table's floats on a page 160 mm wide, in points."""
    return [each.height for each in _alternatives(table, compact, "")[1]]


def _alternatives(table: Table, compact: bool, prefix: str) -> tuple[list[_Float], list[_Float]]:
    """Return the floats for any page, and those for a wide page, which differ only if they are fewer."""
    compact = compact and not table.wide
    floats = _floats(table, _COLUMN if compact else _ARTICLE, prefix)
    split = any(f"\\label{{tab:{table.name}-2}}" in each.source for each in floats)
    return floats, min(floats, _floats(table, _WIDE, prefix), key=len) if split and not compact else floats


def _joined(floats: list[_Float]) -> str:
    # LaTeX holds waiting floats in memory, which a table of thousands of rows would exhaust.
    return "".join(
        f"\\clearpage\n{each.source}" if number and number % _MOST_WAITING_FLOATS == 0 else each.source
        for number, each in enumerate(floats)
    )


def _floats(table: Table, page: _Page, prefix: str) -> list[_Float]:
    rows = min(len(table), _MOST_LISTED) if table.listing else len(table)
    cut = [f"The first {rows} of {len(table):,} rows; {table.name}.csv has all."] if rows < len(table) else []
    kept = [column for column in table.columns if column.typeset]
    if page == _COLUMN:
        kept = [column.brief or column for column in kept if not column.detail]
    # Headings are wrapped more tightly if that saves a part.
    layouts = [_layout(table, kept, rows, each) for each in (page, page._replace(heading=5.4))]
    parts, above, page = min(layouts, key=lambda layout: len(layout[0]))
    if page == _COLUMN and any(_span(part, page) > page.line + 1e-9 for part in parts):
        return _floats(table, _ARTICLE, prefix)
    floats: list[_Float] = []
    for number, part in enumerate(parts, 1):
        caption = table.caption + (f" Part {number} of {len(parts)}." if len(parts) > 1 else "")
        label = labels("tab", f"{table.name}-{number}" if number > 1 else table.name, prefix)
        notes = " ".join([*table.notes_on([each.column for each in part]), *cut])
        blocks = _blocks(part, rows, kept[: table.block], above, page)
        floats += _paged(part, blocks, caption, label, notes, page)
    return floats


def _layout(
    table: Table, columns: list[Column], rows: int, page: _Page
) -> tuple[list[list[_Sized]], bool, _Page]:
    """Return the table's parts, whether the names of its blocks move above their rows, and `page`."""
    sized = [_sized(column, rows, page) for column in columns]
    above = table.block if _span(sized, page) > page.line else 0
    stub = len(sized) if table.listing else table.stub
    return [_fitted(part, page) for part in _split(sized[above:stub], sized[stub:], page)], above > 0, page


def _sized(column: Column, rows: int, page: _Page) -> _Sized:
    entries = set(zip(column.texts[:rows], column.marked or [False] * rows, strict=False))
    widest = max(width(text) * (_BOLD if bold else 1) for text, bold in entries)
    upper = ""
    lower = column.heading
    if not column.group and widest + 1 < width(lower) <= 9 and lower not in _MATH_HEADINGS:
        upper, _, lower = lower.rpartition(" ")
    natural = widest if column.numbers is None and widest > _NARROWEST_TEXT else 0.0
    heading = max(width(upper), min(width(lower), page.heading)) + 0.2
    return _Sized(column, upper, lower, max(min(widest, page.text) if natural else widest, heading), natural)


def _groups(columns: list[_Sized]) -> list[list[_Sized]]:
    """Gather neighbours that share a group's heading. Any other column is a group of its own."""
    return [list(members) for _, members in groupby(columns, lambda each: each.column.group or id(each))]


def _span(columns: list[_Sized], page: _Page) -> float:
    """Return the width of the columns with the least padding, in ems."""
    total = 0.0
    for group in _groups(columns):
        heading = min(width(group[0].column.group), page.heading) + _PADDING
        total += max(heading, sum(each.width + _PADDING for each in group))
    return total


def _split(stub: list[_Sized], rest: list[_Sized], page: _Page) -> list[list[_Sized]]:
    """Divide the columns into as few parts as fit the line, evenly filled and each led by the stub."""
    groups = _groups(rest)
    room = page.line - _span(stub, page)
    parts: list[list[_Sized]] = [[]]
    for count in range(1, len(groups) + 1):
        size = math.ceil(len(groups) / count)
        parts = [
            [each for group in groups[at : at + size] for each in group] for at in range(0, len(groups), size)
        ]
        if all(_span(part, page) <= room for part in parts):
            break
    return [stub + part for part in parts]


def _fitted(columns: list[_Sized], page: _Page) -> list[_Sized]:
    """Narrow or widen the columns of text to suit the line. Running text is widened first."""
    fitted = [replace(each) for each in columns]
    texts = sorted((each for each in fitted if each.natural), key=lambda each: each.width)
    for place, each in enumerate(texts):
        excess = max(0.0, _span(fitted, page) - page.line)
        each.width = max(_NARROWEST_TEXT, each.width - excess / (len(texts) - place))
    texts.sort(key=lambda each: not each.column.prose)
    for place, each in enumerate(texts):
        spare = max(0.0, page.line - _span(fitted, page) - 0.4 * len(fitted))
        share = spare / (1 if each.column.prose else len(texts) - place)
        each.width = max(each.width, min(each.natural, each.width + share))
    return fitted


def _lines(text: str, room: float) -> int:
    """Estimate the lines that a text takes. Ragged lines are about three quarters full."""
    return 1 if width(text) <= room else math.ceil(width(text) / room / 0.75)


def _head(columns: list[_Sized], page: _Page) -> tuple[str, int]:
    """Return the LaTeX of the headings, and their number of lines."""

    def heading(text: str, room: float, alignment: str) -> str:
        if width(text) <= room + 1e-9:
            return tex(text)
        return rf"\parbox[b]{{{room:.2f}em}}{{\{alignment}\strut {breakable(text, room)}\strut}}"

    cells = []
    rules = ""
    place = 1
    lines = 1
    for group in _groups(columns):
        name = group[0].column.group
        count = len(group)
        room = _span(group, page) - _PADDING
        if name:
            cells.append(rf"\multicolumn{{{count}}}{{c}}{{{heading(name, room, 'centering')}}}")
            rules += rf"\cmidrule(lr){{{place}-{place + count - 1}}}" if count > 1 else ""
        else:
            cells.append(tex(group[0].upper))
        place = place + count
        lines = max(lines, _lines(name, room))
    upper = f"{' & '.join(cells)} \\\\{rules}\n" if any(cells) else ""
    lower = " & ".join(
        _MATH_HEADINGS.get(each.lower) or heading(each.lower, each.width, "raggedleft") for each in columns
    )
    lines += max(_lines(each.lower, each.width) for each in columns)
    return f"\\toprule\n{upper}{lower} \\\\\n\\midrule\n", lines


class _Block(NamedTuple):
    """Rows that stay in one float if they fit there."""

    #: What stands before its first row in each float, and the lines that this adds.
    opening: str
    lines: float
    #: What stands before its other rows.
    indent: str
    rows: list[tuple[str, int]]


def _blocks(columns: list[_Sized], rows: int, keys: list[Column], above: bool, page: _Page) -> list[_Block]:
    """Group the rows by their `keys`, which are printed once, either `above` the rows or beside them."""
    blocks = []
    beside = 0 if above else len(keys)
    for texts, members in groupby(range(rows), lambda row: [key.texts[row] for key in keys] or row):
        numbers = list(members)
        space = "\\addlinespace\n" if keys else ""
        opening = ""
        lines = 0.5 if keys else 0
        if above and isinstance(texts, list):
            facts = (f"{key.heading} = {text}" for key, text in zip(keys[1:], texts[1:], strict=True))
            title = ", ".join([texts[0], *facts])
            room = _span(columns, page) - _PADDING
            cell = rf"\raggedright\strut\itshape {breakable(title, room)}"
            opening = rf"\multicolumn{{{len(columns)}}}{{p{{{room:.2f}em}}}}{{{cell}}} \\" + "\n"
            lines += _lines(title, room)
        for each in columns[:beside]:
            source, count = each.entry(numbers[0])
            opening = f"{opening}{source} & "
            lines = max(lines, count - 0.5)
        body = [line for row in numbers for line in _row(columns[beside:], row)]
        blocks.append(_Block(space + opening, lines, "& " * beside, body))
    return blocks


def _row(columns: list[_Sized], row: int) -> Iterator[tuple[str, int]]:
    """Yield a row's LaTeX and lines. A long last entry, such as a vertex set, is cut into several rows."""
    *leading, last = columns
    entries = [each.entry(row) for each in leading]
    text = last.column.texts[row]
    for piece in (textwrap.wrap(text, _CHARACTERS_IN_A_ROW) if last.column.prose else []) or [text]:
        sources, lines = zip(*entries, last.entry(row, piece), strict=True)
        yield f"{' & '.join(sources)} \\\\\n", max(lines)
        entries = [("", 1)] * len(entries)


def _bodies(blocks: list[_Block], most_lines: float) -> list[tuple[str, float]]:
    """Fill one float after another, and return the rows of each with their number of lines."""
    bodies = []
    body = ""
    used = 0.0
    for block in blocks:
        whole = block.lines + sum(lines for _, lines in block.rows)
        for place, (source, lines) in enumerate(block.rows):
            needed = lines if place else whole if whole <= most_lines else block.lines + lines
            if body and used + needed > most_lines:
                bodies.append((body, used))
                body = ""
                used = 0.0
            opens = not (place and body)
            body += (block.opening if opens else block.indent) + source
            used += lines + (block.lines if opens else 0)
    return [(body.removeprefix("\\addlinespace\n"), used) for body, used in [*bodies, (body, used)]]


def _paged(
    columns: list[_Sized], blocks: list[_Block], caption: str, label: str, notes: str, page: _Page
) -> Iterator[_Float]:
    """Yield the floats of one part of a table. The first has the caption and the notes."""
    (head, head_lines) = _head(columns, page)
    span = _span(columns, page)
    line = page.line * _EM
    # A caption may be in 12 pt. Notes are in 8 pt, whose em is 8.5 pt.
    frame = 14.5 * math.ceil((width(caption) + 5) * 11.8 / line) + 35
    notes_height = 9.5 * math.ceil(width(notes) * 8.5 / line)
    for sizes in (_SIZES, _SIZES[1:]):
        spacing = sizes[0][1]
        bodies = _bodies(blocks, (_HEIGHT - frame - notes_height) / spacing - head_lines)
        if len(bodies) == 1:
            break
    # Without a placement of its own, a `table*` would vanish under \floatplacement{table}{H}.
    kind, placement = ("table", "") if span <= _COLUMN.line + 1e-9 else ("table*", "[tbp]")
    alignment = "".join("l" if each.column.numbers is None else "r" for each in columns)
    title = rf"\caption{{{breakable(caption)}}}{label}"
    footnote = rf"\fontsize{{8}}{{9.5}}\selectfont\sloppy\frenchspacing {breakable(notes)}"
    footnote = rf"\par\smallskip\parbox{{\linewidth}}{{{footnote}}}" if notes else ""
    for body, lines in bodies:
        yield _Float(
            f"\\begin{{{kind}}}{placement}\n\\centering\n{{\\sloppy{title}}}\\smallskip\n"
            f"{_type_size(span, len(columns), sizes)}"
            f"\\begin{{tabular}}{{{alignment}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}\n"
            f"{footnote}\n\\end{{{kind}}}\n",
            frame + notes_height + spacing * (head_lines + lines),
        )
        title = r"\tablename~\thetable{} (continued)\par"
        footnote = ""
        notes_height = 0


def _type_size(span: float, count: int, sizes: tuple[tuple[int, float], ...]) -> str:
    """Return LaTeX that picks the largest type that fits the line, and pads the columns with the rest."""
    largest, *smaller = (rf"\fontsize{{{size}}}{{{spacing}}}\selectfont" for size, spacing in sizes)
    shrink = "".join(f"\\ifdim\\linewidth<{span + 0.2 * count:.1f}em{size}\\fi\n" for size in smaller)
    least = _PADDING / 2
    most = _ROOMY_PADDING / 2
    return (
        f"{largest}\n{shrink}"
        f"\\tabcolsep=\\dimexpr(\\linewidth-{span - _PADDING * count + 0.1:.1f}em)/{2 * count}\\relax\n"
        f"\\ifdim\\tabcolsep>{most}em\\tabcolsep={most}em\\fi\\ifdim\\tabcolsep<{least}em\\tabcolsep={least}em\\fi\n"
    )
