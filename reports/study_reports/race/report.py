"""The short report of a race: its answer, its tables, and the interval against the number of games."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from study_reports import __version__
from study_reports.document.model import Catalogue, Document, Exhibit, Section
from study_reports.document.prose import CITE
from study_reports.plots.figures import Plot
from study_reports.plots.lettering import printable
from study_reports.plots.style import new_figure
from study_reports.race.analysis import Race
from study_reports.race.answer import answer, how_to_win, score_text, settings, warnings
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.wording import WIDTH, listed, percent, whole

#: The colour and the marker of each curve. The figure shows no more pairs than these.
_STYLES = (("#0072B2", "o"), ("#D55E00", "s"), ("#009E73", "^"))
_MOST_NAMED = 8


class RaceCatalogue(Catalogue):
    paths = ["tables/race", "figures/race", "tables/race-parts"]

    def __init__(self, race: Race, width: float = WIDTH) -> None:
        self._race = race
        self._show = partial(score_text, rules=race.rules)
        self.width = width

    def exhibit(self, path: str) -> Exhibit | None:
        if path == "tables/race":
            return self._standings()
        if path == "tables/race-parts":
            return self._parts()
        caption = "The score and its 95% interval as the race went on. The grey band is the margin of a tie."
        return Exhibit(path, Plot(self._draw), caption)

    def document(self, everything: bool = False) -> Document:
        race = self._race
        warned = warnings(race, whole_paths=False)
        lines = answer(race, whole_paths=False)[len(warned) :]
        # A command is the second line of its paragraph.
        paragraphs = [
            each.replace("\0", "\n") for each in "\n".join(lines).replace("\n  ", "\0").splitlines()
        ]
        solvers = race.dataset.solvers
        codes = [
            f"{label} is {each.reference or each.description}"
            for label, each in solvers.items()
            if label != each.reference
        ]
        if codes:
            paragraphs.append(f"Solvers: {listed(codes, _MOST_NAMED)}. The set-up below has their options.")
        method = (
            f"We raced {listed(solvers, _MOST_NAMED)} with the package graph-solver-study {__version__}. "
            f"{how_to_win(race)} The intervals are confidence sequences{CITE}waudbysmith2024{CITE}. They "
            "hold together with 95% confidence, although the race was checked after every batch. "
            f"{settings(race)}"
        )
        exhibits = list(filter(None, map(self.exhibit, self.paths)))
        title = f"Race: {listed(solvers, 3)}"
        return Document(title, warned, [Section("Result", paragraphs, exhibits)], method, race.dataset.setups)

    def _standings(self) -> Exhibit:
        race = self._race
        data = pd.DataFrame(race.standings)
        many = len(data) > 1
        ranges = [f"{self._show(row.score_low)} to {self._show(row.score_high)}" for row in data.itertuples()]
        columns = [
            text_column("Solver", data["solver"]),
            *(
                number_column(key.title(), data[key], whole, detail=many)
                for key in ("wins", "draws", "losses")
            ),
            number_column("Score", data["score"], self._show),
            Column("95% interval", ranges, data["score_low"].tolist()),
        ]
        if data[["success", "success_against"]].any(axis=None):
            columns.append(number_column("Success (%)", data["success"], percent, detail=True))
            columns.append(
                number_column("Rival's success (%)", data["success_against"], percent, detail=True)
            )
        if race.referee.cycle:  # Every decision is "worse".
            caption = "A race without a winner. Each solver stands against one that beat it."
            columns.insert(1, text_column("Against", data["against"]))
        else:
            caption = f"A race against {'the leader, ' if many else ''}{data['against'].iloc[0]}."
            columns.append(text_column("Decision", data["decision"]))
        notes = [f"The score is in percent, and {self._show(race.rules.tie)} is a tie.", settings(race)]
        if many and ((data["dropped_by"] != "") & (data["decision"] != "worse")).any():
            notes.append("Some solvers lost to another solver than the leader, which race.csv names.")
        return Exhibit("tables/race", Table(data, columns, stub=len(columns)), caption, " ".join(notes))

    def _parts(self) -> Exhibit | None:
        data = self._race.parts
        if data.empty:
            return None
        columns = [
            text_column("Part", data["part"]),
            number_column("Games", data["functions"], whole),
            number_column("Score", data["score"], self._show),
        ]
        kinds = listed(f"by {kind}" for kind in data["kind"].unique())
        caption = (
            f"The score of {data['solver'].iloc[0]} against {data['against'].iloc[0]} {kinds}, in percent."
        )
        notes = "These figures are exploratory: they are not tested for significance."
        return Exhibit("tables/race-parts", Table(data, columns), caption, notes)

    def _draw(self) -> Figure:
        race = self._race
        rules = race.rules
        pairs = race.pairs[: len(_STYLES)]
        points = self.width / 25.4 * 72
        figure = new_figure(points, 180 + 12 * len(pairs))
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
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set(xlabel="Games", ylabel="Score (%)", xlim=(0, 1.05 * rules.batch * race.referee.batches))
        legend = [f"{names[labels[solver]]} against {names[labels[against]]}" for solver, against in pairs]
        figure.legend(axes.lines[1:], legend, loc="outside lower center")
        return figure
