"""The input of the analysis: the tables of runs and traces, and the campaigns that produced them."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from study_reports.data.success_rule import LADDER, error_ladder
from study_reports.privacy import shown_folder

#: The columns that name a problem in print. Its draws and seeds are repetitions.
PROBLEM = ["instance", "formulation", "variant"]
#: The columns that tell problems apart, since an instance may occur in several dimensions and rounds.
PROBLEM_KEY = [*PROBLEM, "dimension", "round"]
#: Stands in a command for code of the user's that no word names, such as a function of a notebook.
_UNNAMED_CODE = "FILE.py:NAME"

#: The columns that every table of runs has, by type.
_TEXTS = [*PROBLEM, "block", "function_id", "solver", "solver_id", "status", "message", "decoded_vertices"]
_TEXTS += ["symptoms", "box"]
_FLAGS = ["has_optimum", "certified", "success", "stop_at_optimum", "record", "baseline", "uses_gradient"]
_COUNTS = ["run", "seed", "draw", "round", "dimension", "budget", "evaluations"]
_NUMBERS = ["best", "optimum", "scale", "next_best_gap", "tolerance", "gap", "evaluations_to_success"]
_NUMBERS += ["seconds", "time_limit", "gradients", "violation", "decoded_value", "outside_share", "nan_share"]
_REQUIRED = [*_TEXTS, *_FLAGS, *_COUNTS, *_NUMBERS, "gradient_cost", "decoded_success"]
#: The columns that only problems on graphs have. `typed_runs` leaves them empty for other problems.
_GRAPH_TEXTS = ["graph", "family", "task", "optimum_kind", "optimum_source"]
_GRAPH_NUMBERS = ["edges", "decoded_optimum"]
#: The names of a run's symptoms, the shares of its points outside the box and with NaN, and if any of these
#: is set, the box that the solver saw.
NO_SYMPTOMS = {"symptoms": "", "outside_share": 0.0, "nan_share": 0.0, "box": ""}


class ReportError(ValueError):
    """The results cannot be reported as asked."""


class UnknownNameError(ReportError):
    def __init__(self, column: str, name: str, known: Sequence[str]) -> None:
        super().__init__(f"The results have no {column} '{name}'.")
        self.name = name
        self.known = known


class TaskTerms(NamedTuple):
    title: str
    weighted: bool = False


@dataclass(frozen=True)
class Glossary:
    """The meaning of the names of tasks, formulations and variants in the runs, where it is known."""

    tasks: Mapping[str, TaskTerms] = field(default_factory=dict)
    #: The formulations of the paper, with their equations' numbers.
    equations: Mapping[str, int] = field(default_factory=dict)
    #: What each built-in formulation maximises.
    formulas: Mapping[str, str] = field(default_factory=dict)
    #: Returns what a variant does, in sentences.
    describe: Callable[[str], str] = lambda variant: ""
    #: The variants that are landscapes, in order, each with a noun phrase for what it tests.
    landscapes: Mapping[str, str] = field(default_factory=dict)
    #: The links that add ripples or plateaus.
    rough: frozenset[str] = frozenset()
    #: Return the links of a variant's chain, and the formulations that a sum or a product is made of.
    links: Callable[[str], Sequence[str]] = lambda variant: [variant]
    parts: Callable[[str], Sequence[str]] = lambda formulation: [formulation]
    #: Whether users know the functions as minimised. The dataset then holds their values negated, a gap is
    #: the plain error and no share, and the `landscapes` are groups of functions.
    minimised: bool = False
    #: The name of the source of the problems, such as "graph", "bbob" or "function".
    source: str = "graph"

    @property
    def targets(self) -> tuple[float, ...]:
        """The gaps that the anytime score counts before success, unless a suite has its own."""
        return error_ladder() if self.minimised else LADDER

    def is_rough(self, variant: str) -> bool:
        return not self.rough.isdisjoint(self.links(variant))

    def landscape(self, variant: str) -> str:
        """Return the landscape among the links of a variant's chain, or "" if there is none."""
        return next((link for link in self.links(variant) if link in self.landscapes), "")

    def formulation_order(self, name: str) -> tuple[float, str]:
        return self.equations.get(name, float("inf")), name


class SolverFacts(NamedTuple):
    """What a store knows about one solver."""

    #: Its name, options and call, for print.
    description: str
    #: The name of the built-in solver that it is, or "". These work as designed, and are not diagnosed.
    built_in: str = ""
    #: Whether it is a built-in solver that plans by its budget, so that its runs must not be cut.
    plans_by_budget: bool = False
    restarts: bool = False
    #: The label of the sweep that it belongs to, or "".
    sweep: str = ""
    #: The word that names its code for `study replay --solver`, or "" if it was a Python object.
    reference: str = ""
    #: The word that names it with its label and options for `study compare`, or "" likewise.
    entry: str = ""


