"""Checks of the user's own functions, which evaluate them at a few points before any run."""
