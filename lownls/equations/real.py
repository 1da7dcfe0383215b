"""Decides whether an equation keeps real data real, as KdV and Burgers' equation do.

That is so if each of ω(D)u, Vu, μ f(u) and S is imaginary for every real u. In complex arithmetic
a solution still gains an imaginary part: an odd symbol turns the Nyquist mode, which has no partner
at -k, and an instability amplifies imaginary round-off. So a real run sets odd symbols to 0 at the
Nyquist mode, and each of its steps starts from the real part of u.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from lownls.base.errors import InputError
from lownls.equations.equation import Equation
from lownls.equations.terms import Compiled, Steady, Term
from lownls.operators import Coefficient, functions
from lownls.operators.fields import given
from lownls.operators.graph import Node, with_coefficients
from lownls.operators.reality import ROUND_OFF, Parts, parts_for_real_input, without_odd_nyquist
from lownls.operators.symbols import Symbols, constant
from lownls.space.formula import evaluate, variables_in
from lownls.space.grid import Array, Grid
from lownls.space.sampling import length_variables

_NOISE = 1e-14  # a transform leaves less than this fraction of the peak in the imaginary part
_SAMPLED_TIMES = 64  # at which a Python function of t is tried; the run checks every other call


def is_real_data(u: Array) -> bool:
    """Return whether the imaginary part of grid values is at most the round-off of a transform."""
    return bool(np.abs(u.imag).max() <= _NOISE * np.abs(u.real).max())


def real_part(u: Array) -> Array:
    """Return the real part as a complex array, which is the type of every solution."""
    return u.real.astype(complex)


def _values(symbols: Symbols, coefficient: Coefficient) -> Array:
    return np.asarray(symbols.at_every_mode(coefficient, tau=0.0))


def f_keeps_real(equation: Equation, symbols: Symbols) -> bool:
    """Return whether μ f(u) is imaginary for every real u. `symbols` evaluates its multipliers."""
    if equation.mu == 0:
        return True
    return parts_for_real_input(equation.recorded_f, partial(_values, symbols)) in Parts.IMAGINARY


def with_real_multipliers(step: Node, symbols: Symbols) -> Node:
    """Return a recorded step with the odd symbols of f and the scheme at 0 at the Nyquist mode.

    Functions of τω follow from `LinearPart.for_a_real_run`.
    """

    def changed(c: Coefficient) -> Coefficient:
        if c.is_radial or "tau" in c.symbols:
            return c
        return without_odd_nyquist(c, _values(symbols, c))

    return with_coefficients(step, changed)


def _is_imaginary(values: Array) -> bool:
    return bool((np.abs(values.real) <= ROUND_OFF * np.abs(values.imag)).all())


def term_keeps_real(term: Term, grid: Grid, t_start: float, t_end: float) -> bool:
    """Return whether a potential or a source is imaginary between these times."""
    if isinstance(term, Steady):
        return _is_imaginary(term.values)
    if isinstance(term, Compiled):
        variables = {name: given(name) for name in variables_in(term.form)} | length_variables(grid)
        try:
            formula = evaluate(term.form, variables, functions.ALL).node_in("grid")
        except InputError:  # NumPy can evaluate a part of it that the symbols cannot
            return False
        return parts_for_real_input(formula, lambda c: np.asarray(constant(c))) in Parts.IMAGINARY
    # The times are uneven, so that they do not all meet the zeros of a periodic function.
    fractions = np.arange(_SAMPLED_TIMES) * (np.sqrt(5) - 1) / 2 % 1
    times = t_start + (t_end - t_start) * np.append(fractions, 1)
    return all(_is_imaginary(term.on_torus(t)) for t in times)


def checked_function(term: Term) -> Callable[[float], Array]:
    """Return the values of a Python function of t for a real run, which must stay imaginary."""

    def values_at(t: float) -> Array:
        if not _is_imaginary(values := term.on_torus(t)):
            raise InputError(
                f"at t = {t:g} the {term.role.name} has a real part. It had none at the times "
                "that were tried before the run, so the solution was kept real; write it as a "
                "formula, or give the data an imaginary part such as 1e-12"
            )
        return values

    return values_at
