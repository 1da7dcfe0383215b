"""Vectorised sine, cosine, powers and logarithms, accurate over the whole range of doubles."""

import math
from collections.abc import Sequence
from fractions import Fraction

from llvmlite import ir
from numba.core.cgutils import get_or_insert_function
from numpy.polynomial import Chebyshev, Polynomial

from lownls.engine.vectors import DOUBLE, INT, Complex, Real

_ROUNDER = 1.5 * 2**52  # adding it rounds to an integer, which is left in the low bits
_HALF_PI = Fraction("1.57079632679489661923132169163975144209858469968755")
_LN2 = Fraction("0.69314718055994530941723212145817656807550013436026")
_LN2_HIGH = round(_LN2 * 2**32) / 2**32  # its products with an exponent are exact
_LN2_LOW = float(_LN2 - Fraction(_LN2_HIGH))
_SMALL = 1 / 32
_REDUCIBLE = 2.0**20  # below it, products with the 32-bit pieces of π/2 are exact


def _polynomial(
    x: Real, taylor: Sequence[float], interval: tuple[float, float], degree: int
) -> Real:
    """Return a Taylor series at x, cut to `degree` by Chebyshev economisation."""
    series = Polynomial(taylor).coef
    while len(series) > degree + 1:
        chebyshev = Chebyshev.basis(len(series) - 1, interval).convert(kind=Polynomial).coef
        series = (series - series[-1] / chebyshev[-1] * chebyshev)[:-1]
    total = x.like(float(series[-1]))
    for term in series[-2::-1]:
        total = total.fma(x, float(term))
    return total


def _cis_near_zero(x: Real, bound: float, degree: int) -> Complex:
    """Return e^(ix) for |x| ≤ bound."""
    z, interval = x * x, (0, bound**2)
    sine = _polynomial(
        z, [(-1) ** n / math.factorial(2 * n + 1) for n in range(1, 11)], interval, degree
    )
    cosine = _polynomial(
        z, [(-1) ** n / math.factorial(2 * n) for n in range(1, 11)], interval, degree
    )
    return Complex(cosine.fma(z, 1.0), (x * z).fma(sine, x))


def _cis_reduced(x: Real) -> Complex:
    """Return e^(ix) for |x| ≤ 2^20, by taking out whole quarter turns."""
    shifted = x.fma(2 / math.pi, _ROUNDER)
    turns, rest = shifted - _ROUNDER, _HALF_PI
    for bits in (31, 63, 127):
        piece = Fraction(round(rest * 2**bits), 2**bits)
        x, rest = turns.fma(-float(piece), x), rest - piece
    cosine, sine = _cis_near_zero(x, math.pi / 4, 6).parts
    odd = shifted.bits("and_", 1).bits("shl", 52).compare(">", 0.0)
    half_turn = shifted.bits("lshr", 1).bits("shl", 63)
    parts = cosine.where(odd, -sine), sine.where(odd, cosine)
    return Complex(*(part.bits("xor", half_turn) for part in parts))


def _all_within(x: Real, bound: float) -> ir.Value:
    mask = x.builder.bitcast(abs(x).compare("<=", bound), ir.IntType(x.lanes))
    return x.builder.icmp_unsigned("==", mask, mask.type(-1))


def _cis_anywhere(module: ir.Module, vector: ir.VectorType) -> ir.Function:
    """Return a function that replaces (x, _) in memory by (cos x, sin x), for any x."""
    name = f"cis{vector.count}"
    if name in module.globals:
        return module.globals[name]
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [vector.as_pointer()] * 2), name)
    function.linkage = "internal"
    function.attributes.add("noinline")
    builder = ir.IRBuilder(function.append_basic_block())
    x = Real(builder, builder.load(function.args[0]))

    def store(value: Complex) -> None:
        for part, pointer in zip(value.parts, function.args, strict=True):
            builder.store(part.value, pointer)

    with builder.if_else(_all_within(x, _REDUCIBLE)) as (moderate, huge):
        with moderate:
            store(_cis_reduced(x))
        with huge:
            store(Complex(x.intrinsic("cos"), x.intrinsic("sin")))
    builder.ret_void()
    return function


def cis(x: Real) -> Complex:
    """Return e^(ix). The angle of a time step is nearly always small, so that case is inline."""
    builder, vector = x.builder, x.value.type
    with builder.goto_entry_block():
        pointers = [builder.alloca(vector), builder.alloca(vector)]
    with builder.if_else(_all_within(x, _SMALL), likely=True) as (small, large):
        with small:
            near, near_block = _cis_near_zero(x, _SMALL, 2).parts, builder.block
        with large:
            builder.store(x.value, pointers[0])
            builder.call(_cis_anywhere(builder.module, vector), pointers)
            far, far_block = [builder.load(pointer) for pointer in pointers], builder.block
    parts = [builder.phi(vector), builder.phi(vector)]
    for part, near_part, far_part in zip(parts, near, far, strict=True):
        part.add_incoming(near_part.value, near_block)
        part.add_incoming(far_part, far_block)
    return Complex(*map(x.like, parts))


