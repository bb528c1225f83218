"""Functions that are minimised on a box of their own: the standard suites, and the user's functions."""
