"""The descriptions of tasks, formulations and variants that a report prints."""

from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.formulations.expressions import operand_names
from study.problems.graph.variants.names import CHANGES, LANDSCAPES, ROUGH, parse
from study.tasks import TASKS
from study_reports.data.dataset import Glossary, TaskTerms


def _variant_description(name: str) -> str:
    """Return what a variant does, in sentences."""
    variant = parse(name)
    sentences = [CHANGES[link] for link in variant.links]
    if "rippled" in variant.links:
        sentences.append(f"The strength is {variant.strength:g}.")
    return " ".join(sentences) or "The formulation without any change."


GLOSSARY = Glossary(
    {name: TaskTerms(task.title, task.weighted) for name, task in TASKS.items()},
    {name: each.equation for name, each in BUILT_IN_FORMULATIONS.items() if each.equation},
    {name: each.description for name, each in BUILT_IN_FORMULATIONS.items()},
    _variant_description,
    LANDSCAPES,
    ROUGH,
    links=lambda variant: parse(variant).links,
    parts=operand_names,
)
