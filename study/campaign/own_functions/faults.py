"""Refuse a function on which solvers cannot be compared: one that is random, or has a wrong gradient."""

from study.campaign.own_functions.probing import Log, difference, logs_of, probe_job, runs_by_function
from study.errors import InputError
from study.execution.worker.probe import Probe
from study.plan import Plan
from study.problems.protocol import Description


def refuse_faulty_functions(plan: Plan) -> None:
    runs = [first for first, *_ in runs_by_function(plan).values()]
    if not runs:
        return
    functions = [run.problem.description for run in runs]
    probes = [Probe(checks_gradient=each.code.function.gradient is not None) for each in functions]
    jobs = [probe_job(probe, run, plan) for probe, run in zip(probes, runs, strict=True)]
    for function, log, other_log in zip(functions, *logs_of(jobs, processes=2), strict=True):
        _refuse_randomness(function.instance, log, other_log)
        _refuse_wrong_gradient(function, log)


def _refuse_randomness(name: str, log: Log, other_log: Log) -> None:
    values = log.get("value", [])
    if both := difference(values, log.get("again", [])):
        raise InputError(
            f"The function {name} gave {both} in two calls at the same point. Solvers can be compared only "
            "on a function without noise. Draw any random numbers once, outside the function."
        )
    if both := difference(values, other_log.get("value", [])):
        raise InputError(
            f"The function {name} gave {both} at the same point in two processes. Solvers can be compared "
            "only on a fixed function. Seed the random numbers of its data, as in default_rng(1)."
        )


def _refuse_wrong_gradient(function: Description, log: Log) -> None:
    if "variable" in log:
        variable = int(log["variable"][0])
        lower, upper = function.arguments["bounds"][variable]
        stated, slope = (log[name][0] / (upper - lower) for name in ("stated", "slope"))
        raise InputError(
            f"The gradient of {function.instance} does not match the function. At a random point it gives "
            f"{stated:.4g} for x[{variable}], but the values have the slope {slope:.4g}. Correct the "
            "gradient, or leave it out to use finite differences."
        )
