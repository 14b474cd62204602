"""The exceptions of seacount. Bad input raises ValueError or TypeError."""


class NoAnswerError(LookupError):
    """The request is valid, and nothing meets it."""

    __module__ = "seacount"


class OutOfReachError(RuntimeError, ValueError):
    """The request is valid, but beyond what the method or the machine can do.

    It is a ValueError too, as is every request that is refused. Catch it first to tell it from bad input.
    """

    __module__ = "seacount"
