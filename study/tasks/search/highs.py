"""Integer programs for sparse graphs, solved by SciPy's HiGHS.

HiGHS cannot be interrupted, so it runs in a child process, whose program is this file.
"""

import os
import pickle
import subprocess
import sys
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

#: Starting the child takes about a second, so HiGHS is not used if less time than this is left.
LEAST_SECONDS = 4.0
#: HiGHS's default tolerance.
_TOLERANCE = 1e-6
#: The most that the tolerance may move an objective whose values are integers.
_SLACK = 0.25
#: Gains are rounded to a total of this many bits, so that the tolerance need not fall below 1e-9.
_BITS = 27
_MOST_NEAR_TIES = 8


def maximize(
    gains: NDArray[Any], rows: Any, upper: NDArray[np.float64], seconds: float
) -> tuple[NDArray[np.bool_], bool] | None:
    """Maximise `gains @ x` over binary x with `rows @ x <= upper`.

    Return x and whether it is proven optimal, or None if the time runs out.

    The gains are integers of any size. HiGHS works in floats, so it gets them rounded up to small integers,
    with a tolerance that cannot hide a gain of 1. Each of its answers is evaluated exactly and then
    excluded, until its bound leaves no room for a better one.
    """
    # Imported here, because the child runs this file without the package.
    from study.tasks.search.deadline import Deadline
    from study.tasks.search.whole_weights import rounded_up

    deadline = Deadline(seconds)
    best = None
    rounded, shift = rounded_up(gains, _BITS)
    tolerance = min(_TOLERANCE, _SLACK / (int(np.abs(rounded).sum()) or 1))
    for _ in range(_MOST_NEAR_TIES):
        program = rounded.astype(float), sparse.csr_array(rows), upper, tolerance
        answer = _solve_in_child(program, deadline.remaining)
        if answer is None or np.any(rows @ answer[0] > upper):
            break
        chosen, bound = answer
        if best is None or gains[chosen].sum() > gains[best].sum():
            best = chosen
        if bound < (int(gains[best].sum()) >> shift) + 0.5:
            return best, True
        # This row excludes the solution `chosen`, and no other.
        rows = sparse.vstack([rows, sparse.csr_array(np.where(chosen, 1.0, -1.0)[np.newaxis])])
        upper = np.append(upper, chosen.sum() - 1)
    return None if best is None else (best, False)


def _solve_in_child(program: tuple[Any, ...], seconds: float) -> tuple[NDArray[np.bool_], float] | None:
    """Return HiGHS's solution and bound from a child process, which is killed after `seconds`."""
    # The child exits when this pipe closes, so it does not outlive a parent that is killed.
    command = [sys.executable, "-P", __file__]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, bufsize=0) as child:
        assert child.stdin is not None and child.stdout is not None
        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), child.kill)
        timer.start()
        try:
            request = memoryview(pickle.dumps(program))
            while request:
                request = request[child.stdin.write(request) :]
            return pickle.loads(child.stdout.read())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        finally:
            timer.cancel()
            child.kill()


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def _solve(
    gains: NDArray[np.float64], rows: Any, upper: NDArray[np.float64], tolerance: float
) -> tuple[NDArray[np.bool_], float] | None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = LinearConstraint(rows, ub=upper)
    # SciPy hands options that it does not know to HiGHS as they are.
    options = {"mip_rel_gap": 0, "mip_feasibility_tolerance": tolerance}
    result = milp(-gains, constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=options)
    return (result.x > 0.5, -result.mip_dual_bound) if result.status == 0 else None


def _serve() -> None:
    """Read one program from standard input, and write its solution to standard output."""
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS may print.
    program = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with answer:
        pickle.dump(_solve(*program), answer)


if __name__ == "__main__":
    _serve()
