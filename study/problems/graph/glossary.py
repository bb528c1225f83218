"""The descriptions of tasks, formulations and variants that a report prints."""

from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.formulations.expressions import operand_names
from study.problems.graph.variants.names import CHANGES, LANDSCAPES, ROUGH, parse
from study.tasks import TASKS
from study_reports.data.dataset import Glossary, TaskTerms


def _described(name: str) -> str:
    """Return what a variant does, in sentences."""
    variant = parse(name)
    sentences = [text for link, text in CHANGES.items() if any(kind.name == link for kind in variant.kinds)]
    if any(kind.name == "rippled" for kind in variant.kinds):
        sentences.append(f"The strength is {variant.strength:g}.")
    return " ".join(sentences) or "The formulation without any change."


GLOSSARY = Glossary(
    {name: TaskTerms(task.title, task.symbol, task.weighted) for name, task in TASKS.items()},
    {name: each.equation for name, each in BUILT_IN_FORMULATIONS.items() if each.equation},
    {name: each.description for name, each in BUILT_IN_FORMULATIONS.items()},
    _described,
    LANDSCAPES,
    ROUGH,
    links=lambda variant: [kind.name for kind in parse(variant).kinds],
    parts=operand_names,
)