@dataclass(frozen=True)
class Setup:
    """The facts about one campaign that contributed runs."""

    name: str
    campaign_text: str
    planned: int
    finished: int
    #: For each library, the versions under which runs were made.
    versions: dict[str, list[str]]
    machines: list[str]
    #: By label.
    solvers: dict[str, SolverFacts]
    notes: list[str]
    #: Where its results are, as the user named it.
    folder: str = "DIR"
    #: The version of the suite that it ran, if any, and whether these are the stored runs of its rivals.
    suite: str = ""
    archived: bool = False
    #: The suite's name in print, as in "landscapes-1, 10 rounds", and its usual measure.
    suite_title: str = ""
    measure: str = "success"
    #: The gaps that are its targets, and for each graph the value that annealing on the graph reaches.
    targets: tuple[float, ...] = LADDER
    annealed: Mapping[str, float] = field(default_factory=dict)
    #: Whether the runs have another budget than the suite's own.
    other_budget: bool = False
    #: Whether further rounds can extend the suite.
    has_rounds: bool = False
    #: If the runs are on other draws than the suite's published ones: their seed, and the first of them.
    fresh: int | None = None
    first_draw: int = 0
    #: Whether these are someone else's results, which were named as rivals.
    rival: bool = False
    #: For the `solver_id` of a solver on fresh draws, a folder in which its label stands for other code.
    other_code: Mapping[str, str] = field(default_factory=dict)
    #: For each formulation of the user's, the word that names it for `study replay --formulation`, or "".
    #: The user's own functions have no formulation, so the word for `--suite` is under the key "".
    own_formulations: Mapping[str, str] = field(default_factory=dict)
    #: In a comparison on the user's own functions, the labels of the solvers that are only rivals.
    local_rivals: Sequence[str] | None = None
    #: The rules of the race, as the fields of `race.games.Rules`, if these are the runs of a race.
    race: Mapping[str, Any] | None = None

    @property
    def user_code(self) -> list[str]:
        """The labels of the solvers that are not built in."""
        return [label for label, solver in self.solvers.items() if not solver.built_in]


class Roster(NamedTuple):
    """The labels of all solvers, in an order that depends on no result, selection or renaming."""

    own: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        return *self.own, *self.rivals


