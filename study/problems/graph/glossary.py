"""The descriptions of tasks, formulations and variants that a report prints."""

from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.formulations.expressions import operand_names
from study.problems.graph.variants.names import CHANGES, LANDSCAPES, ROUGH, parse
from study.tasks import TASKS
from study_reports.data.dataset import Glossary, TaskTerms

#: The formulas for print. Any other formulation has the description that `study list` gives.
_TYPESET = {
    "motzkin-straus": "yᵀAy at y = x / Σᵢ xᵢ; maximum 1 − 1/ω",
    "bomze": "yᵀ(A + I/2)y at y = x / Σᵢ xᵢ; maximum 1 − 1/(2ω)",
    "mis-ratio": "(Σᵢ xᵢ)² / xᵀ(A + I)x; maximum α",
    "mis-product": "Σᵢ xᵢ Πⱼ (1 − Aᵢⱼxⱼ); maximum α",
    "mis-quadratic": "Σᵢ xᵢ − xᵀAx / 2; maximum α",
    "mis-fractional": "Σᵢ xᵢ / (1 + (Ax)ᵢ); maximum α",
    "maxcut": "xᵀW(1 − x); maximum the weight of the best cut",
    "mwis-quadratic": "wᵀx − Σᵢⱼ Aᵢⱼ max(wᵢ, wⱼ) xᵢxⱼ / 2; maximum the weight of the best set",
    "mwis-shor": "wᵀx, subject to Aᵢⱼxᵢxⱼ = 0 and xᵢ(1 − xᵢ) = 0; maximum the weight of the best set",
    "qap-box": "−cost(x) − an exact penalty on rows and columns; maximum minus the least cost",
    "qap-birkhoff": "−cost(x) − Σᵢ γᵢ xᵢ(1 − xᵢ), for doubly stochastic x; maximum minus the least cost",
}


def _described(name: str) -> str:
    """Return what a variant does, in sentences."""
    variant = parse(name)
    sentences = [text for link, text in CHANGES.items() if any(kind.name == link for kind in variant.kinds)]
    if any(kind.takes_strength for kind in variant.kinds):
        sentences.append(f"The strength is {variant.strength:g}.")
    return " ".join(sentences) or "The formulation without any change."


GLOSSARY = Glossary(
    {name: TaskTerms(task.title, task.symbol, task.weighted) for name, task in TASKS.items()},
    {name: each.equation for name, each in BUILT_IN_FORMULATIONS.items() if each.equation},
    {name: _TYPESET.get(name, each.description) for name, each in BUILT_IN_FORMULATIONS.items()},
    _described,
    LANDSCAPES,
    ROUGH,
    links=lambda variant: [kind.name for kind in parse(variant).kinds],
    parts=operand_names,
)
