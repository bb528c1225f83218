"""Confidence intervals and significance tests, in which a block of related problems counts once."""
