"""Transforms of any size, by rocket-fft."""

import math
import os
from collections.abc import Sequence
from functools import cache
from typing import Any

import numba
import numpy as np
import rocket_fft
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from lownls.engine import native
from lownls.engine.memory import Format
from lownls.engine.transform import Transform, call
from lownls.operators.graph import Space
from lownls.operators.symbols import unfolded
from lownls.space.grid import Array


@intrinsic
def _pointer(context: Any, address: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(numba.int64), write


def _c2c(arguments: int) -> None:
    """Transform in place, for the time loop.

    The arguments are the data, their padded length, the direction, the threads, three sizes (1 for
    an absent axis), the address of a flag for a failure, and the numbers 0, 1, 2 of the axes.
    """
    a = numba.carray(_pointer(arguments), 11, np.int64)
    field = numba.carray(_pointer(a[0]), (a[4], a[5], a[6]), np.complex128)
    forward, axes = a[2] != 0, a[8 + (a[4] == 1) + (a[5] == 1) :]
    try:
        rocket_fft.c2c(field, field, axes, forward, 1 / field.size if forward else 1.0, a[3])
    except Exception:  # Numba would print it, and the run would go on with untransformed values
        numba.carray(_pointer(a[7]), 1, np.int64)[0] = 1
    # The lanes that fill up the last cell must not enter a sum over the modes.
    padded = numba.carray(_pointer(a[0]), a[1], np.complex128)
    for j in range(field.size, a[1]):
        padded[j] = 0


@cache
def _c2c_address() -> int:
    cpu_target.target_context.refresh()  # starts Numba's array runtime
    return native.function(
        _c2c, "void(i8)", rocket_fft.__version__ + os.environ.get("ROCKET_FFT_SIMD", "")
    )


class RocketTransform(Transform):
    """A transform of any size, which calls rocket-fft before and after each sweep of the modes."""

    def __init__(self, shape: tuple[int, ...], width: int, threads: int) -> None:
        self.shape, self._size, d = shape, math.prod(shape), len(shape)
        self.form = Format(width, tuned=False)
        self.cells = -(-self._size // width)
        self.radices = (1, 1)
        self.threads = 1  # rocket-fft runs its own
        self._has_failed = np.zeros(1, np.int64)
        self._plan = (threads, *(1,) * (3 - d), *shape, self._has_failed.ctypes.data, 0, 1, 2)

    def check(self) -> None:
        if self._has_failed[0]:  # its arguments are valid, so it can only have lacked memory
            self._has_failed[0] = 0
            raise MemoryError(f"a Fourier transform of {self._size} points found no memory")

    def put(self, buffer: Array, values: Array, space: Space) -> None:
        numbers = buffer.view(complex)
        numbers[: self._size], numbers[self._size :] = values.ravel(), 0

    def get(self, buffer: Array, space: Space, out: Array | None = None) -> Array:
        self.check()
        values = buffer.view(complex)[: self._size].reshape(self.shape)
        return np.asarray(np.positive(values, out=out))

    def put_multiplier(self, table: Array, values: Array, kind: str) -> None:
        self.put_in_order(table, unfolded(values, self.shape), kind)

    def grid_calls(self, sweep: int) -> Array:
        return call(sweep, 0, self.cells)

    def mode_calls(self, sweep: int, arriving: Sequence[int], leaving: Sequence[int]) -> Array:
        there, back = (
            [
                call(_c2c_address(), data, self.cells * self.form.width, way, *self._plan)
                for data in ends
            ]
            for way, ends in ((1, arriving), (0, leaving))
        )
        return np.concatenate([*there, self.grid_calls(sweep), *back])
