"""The two errors that reach the user as one message, without a traceback."""


class InputError(ValueError):
    """Bad input. The message gives the cause, the place and the remedy (exit status 2)."""


class StudyError(RuntimeError):
    """The command could not finish, or a check failed (exit status 1)."""
