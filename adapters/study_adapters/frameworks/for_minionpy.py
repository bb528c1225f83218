"""minionpy: `JADE`, `IMODE`, `LSHADE_cnEpSin` and its other methods."""

import inspect
import re
from typing import Any

import numpy as np

from study_adapters.contract import ExplainedError, Objective
from study_adapters.frameworks.base import BASE_CLASS, Adapter
from study_adapters.libraries.minion_import import minionpy
from study_adapters.libraries.minion_solvers import COLLAPSED, LSHADE, optimise


class Minionpy(Adapter):
    """The options are the keys of minionpy's dict `options`."""

    package = "minionpy"
    call = "{} with the bounds, a random x0, maxevals = budget, a seed and x_tol = 1e-12"
    supplied = ("func", "bounds", "x0", "maxevals", "seed", "options")
    bases = minionpy.MinimizerBase

    def refusal(self) -> str:
        return BASE_CLASS if self.kind in (minionpy.MinimizerBase, minionpy.Minimizer) else ""

    def takes_any_option(self) -> bool:
        return True

    def settings_of_object(self) -> dict[str, Any]:
        if type(self.target) is minionpy.Minimizer:
            raise ExplainedError("A Minimizer is tied to its function. Name the method, as in minionpy:JADE.")
        return dict(self.target.options)

    def search(self, objective: Objective, budget: int, seed: int) -> None:
        options = {"x_tol": COLLAPSED} | self.options
        if issubclass(self.kind, minionpy.LSHADE | minionpy.jSO):
            options.setdefault("bound_strategy", LSHADE.bound_strategy)
        self._refuse_unknown_options()
        start = np.random.default_rng(seed).uniform(objective.lower, objective.upper)
        optimise(self._create, objective, seed, options, x0=[start.tolist()])

    def _create(self, *arguments: Any, **keywords: Any) -> Any:
        # In minionpy 1.9 the class JADE runs L-SHADE, and the class L_BFGS does not take `bounds`.
        if self.kind in (minionpy.JADE, minionpy.L_BFGS):
            return minionpy.Minimizer(*arguments, algo=self.kind.__name__, **keywords)
        return self.kind(*arguments, **keywords)

    def _refuse_unknown_options(self) -> None:
        """Raise an error for a misspelt option. The library ignores one, and lists its own only in text."""
        if self.kind.__module__.startswith("minionpy."):
            texts = [inspect.getdoc(each) or "" for each in (self.kind, self.kind.__init__)]
            known = {
                "population_size",
                "x_tol",
                "f_tol",
                "bound_strategy",
                *re.findall(r"\w+", " ".join(texts)),
            }
            if unknown := self.options.keys() - known:
                raise ExplainedError(f"{self.kind.__name__} has no option '{min(unknown)}'.")
