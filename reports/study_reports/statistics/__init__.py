"""Confidence intervals and significance tests, which treat each block of graphs as one observation."""
