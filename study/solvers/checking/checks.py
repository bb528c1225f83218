"""The checks that a solver must pass for a comparison with it to be fair."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from study.solvers.checking.cases import Case, bowl, dome, flat
from study.solvers.checking.observing import Observation
from study.solvers.checking.probing import STACK, Hang, Prober
from study.solvers.running.view import UNIT_BOX
from study.usercode.failures import explain
from study_adapters.calling.forms import Form
from study_adapters.constraints import TOLERANCE
from study_adapters.contract import Solver
from study_adapters.outside import callbacks
from study_adapters.outside.programs import ProgramSolver

_DIMENSIONS = (5, 4, 3, 2, 10, 30, 100, 1)
_BUDGET = 601  # A prime, so that the budget ends inside a batch.
_OUTPUT_KEPT = 2000
_OUR_FRAMES = re.compile(
    r'(?m)^(Extension modules:|.*/study/|.*/study_adapters/(calling|outside)/|.*"<string>").*\n?'
)
_NOT_THE_USERS = re.compile(r"^<|/(study_adapters|lib/python[\d.]+)/")
_LOADS = "loads in a worker"
_RUNS = "runs without error"
_BOX_KEYS = "in its entry set box = [low, high] if it expects another box, or else clip = true"
_LET_STOP_PASS = (
    "The objective ends a run with an exception, which must pass: write `except Exception:`, "
    "never `except:` or `except BaseException:`."
)
#: For each symptom, the name of the warning and its explanation.
_WARNINGS = {
    "unit-cube": (
        "searches its whole box",
        "It never left [0, 1], which is only a corner of its box. Set box = [0, 1] in its entry.",
    ),
    "other-box": (
        "expects its box",
        "Its first points lie far outside its box, and are clipped. Set box = [low, high] in its entry.",
    ),
    "generator": ("is not a generator", "Its body never runs. Remove `yield`, or loop over it."),
    "maximises": (
        "minimises",
        "It seems to maximise: it moves towards larger values. Minimise the objective.",
    ),
    "unevaluated": (
        "evaluates its answer",
        "It returns a better point than any that it evaluated. Only points passed to the objective score.",
    ),
    "repeats": (
        "varies its restarts",
        "Every restart repeats the same search. Remove its fixed seed, or let it take a start x0.",
    ),
}


@dataclass(frozen=True)
class Finding:
    """The result of one check, or a warning."""

    name: str
    passed: bool
    explanation: str
    #: What the solver printed before a failure, and the traceback.
    details: str = ""
    #: A warning does not count as a check, and never makes a solver fail.
    warning: bool = False


def cases(solver: Solver) -> list[Case]:
    """Return the cases to try, or none if the solver skips every dimension that is offered."""
    n = next((dimension for dimension in _DIMENSIONS if not solver.skip(dimension)), None)
    if n is None:
        return []
    planned = [
        Case(bowl, n, _BUDGET, seed=0),
        Case(dome, n, _BUDGET, seed=1),
        Case(bowl, n, _BUDGET, seed=1),
        Case(bowl, n, _BUDGET, seed=0),  # The first case again, to reveal state that is kept between runs.
        Case(flat, 3, 307, seed=2),
        Case(dome, 20, 307, seed=3),
        Case(bowl, 1, 101, seed=4),
        Case(dome, 2, 1, seed=5),
    ]
    for kind in solver.constraint_kinds:
        planned += [Case(bowl, n, _BUDGET, 6, kind, above) for above in (False, True)]
    return [case for case in planned if not solver.skip(case.dimension)]


def check(
    solver: Solver,
    prober: Prober,
    patience: float = 20.0,
    progress: Callable[[str, int], None] = lambda doing, evaluations: None,
) -> list[Finding]:
    """Run the cases and return the findings. A solver hangs if it evaluates nothing for `patience` seconds.

    A check that an earlier failure left without evidence is not in the list.
    """
    try:
        planned = cases(solver)
    except Exception as error:
        return [Finding(_LOADS, False, f"Its `skip` fails with {explain(error)}.")]
    if not planned:
        tried = ", ".join(map(str, sorted(_DIMENSIONS)))
        return [Finding(_RUNS, False, f"`skip` refuses every dimension that was tried: {tried}.")]
    trials: list[Observation] = []
    fatal = None
    for number, case in enumerate(planned, 1):
        show = partial(progress, f"Run {number} of {len(planned)}, on {case}")
        show(0)
        try:
            trial = prober.observe(solver, case, patience=patience, progress=show)
        except Hang as hang:
            cause = f"It neither evaluated nor returned for {hang.seconds:g} seconds."
            remedy = "If it is only slow, allow more with --patience."
            fatal = _fatal(case, "hangs", f"{cause} {remedy}", hang.output)
            break
        outcome = trial.outcome
        has_started = outcome.seconds > 0
        if outcome.status in ("error", "crashed") and not has_started:
            explanation = f"{outcome.message} Check its imports and `libraries`."
            return [Finding(_LOADS, False, explanation, outcome.output)]
        if outcome.status == "crashed":
            fatal = _fatal(case, "crashes", outcome.message, outcome.output)
            break
        trials.append(trial)
        if not trial.returned:  # It would not stop in the other cases either.
            break
    findings = [Finding(_LOADS, True, "It was rebuilt in a fresh process."), *judge(solver, trials, fatal)]
    # A wrong box makes every other result meaningless, so its warning comes first.
    about_the_box = _WARNINGS["unit-cube"][0], _WARNINGS["other-box"][0]
    return sorted(findings, key=lambda finding: finding.name not in about_the_box)


def _fatal(case: Case, verb: str, cause: str, output: str) -> Finding:
    """Return the finding for a crash or a hang, with the user's line from the stack that ends `output`."""
    printed = STACK.split(output)[0]
    stack = _OUR_FRAMES.sub("", output.removeprefix(printed))
    frames = re.findall(r'File "(.*)", line (\d+) in', stack)
    places = [
        f" ({Path(file).name}, line {line})" for file, line in frames if not _NOT_THE_USERS.search(file)
    ]
    place = places[0] if places else ""
    explanation = f"On {case} it {verb}{place}. {cause} The cases after this one were not tried."
    return Finding(_RUNS, False, explanation, _details(printed, stack))


