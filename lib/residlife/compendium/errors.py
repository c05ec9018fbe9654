"""The error that the commands show without a traceback."""


class RunError(Exception):
    """A run could not be done, for a reason that its message gives in full."""
