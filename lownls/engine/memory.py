"""How complex numbers lie in a buffer, and the IR that reads and writes them.

The unit is a cell of W numbers. The tuned path stores W real parts, then W imaginary
parts; for rocket-fft the parts alternate, as in NumPy.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from lownls.engine.vectors import DOUBLE, INT, Complex, Real
from lownls.space.grid import Array

Cell = TypeVar("Cell", int, Array)
_SPARE_CELLS = 3


def aligned_zeros(count: int) -> Array:
    """Return doubles that start on a cache line."""
    raw = np.zeros(count + 8)
    start = -raw.ctypes.data % 64 // 8
    return raw[start : start + count]


@dataclass(frozen=True)
class Format:
    """The layout of a buffer: the numbers in a cell, their order, and the padding between cells."""

    width: int
    tuned: bool
    has_gaps: bool = False

    @property
    def gaps(self) -> tuple[int, ...]:
        """The exponents g for which spare cells follow every 2^g cells.

        Without them, power-of-two strides would all fall into one cache set.
        """
        page = (256 // self.width).bit_length() - 1
        return (page, 2 * page, 3 * page) if self.has_gaps else ()

    def offset(self, cell: Cell) -> Cell:
        """Return where a cell starts, in doubles. Additive over cell numbers that share no bit."""
        padded: Cell = cell
        for gap in self.gaps:
            padded = padded + _SPARE_CELLS * (cell >> gap)
        return 2 * self.width * padded


class Frame:
    """An IR function `void kernel(int64 *arguments)` under construction."""

    def __init__(self, module: ir.Module, name: str, form: Format) -> None:
        function = ir.Function(module, ir.FunctionType(ir.VoidType(), [INT.as_pointer()]), name)
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.form = form
        self._arguments = function.args[0]
        self._taken = 0

    def integer(self) -> ir.Value:
        """Return the next argument."""
        self._taken += 1
        return self.builder.load(self.builder.gep(self._arguments, [INT(self._taken - 1)]))

    def pointer(self) -> ir.Value:
        """Return the next argument, as an address of doubles."""
        return self.builder.inttoptr(self.integer(), DOUBLE.as_pointer())

    @contextmanager
    def loop(self, start: ir.Value, stop: ir.Value, step: ir.Value) -> Iterator[ir.Value]:
        with cgutils.for_range_slice(self.builder, start, stop, step) as (index, _):
            yield index

    def offset(self, cell: ir.Value) -> ir.Value:
        """Return `Format.offset` at run time."""
        padded = cell
        for gap in self.form.gaps:
            spare = self.builder.mul(self.builder.lshr(cell, INT(gap)), INT(_SPARE_CELLS))
            padded = self.builder.add(padded, spare)
        return self.builder.mul(padded, INT(2 * self.form.width))

    def at(self, pointer: ir.Value, offset: ir.Value | int) -> ir.Value:
        return self.builder.gep(pointer, [INT(offset) if isinstance(offset, int) else offset])

    def _vector(self, pointer: ir.Value, index: int) -> ir.Value:
        vector = ir.VectorType(DOUBLE, self.form.width)
        return self.builder.bitcast(self.at(pointer, index * vector.count), vector.as_pointer())

    def load_real(self, pointer: ir.Value, index: int = 0) -> Real:
        return Real(self.builder, self.builder.load(self._vector(pointer, index), align=8))

    def store_real(self, pointer: ir.Value, value: Real, index: int = 0) -> None:
        self.builder.store(value.value, self._vector(pointer, index), align=8)

    def load_split(self, pointer: ir.Value, cell: int = 0) -> Complex:
        return Complex(self.load_real(pointer, 2 * cell), self.load_real(pointer, 2 * cell + 1))

    def load(self, pointer: ir.Value) -> Complex:
        if self.form.tuned:
            return self.load_split(pointer)
        low, high = self.load_split(pointer).parts
        return Complex(*(low.shuffle(range(i, 2 * low.lanes, 2), high) for i in (0, 1)))

    def store(self, pointer: ir.Value, value: Complex) -> None:
        re, im = halves = value.parts
        if not self.form.tuned:
            lanes = [j // 2 + j % 2 * re.lanes for j in range(2 * re.lanes)]
            halves = re.shuffle(lanes[: re.lanes], im), re.shuffle(lanes[re.lanes :], im)
        for index, half in enumerate(halves):
            self.store_real(pointer, half, index)
