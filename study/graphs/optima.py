"""The optimum of a task on an instance."""

from study.errors import StudyError
from study.graphs.graph import Instance, Optimum, Task


def optimum(instance: Instance, task: Task, time_limit: float = 60.0) -> Optimum:
    if task not in instance.known:
        raise StudyError(f"No optimum of {task} is known for {instance.name}.")
    return instance.known[task]
