"""The command line's failures, as exceptions and warnings."""


class InputError(ValueError):
    """The request is wrong, and the message names the cause. The program's exit status 2."""

    __module__ = "rhochi"


class ComputeError(RuntimeError):
    """The request is sound but could not be computed. The program's exit status 3."""

    __module__ = "rhochi"


class RhochiWarning(UserWarning):
    """What the program prints as a warning."""

    __module__ = "rhochi"


class ConvergenceWarning(RhochiWarning):
    """The result misses its tolerance: read its errors before you use its digits."""

    __module__ = "rhochi"
