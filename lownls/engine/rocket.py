"""Transforms of any size, by rocket-fft."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np
import rocket_fft
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from lownls.engine import native
from lownls.engine.memory import Format
from lownls.engine.transform import Call, Transform


@intrinsic
def _pointer(context: Any, address: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(numba.int64), write


def _c2c(arguments: int) -> None:
    """Arguments: data, its padded length, forward, threads, three sizes, d, the d axes."""
    a = numba.carray(_pointer(arguments), 11, np.int64)
    field = numba.carray(_pointer(a[0]), (a[4], a[5], a[6]), np.complex128)
    forward = a[2] != 0
    rocket_fft.c2c(field, field, a[8 : 8 + a[7]], forward, 1 / field.size if forward else 1.0, a[3])
    # The lanes that fill up the last cell must not enter a sum over the modes.
    padded = numba.carray(_pointer(a[0]), a[1], np.complex128)
    for j in range(field.size, a[1]):
        padded[j] = 0


@cache
def _c2c_address() -> int:
    cpu_target.target_context.refresh()  # starts Numba's array runtime
    return native.function(_c2c, "void(i8)", rocket_fft.__version__)


class RocketTransform(Transform):
    def __init__(self, shape: tuple[int, ...], width: int, threads: int) -> None:
        size, d = math.prod(shape), len(shape)
        self.form = Format(width, tuned=False)
        self.cells = -(-size // width)
        self.radices = (1, 1)
        self.mode_order = np.arange(size)
        self.threads = 1  # rocket-fft runs its own
        self._plan = (threads, *(1,) * (3 - d), *shape, d, *range(3 - d, 3))

    def grid_calls(self, sweep: int) -> Iterator[Call]:
        yield Call(sweep, 0, (0, self.cells, 0, 0, 0), is_sweep=True)

    def _transforms(self, buffers: Sequence[int], forward: bool) -> Iterator[Call]:
        for data in buffers:
            yield Call(
                _c2c_address(), 0, (data, self.cells * self.form.width, forward, *self._plan)
            )

    def mode_calls(
        self, sweep: int, arriving: Sequence[int], leaving: Sequence[int]
    ) -> Iterator[Call]:
        yield from self._transforms(arriving, forward=True)
        yield from self.grid_calls(sweep)
        yield from self._transforms(leaving, forward=False)
