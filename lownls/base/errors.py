"""The exceptions and the warning of lownls, and the checks of arguments that raise them."""

import difflib
import inspect
import math
import numbers
import os
import reprlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

T = TypeVar("T")
WarningKind = Literal["grid", "step", "box", "tolerance", "scheme", "input"]

# No count comes near this, a seed of 256 bits stays below it, and its cube is still a float.
_INTEGER_BITS = 256


class InputError(ValueError):
    """An argument, key or file is wrong. The message names the cause and the remedy."""


class DivergenceError(ArithmeticError):
    """A step gave no finite solution.

    Either the steps are too long for the scheme to be stable, or the true solution blows up.

    Parameters
    ----------
    t : float
        The time at which the failed step ends. It is kept as the attribute `t`.

    Examples
    --------
    >>> import lownls
    >>> try:
    ...     lownls.solve(lownls.PowerNLS(), "100", "exponential", 10, 1, grid=lownls.Grid(8))
    ... except lownls.DivergenceError as error:
    ...     print(0 < error.t < 10)
    True
    """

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
    """The tolerance was not reached, so no result is returned.

    Parameters
    ----------
    message : str
        The cause and the remedy.
    estimate : float, optional
        The smallest error that was reached, or infinity if there is no estimate.
    t : float, optional
        If the grid or an instability is at fault, the time up to which the tolerance can be met.

    Attributes
    ----------
    estimate, t
        As above.

    Examples
    --------
    >>> import lownls
    >>> equation, grid = lownls.PowerNLS(), lownls.Grid(16)
    >>> try:
    ...     lownls.solve(equation, "cos(x)", "lie", 1, grid=grid, tolerance=1e-9, budget=100)
    ... except lownls.ToleranceError as error:
    ...     print(error.estimate > 1e-9)
    True
    """

    def __init__(self, message: str, estimate: float = math.inf, t: float | None = None) -> None:
        super().__init__(message)
        self.estimate, self.t = estimate, t


class AccuracyWarning(UserWarning):
    """A result was returned, but may be less accurate than was asked for or than it seems.

    The wording of the message may change between releases; `kind` does not.

    Parameters
    ----------
    message : str
        The cause and the remedy.
    kind : str, optional
        What to change: "grid" (more points), "step" (shorter steps), "box" (the domain or its
        boundaries), "tolerance" (it was not verified, or says little), "scheme" (it does not suit
        the equation) or "input" (it may not mean what was intended).
    **numbers
        The figures behind the message. Each becomes an attribute.

    Attributes
    ----------
    kind : str or None
        As above. Every warning from lownls has one.
    numbers : dict
        All the figures by name. A warning has those of the following that apply to it.
    size : float
        How large the cause is, relative to the solution.
    error, tolerance : float
        The estimated error, and the tolerance that it is compared with.
    points : tuple of int or None
        The shape of a grid that should do, or None if none was found.
    unresolved : str
        What the grid misses: "u0", "potential" or "source".
    mass_drift, energy_drift, phase_error : float
        The largest relative drifts, and the turn in radians that the first causes.
    jump, axis : float, int
        The height of a jump of the data at the edge of the domain, and the number of that axis.
    t_before, t : float
        The times between which the solution reaches the edge.
    fault : str
        What a scheme gets wrong: "equation", "dispersion" or "order".
    study, schemes, diverged, bends
        The case and the curves that a study warns of, the number of runs that diverged, and how
        far the slopes of each curve's halves differ.
    tail, edge, residual : float
        For a ground state: the fraction of its norm in the highest modes, its modulus at the edge
        relative to its peak, and its residual.

    Examples
    --------
    >>> import lownls, warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     _ = lownls.solve(lownls.PowerNLS(), "x", "strang", 0.01, 0.01, grid=lownls.Grid(64))
    >>> warning = caught[0].message
    >>> warning.kind, round(warning.jump, 2)
    ('box', 6.28)
    """

    def __init__(self, message: str = "", kind: WarningKind | None = None, **numbers: Any) -> None:
        if kind is not None and kind not in get_args(WarningKind):
            raise InputError(
                f"unknown kind {shown(kind)}; {suggestion(kind, get_args(WarningKind))}"
            )
        super().__init__(message)
        self.kind, self.numbers = kind, numbers
        vars(self).update(numbers)


