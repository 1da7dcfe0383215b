"""Writes the kernel that fills the tables for a new step size, as `tables` has planned it."""

import math
from collections.abc import Callable
from functools import partial

from llvmlite import ir

from lownls.engine import kernels
from lownls.engine.memory import Format, Frame
from lownls.engine.tables import Line
from lownls.engine.vectors import INT, Complex, Real, splat

_TAYLOR_TERMS = 18  # enough for double precision within the unit circle


def _select(mask: ir.Value, chosen: Complex, other: Complex) -> Complex:
    return Complex(*(b.where(mask, a) for a, b in zip(chosen.parts, other.parts, strict=True)))


def _exponential(z: Complex) -> Complex:
    """Return e^z, and 0 where it would be so small that products with it are denormal and slow."""
    value = kernels.POINTWISE["exp"](z)
    if z.re is None:
        return value
    return _select(z.re.compare("<", -600.0), Complex(z.re.like(0.0)), value)


def _phi(n: int, z: Complex, exponential: Complex) -> Complex:
    """Return φₙ(z), from its Taylor series where the recursion from e^z cancels."""
    like = z.parts[0].like
    series, recursion = Complex(like(0.0)), exponential
    for j in reversed(range(_TAYLOR_TERMS)):
        series = Complex(like(1 / math.factorial(j + n))).add_product(series, z)
    for j in range(n):
        recursion = (recursion - Complex(like(1 / math.factorial(j)))) / z
    return _select(z.abs2().compare("<", 1.0), series, recursion)


_OF_COEFFICIENTS: dict[str, Callable[..., Complex]] = {
    "add": Complex.__add__,
    "mul": Complex.__mul__,
    "exp": _exponential,
    **{f"phi{n}": partial(_phi, n) for n in (1, 2, 3)},
}
_OPERATIONS = kernels.POINTWISE | {f"coefficient {op}": f for op, f in _OF_COEFFICIENTS.items()}


def change_step(module: ir.Module, name: str, form: Format, code: tuple[Line, ...]) -> None:
    """Write the kernel of a `StepChange`.

    Its arguments are the count of cells, the addresses of the outputs, and those of the inputs.
    A table lies in the same order as the tables that it is computed from, whatever that is.
    """
    frame = Frame(module, name, form)
    builder, cells = frame.builder, frame.integer()
    slots = [frame.pointer() for _ in range(1 + max((line[2] for line in code), default=-1))]
    values: dict[int, Complex] = {}

    def write(index: int, cell: ir.Value) -> None:
        op, lines, slot, kind = code[index]
        args = [values[line] for line in lines]
        stored = {"real": [0], "imaginary": [1]}.get(kind, [0, 1])

        def pointer(part: int) -> ir.Value:
            if op.endswith("number"):
                return frame.at(slots[slot], part)
            row = frame.at(slots[slot], builder.mul(cell, INT(len(stored) * form.width)))
            return frame.at(row, stored.index(part) * form.width)

        def load(part: int) -> Real:
            if op.endswith("number"):
                return splat(builder, builder.load(pointer(part)), form.width)
            return frame.load_real(pointer(part))

        if op.startswith("load"):
            values[index] = kernels.of_kind(kind, load)
        elif op == "store number":
            for part in stored:
                lane = builder.extract_element(args[0].parts[part].value, INT(0))
                builder.store(lane, pointer(part))
        elif op == "store table":
            for part in stored:
                frame.store_real(pointer(part), args[0].parts[part])
        else:
            values[index] = _OPERATIONS[op](*args)

    of_a_cell: list[int] = []  # all other lines are the same for each cell, and come first
    for index, (op, lines, _, _) in enumerate(code):
        if op.endswith("table") or any(line in of_a_cell for line in lines):
            of_a_cell.append(index)
        else:
            write(index, INT(0))
    with frame.loop(INT(0), cells, INT(1)) as cell:
        for index in of_a_cell:
            write(index, cell)
    builder.ret_void()
