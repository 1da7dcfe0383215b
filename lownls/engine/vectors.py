"""Real and complex SIMD values whose arithmetic writes LLVM IR.

No fast-math flag is ever set: NaN and infinity propagate, and a formula rounds alike in
every kernel it is part of.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from llvmlite import ir
from numba.core.cgutils import get_or_insert_function

DOUBLE, INT = ir.DoubleType(), ir.IntType(64)


@dataclass(frozen=True)
class Real:
    """A vector of doubles."""

    builder: ir.IRBuilder
    value: ir.Value

    @property
    def lanes(self) -> int:
        return int(self.value.type.count)

    def like(self, other: Real | ir.Value | float) -> Real:
        if isinstance(other, Real):
            return other
        if isinstance(other, int | float):
            other = ir.Constant(self.value.type, [float(other)] * self.lanes)
        return Real(self.builder, other)

    def __add__(self, other: Real | float) -> Real:
        return self.like(self.builder.fadd(self.value, self.like(other).value))

    def __sub__(self, other: Real | float) -> Real:
        return self.like(self.builder.fsub(self.value, self.like(other).value))

    def __mul__(self, other: Real | float) -> Real:
        return self.like(self.builder.fmul(self.value, self.like(other).value))

    def __truediv__(self, other: Real | float) -> Real:
        return self.like(self.builder.fdiv(self.value, self.like(other).value))

    def __neg__(self) -> Real:
        return self.like(self.builder.fneg(self.value))

    def __abs__(self) -> Real:
        return self.intrinsic("fabs")

    def intrinsic(self, name: str, *others: Real | float) -> Real:
        args = [self.like(x).value for x in (self, *others)]
        signature = ir.FunctionType(self.value.type, [self.value.type] * len(args))
        function = get_or_insert_function(
            self.builder.module, signature, f"llvm.{name}.v{self.lanes}f64"
        )
        return self.like(self.builder.call(function, args))

    def fma(self, factor: Real | float, term: Real | float) -> Real:
        """Return self * factor + term, rounded once where the processor can."""
        return self.intrinsic("fmuladd", factor, term)

    def hidden_one(self) -> Real:
        """Return ones that the optimiser cannot see, so that a product with them is kept."""
        module = self.builder.module
        if "lownls_one" not in module.globals:
            one = ir.GlobalVariable(module, DOUBLE, "lownls_one")
            one.initializer, one.linkage = DOUBLE(1), "weak"
        load = self.builder.load(module.globals["lownls_one"])
        load.set_metadata("invariant.load", module.add_metadata([]))
        return splat(self.builder, load, self.lanes)

    def compare(self, relation: str, other: Real | float) -> ir.Value:
        """Return the mask of a comparison, which is false at NaN."""
        return self.builder.fcmp_ordered(relation, self.value, self.like(other).value)

    def where(self, mask: ir.Value, other: Real | float) -> Real:
        """Return `other` under the mask, else self."""
        return self.like(self.builder.select(mask, self.like(other).value, self.value))

    def maximum(self, other: Real | float) -> Real:
        return self.where(self.compare("<", other), other)

    def minimum(self, other: Real | float) -> Real:
        return self.where(self.compare(">", other), other)

    def bits(self, operation: str, operand: Real | int) -> Real:
        """Apply an integer operation to the bit patterns."""
        integers = ir.VectorType(INT, self.lanes)
        right = (
            self.builder.bitcast(operand.value, integers)
            if isinstance(operand, Real)
            else ir.Constant(integers, [operand] * self.lanes)
        )
        result = getattr(self.builder, operation)(self.builder.bitcast(self.value, integers), right)
        return self.like(self.builder.bitcast(result, self.value.type))

    def shuffle(self, lanes: Sequence[int], other: Real | None = None) -> Real:
        """Return the given lanes of self followed by `other`."""
        mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
        return self.like(self.builder.shuffle_vector(self.value, (other or self).value, mask))


def splat(builder: ir.IRBuilder, scalar: ir.Value, lanes: int) -> Real:
    """Return a vector with the same scalar in each lane."""
    one = builder.insert_element(ir.Constant(ir.VectorType(DOUBLE, 1), None), scalar, INT(0))
    return Real(builder, one).shuffle([0] * lanes)


def _add(a: Real | None, b: Real | None) -> Real | None:
    return a + b if a and b else a or b


def _sub(a: Real | None, b: Real | None) -> Real | None:
    return (a - b if a else -b) if b else a


def _fma(a: Real | None, b: Real | None, c: Real | None) -> Real | None:
    if not (a and b):
        return c
    return a.fma(b, c) if c else a * b


@dataclass(frozen=True)
class Complex:
    """A vector of complex numbers. A part that is known to vanish is None and costs nothing."""

    re: Real | None
    im: Real | None = None

    @property
    def parts(self) -> tuple[Real, Real]:
        some = self.re or self.im
        assert some is not None
        return self.re or some.like(0.0), self.im or some.like(0.0)

    def __add__(self, other: Complex) -> Complex:
        return Complex(_add(self.re, other.re), _add(self.im, other.im))

    def __sub__(self, other: Complex) -> Complex:
        return Complex(_sub(self.re, other.re), _sub(self.im, other.im))

    def __mul__(self, other: Complex) -> Complex:
        return ZERO.add_product(self, other)

    def add_product(self, a: Complex, b: Complex) -> Complex:
        """Return self + a b."""
        return Complex(
            _fma(a.re, b.re, _fma(a.conj().im, b.im, self.re)),
            _fma(a.re, b.im, _fma(a.im, b.re, self.im)),
        )

    def __truediv__(self, other: Complex) -> Complex:
        if other.im:
            size = other.abs2()
            return self * other.conj() * Complex(size.like(1.0) / size)
        divisor = other.parts[0]
        return Complex(self.re and self.re / divisor, self.im and self.im / divisor)

    def conj(self) -> Complex:
        return Complex(self.re, _sub(None, self.im))

    def abs2(self) -> Real:
        return Complex(_fma(self.re, self.re, _fma(self.im, self.im, None))).parts[0]

    def square(self) -> Complex:
        if not (self.re and self.im):
            return self * self
        return Complex(self.re.fma(self.re, -(self.im * self.im)), (self.re + self.re) * self.im)

    def shuffle(self, lanes: Sequence[int], other: Complex | None = None) -> Complex:
        pairs = zip(self.parts, (other or self).parts, strict=True)
        return Complex(*(a.shuffle(lanes, b) for a, b in pairs))


ZERO = Complex(None, None)


def join(values: Sequence[Complex]) -> Complex:
    """Return one long vector. LLVM splits it again, and so interleaves independent work."""
    if len(values) == 1:
        return values[0]
    left, right = join(values[: len(values) // 2]), join(values[len(values) // 2 :])
    lanes = range(2 * left.parts[0].lanes)
    return Complex(
        left.re and left.re.shuffle(lanes, right.re), left.im and left.im.shuffle(lanes, right.im)
    )


def split(value: Complex, width: int) -> list[Complex]:
    """Return the vectors of this width that `join` has joined."""
    return [value.shuffle(range(i, i + width)) for i in range(0, value.parts[0].lanes, width)]
