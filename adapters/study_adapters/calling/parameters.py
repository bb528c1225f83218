"""Decide from its name which argument a parameter gets.

A change to these names changes how stored solvers are called, and so their identity.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from inspect import Parameter

_FUNCTION = "(f|fn|fun|func|function)"
_EVALUATIONS = f"({_FUNCTION}?(evals?|evaluations|calls)|fevs?|fes?)"
#: The usual names of each argument that we can fill, in lower case and without underscores.
_NAMES = {
    "objective": f"fn|fun|func|function|fobj|problem|(obj|objective|cost|fit|fitness|loss){_FUNCTION}?"
    f"|(eval|target|test){_FUNCTION}|evaluate",
    "bounds": "(x|var|variable|param|search)?(bounds?|bnds|boundaries)|search(space|range)",
    "lower": "lbs?|lower|(l|low|lower|min)(bounds?|limits?)|x(l|low|lower|min)|minx|varmin|minvalues",
    "upper": "ubs?|upper|(u|up|upper|max)(bounds?|limits?)|x(u|up|upper|high|max)|maxx|varmax|maxvalues",
    "dimension": "(n|num|problem)?dim(s|ensions?|ensionality)?|(n|num)(vars?|variables|params)|problemsize|d",
    "budget": f"(max|total|eval|evaluation)?budget|(max|n|num|maxn|maxnum){_EVALUATIONS}"
    f"|n?{_EVALUATIONS}max|maxfun",
    "start": "x0|x(init|start)|(init|initial|start|starting)(x|point|guess|solution)",
    "rng": "rng|prng|generator|randomgenerator",
    "seed": "(random|rand|rng)?seed|randomstate",
}
#: Names that often mean something else, so they are filled only where they have no default.
_WEAK_NAMES = {
    "bounds": "box|limits|domain|ranges",
    "lower": "l|lo|low",
    "upper": "u|hi|high",
    "budget": "evals|evaluations|nfe|fes",
    "start": "x|start|init|guess|x?mean0?",
    "gradient": "jac|grad|gradient|fprime",
}
#: A solver may offer two ways to give one thing, and refuse to be given both.
_ALTERNATIVE = {"rng": "seed", "seed": "rng", "bounds": "lower", "lower": "bounds", "upper": "bounds"}
#: A smaller default of a parameter such as `n_evals` counts repeated samples, and is not a budget.
_LEAST_BUDGET = 20
#: The arguments that we can pass, each in words.
ROLES = {name: f"the {name}" for name in ("objective", "bounds", "corners", "dimension", "budget")}
ROLES |= {"gradient": "the gradient", "lower": "the lower bound", "upper": "the upper bound"}
ROLES |= {"start": "a random start", "rng": "a random generator", "seed": "a seed"}


def role_of(parameter: Parameter) -> str | None:
    """Return the argument that a parameter asks for by its name or its default, if any."""
    word = _plain(parameter.name)
    default = parameter.default
    if type(default).__name__ == "Generator":  # With this default, its runs would not follow the seed.
        return "rng"
    is_small = isinstance(default, int) and 0 < default < _LEAST_BUDGET
    is_count = is_small and may_count_samples(word)
    if is_count or isinstance(default, bool | str) or (word == "d" and isinstance(default, float)):
        return None
    names = [*_NAMES.items(), *(_WEAK_NAMES.items() if default is parameter.empty else ())]
    return next((role for role, pattern in names if re.fullmatch(pattern, word)), None)


def may_count_samples(name: str) -> bool:
    """Return whether this name of a budget may also mean the evaluations of one step, as `n_evals` may."""
    return bool(re.fullmatch(f"(n|num){_EVALUATIONS}", _plain(name)))


def may_be_objective(first: Parameter) -> bool:
    """Return whether a first parameter may take the objective. There, `evaluations` is not a budget."""
    return role_of(first) in (None, "objective") or bool(
        re.fullmatch(_WEAK_NAMES["budget"], _plain(first.name))
    )


def _plain(name: str) -> str:
    return name.lower().replace("_", "")


def objective_among(free: Sequence[Parameter], leading: Sequence[Parameter]) -> str | None:
    """Return the parameter for the objective: one that is so named, or else the first without a role.

    `leading` are the parameters of the function or of `__call__`. Only these may have any name.
    """
    names = {each.name for each in free}
    unnamed = [each for each in leading if each.name in names and not role_of(each)]
    if leading and leading[0].name in names and "f" not in names and may_be_objective(leading[0]):
        unnamed.insert(0, leading[0])
    named = [each for each in free if role_of(each) == "objective" or (each.name == "f" and not leading)]
    if unnamed and unnamed[0] is leading[0] and unnamed[0].default is Parameter.empty:
        named = [each for each in named if each.default is each.empty and unnamed[0].name != "f"]
    return next((each.name for each in named + unnamed), None)


def fill(parameters: Collection[Parameter], stated: Mapping[str, str]) -> dict[str, str]:
    """Return the role of each parameter that we fill. `stated` has the roles that are known already."""
    filled = dict(stated)
    free = [each for each in parameters if each.name not in stated]
    for each in sorted(free, key=lambda each: len(each.name) == 1):
        role = role_of(each)
        taken = {"bounds" if other == "corners" else other for other in filled.values()}
        repeated = {role, _ALTERNATIVE.get(role or "")} & taken
        is_needed = each.default is each.empty and len(each.name) > 1
        if role and role != "objective" and (not repeated or is_needed):
            filled[each.name] = role
    roles = set(filled.values())
    # If the solver can tell the dimension without `n`, that is more likely the size of a population.
    needs_n = any(each.name == "n" and each.default is each.empty for each in free)
    if needs_n and not roles & {"dimension", "bounds", "corners", "start"}:
        filled["n"] = "dimension"
    unpaired = set() if {"lower", "upper"} <= roles else {"lower", "upper"}  # A lone L may be a length.
    return {name: role for name, role in filled.items() if role not in unpaired or name in stated}
