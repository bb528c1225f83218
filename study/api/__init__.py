"""The three ways to run solvers. They differ only in how they choose the runs, and in their test."""
