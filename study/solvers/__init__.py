"""How an entry under `solvers` becomes a solver that a worker can run.

`planning` reads the `entry`, finds its code, gives it its `options` or chooses its call, and returns a
`SolverRecord`. The record's solver is a built-in one, or else an `EntrySolver` from `running`.
"""
