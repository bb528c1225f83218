"""What stands between a solver of the user and the objective in a worker: its restarts and its box."""