def prefixed(context: str, warning: AccuracyWarning) -> AccuracyWarning:
    """Return a copy of a warning with `context` in front of its message."""
    return AccuracyWarning(f"{context}{warning}", warning.kind, **warning.numbers)


def shown(value: object) -> str:
    """Return the `repr` of a value for a message, shortened if it is long."""
    if isinstance(value, int) and value.bit_length() > _INTEGER_BITS:
        return f"a number of about {round(math.log10(abs(value)))} digits"
    short = reprlib.Repr()
    short.maxstring = short.maxother = 80
    return short.repr(value)


def finite(name: str, value: object) -> float:
    """Return `value` as a float, if it is a finite real number."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        with suppress(OverflowError):  # an integer beyond the range of floats
            if math.isfinite(value):
                return float(value)
    raise InputError(f"{name} must be a finite real number, not {shown(value)}")


def positive(name: str, value: object) -> float:
    """Return `value` as a float, if it is finite and above zero."""
    if (number := finite(name, value)) <= 0:
        raise InputError(f"{name} must be greater than 0, not {shown(value)}")
    return number


def whole(name: str, value: object, least: int) -> int:
    """Return `value` as an int, if it is a whole number of at least `least` and not huge."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {shown(value)}")
    if int(value).bit_length() > _INTEGER_BITS:
        raise InputError(f"{name} is far too large: it is {shown(value)}")
    return int(value)


def finite_list(name: str, values: object) -> list[float]:
    """Return a collection of finite real numbers as a list of floats."""
    if isinstance(values, Iterable) and not isinstance(values, str | bytes):
        with suppress(TypeError):  # an array without axes
            return [finite(f"each of the {name}", value) for value in values]
    raise InputError(f"{name} must be a list of numbers, not {shown(values)}")


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool, if it is True, False, 1 or 0. The text "no" would count as true."""
    is_numpy_bool = getattr(value, "dtype", None) == "bool" and getattr(value, "ndim", 1) == 0
    if not (is_numpy_bool or (isinstance(value, numbers.Integral) and int(value) in (0, 1))):
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def takes_arguments(value: Callable[..., Any], count: int, follow_wrapped: bool = True) -> bool:
    """Return whether a function, or the one that it wraps, can be called with so many arguments."""
    if isinstance(inputs := getattr(value, "nin", None), int):  # a ufunc of NumPy
        return inputs == count
    try:
        inspect.signature(value, follow_wrapped=follow_wrapped).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass  # functions that are written in C may show no signature
    return True


def function(
    name: str, value: object, signature: str = "", count: int | None = None
) -> Callable[..., Any]:
    """Return `value` if it can be called, and with `count` arguments if that is given.

    `signature`, such as "f(u)", goes into the message.
    """
    if not callable(value) or not (count is None or takes_arguments(value, count, False)):
        raise InputError(
            f"{name} must be a function {signature}".rstrip() + f", not {shown(value)}"
        )
    return value


def instance(name: str, value: object, kind: type[T], example: str = "") -> T:
    """Return `value` if it is an instance of `kind`. The message shows `example`, if given."""
    if not isinstance(value, kind):
        article = "an" if kind.__name__[0] in "AEIOUaeiou" else "a"
        wanted = f"{article} {kind.__name__}" + (f", such as {example}" if example else "")
        raise InputError(f"{name} must be {wanted}, not {shown(value)}")
    return value


def file_path(name: str, value: object) -> Path:
    """Return `value` as a Path, if it is text or a path."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not {shown(value)}")
    return Path(os.fsdecode(value))


def suggestion(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message about an unknown `word`: its likely spelling, or the choices."""
    choices = list(choices)
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(choices)}"
