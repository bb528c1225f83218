"""Short runs of a solver on test functions, in a real worker: to choose its call, and to check it."""
