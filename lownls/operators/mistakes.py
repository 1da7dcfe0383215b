"""Refuses what a step function cannot do with a symbol, and says what to write in its place."""

import linecache
import operator
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from lownls.base.errors import InputError, finite

_NOT_THE_USERS = (str(Path(__file__).parents[1]), *map(sysconfig.get_path, ("purelib", "stdlib")))
_ARITHMETIC = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
}
_INSTEAD = {
    "exp": "exp(z) from lownls.notation",
    "absolute": "abs(u)",
    "conjugate": "u.conj()",
    "real": "u.real",
    "imag": "u.imag",
    "mean": "u.mean()",
    "sum": "u.mean()",
    "sqrt": "z**0.5",
    "square": "z**2",
    "power": "z**p",
    "sin": "exp(1j * z).imag",
    "cos": "exp(1j * z).real",
}
_ANY_FUNCTION = "multiplier(lambda k, tau: ..., tau)(u) for any function of the wavenumber"


def _numpy_call(name: str) -> InputError:
    instead = _INSTEAD.get(name, _ANY_FUNCTION)
    if "fft" in name:
        instead = "m(u) for a multiplier m, as in free_flow(tau)(u); transforms are placed for you"
    return InputError(f"NumPy's {name} needs numbers, and a step gets symbols; write {instead}")


class Symbol:
    """Stands for values that are not known while a step is recorded."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **_: Any) -> Any:
        if ufunc.__name__ not in _ARITHMETIC or method != "__call__":
            raise _numpy_call(ufunc.__name__)
        numbers = (x if isinstance(x, Symbol) else plain_number(x) for x in inputs)
        return _ARITHMETIC[ufunc.__name__](*numbers)

    def __array_function__(self, function: Any, *_: Any) -> NoReturn:
        raise _numpy_call(function.__name__)

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise _numpy_call("array")

    def __float__(self) -> NoReturn:
        raise InputError(
            f"a symbol has no value yet; write exp(z) from lownls.notation, or {_ANY_FUNCTION}"
        )

    def __bool__(self, *_: object) -> NoReturn:
        raise InputError(
            "a step is recorded once for all u and tau, so it cannot compare them or use them in "
            "an `if`; write cutoff(tau * LAPLACIAN) for a filter and fixed_point(update, guess) "
            "for an iteration. An `if` on equation.p or equation.potential is None does work"
        )

    __lt__ = __le__ = __gt__ = __ge__ = __bool__

    def __getitem__(self, _: object) -> NoReturn:
        raise InputError(f"a symbol has no entries; write u.mean() for mode 0, or {_ANY_FUNCTION}")


def plain_number(value: Any) -> complex:
    """Return a scalar of NumPy's as one of Python's, and refuse what is no number."""
    if isinstance(value, np.ndarray | np.generic) and not value.ndim:
        value = value.item()
    if not isinstance(value, int | float | complex):
        raise InputError(
            f"a step cannot compute with {type(value).__name__}, only with numbers and symbols; "
            f"write equation.potential for a fixed field, or {_ANY_FUNCTION}"
        )
    if isinstance(value, int) and not isinstance(value, bool):
        finite("a number in a step", value)  # it may be beyond the range of floats
    return value


def place(file: str, line: int | None) -> str:
    """Return the name of a file and a line for a message, with the text of that line."""
    source = linecache.getline(file, line or 0).strip()
    return f"{file}, line {line} (`{source}`)" if source else f"{file}, line {line}"


@contextmanager
def locating_errors() -> Iterator[None]:
    """Turn any error from the user's code into an InputError that names its last line there."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)]
        if not theirs:
            raise
        linecache.checkcache(theirs[-1].filename)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(
            f"{place(theirs[-1].filename, theirs[-1].lineno)}: {kind}{error}"
        ) from None
