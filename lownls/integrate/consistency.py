"""Whether a user's scheme is one for the equation at hand.

A step that was written for one equation runs on another without complaint, and leaves out the
potential or takes the wrong power.
"""

import math
import warnings

import numpy as np

from lownls.base.errors import AccuracyWarning, DivergenceError
from lownls.equations import Semilinear
from lownls.equations.discretisation import Discretisation
from lownls.integrate.problem import Problem
from lownls.integrate.steppers import CompiledStepper, Stepper, make_stepper
from lownls.space.grid import Array, mode_numbers, to_modes, to_values

_TURN = 1e-5  # radians, at most, of anything within the step that is tried
_OFF = 0.01  # of what the nonlinearity, the potential and the source do in it


def _is_plain(problem: Discretisation) -> bool:
    equation = problem.equation
    return not (problem.terms or equation.dispersion != 1 or isinstance(equation, Semilinear))


def _smooth_part(problem: Problem) -> Array:
    """The data with the lowest quarter of their modes."""
    modes = to_modes(problem.grid.reflected(problem.u0))
    for share in np.ix_(*(np.abs(mode_numbers(n)) / n for n in modes.shape)):
        modes *= share <= 1 / 8
    return problem.grid.restricted(to_values(modes))


def check_consistency(problem: Problem, stepper: Stepper) -> None:
    """Holds tiny steps from the smooth part of the data against the exponential integrator."""
    discretisation, t = problem.discretisation, problem.t_start
    if _is_plain(discretisation) and not isinstance(stepper, CompiledStepper):
        return  # a NumPy step may count its calls, so it gets no more than it must
    u, symbol = _smooth_part(problem), discretisation.linear.at_every_mode(discretisation.torus)
    rate = np.abs(symbol).max() + discretisation.nonlinear_rate(u)
    if discretisation.potential is not None:
        rate += np.abs(discretisation.potential.on_torus(t)).max()
    if not discretisation.is_steady or rate == 0:
        rate += 1 / (problem.duration or 1)
    tau = math.copysign(_TURN / rate, problem.t_end - t)
    without_force = discretisation.on(problem.grid, mu=0, potential=None, source=None)
    others = (make_stepper("exponential", each) for each in (discretisation, without_force))
    try:
        # The second step shows a two-step scheme's own formula.
        own, right, free = (s.values(s.advance(s.begin(u), tau, 2, t)) for s in (stepper, *others))
    except DivergenceError:
        return
    if np.abs(own - right).max() > _OFF * np.abs(right - free).max() + 1e-13 * np.abs(own).max():
        warnings.warn(
            f"your scheme '{stepper.name}' solves another equation than this one; see whether it "
            "heeds mu, the nonlinearity, the dispersion and the potential, and run `lownls check`",
            AccuracyWarning,
            stacklevel=3,
        )
