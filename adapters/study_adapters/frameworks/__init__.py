"""Adapters for the optimisers of other libraries, and for the problems of IOHexperimenter and COCO.

To support a library, derive a class from `base.Adapter` in a module of its own, and list it in `ADAPTERS`.
"""

#: The module and class of each library's adapter. It is imported only for a solver of that library.
ADAPTERS = {
    "cma": "for_pycma:Pycma",
    "cmaes": "for_cmaes:Cmaes",
    "mealpy": "for_mealpy:Mealpy",
    "minionpy": "for_minionpy:Minionpy",
    "nevergrad": "for_nevergrad:Nevergrad",
    "niapy": "for_niapy:NiaPy",
    "optuna": "for_optuna:Optuna",
    "pymoo": "for_pymoo:Pymoo",
    "pypop7": "for_pypop7:PyPop7",
}
