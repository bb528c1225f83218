"""Confidence intervals and significance tests, which treat each block of related problems as one observation."""
