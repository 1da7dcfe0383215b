"""The transform for axes that are powers of two; in 1D also for factors 3 and 5.

It works in place, one digit of the index at a time, and leaves the modes in digit-reversed
order; multipliers are stored in that order too. The first digit and the last two are
part of the sweeps, so only the digits between them are passes of their own.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lownls.engine import kernels, loop, native
from lownls.engine.memory import Format, aligned_zeros
from lownls.engine.transform import Transform, call
from lownls.operators.graph import Space
from lownls.space.grid import Array

_OUTER_RADIX = 4  # leaves registers for the pointwise code
_BLOCK_POINTS = 1024  # a few fields of this size stay in cache through a sweep
# Short lines, in tiles, that measure about 7% faster with small butterflies, which spill nothing.
_SHORT_LINES = {32: [2, 4, 4], 128: [2, 4, 4, 4]}
_AT_ONCE = 2**12  # twiddles; more would only need more memory
_BOUNDS = slice(loop.ARGUMENTS, loop.ARGUMENTS + 2)  # the first cell of a call, and its end


class _Digit(NamedTuple):
    radix: int
    stride: int  # in cells
    shift: int  # 2^shift neighbouring butterflies share their twiddles
    twiddles: Array | None

    @property
    def arguments(self) -> tuple[int, int, int]:
        return self.stride, self.shift, 0 if self.twiddles is None else self.twiddles.ctypes.data


def _is_power_of_two(n: int) -> bool:
    return not n & (n - 1)


def fits(shape: tuple[int, ...], width: int) -> bool:
    """Return whether the axes have fitting factors, and room for the first digit and a tile."""
    if len(shape) > 1:
        is_long = shape[0] >= _OUTER_RADIX and shape[-1] >= width**2
        return is_long and all(map(_is_power_of_two, shape))
    rest, spare = divmod(shape[0], width**2)
    return not spare and rest >= _OUTER_RADIX - 1 and math.prod(_radices(rest)) == rest


def _radices(n: int) -> list[int]:
    """Return the radices that cover the factors 2, 3 and 5 of n."""
    twos, odd = (n & -n).bit_length() - 1, list[int]()
    for prime in (3, 5):
        while n % prime == 0:
            n, odd = n // prime, [*odd, prime]
    eights, spare = divmod(twos, 3)
    if spare == 1 and odd:
        return [8] * eights + [2 * odd[0], *odd[1:]]
    if spare == 1 and eights:
        return [8] * (eights - 1) + [4, 4]
    if spare:
        return [8] * eights + [2**spare] + odd
    return [8] * eights + odd


def _first_radix(rest: int) -> int:
    """Return the first radix. One of up to 8 is worth its registers if it saves the only pass."""
    if rest <= 8:
        return rest
    return _OUTER_RADIX if rest % _OUTER_RADIX == 0 else min(_radices(rest))


def _twiddles(positions: Array, digits: range, n: int, scale: float | Array = 1.0) -> Array:
    """Return e^(-2πi jk/n) for each cell of positions j and each digit k."""
    table = aligned_zeros(2 * positions.size * len(digits))
    parts = table.reshape(len(positions), len(digits), 2, -1)
    for first in range(0, len(positions), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        m = positions[some, None, :] * np.array(digits)[:, None]
        quarters = (4 * m + n // 2) // n  # taken out exactly, so that the angle left is small
        w = np.exp(-2j * np.pi * ((4 * m - quarters * n) / (4 * n)))
        w *= np.array([1, -1j, -1, 1j])[quarters % 4]
        parts[some, :, 0], parts[some, :, 1] = w.real * scale, w.imag * scale
    return table


def _outer_sum(terms: Sequence[Array]) -> Array:
    return np.ravel(sum(np.ix_(*terms))) if terms else np.zeros(1, np.int64)


class TunedTransform(Transform):
    """Our own in-place FFT, whose first and last digits are fused with the sweeps."""

    def __init__(self, shape: tuple[int, ...], width: int, threads: int) -> None:
        self.shape, self.threads = shape, threads
        self.form = Format(width, tuned=True, has_gaps=_is_power_of_two(shape[0]))
        self.cells = math.prod(shape) // width
        scales = np.array([1, 1 / math.prod(shape)])[:, None, None]  # inverse, then forward
        self._tile = _twiddles(np.tile(np.arange(width), (2, 1)), range(width), width**2, scales)
        digits: list[_Digit] = []
        self._modes: list[list[Array]] = []  # for each axis, what each digit adds to the mode
        stride = self.cells
        for axis, n in enumerate(shape):
            # The sweeps take the last axis's tile, and the first digit of the first axis.
            inner = [width**2] if axis == len(shape) - 1 else []
            outer = [_first_radix(n // math.prod(inner))] if axis == 0 else []
            radices = outer + _radices(n // math.prod(outer + inner))
            if len(shape) == 1:
                radices = _SHORT_LINES.get(n // width**2, radices)
            steps = zip(np.cumprod([1, *radices]), radices + inner, strict=False)
            self._modes.append([step * np.arange(radix) for step, radix in steps])
            for radix in radices:
                stride, n = stride // radix, n // radix
                positions = np.arange(n).repeat(1 if inner else width).reshape(-1, width)
                is_twiddled = n > 1 or not digits
                table = _twiddles(positions, range(1, radix), n * radix) if is_twiddled else None
                shift = (stride // len(positions)).bit_length() - 1
                digits.append(_Digit(radix, stride, shift, table))
        self._outer, *self._middle = digits
        self.radices = (width, self._outer.radix)
        self._indices: dict[object, tuple[Array, Array, tuple[int, ...]]] = {}

    def _index(self, space: Space, sizes: tuple[int, ...]) -> tuple[Array, Array, int]:
        """Return two lists whose sums give each place's index in an array of these `sizes`, and
        the n for which an index j stands for min(j, n - j)."""
        if space == "grid":
            run = math.gcd(math.prod(sizes), 1024)
            return np.arange(0, math.prod(sizes), run), np.arange(run), 2**62
        if len(sizes) == 1:
            digits, half = self._modes[0], len(self._modes[0]) // 2
            fold = self.shape[0] if sizes != self.shape else 2**62
            return _outer_sum(digits[:half]), _outer_sum(digits[half:]), fold
        axes = []
        for axis, (digits, n) in enumerate(zip(self._modes, self.shape, strict=True)):
            modes = _outer_sum(digits)
            modes = modes if sizes[axis] == n else np.minimum(modes, n - modes)
            axes.append(modes * math.prod(sizes[axis + 1 :]))
        return _outer_sum(axes[:-1]), axes[-1], 2**62

    def _move(self, storage: Array, values: Array, space: Space, *options: object) -> None:
        if (key := (space, values.shape)) not in self._indices:
            rows, columns, fold = self._index(*key)
            arguments = rows.ctypes.data, columns.ctypes.data, len(rows), len(columns), fold
            self._indices.setdefault(key, (rows, columns, arguments))  # keeps the arrays alive
        function = native.kernel(kernels.move, self.form, *options)
        loop.bound(function, storage.ctypes.data, values.ctypes.data, *self._indices[key][2])()

    def put(self, buffer: Array, values: Array, space: Space) -> None:
        self._move(buffer, np.ascontiguousarray(values, complex), space, "in")

    def get(self, buffer: Array, space: Space, out: Array | None = None) -> Array:
        out = np.empty(self.shape, complex) if out is None else out
        self._move(buffer, out, space, "out")
        return out

    def put_multiplier(self, table: Array, values: Array, kind: str) -> None:
        self._move(table, np.ascontiguousarray(values, complex), "modes", kind)

    def _ranges(self, count: int) -> list[tuple[int, int]]:
        ends = [count * task // self.threads for task in range(self.threads + 1)]
        return list(pairwise(ends))

    def grid_calls(self, sweep: int) -> Array:
        ranges = enumerate(self._ranges(self._outer.stride))
        return np.concatenate([call(sweep, *s, *self._outer.arguments, task=i) for i, s in ranges])

    def mode_calls(self, sweep: int, arriving: Sequence[int], leaving: Sequence[int]) -> Array:
        def passes(
            digits: Sequence[_Digit], forward: bool, cells: int, tasks: int = 1
        ) -> list[Array]:
            calls = []
            for data in arriving if forward else leaving:
                for digit in digits if forward else digits[::-1]:
                    options = (self.form, digit.radix, forward, digit.twiddles is not None)
                    function = native.kernel(kernels.middle_pass, *options)
                    ranges = self._ranges(digit.stride) if tasks > 1 else [(0, digit.stride)]
                    calls += [
                        call(function, 0, cells, *digit.arguments, data, *part, task=task)
                        for task, part in enumerate(ranges)
                    ]
            return calls

        def is_leaf(digits: Sequence[_Digit], cells: int) -> bool:
            return cells * self.form.width <= _BLOCK_POINTS or len(digits) <= 1

        def blocks(digits: Sequence[_Digit], cells: int, count: int) -> Array:
            """Return the calls depth first, so that a block stays in cache there and back."""
            if is_leaf(digits, cells):
                now, within = digits, call(sweep, 0, cells, 0, 0, self._tile.ctypes.data)
            else:
                now, within = digits[:1], blocks(digits[1:], digits[0].stride, digits[0].radix)
            one = np.concatenate([*passes(now, True, cells), within, *passes(now, False, cells)])
            calls = np.tile(one, (count, 1, 1))
            calls[:, :, _BOUNDS] += cells * np.arange(count)[:, None, None]
            return calls.reshape(-1, one.shape[1])

        if self.cells * self.form.width <= _BLOCK_POINTS:
            return blocks(self._middle, self.cells, 1)
        # The threads share each of the first passes, until there are blocks enough for all.
        digits, cells, shared = self._middle, self._outer.stride, list[_Digit]()
        while (count := self.cells // cells) % self.threads and count < 8 * self.threads:
            if is_leaf(digits, cells):
                break
            shared, cells, digits = [*shared, digits[0]], digits[0].stride, digits[1:]
        of_blocks = blocks(digits, cells, count)
        of_blocks[:, loop.TASK] = (
            np.arange(count).repeat(len(of_blocks) // count) * self.threads // count
        )
        phases = [
            *(passes([digit], True, self.cells, self.threads) for digit in shared),
            [of_blocks],
            *(passes([digit], False, self.cells, self.threads) for digit in shared[::-1]),
        ]
        for phase in filter(None, phases):
            phase[-1][-1, loop.BARRIER] = 1
        return np.concatenate([calls for phase in phases for calls in phase])
