"""Interval arithmetic on arrays, for real numbers and for rectangles in the complex plane.

A result contains every value that the operation takes on its operands, up to round-off. NaN means
that no bound is known. Callers silence NumPy's warnings about overflow.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from lownls.space.formula import FUNCTIONS

_LARGEST_EXPONENT = 700.0  # beyond it exp overflows, and a lower bound must stay finite


@dataclass(slots=True)
class Interval:
    """The real numbers from `low` to `high`, which are arrays that broadcast."""

    low: Any
    high: Any

    def __add__(self, other: Interval) -> Interval:
        return Interval(self.low + other.low, self.high + other.high)

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __sub__(self, other: Interval) -> Interval:
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: Interval) -> Interval:
        ends = (other.low,) if other.low is other.high else (other.low, other.high)
        products = [a * b for a in (self.low, self.high) for b in ends]
        # These two skip the NaN of 0 times infinity, where the other products decide.
        return Interval(reduce(np.fmin, products), reduce(np.fmax, products))

    @property
    def width(self) -> Any:
        return self.high - self.low

    @property
    def modulus(self) -> Interval:
        least = np.maximum(np.maximum(self.low, -self.high), 0)
        return Interval(least, np.maximum(-self.low, self.high))

    def mapped(self, increasing: Callable[[Any], Any]) -> Interval:
        """Return the image under a function that never falls."""
        return Interval(increasing(self.low), increasing(self.high))

    def widened(self, radius: Any) -> Interval:
        return Interval(self.low - radius, self.high + radius)


def point(value: Any) -> Interval:
    """Return the interval that holds this value alone."""
    return Interval(value, value)


ZERO = point(np.float64(0))


@dataclass(slots=True)
class Rectangle:
    """A set of complex numbers. Those that are known to be real have `imag is ZERO`."""

    real: Interval
    imag: Interval

    @property
    def is_real(self) -> bool:
        return self.imag is ZERO

    def __add__(self, other: Rectangle) -> Rectangle:
        if self.is_real or other.is_real:
            return Rectangle(self.real + other.real, other.imag if self.is_real else self.imag)
        return Rectangle(self.real + other.real, self.imag + other.imag)

    def __neg__(self) -> Rectangle:
        return Rectangle(-self.real, ZERO if self.is_real else -self.imag)

    def __mul__(self, other: Rectangle) -> Rectangle:
        (a, b), (c, d) = (self.real, self.imag), (other.real, other.imag)
        if other.is_real:
            return Rectangle(a * c, ZERO if self.is_real else b * c)
        if self.is_real:
            return other * self
        return Rectangle(a * c - b * d, a * d + b * c)

    @property
    def diameter(self) -> Any:
        return self.real.width + self.imag.width

    @property
    def modulus(self) -> Interval:
        a, b = self.real.modulus, self.imag.modulus
        return Interval(np.hypot(a.low, b.low), np.hypot(a.high, b.high))

    @property
    def meets_cut(self) -> Any:
        """Return whether it may hold 0 or a negative number, where the logarithm jumps."""
        return ~((self.real.low > 0) | (self.imag.low > 0) | (self.imag.high < 0))

    @property
    def angle(self) -> Interval:
        a, b = self.real, self.imag
        corners = [np.arctan2(y, x) for y in (b.low, b.high) for x in (a.low, a.high)]
        angles = Interval(reduce(np.minimum, corners), reduce(np.maximum, corners))
        return _either(self.meets_cut, Interval(-np.pi, np.pi), angles)

    def widened(self, radius: Any) -> Rectangle:
        """Return a rectangle with all numbers that lie within `radius` of this one."""
        return Rectangle(self.real.widened(radius), self.imag.widened(radius))

    def excess(self, inner: Rectangle) -> Any:
        """Return how far this rectangle reaches beyond another."""
        pairs = ((self.real, inner.real), (self.imag, inner.imag))
        gaps = (gap for a, b in pairs for gap in (b.low - a.low, a.high - b.high))
        return reduce(np.maximum, gaps, 0.0)


def real(interval: Interval) -> Rectangle:
    """Return an interval as a set of complex numbers."""
    return Rectangle(interval, ZERO)


UNKNOWN = Rectangle(point(np.nan), point(np.nan))


def _either(condition: Any, a: Interval, b: Interval) -> Interval:
    if a is b:
        return a
    return Interval(np.where(condition, a.low, b.low), np.where(condition, a.high, b.high))


def either(condition: Any, a: Rectangle, b: Rectangle) -> Rectangle:
    """Return `a` where the condition holds, and `b` elsewhere."""
    return Rectangle(_either(condition, a.real, b.real), _either(condition, a.imag, b.imag))


def _wave(function: Callable[[Any], Any], peak: float, x: Interval) -> Interval:
    """Return the range of the sine or the cosine, which has a maximum at `peak`."""
    left, right = function(x.low), function(x.high)
    first, last = (x.low - peak) / math.tau, (x.high - peak) / math.tau
    return Interval(
        np.where(np.ceil(first - 0.5) > last - 0.5, np.minimum(left, right), -1.0),
        np.where(np.ceil(first) > last, np.maximum(left, right), 1.0),
    )


def _sin(x: Interval) -> Interval:
    return _wave(np.sin, math.pi / 2, x)


def _cos(x: Interval) -> Interval:
    return _wave(np.cos, 0.0, x)


def _growing(function: Callable[[Any], Any], x: Interval) -> Interval:
    """Return the range of a function that rises exponentially."""
    low, high = np.minimum(x.low, _LARGEST_EXPONENT), np.maximum(x.high, -_LARGEST_EXPONENT * 2)
    return Interval(function(low), function(high))


def _sinh(x: Interval) -> Interval:
    return _growing(np.sinh, x)


def _cosh(x: Interval) -> Interval:
    return _growing(np.cosh, x.modulus)


def _polar(modulus: Interval, angle: Interval) -> Rectangle:
    return Rectangle(modulus * _cos(angle), modulus * _sin(angle))


def exp(z: Rectangle) -> Rectangle:
    modulus = _growing(np.exp, z.real)
    return real(modulus) if z.is_real else _polar(modulus, z.imag)


def log(z: Rectangle) -> Rectangle:
    if z.is_real:  # where it is negative the formula is NaN, and the run is refused
        return real(z.real.mapped(lambda x: np.log(np.maximum(x, 0))))
    return Rectangle(z.modulus.mapped(np.log), z.angle)


def sin(z: Rectangle) -> Rectangle:
    a, b = z.real, z.imag
    return real(_sin(a)) if z.is_real else Rectangle(_sin(a) * _cosh(b), _cos(a) * _sinh(b))


def cos(z: Rectangle) -> Rectangle:
    a, b = z.real, z.imag
    return real(_cos(a)) if z.is_real else Rectangle(_cos(a) * _cosh(b), -(_sin(a) * _sinh(b)))


def sinh(z: Rectangle) -> Rectangle:
    a, b = z.real, z.imag
    return real(_sinh(a)) if z.is_real else Rectangle(_sinh(a) * _cos(b), _cosh(a) * _sin(b))


def cosh(z: Rectangle) -> Rectangle:
    a, b = z.real, z.imag
    return real(_cosh(a)) if z.is_real else Rectangle(_cosh(a) * _cos(b), _sinh(a) * _sin(b))


def _off_the_axis(on_the_axis: Interval, z: Rectangle, slope: Callable[..., Any]) -> Rectangle:
    """Return the range of f, from that on the real axis and a bound on |f'(a + ib)|.

    `slope` takes the least |a| and the largest |b|.
    """
    if z.is_real:
        return real(on_the_axis)
    a, b = z.real.modulus.low, z.imag.modulus.high
    return real(on_the_axis).widened(b * slope(a, b))


def _most_sech_squared(a: Any, b: Any) -> Any:
    return 1 / (np.sinh(a) ** 2 + np.where(b < np.pi / 2, np.cos(b), 0) ** 2)


def tanh(z: Rectangle) -> Rectangle:
    return _off_the_axis(z.real.mapped(np.tanh), z, _most_sech_squared)


def sech(z: Rectangle) -> Rectangle:
    def slope(a: Any, b: Any) -> Any:
        square = _most_sech_squared(a, b)
        return np.sqrt(square * (1 + square))

    size = z.real.modulus
    return _off_the_axis(Interval(1 / np.cosh(size.high), 1 / np.cosh(size.low)), z, slope)


def arctan(z: Rectangle) -> Rectangle:
    return _off_the_axis(
        z.real.mapped(np.arctan), z, lambda a, b: 1 / (a * a + np.maximum(1 - b, 0) ** 2)
    )


def erf(z: Rectangle) -> Rectangle:
    return _off_the_axis(
        z.real.mapped(FUNCTIONS["erf"]), z, lambda a, b: np.exp(b * b - a * a) * 2 / np.sqrt(np.pi)
    )


def reciprocal(z: Rectangle) -> Rectangle:
    if z.is_real:
        x = z.real
        has_one_sign = (x.low > 0) | (x.high < 0)
        return real(
            _either(has_one_sign, Interval(1 / x.high, 1 / x.low), Interval(-np.inf, np.inf))
        )
    # A rectangle in the left half plane is turned away from the cut of the angle.
    is_left = z.real.high < 0
    z = either(is_left, -z, z)
    modulus = z.modulus
    result = _polar(Interval(1 / modulus.high, 1 / modulus.low), -z.angle)
    return either(is_left, -result, result)


def _square(x: Interval) -> Interval:
    return x.modulus.mapped(np.square)


def power(z: Rectangle, exponent: float) -> Rectangle:
    """Return the range of z to a real power that is not negative."""
    is_whole = exponent % 1 == 0
    if z.is_real:
        x = z.real
        if not is_whole:  # as for the logarithm
            x = x.mapped(lambda end: np.maximum(end, 0))
        return real((x.modulus if exponent % 2 == 0 else x).mapped(lambda end: end**exponent))
    if is_whole and 1 <= exponent <= 64:  # repeated squares are tighter than the polar form
        if exponent == 1:
            return z
        product = z.real * z.imag
        square = Rectangle(_square(z.real) - _square(z.imag), product + product)
        even = power(square, exponent // 2)
        return even * z if exponent % 2 else even
    return _polar(z.modulus.mapped(lambda end: end**exponent), z.angle * point(exponent))
