"""The statuses of runs that ended badly. Workers import this, so it imports nothing."""

#: A run with one of these statuses failed.
FAILED = ("error", "crashed", "timeout")
#: A run with one of these is never a success, whatever value it reached.
BROKEN = ("error", "crashed")
