"""Tells from the looks at a run that its grid is ample, which spares the run on a finer one.

What leaves the grid passes through the highest quarter of its modes, unless a product leaps over
them. That takes factors from the upper half, so the square of their share counts too.
"""

import math

import numpy as np

from lownls.integrate import tuning
from lownls.integrate.off_grid import worst_misfit
from lownls.integrate.problem import Problem
from lownls.integrate.signs import Signs


def _leaves_traces(problem: Problem, negligible: float) -> bool:
    """Whether what passes the highest mode between two looks still shows at the next.

    Loss or a drive may wipe it out. A deep trap may carry a whole pulse there and back.
    """
    discretisation = problem.discretisation
    if not discretisation.keeps_energy:
        return False
    if discretisation.potential is None:
        return True
    if "quadratic symbol" not in discretisation.traits:
        return False
    highest = min(np.abs(k).max() for k in problem.grid.wavenumbers)
    gain_needed = abs(discretisation.linear.symbol) * (highest**2 - (highest / 2) ** 2)
    potential = discretisation.potential.on_torus(0)
    is_high_up = potential - potential.min() > gain_needed
    if discretisation.dealias:  # V lies on other points than the data
        return not is_high_up.any()
    return problem.size(problem.u0 * problem.grid.restricted(is_high_up)) <= negligible


def most_growth(problem: Problem, signs: Signs) -> float:
    """By which an instability may amplify a change, where the equation keeps the mass.

    For f = g(|u|²)u a change grows at most at the rate |μ u²g'|, half the slope of the nonlinear
    rate against log |u|. For the cubic equation that is e for each radian of nonlinear phase.
    """
    at_its_peak = problem.u0 * (signs.peak.max() / (signs.peak[0] or 1))
    rate, higher = (problem.discretisation.nonlinear_rate(a * at_its_peak) for a in (1, 1.01))
    exponent = max(rate, abs(higher - rate) / 0.02) * problem.duration
    return math.exp(min(exponent, 700))  # more would overflow


def error_if_ample(problem: Problem, signs: Signs, goal: float, noise: float) -> float | None:
    """An upper estimate of the grid's error, clearly below the goal; or None if there is doubt.

    noise: the round-off of the run. No grid mends that, and the error of the steps includes it.
    """
    size, allowed = problem.size(problem.u0), tuning.CLEARLY_BELOW * goal
    if problem.norm.index != 0 or size == 0:  # the signs are shares of the L² norm
        return None
    shares = np.maximum(signs.tail, signs.upper_half**2)
    at_the_top = size * float(np.linalg.norm(shares, axis=1).max())
    if not (at_the_top <= allowed and _leaves_traces(problem, allowed)):
        return None
    growth = most_growth(problem, signs)

    def effect_of(aliased: float) -> float:
        return aliased if aliased <= noise else aliased * growth

    if effect_of(at_the_top) > allowed:
        return None
    # No run on this grid shows what the data and V hide between its points.
    error = effect_of(max(at_the_top, worst_misfit(problem, signs.envelope).error))
    return error if error <= allowed else None
