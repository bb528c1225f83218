"""The descriptions of tasks, formulations and variants that a report prints."""

from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.variants.names import CHANGES, LANDSCAPES, ROUGH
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

GLOSSARY = Glossary(
    {name: TaskTerms(task.title, task.symbol, task.weighted) for name, task in TASKS.items()},
    {name: each.equation for name, each in BUILT_IN_FORMULATIONS.items() if each.equation},
    {name: _TYPESET.get(name, each.description) for name, each in BUILT_IN_FORMULATIONS.items()},
    CHANGES,
    LANDSCAPES,
    ROUGH,
)
