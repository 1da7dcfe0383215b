"""Proves from its form that an expression is real or imaginary for every real u.

Trying some values of u would miss a term that acts only at other amplitudes or wavenumbers.
"""

from collections.abc import Callable
from enum import Flag

import numpy as np

from lownls.operators.coefficients import Coefficient
from lownls.operators.graph import ALWAYS_REAL, Node, ancestors
from lownls.operators.symbols import at_minus_k
from lownls.space.grid import Array, mode_numbers

ROUND_OFF = 1e-13


class Parts(Flag):
    """The parts of a complex value that may differ from zero."""

    ZERO = 0
    REAL = 1
    IMAGINARY = 2
    COMPLEX = 3

    def __mul__(self, other: "Parts") -> "Parts":
        product = Parts.ZERO
        for mine in self:
            for theirs in other:
                product |= Parts.REAL if mine == theirs else Parts.IMAGINARY
        return product


def parts_of_action(multiplier: Array) -> Parts:
    """Return the parts that a number, or a table over the modes, makes of a real field.

    The Nyquist mode of an even axis is left out, since it has no partner at -k.
    """
    values, mirrored = multiplier, np.conj(multiplier)
    if multiplier.ndim:
        has_partner = np.ix_(*(2 * mode_numbers(n) != n for n in multiplier.shape))
        values, mirrored = values[has_partner], at_minus_k(mirrored)[has_partner]
    if not multiplier.any():
        return Parts.ZERO
    if not values.any():  # it acts at the Nyquist mode alone, as on an axis of two points
        return Parts.COMPLEX
    if np.allclose(values, mirrored, rtol=ROUND_OFF, atol=0):
        return Parts.REAL
    is_imaginary = np.allclose(values, -mirrored, rtol=ROUND_OFF, atol=0)
    return Parts.IMAGINARY if is_imaginary else Parts.COMPLEX


def _opposite_exponent(n: Node) -> Node | None:
    """Return z if the arguments of a node are exp(z) and exp(-z), as those of sin and cos are."""
    if [arg.op for arg in n.args] != ["exp", "exp"]:
        return None
    z, other = (arg.args[0] for arg in n.args)
    if other.op != "mul" or other.args[1] is not z:
        return None
    factor = other.args[0].data
    is_minus_one = isinstance(factor, Coefficient) and (factor.op, factor.value) == ("constant", -1)
    return z if is_minus_one else None


def _parts_of_result(n: Node, known: dict[Node, Parts]) -> Parts:
    """Return the parts of an operation. At the modes, they are those of the field."""
    args = [known[arg] for arg in n.args]
    if n.op in ("add", "sub"):
        if (z := _opposite_exponent(n)) and known[z] == Parts.IMAGINARY:
            return Parts.REAL if n.op == "add" else Parts.IMAGINARY
        return args[0] | args[1]
    if n.op in ("mul", "div", "square"):
        return args[0] * args[-1]
    if n.op in ("transform", "resolved", "conj", "sum", "provided"):
        return args[0]
    if n.op in ("real", "imag"):
        part = Parts.REAL if n.op == "real" else Parts.IMAGINARY
        return Parts.REAL if part in args[0] else Parts.ZERO
    if n.space == "modes":
        is_real = n.op == "mode_zero" or (n.op == "abs2" and args[0] != Parts.COMPLEX)
    else:
        is_real = n.op in (*ALWAYS_REAL, "given") or (n.op == "exp" and args[0] in Parts.REAL)
    return Parts.REAL if is_real else Parts.COMPLEX


def parts_for_real_input(expression: Node, values_of: Callable[[Coefficient], Array]) -> Parts:
    """Return the parts that an expression may have if all the fields in it are real.

    `values_of` gives a coefficient as a number, or as a table over the modes.
    """
    known: dict[Node, Parts] = {}
    for n in ancestors([expression]):
        if isinstance(n.data, Coefficient):
            known[n] = parts_of_action(values_of(n.data))
        else:
            known[n] = _parts_of_result(n, known)
    return known[expression]


def without_odd_nyquist(multiplier: Coefficient, values: Array) -> Coefficient:
    """Return a multiplier that treats the Nyquist mode as it does all others of a real field.

    There it becomes the mean of its values at k and -k, so that an odd symbol is 0.
    """
    parts = parts_of_action(values)
    if parts not in (Parts.REAL, Parts.IMAGINARY):
        return multiplier
    mirrored = multiplier.mirrored()
    return (multiplier + mirrored if parts == Parts.REAL else multiplier - mirrored) * 0.5
