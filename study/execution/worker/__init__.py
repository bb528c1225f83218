"""The code of a worker process, which runs one solver after another and counts their evaluations."""
