"""The frozen suites: their functions, the runs of their rivals, and the comparison with those runs."""