def sinc(x: Real) -> Real:
    """Return sin(x)/x, and 1 at x = 0."""
    return (cis(x).parts[1] / x).where(x.compare("==", 0.0), 1.0)


def _binary_exponent(x: Real) -> tuple[Real, Real]:
    """Return e = floor(log2 x) and 2^-e, for a positive x well inside the normal range."""
    field = x.bits("lshr", 52)
    exponent = field.bits("or_", x.like(2.0**52)) - (2.0**52 + 1023)
    return exponent, x.like(2.0**1023).bits("sub", field.bits("shl", 52))


def _power_of_two(n: Real) -> Real:
    return (n + (_ROUNDER + 1023)).bits("shl", 52)


def _log2_near_one(m: Real) -> Real:
    s = (m - 1.0) / (m + 1.0)
    taylor = [2 / (2 * n + 1) / math.log(2) for n in range(14)]
    return s * _polynomial(s * s, taylor, (0, 0.0295), 7)


def log(x: Real) -> Real:
    """Return ln x, or NaN below 0 and beyond 2^1000. Below 2^-1000 it keeps the value there."""
    safe = x.maximum(2.0**-1000)
    exponent, scale = _binary_exponent(safe * math.sqrt(2))
    value = (exponent + _log2_near_one(safe * scale)) * math.log(2)
    return value.where(x.builder.or_(x.compare("<", 0.0), x.compare(">", 2.0**1000)), math.nan)


def exp(x: Real) -> Real:
    """Return e^x. The argument is clamped, so that the result is never denormal."""
    x = x.maximum(-708.0).minimum(710.0)
    n = x.fma(1 / math.log(2), _ROUNDER) - _ROUNDER
    rest = n.fma(-_LN2_LOW, n.fma(-_LN2_HIGH, x))
    taylor = [1 / math.factorial(j) for j in range(18)]
    return _polynomial(rest, taylor, (-0.35, 0.35), 11) * _power_of_two(n)


def phi1(x: Real) -> Real:
    """Return (e^x - 1)/x, from its Taylor series where that difference cancels."""
    series = _polynomial(x, [1 / math.factorial(j + 1) for j in range(18)], (-0.5, 0.5), 12)
    return series.where(abs(x).compare(">", 0.5), (exp(x) - 1.0) / x)


def erf(x: Real) -> Real:
    """Return the error function, lane by lane from the C library."""
    builder, result = x.builder, x.value
    function = get_or_insert_function(builder.module, ir.FunctionType(DOUBLE, [DOUBLE]), "erf")
    for lane in map(INT, range(x.lanes)):
        value = builder.call(function, [builder.extract_element(x.value, lane)])
        result = builder.insert_element(result, value, lane)
    return x.like(result)


def abs_power(z: Complex, q: Real) -> Real:
    """Return |z|^q, and 0 at z = 0. Binary exponents are carried apart, so none costs digits."""
    re, im = z.parts
    outer, scale = _binary_exponent(abs(re).maximum(abs(im)).maximum(2.0**-1000).minimum(2.0**1000))
    square = (z * Complex(scale)).abs2()
    inner, scale = _binary_exponent(square * math.sqrt(2))
    exponent, m = outer.fma(2.0, inner), square * scale  # |z|² = 2^exponent m, m near 1
    log2 = _log2_near_one(m)

    half = q * 0.5
    leading = half.bits("and_", -(2**16))  # short enough for an exact product with `exponent`
    large, small = leading * exponent, half.fma(log2, (half - leading) * exponent)
    n = (large + small + _ROUNDER) - _ROUNDER
    taylor = [math.log(2) ** j / math.factorial(j) for j in range(17)]
    fraction = _polynomial((large - n) + small, taylor, (-0.5, 0.5), 11)
    n = n.maximum(-2000.0).minimum(2000.0)
    first = n.fma(0.5, _ROUNDER) - _ROUNDER
    power = fraction * _power_of_two(first) * _power_of_two(n - first)
    return power.where(square.compare("==", 0.0), 0.0)


def argument(z: Complex) -> Real:
    """Return the angle in (-π, π]. The negative axis has +π, whatever the sign of its zero."""
    re, im = z.parts
    steep = abs(im).compare(">", abs(re))
    ratio = abs(im).where(steep, abs(re)) / abs(re).where(steep, abs(im)).maximum(5e-324)
    wide = ratio.compare(">", math.sqrt(2) - 1)
    t = ratio.where(wide, (ratio - 1.0) / (ratio + 1.0))
    series = _polynomial(t * t, [(-1) ** n / (2 * n + 1) for n in range(24)], (0, 0.1716), 11)
    angle = t.fma(series, t.like(0.0).where(wide, math.pi / 4))
    angle = angle.where(steep, -angle + math.pi / 2)
    angle = angle.where(re.compare("<", 0.0), -angle + math.pi)
    return angle.where(im.compare("<", 0.0), -angle)


def principal_power(z: Complex, p: Real) -> Complex:
    """Return z^p on the principal branch, and 0 at z = 0."""
    return Complex(abs_power(z, p)) * _cis_reduced(p * argument(z))