def _details(output: str, traceback: str) -> str:
    printed = f"It printed:\n{output[-_OUTPUT_KEPT:]}" if output else ""
    return "\n".join(part.rstrip() for part in (printed, traceback) if part)


def _is_program(solver: Solver) -> bool:
    return isinstance(getattr(solver, "solver", solver), ProgramSolver)


def _declaration(solver: Solver, name: str) -> str:
    """Return the words in which this kind of solver declares a property."""
    solver = getattr(solver, "solver", solver)
    if isinstance(solver, ProgramSolver):
        return f"`{name} = true` beside its command"
    if isinstance(solver, Form) and not isinstance(solver.target, type):
        return f"`{getattr(solver.target, '__name__', 'solve')}.{name} = True` after the function"
    return f"`{name} = True` in the class"


def judge(solver: Solver, trials: Sequence[Observation], fatal: Finding | None = None) -> list[Finding]:
    """Return the findings from finished trials. `fatal` is that of a crash or a hang that cut them short."""
    findings = [fatal or _runs(solver, trials)]
    # An error that follows a swallowed stop is caused by it, so that trial can still be judged.
    usable = [trial for trial in trials if not trial.error or trial.swallowed_stop]
    if usable:
        findings.append(_evaluates(usable))
    if any(trial.outcome.evaluations for trial in trials):
        findings += [
            _stays_inside(solver, trials),
            *_obeys_stop(solver, trials),
            *_randomness(solver, usable),
        ]
        findings.append(_declares_gradient(solver, trials))
        findings += _respects_constraints(usable)
    return findings + [Finding(name, True, text, warning=True) for name, text in _warnings(usable)]


def _warnings(trials: Sequence[Observation]) -> Iterator[tuple[str, str]]:
    """Yield the name and explanation of each likely mistake that does not fail a check."""
    # The first cases are the longest. Those on the convex function show progress most clearly.
    long = [trial for trial in trials if trial.case.budget == _BUDGET and not trial.case.constraint]
    for symptom, warning in _WARNINGS.items():
        if 2 * sum(symptom in trial.outcome.symptoms for trial in long) >= max(len(long), 1):
            yield warning
    if long and all(0 < trial.outcome.evaluations < 0.9 * _BUDGET for trial in long):
        spent = f"It returned after {long[0].outcome.evaluations} of {_BUDGET} evaluations."
        yield "uses its budget", f"{spent} Other solvers use them all: set restart = true in its entry."


def _runs(solver: Solver, trials: Sequence[Observation]) -> Finding:
    failed = [trial for trial in trials if trial.error and not trial.swallowed_stop]
    if not failed:
        return Finding(_RUNS, True, f"No exception, crash or hang in {len(trials)} runs.")
    first = failed[0]
    explanation = f"On {first.case}{' it raises' if first.traceback else ':'} {first.error}."
    if first.case.dimension != trials[0].case.dimension and not _is_program(solver):
        explanation += " If it cannot work in this dimension, return the reason from skip(self, dimension)."
    return Finding(_RUNS, False, explanation, _details(first.outcome.output, first.traceback))


def _evaluates(trials: Sequence[Observation]) -> Finding:
    name = "evaluates the objective"
    for trial in trials:
        # A solver may decline a budget that is smaller than its first batch.
        if not trial.points and trial.returned and trial.case.budget >= trials[0].case.budget:
            return Finding(
                name,
                False,
                f"On {trial.case} it made no evaluation at all. Only points passed to objective(x) score: "
                "a gradient does not, nor does what `minimize` returns.",
            )
    first = trials[0]
    return Finding(name, True, f"It spent {first.outcome.evaluations} of {first.case.budget} evaluations.")


