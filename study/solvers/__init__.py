"""How an entry under `solvers` becomes a solver that a worker can run."""
