"""The adapters of the built-in solvers, grouped by library, and the code that they share."""
