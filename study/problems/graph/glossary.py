"""The descriptions of tasks, formulations and variants that a report prints."""

from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.variants.names import CHANGES, LANDSCAPES, ROUGH
from study.tasks import TASKS
from study_reports.data.dataset import Glossary, TaskTerms

GLOSSARY = Glossary(
    {name: TaskTerms(task.title, task.symbol, task.weighted) for name, task in TASKS.items()},
    {name: each.equation for name, each in BUILT_IN_FORMULATIONS.items() if each.equation},
    {name: each.description for name, each in BUILT_IN_FORMULATIONS.items()},
    CHANGES,
    LANDSCAPES,
    ROUGH,
)
