"""Why our stored jSO is better on F20 of CEC 2017 than the competition's published runs.

Their mean error at n = 10 is 0.343. This runs jSO with the published rule at the bounds, and with minionpy's.
"""

import study
from benchmarks.evidence.bound_handling import jso

if __name__ == "__main__":
    solver = {"use": jso, "sweep": {"rule": ["midpoint", "reflect-random"]}}
    keys = {"source": "cec2017", "instances": "f20", "solvers": [solver], "budget": 100_000, "seeds": 51}
    print(study.run(keys, "results/jso-on-f20").runs.groupby("solver")["gap"].agg(["mean", "std"]))
