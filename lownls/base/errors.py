"""The exceptions lownls raises, and the argument checks that raise them."""

import difflib
import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """A bad argument, key or file. The message names the cause and the fix."""


class DivergenceError(ArithmeticError):
    """The step that ends at time `t` gave no finite solution."""

    reason = "the solution stopped being finite"
    steadier_scheme: str | None = None  # another that solves the problem, and diverges less easily

    def __init__(self, t: float) -> None:
        super().__init__(t)
        self.t = t

    def __str__(self) -> str:
        remedy = "a smaller tau"
        if self.steadier_scheme:
            remedy += f" or the scheme {self.steadier_scheme}"
        return (
            f"{self.reason} in the step to t = {self.t:.10g}; "
            f"try {remedy}, or an earlier t_end if the true solution blows up"
        )


class IterationError(DivergenceError):
    """An implicit scheme could not solve for the step that ends at time `t`."""

    reason = "the fixed-point iteration did not converge"


class ToleranceError(ArithmeticError):
    """The tolerance was not reached; `estimate` is the error that was.

    If the grid or an instability is at fault, `t` is the time up to which it can be reached.
    """

    def __init__(self, message: str, estimate: float = math.inf, t: float | None = None) -> None:
        super().__init__(message)
        self.estimate, self.t = estimate, t


class AccuracyWarning(UserWarning):
    """A result was returned, but is less accurate than was asked for or than it seems."""


def finite(name: str, value: object) -> float:
    """`value` as a float, if it is a finite real number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite real number, not {value!r}")
    return float(value)


def positive(name: str, value: object) -> float:
    """`value` as a float, if it is finite and above zero."""
    if (number := finite(name, value)) <= 0:
        raise InputError(f"{name} must be greater than 0, not {value!r}")
    return number


def whole(name: str, value: object, least: int) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: its likely spelling, or the choices."""
    choices = list(choices)
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(choices)}"
