"""The Python interface to a campaign's results."""

from __future__ import annotations

import html
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study.errors import InputError, suggestion
from study.results.races import is_race, race_catalogue, race_of
from study.results.reporting import Sources, comparison_catalogue, sources_in, write
from study_reports.data.dataset import Dataset
from study_reports.wording import WIDTH, WIDTHS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from study_reports.document.model import Catalogue
    from study_reports.metrics.analysis import Analysis

_Folder = str | os.PathLike[str]
_SELECTION = (
    "solver",
    "formulation",
    "instance",
    "variant",
    "budget",
    "tolerance",
    "against",
    "rename",
    "measure",
)
_NAMING_COLUMNS = ("instance", "formulation", "variant", "solver")


class Results:
    """The runs of the campaigns in one folder or several, as they were when loaded.

    `study.run`, `study.compare`, `study.race` and `study.load` return one.
    A notebook shows its ranking and findings.

    Attributes
    ----------
    runs : pandas.DataFrame
        A row for each finished run.
    traces : pandas.DataFrame
        A row for each improvement of a run's best value.
    logs : pandas.DataFrame
        The values that solvers recorded with `objective.log`: `run`, `evaluations`, `name` and `value`.
    folder : pathlib.Path
        Where the results are stored; the first folder, if they were merged.

    Examples
    --------
    >>> results = study.run("quick", instances=["g7-1"], solvers=["random-search"], seeds=2)
    >>> results.runs.groupby("solver")["evaluations"].max().to_dict()
    {'random-search': 1400}
    >>> results.best_point(0).shape
    (7,)
    """

    def __init__(self, sources: Sources) -> None:
        if not isinstance(sources, Sources):
            raise InputError("Open a results folder with study.load(folder).")
        self._sources = sources
        self._parts = {
            each.setup.folder: each for part in self._sources.parts for each in part.pieces or [part]
        }
        self._loaded = self._sources.dataset
        self.folder = self._sources.folder.absolute()

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each finished run."""
        return self._loaded.in_own_values()[0]

    @cached_property
    def traces(self) -> pd.DataFrame:
        """A row for each improvement: `best` was first reached at `evaluations`."""
        runs, traces = self._loaded.in_own_values()
        rows = np.searchsorted(runs["run"].to_numpy(), traces["run"].to_numpy())
        names = {column: pd.Categorical(runs[column]).take(rows) for column in _NAMING_COLUMNS}
        seeds = runs["seed"].to_numpy(np.int32)[rows]
        traces = traces.assign(**names, seed=seeds, draw=self._typed["draw"].to_numpy(np.int32)[rows])
        return traces[["run", *_NAMING_COLUMNS, "seed", "evaluations", "best", "draw"]]

    @cached_property
    def logs(self) -> pd.DataFrame:
        """A row for each value that a solver recorded with `objective.log`."""
        logs = self._loaded.logs
        return logs[logs["run"].isin(self._loaded.runs["run"])].reset_index(drop=True)

    def best_point(self, run: int) -> NDArray[np.float64] | None:
        """Return the best point of the run with this number in `runs`, or None if it scored nothing.

        The point is in the function's own coordinates.
        """
        if run not in self._typed.index:
            raise InputError(f"{self.folder} has no finished run {run}. Use a number from the column 'run'.")
        row = self._typed.loc[run]
        point = self._sources.point_of(row)
        if point is None and not np.isnan(row["best"]):
            raise InputError(f"Only the last best point of run {run} is stored. Load it without a budget.")
        return point

    def table(self, name: str, **selection: Any) -> pd.DataFrame:
        """Return any table that a report can have, as its CSV file has it.

        Parameters
        ----------
        name
            The name of its files in the report, such as "ranking".
        **selection
            The options of `study report`: `solver`, `formulation`, `instance` and `variant` keep only that
            name or list of names, and `budget` and `tolerance` score the runs again. `against` lists the
            rivals to show, as labels or results folders. `rename` is a dict from labels to names in print.
            `measure` is "success", "anytime" or "gap", and gives the places, the order and the tests.

        Returns
        -------
        pandas.DataFrame
            The numbers in full, with rates and gaps as fractions.

        Examples
        --------
        >>> results = study.run("quick", instances=["g7-1"], solvers=["random-search"], seeds=2)
        >>> results.table("ranking", formulation="maxcut", budget="10 * n")["runs"].tolist()
        [2]
        """
        return _named("table", name, self._catalogue(selection)).data.reset_index(drop=True)

    def figure(self, name: str, width: float = 160, **selection: Any) -> Figure:
        """Return any figure that a report can have, to restyle and save.

        Parameters
        ----------
        name
            The name of its files in the report, such as "data-profile".
        width
            The width in millimetres. A journal's single column has 84. The font size does not change.
        **selection
            As for `table`.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which pyplot does not hold on to.

        Examples
        --------
        >>> results = study.run("quick", instances=["g7-1"], solvers=["random-search"], seeds=2)
        >>> results.figure("ecdf", width=84).savefig("ecdf.pdf")
        """
        from study_reports.plots.style import drawn

        return drawn(_named("figure", name, self._catalogue(selection, _checked(width))).draw)

    def report(
        self, out: _Folder | None = None, width: float = 160, all: bool = False, **selection: Any
    ) -> Path:
        """Write the report: the HTML page, the LaTeX document, and the main tables and figures.

        Parameters
        ----------
        out
            The folder to write to. By default it is `report` in the results folder.
        width
            The width of the figures and tables, in millimetres. A journal's single column has 84.
        all
            Write every table and figure.
        **selection
            As for `table`.

        Returns
        -------
        pathlib.Path
            The folder of the report.
        """
        folder = self.folder / "report" if out is None else Path(out).expanduser()
        return write(self._catalogue(selection, _checked(width)), folder, 1, all)

    @cached_property
    def _typed(self) -> pd.DataFrame:
        return self._loaded.typed_runs().set_index("run")[["draw", "folder", "folder_run", "best"]]

    def _analysis(self, selection: dict[str, Any]) -> Analysis:
        for key in selection:
            if key not in _SELECTION:
                raise InputError(f"Results cannot be selected by '{key}'. {suggestion(key, _SELECTION)}")
        given = {key: value for key, value in selection.items() if value is not None}
        sources = self._sources.against(given.pop("against")) if "against" in given else self._sources
        return sources.analysis(**given)

    def _catalogue(self, selection: dict[str, Any], width: float = WIDTH) -> Catalogue:
        if is_race(self._sources):
            return race_catalogue(race_of(self._sources, **selection), width)
        return comparison_catalogue(self._analysis(selection), width)

    def _dataset(self) -> Dataset:
        return self._loaded

    def __repr__(self) -> str:
        folders = ", ".join(str(part.folder) for part in self._parts.values())
        return f"<Results of {len(self._loaded.runs)} runs in {folders}>"

    def _repr_html_(self) -> str:
        from study_reports.render.notebook import notebook_html

        if is_race(self._sources):
            from study_reports.race.answer import answer

            return "<br>".join(map(html.escape, answer(race_of(self._sources))))
        return notebook_html(self._analysis({}), repr(self).strip("<>"))


def load(folder: _Folder, *more: _Folder, budget: int | str | None = None) -> Results:
    """Open the results that `study.run` or the command `study run` stored in one folder or several.

    Parameters
    ----------
    folder
        The results folder. A campaign may still be running in it. One that `study.compare` wrote comes
        with the stored runs of its suite.
    *more
        Further folders, merged with it by the rules of `study report`.
    budget
        Score all runs at this smaller budget, such as "50 * n". Folders with different budgets need it.

    Returns
    -------
    Results
        The runs that have finished. Merged runs are numbered anew, and the columns `folder` and
        `folder_run` say where each is stored.

    Examples
    --------
    >>> _ = study.run("quick", "first", instances=["g7-1"], solvers=["random-search"], seeds=2)
    >>> _ = study.run("quick", "second", instances=["g7-1"], solvers=["scipy-direct"])
    >>> len(study.load("first").runs), len(study.load("first", "second").runs)
    (6, 9)
    """
    return Results(_sources([folder, *more], budget))


def _sources(folders: list[_Folder], budget: int | str | None) -> Sources:
    for given in folders:
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"{given!r} is not a folder. Name each on its own, as in load('a', 'b').")
    paths = [Path(given).expanduser() for given in folders]
    return sources_in(paths, budget)


def _checked(width: float) -> float:
    if not isinstance(width, int | float | np.number) or not WIDTHS[0] <= width <= WIDTHS[1]:
        raise InputError(f"The width is {width!r}. Give millimetres, from {WIDTHS[0]} to {WIDTHS[1]}.")
    return width


def _named(kind: str, name: str, catalogue: Catalogue) -> Any:
    """Return the table or the plot of this name, or raise an error that says why there is none."""
    names = [path.partition("/")[2] for path in catalogue.paths if path.startswith(kind)]
    if name in names and (exhibit := catalogue.exhibit(f"{kind}s/{name}")):
        return exhibit.content
    present = [each for each in names if catalogue.exhibit(f"{kind}s/{each}")]
    choices = f"They have: {', '.join(present)}." if present else "They have none."
    reason = " It would be empty, or have no test that could be significant."
    raise InputError(f"These results have no {kind} {name!r}.{reason if name in names else ''} {choices}")
