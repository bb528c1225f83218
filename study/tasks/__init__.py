"""The graph problems, a module each, and the search for their optima."""

from study.errors import InputError, suggestion
from study.tasks.assignment import Assignment
from study.tasks.clique import Clique
from study.tasks.independent_set import IndependentSet
from study.tasks.max_cut import MaxCut
from study.tasks.task import Task
from study.tasks.weighted_independent_set import WeightedIndependentSet

TASKS: dict[str, Task] = {
    task.name: task for task in (IndependentSet(), Clique(), MaxCut(), WeightedIndependentSet(), Assignment())
}


def task_named(name: object) -> Task:
    if not isinstance(name, str) or name not in TASKS:
        raise InputError(f"There is no task {name!r}. {suggestion(str(name), TASKS)}")
    return TASKS[name]
