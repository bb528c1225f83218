"""A package of the user's, under a name that format 1 took for its own."""
