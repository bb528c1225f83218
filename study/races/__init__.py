"""A race: solvers run on fresh functions, a batch at a time, until a sequential test decides."""
