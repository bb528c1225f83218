"""The error for bad input about solvers and users' code."""


class LoadError(ValueError):
    """A solver, an option or a file of the user's cannot be used. The message says why, and what to do."""
