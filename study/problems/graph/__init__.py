"""Balasundaram and Butenko's functions: continuous formulations of problems on graphs."""
