"""The built-in solvers by name. A library is imported only when its solver runs."""

from importlib import import_module

from study_adapters.contract import Solver

BUILT_IN = {
    "mcs": "mcs.solver:MCS",
    "scipy-direct": "libraries.scipy_solvers:Direct",
    "scipy-de": "libraries.scipy_solvers:DifferentialEvolution",
    "scipy-dual-annealing": "libraries.scipy_solvers:DualAnnealing",
    "scipy-lbfgsb": "libraries.scipy_multistart:LBFGSB",
    "scipy-slsqp": "libraries.scipy_multistart:SLSQP",
    "scipy-basinhopping": "libraries.scipy_multistart:BasinHopping",
    "scipy-shgo": "libraries.scipy_multistart:SHGO",
    "nlopt-direct-l": "libraries.nlopt_solvers:DirectL",
    "nlopt-crs2": "libraries.nlopt_solvers:CRS2",
    "nlopt-isres": "libraries.nlopt_solvers:ISRES",
    "nlopt-esch": "libraries.nlopt_solvers:ESCH",
    "nlopt-mlsl": "libraries.nlopt_solvers:MLSL",
    "nlopt-bobyqa": "libraries.nlopt_solvers:BOBYQA",
    "nlopt-auglag": "libraries.nlopt_solvers:AugmentedLagrangian",
    "pymoo-ga": "libraries.pymoo_solvers:GA",
    "pymoo-de": "libraries.pymoo_solvers:DE",
    "pymoo-pso": "libraries.pymoo_solvers:PSO",
    "pymoo-cmaes": "libraries.pymoo_solvers:CMAES",
    "cma-bipop": "libraries.cma_solvers:BIPOP",
    "cma-vkd": "libraries.large_scale:VkDCMA",
    "pypop7-sepcmaes": "libraries.large_scale:SepCMAES",
    "pypop7-lmmaes": "libraries.large_scale:LMMAES",
    "niapy-mts-ls1": "libraries.large_scale:MTSLS1",
    "minion-lshade": "libraries.minion_solvers:LSHADE",
    "minion-lsrtde": "libraries.minion_solvers:LSRTDE",
    "minion-jso": "libraries.minion_solvers:JSO",
    "random-search": "baselines:RandomSearch",
    "random-corners": "baselines:RandomCorners",
    "corner-greedy": "baselines:CornerGreedy",
    "corner-flip": "baselines:CornerFlip",
    "coordinate-search": "baselines:CoordinateSearch",
    "centre-sampling": "baselines:CentreSampling",
}
#: Simple rules that every solver should beat. Reports mark them.
BASELINES = tuple(name for name, home in BUILT_IN.items() if home.startswith("baselines:"))
#: These follow a schedule that depends on the budget, so the start of a long run is not a short run.
PLAN_BY_BUDGET = ("minion-lshade", "minion-lsrtde", "minion-jso")
_ABSOLUTE_GAIN = "A local search ends at a gain below 1e-9, and no longer at one relative to the value."
_LATER_RESTART = "It restarts when its population agrees to 1e-12 in every variable, and no longer at 1e-8."
#: For a solver whose behaviour has changed, what changed each time, oldest first. Never remove an entry.
#: The number of entries is part of the solver's identity, so that old runs are never mixed with new ones.
CHANGES: dict[str, tuple[str, ...]] = {
    "scipy-direct": (
        "It no longer spends its time on allocating memory for the whole budget.",
        "It no longer ignores gains below 0.01% of the objective value.",
    ),
    "scipy-de": (
        "Its polish no longer stops at 15,000 evaluations, and it reports the function's own errors.",
        "It restarts when its population's values agree to 1e-9, and no longer when they agree to 1%.",
    ),
    "scipy-dual-annealing": (
        "It no longer stops annealing at 1,000 iterations, nor a local search at 15,000 evaluations.",
        _ABSOLUTE_GAIN,
    ),
    "scipy-lbfgsb": (_ABSOLUTE_GAIN,),
    "scipy-basinhopping": (_ABSOLUTE_GAIN,),
    "nlopt-direct-l": ("It goes on past a point where the function is not a number.",),
    "nlopt-mlsl": ("It keeps its samples when rounding errors end a local search.",),
    "pymoo-cmaes": ("It no longer restarts when cma fails, nor at cma's limit on iterations.",),
    "cma-vkd": ("It doubles its population when it restarts.",),
    "minion-lshade": (
        "It puts a variable that leaves the box back near that bound, and no longer anywhere in the box.",
        _LATER_RESTART,
    ),
    "minion-lsrtde": (_LATER_RESTART,),
    "minion-jso": (_LATER_RESTART,),
    "coordinate-search": (_ABSOLUTE_GAIN,),
}


def built_in(name: str) -> type[Solver]:
    """Import and return the class of the built-in solver with this name."""
    module, _, attribute = BUILT_IN[name].partition(":")
    return getattr(import_module(f"study_adapters.{module}"), attribute)


def built_in_name(kind: type) -> str | None:
    """Return the name of the built-in solver with exactly this class, or None."""
    home = f"{kind.__module__}:{kind.__name__}"
    return next((name for name in BUILT_IN if f"study_adapters.{BUILT_IN[name]}" == home), None)