def _stays_inside(solver: Solver, trials: Sequence[Observation]) -> Finding:
    name = "stays inside the box"
    trial = next((trial for trial in trials if trial.outside), None)
    if trial is None:
        return Finding(name, True, "Every point was within the bounds.")
    low, high = getattr(solver, "box", UNIT_BOX)
    outside = trial.outside
    index, value = next((i, x) for i, x in enumerate(outside[0]) if not -1e-9 <= x <= 1 + 1e-9)
    if math.isnan(value):
        remedy = "Look for a division by zero or an overflow."
    elif np.isnan(outside).any():
        remedy = "Their value is infinity, which then led to points with NaN. Set clip = true in its entry."
    else:
        remedy = f"Pass the bounds to the method, or {_BOX_KEYS}."
    return Finding(
        name,
        False,
        f"On {trial.case}, {len(outside)} points lay outside the box [{low:g}, {high:g}]; the first had "
        f"x[{index}] = {low + (high - low) * value:.10g}. Such points cost an evaluation and never score. "
        f"{remedy}",
    )


def _obeys_stop(solver: Solver, trials: Sequence[Observation]) -> Iterator[Finding]:
    name = "stops when told"
    if trial := next((trial for trial in trials if trial.swallowed_stop), None):
        calls = trial.calls_after_stop
        if trial.error:
            sequel = f"raised {trial.error}"
        elif calls:
            sequel = f"called the objective {calls} more times"
        else:
            sequel = "returned" if trial.returned else "did not return"
        if _is_program(solver):
            fault = "missed"
            remedy = "The end of its input is the end of the run: exit when a read fails."
        elif trial.stop_lost_in_callback:
            fault = "lost the stop in a callback at"
            remedy = callbacks.REMEDY
        else:
            fault = "swallowed the stop at"
            remedy = _LET_STOP_PASS
        yield Finding(
            name, False, f"On {trial.case} it {fault} the end of the budget, and {sequel}. {remedy}"
        )
    elif any(trial.outcome.evaluations == trial.case.budget for trial in trials):
        yield Finding(name, True, "It let the objective end the run.")


def _randomness(solver: Solver, trials: Sequence[Observation]) -> Iterator[Finding]:
    again = [trial for trial in trials[1:] if trial.case == trials[0].case]
    other = [trial for trial in trials if trial.case == trials[0].case._replace(seed=trials[0].case.seed + 1)]
    if not again or not other:
        return
    name = "repeats from a seed"
    program = _is_program(solver)
    source = "the seed on the first line of its input" if program else "`rng`"
    if again[0].history != trials[0].history:
        libraries = "" if program else " seed any library with int(rng.integers(1, 2**31)),"
        yield Finding(
            name,
            False,
            f"Two runs from one seed gave different results. Draw all randomness from {source},{libraries} "
            "and keep no state from one run to the next.",
        )
        return
    yield Finding(name, True, "Two runs from one seed evaluated the same points.")
    varies = other[0].history != trials[0].history
    if solver.deterministic:
        good = "It is deterministic, as it declares."
        bad = f"It depends on the seed, but would run once. Remove {_declaration(solver, 'deterministic')}."
    else:
        good = "Another seed gave another run."
        bad = (
            f"Two seeds gave the same run, so repetitions would be copies. Draw from {source} in place of a "
            f"fixed seed, or if it uses no randomness, put {_declaration(solver, 'deterministic')}."
        )
    passed = varies != bool(solver.deterministic)
    yield Finding("declares its randomness", passed, good if passed else bad)


def _declares_gradient(solver: Solver, trials: Sequence[Observation]) -> Finding:
    name = "declares its use of gradients"
    if not any(trial.outcome.gradients for trial in trials):
        return Finding(name, True, "It asked for no gradient.")
    if solver.uses_gradient:
        return Finding(name, True, "It uses gradients, as it declares.")
    return Finding(name, False, f"It asks for gradients. Put {_declaration(solver, 'uses_gradient')}.")


def _respects_constraints(trials: Sequence[Observation]) -> Iterator[Finding]:
    """Check that changing a constraint changes the points evaluated.

    These runs are too short to require feasibility.
    """
    name = "respects its constraints"
    constrained = [trial for trial in trials if trial.case.constraint]
    for one, other in pairwise(constrained):
        if one.case.constraint == other.case.constraint and one.history == other.history:
            yield Finding(
                name,
                False,
                f"It evaluated the same points under two different {one.case.constraint} constraints. Pass "
                "objective.constraints to the method, or take that kind out of `constraint_kinds`.",
            )
            return
    if constrained:
        violations = [trial.outcome.violation for trial in constrained]
        feasible = sum(violation is not None and violation <= TOLERANCE for violation in violations)
        yield Finding(
            name,
            True,
            f"They affect its search: {feasible} of {len(constrained)} runs found a feasible point.",
        )
