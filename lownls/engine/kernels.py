"""The compiled loops: sweeps with the edges of their transforms, and the passes between."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce

from llvmlite import ir
from numba.core import cgutils

from lownls.engine import elementary
from lownls.engine.butterflies import butterfly, tile
from lownls.engine.memory import Format, Frame
from lownls.engine.program import Instruction
from lownls.engine.vectors import DOUBLE, INT, ZERO, Complex, Real, join, splat, split


def _provided(value: Complex, *conditions: Complex) -> Complex:
    re, im = value.parts
    poison = re.like(math.nan)
    for condition in conditions:
        poison = poison.where(condition.parts[0].compare(">", 0.0), 0.0)
    return Complex(re + poison, im)


def _exp(z: Complex) -> Complex:
    if z.im is None:
        return Complex(elementary.exp(z.parts[0]))
    return elementary.cis(z.im) * Complex(elementary.exp(z.re)) if z.re else elementary.cis(z.im)


def _comparison(relation: str, a: Complex, b: Complex) -> Complex:
    """Return 1 where the relation holds, and 0 elsewhere."""
    left, right = a.parts[0], b.parts[0]
    return Complex(left.like(0.0).where(left.compare(relation, right), 1.0))


POINTWISE: dict[str, Callable[..., Complex]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "add_product": Complex.add_product,
    "sub_product": lambda term, a, b: term.add_product(ZERO - a, b),
    "div": operator.truediv,
    "conj": Complex.conj,
    "square": Complex.square,
    "abs2": lambda z: Complex(z.abs2()),
    "real": lambda z: Complex(z.parts[0]),
    "imag": lambda z: Complex(z.parts[1]),
    "cis": lambda x: elementary.cis(x.parts[0]),
    "sinc": lambda x: Complex(elementary.sinc(x.parts[0])),
    "exp": _exp,
    "log": lambda x: Complex(elementary.log(x.parts[0])),
    "sqrt": lambda x: Complex(x.parts[0].intrinsic("sqrt")),
    "arctan": lambda x: Complex(elementary.argument(Complex(x.parts[0].like(1.0), x.parts[0]))),
    "abs_power": lambda z, q: Complex(elementary.abs_power(z, q.parts[0])),
    "principal_power": lambda z, p: elementary.principal_power(z, p.parts[0]),
    "provided": _provided,
    "argument": lambda z: Complex(elementary.argument(z)),
    "phi1": lambda x: Complex(elementary.phi1(x.parts[0])),
    "erf": lambda x: Complex(elementary.erf(x.parts[0])),
    "less": partial(_comparison, "<"),
    "less_equal": partial(_comparison, "<="),
    "maximum": lambda a, b: Complex(a.parts[0].maximum(b.parts[0])),
}


_LINEAR = ("add", "sub", "mul", "add_product", "sub_product", "sum")


def of_kind(kind: str, part: Callable[[int], Real]) -> Complex:
    """Return a complex vector from `part(0)` and `part(1)`, without a part that `kind` lacks."""
    return Complex(None if kind == "imaginary" else part(0), None if kind == "real" else part(1))


def _twiddles(
    frame: Frame, table: ir.Value, j: ir.Value, shift: ir.Value, radix: int
) -> Callable[[int], Complex]:
    entry = frame.builder.mul(frame.builder.lshr(j, shift), INT(2 * frame.form.width * (radix - 1)))
    row = frame.at(table, entry)
    return lambda k: frame.load_split(row, k - 1)


def middle_pass(
    module: ir.Module, name: str, form: Format, radix: int, forward: bool, twiddled: bool
) -> None:
    """Write a kernel that transforms one digit of the index, in place.

    Arguments: start, stop, stride, shift, twiddles, data, and the range of butterflies in a block.
    """
    frame = Frame(module, name, form)
    builder = frame.builder
    start, stop, stride, shift = (frame.integer() for _ in range(4))
    table, data, low, high = frame.pointer(), frame.pointer(), frame.integer(), frame.integer()
    legs = [frame.offset(builder.mul(stride, INT(k))) for k in range(radix)]
    with (
        frame.loop(start, stop, builder.mul(stride, INT(radix))) as block,
        frame.loop(low, high, INT(1)) as j,
    ):
        first = frame.at(data, frame.offset(builder.add(block, j)))
        cells = [frame.at(first, leg) for leg in legs]
        twiddle = _twiddles(frame, table, j, shift, radix) if twiddled else None
        results = butterfly([frame.load(cell) for cell in cells], twiddle, forward)
        for cell, result in zip(cells, results, strict=True):
            frame.store(cell, result)
    builder.ret_void()


class _SweepWriter:
    """Writes a sweep. Arguments: start, stop, stride, shift, twiddles, then one pointer a slot.

    On the tuned path an iteration holds the `count` cells of one butterfly: the outermost digit at
    the grid points, the innermost tile at the modes. Arriving transforms are finished, the
    pointwise code runs, and departing ones are begun, all without a trip to memory.
    """

    def __init__(
        self, frame: Frame, on_grid: bool, count: int, code: tuple[Instruction, ...]
    ) -> None:
        self.frame, self.on_grid, self.code = frame, on_grid, code
        builder, form = frame.builder, frame.form
        start, stop, stride, self.shift = (frame.integer() for _ in range(4))
        self.table = frame.pointer()
        self.slots = [frame.pointer() for _ in range(1 + max(line.slot for line in code))]
        self.legs = [
            frame.offset(builder.mul(stride, INT(k))) if on_grid else INT(form.offset(k))
            for k in range(count)
        ]
        zero = ir.Constant(ir.VectorType(DOUBLE, form.width), None)
        self.sums = {
            line.slot: [cgutils.alloca_once_value(builder, zero) for _ in range(2)]
            for line in code
            if line.op == "sum"
        }
        # Cells that pass through the pointwise code side by side, as far as registers allow.
        self.together = math.gcd(count, form.width // 2) if on_grid else 1
        self.numbers = {
            line.slot: of_kind(line.kind, partial(self._number, line.slot))
            for line in code
            if line.op == "number"
        }
        with frame.loop(start, stop, INT(1 if on_grid else count)) as self.j:
            self.first = frame.offset(self.j)
            self._iteration()
        self._store_sums()
        builder.ret_void()

    def _cell(self, slot: int, k: int) -> ir.Value:
        return self.frame.at(self.frame.at(self.slots[slot], self.first), self.legs[k])

    def _edge(self, cells: list[Complex], forward: bool) -> list[Complex]:
        if not self.frame.form.tuned:
            return cells
        if self.on_grid:
            twiddle = _twiddles(self.frame, self.table, self.j, self.shift, len(cells))
            return butterfly(cells, twiddle, forward)
        return tile(
            cells, lambda k: self.frame.load_split(self.table, k + forward * len(cells)), forward
        )

    def _iteration(self) -> None:
        frame, count = self.frame, len(self.legs)
        arrived = {
            line.slot: self._edge(
                [frame.load(self._cell(line.slot, k)) for k in range(count)], not self.on_grid
            )
            for line in self.code
            if line.op == "arrive"
        }
        leaving: dict[int, list[Complex]] = {
            line.slot: [] for line in self.code if line.op == "depart"
        }
        for k in range(0, count, self.together):
            self._pointwise(range(k, k + self.together), arrived, leaving)
        for slot, cells in leaving.items():
            for k, cell in enumerate(self._edge(cells, self.on_grid)):
                frame.store(self._cell(slot, k), cell)

    def _pointwise(
        self, cells: range, arrived: dict[int, list[Complex]], leaving: dict[int, list[Complex]]
    ) -> None:
        frame, width = self.frame, self.frame.form.width
        values: dict[int, Complex] = {}
        for index, line in enumerate(self.code):
            args = [values[arg] for arg in line.args]
            if line.op not in _LINEAR:  # the others need a value in registers, even for zero
                args = [
                    Complex(splat(frame.builder, DOUBLE(0), width)) if a == ZERO else a
                    for a in args
                ]
            match line.op:
                case "arrive":
                    values[index] = join([arrived[line.slot][k] for k in cells])
                case "load":
                    values[index] = join([frame.load(self._cell(line.slot, k)) for k in cells])
                case "table":
                    values[index] = join([self._table(line, k) for k in cells])
                case "number":
                    values[index] = self.numbers[line.slot]
                case "mode_zero":
                    values[index] = ZERO if cells.start else self._mode_zero()
                case "store":
                    for k, cell in zip(cells, split(args[0], width), strict=True):
                        frame.store(self._cell(line.slot, k), cell)
                case "depart":
                    leaving[line.slot] += split(args[0], width)
                case "sum":
                    self._accumulate(line.slot, args[0])
                case _:
                    values[index] = POINTWISE[line.op](*args)

    def _table(self, line: Instruction, k: int) -> Complex:
        frame = self.frame
        parts = 2 if line.kind == "complex" else 1
        # Its cells lie in the order in which they are needed.
        doubles = parts * frame.form.width * (len(self.legs) if self.on_grid else 1)
        row = frame.at(self.slots[line.slot], frame.builder.mul(self.j, INT(doubles)))
        return of_kind(line.kind, lambda part: frame.load_real(row, parts * k + part % parts))

    def _number(self, slot: int, part: int) -> Real:
        builder, lanes = self.frame.builder, self.frame.form.width * self.together
        return splat(builder, builder.load(self.frame.at(self.slots[slot], part)), lanes)

    def _mode_zero(self) -> Complex:
        builder, width = self.frame.builder, self.frame.form.width
        unit = ir.Constant(ir.VectorType(DOUBLE, width), [1.0] + [0.0] * (width - 1))
        is_first = builder.icmp_signed("==", self.j, INT(0))
        return Complex(Real(builder, builder.select(is_first, unit, unit.type(None))))

    def _accumulate(self, slot: int, value: Complex) -> None:
        builder = self.frame.builder
        for total, part in zip(self.sums[slot], (value.re, value.im), strict=True):
            if part:
                builder.store(builder.fadd(builder.load(total), part.value), total)

    def _store_sums(self) -> None:
        builder = self.frame.builder
        for slot, totals in self.sums.items():
            for part, total in enumerate(totals):
                vector, scalar = builder.load(total), DOUBLE(0)
                for lane in range(self.frame.form.width):
                    scalar = builder.fadd(scalar, builder.extract_element(vector, INT(lane)))
                builder.store(scalar, self.frame.at(self.slots[slot], part))


def sweep(
    module: ir.Module,
    name: str,
    form: Format,
    on_grid: bool,
    count: int,
    code: tuple[Instruction, ...],
) -> None:
    """Write the kernel of one sweep, which runs `code` at the grid points or at the modes."""
    _SweepWriter(Frame(module, name, form), on_grid, count, code)


def total(module: ir.Module, name: str) -> None:
    """Write a kernel that adds parts in a fixed order. Arguments: count, parts, result."""
    frame = Frame(module, name, Format(1, tuned=True))
    count, parts, result = frame.integer(), frame.pointer(), frame.pointer()
    frame.store(result, frame.load(parts))
    with frame.loop(INT(2), frame.builder.mul(count, INT(2)), INT(2)) as offset:
        frame.store(result, frame.load(result) + frame.load(frame.at(parts, offset)))
    frame.builder.ret_void()


def next_row(module: ir.Module, name: str) -> None:
    """Write a kernel that copies the row that a cursor points at, and moves the cursor on.

    Arguments: the address of the cursor, the doubles in a row, and where they go.
    """
    frame = Frame(module, name, Format(1, tuned=True))
    builder = frame.builder
    cursor = builder.inttoptr(frame.integer(), DOUBLE.as_pointer().as_pointer())
    count, target, row = frame.integer(), frame.pointer(), builder.load(cursor)
    with frame.loop(INT(0), count, INT(1)) as j:
        builder.store(builder.load(frame.at(row, j)), frame.at(target, j))
    builder.store(frame.at(row, count), cursor)
    builder.ret_void()


def peak(module: ir.Module, name: str, form: Format) -> None:
    """Write a kernel that puts the largest |u|² where a cursor points, and moves the cursor on.

    Its arguments are the address of the cursor, the count of cells, and the buffer.
    """
    frame = Frame(module, name, form)
    builder = frame.builder
    cursor = builder.inttoptr(frame.integer(), DOUBLE.as_pointer().as_pointer())
    cells, buffer = frame.integer(), frame.pointer()
    largest = cgutils.alloca_once_value(builder, splat(builder, DOUBLE(0), form.width).value)
    with frame.loop(INT(0), cells, INT(1)) as cell:
        density = frame.load(frame.at(buffer, frame.offset(cell))).abs2()
        builder.store(density.maximum(density.like(builder.load(largest))).value, largest)
    lanes = Real(builder, builder.load(largest))
    result = reduce(Real.maximum, (lanes.shuffle([lane]) for lane in range(form.width)))
    place = builder.load(cursor)
    builder.store(builder.extract_element(result.value, INT(0)), place)
    builder.store(frame.at(place, 1), cursor)
    builder.ret_void()


def move(module: ir.Module, name: str, form: Format, way: str) -> None:
    """Write a kernel that copies an array "in" to a buffer, "out" of it, or into a table.

    Arguments: storage, array, rows, columns, their lengths, and n. Place by place, the index in
    the array is the sum j of a row and a column, or n - j if that is less.
    """
    frame = Frame(module, name, form)
    builder, parts = frame.builder, {"real": [0], "imaginary": [1]}.get(way, [0, 1])
    storage, array = frame.pointer(), frame.pointer()
    rows, columns = (builder.inttoptr(frame.integer(), INT.as_pointer()) for _ in range(2))
    row_count, column_count, n = (frame.integer() for _ in range(3))
    with frame.loop(INT(0), row_count, INT(1)) as row:
        base, first = builder.load(frame.at(rows, row)), builder.mul(row, column_count)
        with frame.loop(INT(0), column_count, INT(form.width)) as column:
            place = builder.add(first, column)
            offset = builder.mul(place, INT(len(parts)))
            if way in ("in", "out"):
                offset = frame.offset(builder.udiv(place, INT(form.width)))
            cell, lanes = frame.at(storage, offset), frame.at(columns, column)
            for lane in range(form.width):
                j = builder.add(base, builder.load(frame.at(lanes, lane)))
                mirrored = builder.sub(n, j)
                j = builder.select(builder.icmp_signed("<", mirrored, j), mirrored, j)
                number = frame.at(array, builder.shl(j, INT(1)))
                for i, part in enumerate(parts):
                    ends = frame.at(number, part), frame.at(cell, i * form.width + lane)
                    source, target = ends[::-1] if way == "out" else ends
                    builder.store(builder.load(source), target)
    builder.ret_void()
