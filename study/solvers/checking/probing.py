"""Make short runs in a real worker, and tell a hang from a slow import or a busy machine."""

import math
import pickle
import re
import signal
import tempfile
import time
import uuid
from collections.abc import Callable
from pathlib import Path

from study.execution.jobs import Job, Outcome
from study.execution.process import WorkerProcess
from study.execution.shared_progress import EVALUATIONS, STARTED
from study.execution.supervisor import Cancelled, Supervisor
from study.solvers.checking.cases import Case
from study.solvers.checking.observing import Observation, Observed
from study.usercode import shipping
from study.usercode.code import Code
from study_adapters.calling.wrapper import name_of
from study_adapters.contract import Solver
from study_adapters.outside.processes import Activity

_TICK = 0.1
#: An import may take this long, even with a smaller `patience`.
_IMPORT_SECONDS = 600.0
#: The first line that faulthandler prints for a crash, or on request.
STACK = re.compile(r"(?m)^(Fatal Python error|Stack \(most recent call first\))")


class Hang(Exception):
    """A run has made no evaluation for `seconds`. `output` ends with its stack."""

    def __init__(self, seconds: float, output: str) -> None:
        self.seconds = seconds
        self.output = output


class Prober:
    """Owns a worker for short runs. The worker starts with the first run."""

    def __init__(self) -> None:
        self._supervisor = Supervisor()

    def close(self) -> None:
        self._supervisor.close()

    def observe(
        self,
        solver: Solver,
        case: Case,
        limit: int = 0,
        time_limit: float | None = None,
        patience: float = math.inf,
        progress: Callable[[int], None] = lambda evaluations: None,
    ) -> Observation:
        """Run one case, for at most `limit` evaluations. Raise `Hang` after `patience` idle seconds."""
        with tempfile.TemporaryDirectory(prefix="study-check-") as folder:
            file = Path(folder, "observation")
            code = getattr(solver, "code", None) or Code(Path.cwd())
            job = Job(
                entropy=case.seed,
                dimension=case.dimension,
                budget=case.budget,
                gradient_cost=case.dimension,
                target=math.inf,
                time_limit=time_limit,
                problem_id=uuid.uuid4().hex,
                solver_id=uuid.uuid4().hex,
                problem=pickle.dumps(case.build),
                solver=shipping.pack(Observed(solver, case, file, limit), code, _name(solver)),
            )
            outcome = self._attempt(job, _Idleness(patience, progress))
            if file.exists():
                seen = pickle.loads(file.read_bytes())
            elif outcome.status in ("budget", "timeout"):  # It was killed after the end of the run.
                seen = Observation(case, swallowed_stop=True)
            else:  # It could not be loaded, or has crashed.
                seen = Observation(case, error=outcome.message)
        seen.outcome = outcome
        return seen

    def _attempt(self, job: Job, idleness: "_Idleness") -> Outcome:
        try:
            return self._supervisor.attempt(job, lambda: idleness.is_hang(self._supervisor.worker))
        except Cancelled:
            self._supervisor.close()
            raise Hang(idleness.seconds, idleness.output) from None


def _name(solver: Solver) -> str:
    inner = getattr(solver, "solver", solver)
    return name_of(getattr(inner, "target", inner))


class _Idleness:
    """Measures the time since the last evaluation. Processor time and sleep count, but imports do not."""

    def __init__(self, patience: float, progress: Callable[[int], None]) -> None:
        self._patience = patience
        self._progress = progress
        self._activity = Activity()
        self._next_look = 0.0
        self._step: object = None
        #: Seconds since the last evaluation: those not yet explained, those in imports, and the others.
        self._unexplained = self._importing = self._idle = 0.0
        self.seconds = patience
        self.output = ""

    def is_hang(self, worker: WorkerProcess | None) -> bool:
        if worker is None or self._patience == math.inf or time.monotonic() < self._next_look:
            return False
        self._next_look = time.monotonic() + _TICK
        words = worker.progress.words()
        self._progress(words[EVALUATIONS])
        used, asleep = self._activity.since_last_call(worker.processes())
        self._unexplained += max(used, _TICK if asleep else 0.0)
        if (step := (words[STARTED], words[EVALUATIONS])) != self._step:
            self._step = step
            self._unexplained = self._importing = self._idle = 0.0
        if self._unexplained < self._patience / 4:
            return False
        if not words[STARTED] or "<frozen importlib" in self._stack(worker):
            self._importing += self._unexplained
        else:
            self._idle += self._patience / 4
        self._unexplained = 0.0
        if self._importing >= max(self._patience, _IMPORT_SECONDS):
            self.seconds = max(self._patience, _IMPORT_SECONDS)
            return True
        return self._idle >= self._patience

    def _stack(self, worker: WorkerProcess) -> str:
        """Return the worker's stack. faulthandler answers even while C code holds the GIL."""
        printed = STACK.split(self.output)[0] + worker.take_output()
        worker.send_signal(signal.SIGUSR1)
        stack = ""
        for _ in range(100):
            time.sleep(_TICK / 5)
            stack += worker.take_output()
            if re.search(r'"<string>", line \d+ in <module>\n|  \.\.\.\n', stack) or not worker.alive():
                break
        self.output = printed + stack
        return stack
