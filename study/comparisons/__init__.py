"""Plan and run a comparison: on a suite with its stored rivals, or on the user's own functions."""
