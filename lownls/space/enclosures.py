"""Bounds on a formula in t and the coordinates, over ranges of real or of complex times."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from lownls.space import intervals
from lownls.space.formula import evaluate
from lownls.space.intervals import UNKNOWN, ZERO, Interval, Rectangle, either, point, real


@dataclass(eq=False)
class Expression:
    """A node of a formula. The leaves are the time and the parts that do not depend on it."""

    name: str
    operands: tuple[Expression, ...] = ()
    value: Any = None  # the number or grid values of a steady leaf, or the exponent of a power
    is_real: bool = True  # at real times
    has_space: bool = False
    _ranges: dict[int, Rectangle] = field(default_factory=dict)

    @property
    def is_steady(self) -> bool:
        return self.name == "steady"

    def nodes(self) -> Iterator[Expression]:
        """Yield each node of the expression once."""
        seen, waiting = {self}, [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += [operand for operand in node.operands if operand not in seen]
            seen.update(node.operands)

    @property
    def switch(self) -> Expression | None:
        """Return a real expression at whose zeros this node may jump or have a kink, if any."""
        if self.name in _SWITCHES:
            return _subtract(*self.operands) if len(self.operands) == 2 else self.operands[0]
        if self.name == "reciprocal" and self.is_real:
            return self.operands[0]
        if self.has_branch_cut and not self.is_real:
            return _imag(self.operands[0])
        return None

    @property
    def has_branch_cut(self) -> bool:
        return self.name == "log" or (self.name == "power" and self.value % 1 != 0)

    def range_in_blocks(self, blocks: int) -> Rectangle:
        """Return the range of a steady leaf in each of so many blocks of points an axis."""
        if blocks not in self._ranges:
            imag = ZERO if self.is_real else _range(self.value.imag, blocks)
            self._ranges[blocks] = Rectangle(_range(self.value.real, blocks), imag)
        return self._ranges[blocks]


def _range(values: Any, blocks: int) -> Interval:
    if np.ndim(values) == 0:
        return point(values)
    low = high = np.where(np.isfinite(values), values, np.nan)  # as at a Dirichlet boundary
    for axis, n in enumerate(values.shape):
        starts = np.arange(min(blocks, n)) * n // min(blocks, n)
        low, high = np.fmin.reduceat(low, starts, axis), np.fmax.reduceat(high, starts, axis)
    return Interval(low, high)


def _leaf(value: Any) -> Expression:
    if isinstance(value, Expression):
        return value
    value = np.asarray(value)[()] * 1.0
    return Expression("steady", (), value, not np.iscomplexobj(value), np.ndim(value) > 0)


def _node(name: str, *given: Any, value: Any = None) -> Expression:
    operands = tuple(map(_leaf, given))
    is_real = name in ("real", "modulus") or all(operand.is_real for operand in operands)
    return Expression(name, operands, value, is_real, any(o.has_space for o in operands))


# Every function that a formula may use is written with the few for which there are bounds.


def _negative(a: Any) -> Any:
    return _node("negative", a) if isinstance(a, Expression) else -a


def _subtract(a: Any, b: Any) -> Expression:
    return _node("add", a, _negative(b))


def _reciprocal(a: Any) -> Any:
    """Return 1/a, taken factor by factor: a product of wide rectangles would contain 0."""
    if not isinstance(a, Expression):
        return np.divide(1, a)
    if a.is_steady:
        return np.divide(1, a.value)
    if a.name in ("multiply", "power"):
        return _node(a.name, *map(_reciprocal, a.operands), value=a.value)
    return _node("sech", *a.operands) if a.name == "cosh" else _node("reciprocal", a)


def _divide(a: Any, b: Any) -> Expression:
    return _node("multiply", a, _reciprocal(b))


def _real(a: Any) -> Expression:
    return a if (a := _leaf(a)).is_real else _node("real", a)


def _imag(a: Expression) -> Expression:
    return _node("real", _node("multiply", a, -1j))


def _power(base: Any, exponent: Any) -> Expression:
    if isinstance(exponent, float):
        return _node("power", _reciprocal(base) if exponent < 0 else base, value=abs(exponent))
    logarithm = _node("log", _node("add", base, 0j))
    if not isinstance(base, Expression):
        logarithm = _leaf(np.where(base == 0, -1e300, np.emath.log(base)))
    result = _node("exp", _node("multiply", exponent, logarithm))
    return _real(result) if _leaf(base).is_real and _leaf(exponent).is_real else result


def _abs(a: Expression) -> Expression:
    if a.is_real:
        return _node("abs", a)
    if a.has_space:
        return _node("modulus", a)
    return _power(_real(_node("multiply", a, _node("conj", a))), 0.5)


def _arg(a: Expression) -> Expression:
    if a.is_real:
        return _node("multiply", _node("is_positive", _negative(a)), math.pi)
    return _imag(_node("log", a))


_ANALYTIC: dict[str, Callable[..., Rectangle]] = {
    "add": Rectangle.__add__,
    "negative": Rectangle.__neg__,
    "multiply": Rectangle.__mul__,
    "reciprocal": intervals.reciprocal,
    # For complex t this is conj(f(conj(t))), and the ranges of t are their own mirror images.
    "conj": lambda z: Rectangle(z.real, -z.imag),
    **{
        name: getattr(intervals, name)
        for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "sech", "arctan", "erf")
    },
}
_STAND_INS: dict[str, Callable[..., Any]] = {
    **{name: partial(_node, name) for name in _ANALYTIC},
    "positive": lambda a: a,
    "subtract": _subtract,
    "divide": _divide,
    "power": _power,
    "sqrt": lambda a: _power(a, 0.5),
    "tan": lambda a: _divide(_node("sin", a), _node("cos", a)),
    "real": _real,
    "imag": _imag,
    "conj": lambda a: a if a.is_real else _node("conj", a),
    "abs": _abs,
    "arg": _arg,
    "arctan2": lambda y, x: _arg(_node("add", x, _node("multiply", y, 1j))),
    "sign": lambda a: _node("sign", a) if a.is_real else _divide(a, _abs(a)),
    "max": lambda a, b: _node("max", _real(a), _real(b)),
    "min": lambda a, b: _negative(_node("max", _real(_negative(a)), _real(_negative(b)))),
    "greater": lambda a, b: _node("is_positive", _real(_subtract(a, b))),
    "less": lambda a, b: _node("is_positive", _real(_subtract(b, a))),
    "greater_equal": lambda a, b: _subtract(1.0, _STAND_INS["less"](a, b)),
    "less_equal": lambda a, b: _subtract(1.0, _STAND_INS["greater"](a, b)),
}


def _stepwise(function: Callable[[Any], Any], x: Interval) -> Interval:
    return Interval(function(np.fmax(x.low, -np.inf)), function(np.fmin(x.high, np.inf)))


# These take real operands, and are smooth except where their `switch` is 0.
_SWITCHES: dict[str, Callable[..., Interval]] = {
    "is_positive": partial(_stepwise, lambda x: 1.0 * (x > 0)),
    "sign": partial(_stepwise, np.sign),
    "abs": lambda x: x.modulus,
    "max": lambda a, b: Interval(np.maximum(a.low, b.low), np.maximum(a.high, b.high)),
}


def expression_of(formula: str, variables: Mapping[str, Any]) -> Expression:
    """Return a formula in t as an expression. `variables` has the values of all other names."""
    return _leaf(evaluate(formula, {**variables, "t": Expression("t")}, _STAND_INS))


class RealTimes:
    """Encloses expressions for the times in `t`, with the grid cut into `blocks` an axis.

    The arrays of `t` end with one axis of length 1 for each axis of the grid.
    """

    def __init__(self, t: Interval, blocks: int = 1) -> None:
        self.t, self.blocks = t, blocks
        self._known: dict[Expression, Rectangle] = {}

    def __call__(self, node: Expression) -> Rectangle:
        known, waiting = self._known, [node]
        while waiting:  # a deep formula would exhaust the stack of a recursion
            if (last := waiting[-1]) in known:
                waiting.pop()
            elif last.is_steady:
                known[last] = last.range_in_blocks(self.blocks)
            elif missing := [operand for operand in last.operands if operand not in known]:
                waiting += missing
            else:
                known[last] = self._enclosure(last, [known[operand] for operand in last.operands])
        return known[node]

    def _enclosure(self, node: Expression, operands: list[Rectangle]) -> Rectangle:
        match node.name:
            case "t":
                return real(self.t)
            case "power":
                return intervals.power(operands[0], node.value)
            case "real":
                return real(operands[0].real)
            case "modulus":
                return real(operands[0].modulus)
            case name if name in _SWITCHES:
                return real(_SWITCHES[name](*(operand.real for operand in operands)))
        return _ANALYTIC[node.name](*operands)


class ComplexTimes(RealTimes):
    """Encloses the analytic continuation of expressions to times within `radius` of real ones.

    A switch that depends on t alone must not change within the real times. One that depends on the
    coordinates too has no continuation where it changes. It is a moving front, which is treated as
    if it were smooth and one grid spacing wide. The grid has `points` along its longest axis.
    """

    def __init__(self, on_axis: RealTimes, radius: Any, points: int) -> None:
        super().__init__(on_axis.t, on_axis.blocks)
        self._on_axis, self._radius, self._points = on_axis, radius, points
        self._at_centre = RealTimes(point((self.t.low + self.t.high) / 2), self.blocks)

    def _enclosure(self, node: Expression, operands: list[Rectangle]) -> Rectangle:
        if node.name == "t":
            return real(self.t).widened(self._radius)
        if node.name in _SWITCHES:
            return self._of_a_switch(node, operands)
        z = operands[0]
        if node.name == "real":  # half the sum of z and its continued conjugate
            return Rectangle(z.real, ZERO.widened(z.imag.width / 2))
        if node.name == "modulus":
            return self._on_axis(node).widened(z.excess(self._on_axis(node.operands[0])))
        result = super()._enclosure(node, operands)
        if not node.has_branch_cut or z.is_real:
            return result
        result = either(z.meets_cut, UNKNOWN, result)
        if node.name == "power" and node.has_space and node.is_real:
            # A cone such as sqrt((x - t)^2 + y^2) has no continuation, but it changes continuously.
            base = self._on_axis(node.operands[0])
            change, top, p = z.excess(base), base.real.high, node.value
            radius = np.maximum(change**p, (top + change) ** p - top**p)
            return either(base.real.low <= 0, self._on_axis(node).widened(radius), result)
        return result

    def _of_a_switch(self, node: Expression, operands: list[Rectangle]) -> Rectangle:
        switch = node.switch
        assert switch is not None
        at_centre = self._at_centre(switch).real
        is_positive = at_centre.low + at_centre.high > 0
        if node.name == "abs":
            branch = either(is_positive, operands[0], -operands[0])
        elif node.name == "max":
            branch = either(is_positive, *operands)
        else:
            branch = self._at_centre(node)
        if not node.has_space:
            return branch
        g, axes = self._on_axis(switch).real, tuple(range(1, np.ndim(self.t.low)))
        is_front = ~((g.low >= 0) | (g.high <= 0))
        # The width of the front, as a change of g: one spacing, or less if g hardly crosses 0.
        spread = at_centre.high.max(axes, keepdims=True) - at_centre.low.min(axes, keepdims=True)
        depth = np.minimum(-g.low.min(axes, keepdims=True), g.high.max(axes, keepdims=True))
        width = np.minimum(spread / self._points, depth)
        if node.name not in ("abs", "max"):  # a step also jumps where g only reaches 0
            width = np.where(depth > 0, width, g.width)
            is_front = self._on_axis(node).diameter != 0
        pairs = zip(operands, node.operands, strict=True)
        change = sum(z.excess(self._on_axis(operand)) for z, operand in pairs)
        radius = np.expm1(change / width)
        if node.name in ("abs", "max"):
            radius = change + width * radius
        return either(is_front, self._on_axis(node).widened(radius), branch)
