"""Tests whether a user's scheme solves the equation at hand.

A step that was written for one equation runs on another without complaint, and leaves out the
potential or takes the wrong power.
"""

import math
import warnings
from contextlib import suppress

import numpy as np

from lownls.base.errors import AccuracyWarning, DivergenceError
from lownls.equations import Semilinear
from lownls.equations.discretisation import Discretisation
from lownls.space.grid import Array, mode_numbers, to_modes, to_values
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import CompiledStepper, Stepper, make_stepper

_TRIAL_PHASE = 1e-5  # the step that is tried turns no phase by more than so many radians
_ALLOWED_ERROR = 0.01  # its error may be this fraction of what f, V and S do in that step


def _is_plain(discretisation: Discretisation) -> bool:
    """Return whether the equation has the dispersion 1, a built-in f, and no V or S."""
    equation = discretisation.equation
    return not (
        discretisation.terms or equation.dispersion != 1 or isinstance(equation, Semilinear)
    )


def _smooth_part(problem: Problem) -> Array:
    """Return the data with only the lowest quarter of their modes."""
    modes = to_modes(problem.grid.reflected(problem.u0))
    for frequency in np.ix_(*(np.abs(mode_numbers(n)) / n for n in modes.shape)):
        modes *= frequency <= 1 / 8
    return problem.grid.restricted(to_values(modes))


def _two_steps(stepper: Stepper, u: Array, tau: float, t: float) -> Array:
    """Return u after two steps, since only the second shows the formula of a two-step scheme."""
    return stepper.values(stepper.advance(stepper.begin(u), tau, 2, origin=t))


def _without_force(discretisation: Discretisation) -> Discretisation:
    return discretisation.on(discretisation.grid, mu=0, potential=None, source=None)


def _misses_the_force(problem: Problem, stepper: Stepper) -> bool:
    """Return whether tiny steps from smooth data differ from those of the exponential scheme."""
    discretisation, t = problem.discretisation, problem.t_start
    u, symbol = _smooth_part(problem), discretisation.linear.at_every_mode(discretisation.torus)
    rate = np.abs(symbol).max() + discretisation.nonlinear_rate(u)
    if discretisation.potential is not None:
        rate += np.abs(discretisation.potential.on_torus(t)).max()
    if not discretisation.is_steady or rate == 0:
        rate += 1 / (problem.duration or 1)
    tau = math.copysign(_TRIAL_PHASE / rate, problem.t_end - t)
    tried = _two_steps(stepper, u, tau, t)
    right = _two_steps(make_stepper("exponential", discretisation), u, tau, t)
    free = _two_steps(make_stepper("exponential", _without_force(discretisation)), u, tau, t)
    allowed = _ALLOWED_ERROR * np.abs(right - free).max() + 1e-13 * np.abs(tried).max()
    return bool(np.abs(tried - right).max() > allowed)


def _misses_the_symbol(problem: Problem, stepper: Stepper) -> bool:
    """Return whether it never uses a dispersion that is a formula. Smooth data would hide that."""
    return isinstance(problem.equation.dispersion, str) and not stepper.takes_the_symbol


def _splits_its_flow(discretisation: Discretisation, stepper: Stepper) -> bool:
    """Return whether a scheme of high order relies on a flow that S, loss or V(t) makes inexact."""
    is_plain = {"no source", "real potential", "steady potential"} <= discretisation.traits
    is_split = not is_plain and "exact flow" not in discretisation.traits
    return stepper.order > 2 and stepper.takes_a_flow and is_split


def check_consistency(problem: Problem, stepper: Stepper) -> None:
    """Warn if a user's scheme does not suit the problem."""
    discretisation, name = problem.discretisation, stepper.name
    if _is_plain(discretisation) and not isinstance(stepper, CompiledStepper):
        return  # a NumPy step may count its calls, so it gets no more than it must
    messages = {}
    if _splits_its_flow(discretisation, stepper):
        messages["order"] = (
            f"your scheme '{name}' may fall to order two: for this equation, equation.flow is "
            "itself a splitting. A symmetric composition of Strang steps keeps its order; run "
            "`lownls check`"
        )
    if _misses_the_symbol(problem, stepper):
        messages["dispersion"] = (
            f"your scheme '{name}' uses neither LAPLACIAN nor free_flow, so it does not follow the "
            f"dispersion {problem.equation.dispersion!r}"
        )
    with suppress(DivergenceError):
        if _misses_the_force(problem, stepper):
            messages["equation"] = (
                f"your scheme '{name}' solves another equation than this one; see whether it uses "
                "mu, the nonlinearity, the dispersion and the potential, and run `lownls check`"
            )
    for fault, message in messages.items():
        warnings.warn(AccuracyWarning(message, "scheme", fault=fault), stacklevel=3)
