"""Continuous formulations of graph problems, and the constructions on them."""
