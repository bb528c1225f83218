"""The short report of a race: its answer, its tables, and the interval against the number of functions."""

import base64
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from study_reports.document.model import Plot
from study_reports.files import label_prefix, replacing
from study_reports.plots.lettering import printable
from study_reports.plots.style import logarithmic, save
from study_reports.plots.theme import WIDTH, canvas, is_narrow
from study_reports.race.analysis import Race
from study_reports.race.answer import answer, score_text, settings
from study_reports.race.games import MEASURES
from study_reports.render.spreadsheet import write_csv
from study_reports.render.templating import environment
from study_reports.render.tex_table import tex_table
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.wording import percent, whole

#: The colour and the marker of each curve. The figure shows no more pairs than these.
_STYLES = (("#0072B2", "o"), ("#D55E00", "s"), ("#009E73", "^"))
_METHOD = (
    "The intervals are confidence sequences (Waudby-Smith and Ramdas, 2024). They hold together with 95% "
    "confidence, although the race was checked after every batch."
)


class RaceReport:
    """The tables and the figure of a race, by name. `width` is in millimetres."""

    def __init__(self, race: Race, width: float = WIDTH) -> None:
        self._race = race
        self._width = width
        self.tables = {table.name: table for table in (self._standings(), self._parts())}
        caption = (
            f"The score and its interval as the race went on. The grey band is the margin of a tie. {_METHOD}"
        )
        self.plots = {"race": Plot("race", caption, self._draw)}

    def write(self, folder: Path) -> None:
        with replacing(folder, "report") as draft:
            tables = draft / "tables"
            figures = draft / "figures"
            tables.mkdir()
            figures.mkdir()
            save(self._draw, figures / "race")
            for name, table in self.tables.items():
                (tables / f"{name}.tex").write_text(
                    tex_table(table, is_narrow(self._width), label_prefix(folder)), encoding="ascii"
                )
                write_csv(table.data, tables / f"{name}.csv")
            page = (
                environment(autoescape=True)
                .get_template("race.html.jinja")
                .render(
                    answer=answer(self._race, whole_paths=False),
                    plot=self.plots["race"],
                    image=base64.b64encode((figures / "race.png").read_bytes()).decode(),
                    tables=self.tables.values(),
                )
            )
            (draft / "index.html").write_text(page, encoding="utf-8")

    def _standings(self) -> Table:
        rules = self._race.rules
        data = pd.DataFrame(self._race.standings)
        show = partial(score_text, rules=rules)
        two = len(data) == 1
        ranges = [f"{show(row.score_low)} to {show(row.score_high)}" for row in data.itertuples()]
        columns = [
            text_column("Solver", data["solver"]),
            *(
                number_column(name.title(), data[name], whole, detail=not two)
                for name in ("wins", "draws", "losses")
            ),
            number_column("Score", data["score"], show),
            Column("95% interval", ranges, data["score_low"].tolist()),
            number_column("Own", data["success"], percent, group="Success (%)", detail=True),
            number_column("Rival", data["success_against"], percent, group="Success (%)", detail=True),
            text_column("Decision", data["decision"]),
        ]
        opening = f"A race against {'' if two else 'the leader, '}{data['against'].iloc[0]}."
        if self._race.referee.cycle:
            opening = "A race without a winner. Each solver stands against one that beat it."
            # Every decision is "worse".
            columns = [columns[0], text_column("Against", data["against"]), *columns[1:-1]]
        score = f"The score is the {MEASURES[rules.measure]}, in percent, and {show(rules.tie)} is a tie."
        caption = f"{opening} {score} {_METHOD}"
        notes = [settings(rules, len(self._race.dataset.glossary.landscapes))]
        if not two and ((data["dropped_by"] != "") & (data["decision"] != "worse")).any():
            notes.append("Some solvers lost to another solver than the leader, which race.csv names.")
        return Table("race", caption, columns, data, notes, listing=not two)

    def _parts(self) -> Table:
        data = self._race.parts
        columns = [
            text_column("Part", data["part"]),
            number_column("Functions", data["functions"], whole),
            number_column("Score", data["score"], partial(score_text, rules=self._race.rules)),
        ]
        caption = (
            f"The score of {data['solver'].iloc[0]} against {data['against'].iloc[0]} by landscape and by "
            "dimension, in percent. These figures are exploratory: they are not tested for significance."
        )
        return Table("race-parts", caption, columns, data)

    def _draw(self) -> Figure:
        race = self._race
        rules = race.rules
        pairs = race.pairs[: len(_STYLES)]
        points = self._width / 25.4 * 72
        figure = canvas(points, 2.5 + 0.16 * len(pairs))
        axes = figure.add_subplot()
        axes.axhspan(
            100 * (rules.tie - rules.margin), 100 * (rules.tie + rules.margin), color="#e4e4e4", lw=0
        )
        axes.axhline(100 * rules.tie, color="#777777", linewidth=0.6)
        labels = race.referee.labels
        names = printable([labels[each] for each in {each for pair in pairs for each in pair}], 0.36 * points)
        for (solver, against), (colour, marker) in zip(pairs, _STYLES, strict=False):
            course = race.course(solver, against)
            x = course["functions"]
            score, low, high = 100 * course[["score", "score_low", "score_high"]].to_numpy().T
            axes.fill_between(x, low, high, color=colour, alpha=0.13, linewidth=0)
            axes.vlines(x.iloc[-1], low[-1], high[-1], color=colour, linewidth=2)
            axes.plot(x, score, color=colour, marker=marker, markevery=[-1])
        logarithmic(axes, 0.9 * rules.batch, 1.1 * rules.batch * max(race.referee.batches, 2), 6)
        axes.set(xlabel="Functions", ylabel="Score (%)")
        legend = [f"{names[labels[solver]]} against {names[labels[against]]}" for solver, against in pairs]
        figure.legend(axes.lines[1:], legend, loc="outside lower center")
        return figure
