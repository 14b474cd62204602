"""The exceptions of seacount. Bad input raises ValueError or TypeError."""


class NoAnswerError(LookupError):
    """The request is valid, and nothing meets it."""

    __module__ = "seacount"


class OutOfReachError(RuntimeError):
    """The request is valid, but beyond what the method or the machine can do."""

    __module__ = "seacount"
