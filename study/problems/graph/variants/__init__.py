"""Seeded changes of variables that keep the optimum."""
