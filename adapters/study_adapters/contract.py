"""What a solver is given, and what it must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Protocol, Self

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

    from study_adapters.evidence import Evidence

#: The kinds that a solver can declare. A linear constraint may be an equality or an inequality.
CONSTRAINT_KINDS = ("linear", "nonlinear-inequality", "nonlinear-equality")
ONE_PROCESS = (
    "The objective counts evaluations in one process, and cannot be used from another. Use threads or a "
    "batch; in SciPy, leave workers=1."
)


class StopRun(BaseException):
    """Raised by the objective to end a run. It is not an `Exception`, so `except Exception` lets it pass."""


class ProgramEnded(StopRun):
    """An external program exited normally before the end of the run."""


class ExplainedError(Exception):
    """A failure of a run that is reported by its message alone, since its traceback has no user code."""


class Objective(Protocol):
    """The function to minimise over a box. It counts and records every call, and ends the run.

    A campaign gives one to each run of a solver. When the budget is spent or the optimum is reached, a
    call raises an exception that `except Exception` lets pass.

    Attributes
    ----------
    dimension : int
        The number of variables, n.
    lower, upper : numpy.ndarray
        The corners of the box. It is [0, 1] in every variable, unless the solver's entry sets `box`.
    bounds : scipy.optimize.Bounds
        The same box. It can also be read as a sequence of n pairs (lower, upper).
    constraints : list of scipy.optimize.LinearConstraint and NonlinearConstraint
        Usually empty. A nonlinear one's `fun` takes a point, or a batch with a point in each row, and `jac`
        gives a dense matrix at a point. `fun` costs an evaluation a point and `jac` a gradient, but the
        objective and the constraints share the charge when they are called in turn with the same argument.
    constraints_bind : bool
        True if a point that violates the constraints never scores; False if they are optional.
    budget, evaluations : int
        The evaluations allowed, and those spent.
    stopped : bool
        True once the run is over. A callback from compiled code tests this, since it cannot raise.

    Examples
    --------
    >>> def sample(objective: study.Objective, rng):
    ...     value = objective(rng.random(objective.dimension))
    ...     values = objective(rng.random((10, objective.dimension)))
    """

    dimension: int
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    budget: int
    constraints: list[LinearConstraint | NonlinearConstraint]
    constraints_bind: bool
    _evidence: Evidence
    __name__: str = "objective"  # Many solvers print the name of their function.

    @property
    def bounds(self) -> Bounds:
        """The box, as SciPy's `Bounds` that can also be read as pairs."""
        from study_adapters.bounds import Bounds

        return Bounds(self.lower.copy(), self.upper.copy())

    @property
    def evaluations(self) -> int:
        """The number of evaluations spent so far."""

    @property
    def stopped(self) -> bool:
        """Whether the run is over."""
        return self.evaluations >= self.budget

    def __call__(self, x: ArrayLike) -> Any:
        """Return a float for shape (n,), or an array for shape (k, n). Outside the box it is infinity."""

    def gradient(self, x: ArrayLike) -> NDArray[np.float64]:
        """Return the gradient at one point, which is charged to the budget.

        An exact gradient never scores. For a function that has none, it comes from forward differences,
        whose evaluations count like any others.
        """

    def log(self, **values: float) -> None:
        """Record your solver's own quantities at the present evaluation, as in `log(F=0.5, population=80)`.

        `Results.logs` has them, and the figure `logged` draws them. Each name keeps its last value, and up
        to 128 others from evenly spaced calls. A run may log 32 names.
        """


class BaseObjective(Objective):
    """What all our objectives share: they exist once, in one process, and refuse other shapes."""

    def __copy__(self) -> Self:
        return self  # Libraries copy their problem, and a copy must count against the same budget.

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError(ONE_PROCESS)

    def _refuse_shape(self, shape: tuple[int, ...]) -> NoReturn:
        n = self.dimension
        columns = " Put one point in each row; SciPy's vectorized=True puts them in columns."
        hint = columns if shape[:-1] == (n,) else ""
        raise ValueError(f"The objective takes shape ({n},) or (k, {n}), not {shape}.{hint}")


def root_cause(error: BaseException) -> BaseException:
    """Return the objective's own error if a library has replaced it, as SciPy does; otherwise `error`."""
    cause = error
    for _ in range(5):  # A chain of causes may be circular.
        cause = cause.__cause__ or cause.__context__ or error
        if str(cause).startswith(("The objective takes", ONE_PROCESS)):
            return cause
    return error


@dataclass(frozen=True)
class Solver(ABC):
    """A solver is a frozen dataclass whose fields are the options that a campaign may set.

    Define `minimize`; the rest is optional. A plain function `solve(objective, rng, step=0.1)` is a solver
    too, and takes the same attributes, as in `solve.deterministic = True`.

    Attributes
    ----------
    deterministic : bool
        The solver ignores `rng`, and runs once however many seeds the campaign has.
    uses_gradient : bool
        The solver calls `objective.gradient`.
    constraint_kinds : tuple of str
        Which of "linear", "nonlinear-inequality" and "nonlinear-equality" it handles. It is skipped on a
        problem with a binding constraint of another kind.
    libraries : tuple of str
        Modules that are imported before the clock starts, and whose versions are stored with the runs.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Sampler(study.Solver):
    ...     batch: int = 10
    ...
    ...     def minimize(self, objective, rng):
    ...         while True:
    ...             objective(rng.random((self.batch, objective.dimension)))
    >>> results = study.run("quick", instances=["g7-1"], solvers=[Sampler(batch=50)], seeds=1)
    >>> set(results.runs["solver"])
    {'Sampler'}
    """

    deterministic: ClassVar[bool] = False
    uses_gradient: ClassVar[bool] = False
    constraint_kinds: ClassVar[tuple[str, ...]] = ()
    libraries: ClassVar[tuple[str, ...]] = ()

    def skip(self, dimension: int) -> str | None:
        """Return the reason why a problem of this size cannot be attempted, or None."""
        return None

    @abstractmethod
    def minimize(self, objective: Objective, rng: np.random.Generator) -> object:
        """Call `objective` until it ends the run, or return. Draw all randomness from `rng`.

        Only evaluated points score. A returned point is used only to warn that it was never evaluated.
        """