@dataclass(frozen=True, eq=False)
class Published:
    """The paper's printed results, for comparison with the plain runs of one solver."""

    solver_id: str
    #: Columns instance, formulation and printed, in the paper's order of rows.
    values: pd.DataFrame
    #: The errata, by the number of the table that they go under.
    notes: Mapping[int, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Dataset:
    """The finished `runs`, one in each row, and their improvements in `traces`, by run and evaluations."""

    runs: pd.DataFrame
    traces: pd.DataFrame
    setups: tuple[Setup, ...]
    published: Published | None = None
    #: Sentences on what was merged, selected or re-scored since the runs were made.
    history: tuple[str, ...] = ()
    glossary: Glossary = field(default_factory=Glossary)
    #: The part of the history that changes what a figure means, in short. Every table repeats it.
    narrowed: tuple[str, ...] = ()
    #: The roster before any selection or renaming changed the solvers.
    first_roster: Roster | None = None
    #: On a suite, the same problems with the solvers that a selection hides. The tests correct for them too.
    all_solvers: Dataset | None = None
    #: The label that each renamed solver had before.
    former_labels: Mapping[str, str] = field(default_factory=dict)
    #: What the solvers logged: `run`, `evaluations`, `name` and `value`. It may include runs that are hidden.
    logs: pd.DataFrame = field(default_factory=lambda: log_table([]))

    def __post_init__(self) -> None:
        for name, required in (("runs", _REQUIRED), ("traces", ["run", "evaluations", "best"])):
            if missing := [column for column in required if column not in getattr(self, name)]:
                raise ReportError(f"The table of {name} lacks the columns {', '.join(missing)}.")

    @property
    def suites(self) -> list[str]:
        return list(dict.fromkeys(setup.suite for setup in self.setups if setup.suite))

    @property
    def is_comparison(self) -> bool:
        """Whether `compare` chose the problems, so that they are the same for every solver."""
        return any(setup.suite or setup.local_rivals is not None for setup in self.setups)

    @property
    def suite_titles(self) -> list[str]:
        return list(dict.fromkeys(setup.suite_title or setup.suite for setup in self.setups if setup.suite))

    @property
    def targets(self) -> tuple[float, ...]:
        """The gaps that the anytime score and the curves count: the suite's, if all runs share them."""
        first, *others = {setup.targets for setup in self.setups}
        return self.glossary.targets if others else first

    @property
    def solvers(self) -> dict[str, SolverFacts]:
        return {label: solver for setup in self.setups for label, solver in setup.solvers.items()}

    @property
    def sweeps(self) -> dict[str, str]:
        """The label of each solver's sweep, or "". Solvers that a selection hides belong to none."""
        return dict.fromkeys(self.roster.labels, "") | {
            label: solver.sweep for label, solver in self.solvers.items()
        }

    @property
    def planning(self) -> set[str]:
        """The labels of the built-in solvers that plan by their budget."""
        return {label for label, solver in self.solvers.items() if solver.plans_by_budget}

    @property
    def roster(self) -> Roster:
        """The user's own solvers and their rivals, with those that a selection hides.

        On a suite, the user's solvers are those that the user ran. Elsewhere they are those not built in.
        """
        if self.first_roster:
            return self.first_roster
        own: set[str] = set()
        for setup in self.setups:
            if setup.local_rivals is not None and not setup.rival:
                own.update(setup.solvers.keys() - set(setup.local_rivals))
            elif not setup.archived and not setup.rival and (setup.suite or not self.suites):
                own.update(setup.solvers if setup.suite else setup.user_code)
        stored = {label for setup in self.setups if setup.archived for label in setup.solvers}
        others = {label for setup in self.setups for label in setup.solvers} - own
        return Roster(tuple(sorted(own)), (*sorted(others & stored), *sorted(others - stored)))

    def replay_command(self, run: Mapping[str, Any], whole_path: bool = False) -> str:
        """Return the command that repeats a row of `typed_runs`. Only a terminal may have the whole path."""
        folder = run["folder"] if whole_path else shown_folder(run["folder"])
        formulations = {name: word for setup in self.setups for name, word in setup.own_formulations.items()}
        formulation = formulations.get(run["formulation"])
        solver = self.solvers[run["solver"]]
        return replay_command(folder, run["folder_run"], solver, formulation, self.glossary.minimised)

    def noting(self, change: str, caveat: str = "") -> Dataset:
        """Return the dataset with a sentence on how it was selected or re-scored, and any caveat to that."""
        history = *self.history, change, *filter(None, [caveat])
        return replace(self, history=history, narrowed=(*self.narrowed, change))

    def in_own_values(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the runs and traces with values as users know them, and no optimum where none is known."""
        runs = self.runs.drop(columns="has_optimum")
        if not self.glossary.minimised:
            return runs, self.traces
        # Subtracting from zero, unlike negating, never gives −0.
        optima = (0 - runs["optimum"]).where(self.runs["has_optimum"])
        return runs.assign(best=0 - runs["best"], optimum=optima), self.traces.assign(
            best=0 - self.traces["best"]
        )

    def typed_runs(self) -> pd.DataFrame:
        """Return a copy of the runs with all known columns, each of a fixed type.

        `folder` and `folder_run` say where a run is stored, which merging would otherwise lose.
        """
        return self._typed_runs.copy()

    @cached_property
    def _typed_runs(self) -> pd.DataFrame:
        runs = self.runs.reset_index(drop=True)
        if "folder" not in runs:
            runs = runs.assign(folder=self.setups[0].folder, folder_run=runs["run"])
        runs = runs.assign(**{name: np.nan for name in [*_GRAPH_TEXTS, *_GRAPH_NUMBERS] if name not in runs})
        types = dict.fromkeys([*_TEXTS, *_GRAPH_TEXTS], "str") | dict.fromkeys(_FLAGS, "bool")
        types |= dict.fromkeys(_COUNTS, "int64") | dict.fromkeys([*_NUMBERS, "decoded_optimum"], "float64")
        types |= {"edges": "Int64" if runs["edges"].isna().any() else "int64", "decoded_success": "boolean"}
        # Merging leaves gaps in the columns that only some of the runs have.
        gaps = [name for name in [*_TEXTS, *_GRAPH_TEXTS] if runs[name].isna().any()]
        runs = runs.assign(**{name: runs[name].astype(object).fillna("") for name in gaps})
        return runs.astype({name: kind for name, kind in types.items() if runs[name].dtype != kind})

    def paired_runs(self) -> pd.DataFrame:
        """Return `typed_runs` with the column `pair`, which is equal for runs that are compared.

        It is the number of the draw. A fresh draw is paired with a published draw of the same problem. Both
        come from one distribution, so tests that exchange two solvers' results on a block stay valid.
        """
        runs = self.typed_runs()
        first_draws = {setup.folder: setup.first_draw for setup in self.setups}
        return runs.assign(pair=runs["draw"] - runs["folder"].map(first_draws).fillna(0).astype("int64"))


def log_table(rows: Iterable[tuple[int, int, str, float]]) -> pd.DataFrame:
    types = {"run": "int64", "evaluations": "int64", "name": "str", "value": "float64"}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def replay_command(
    folder: str, run: int, solver: SolverFacts, formulation: str | None, is_function: bool = False
) -> str:
    """Return the whole command that repeats a run, quoted for the shell.

    `formulation` is the run's entry in `Setup.own_formulations`, or None if the formulation is built in.
    """
    words = ["study", "replay", f"./{folder}" if folder.startswith("-") else folder, str(run)]
    if not solver.built_in:
        words += ["--solver", solver.reference or _UNNAMED_CODE]
    if formulation is not None:
        words += ["--suite" if is_function else "--formulation", formulation or _UNNAMED_CODE]
    return shlex.join(words)


def problem_name(instance: str, formulation: str, variant: str) -> str:
    details = ", ".join(filter(None, [formulation, "" if variant == "plain" else variant]))
    return f"{instance} ({details})" if details else instance
