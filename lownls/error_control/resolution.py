"""Tells from the looks at a run that its grid is ample, which spares the run on a finer one.

What leaves the grid passes through the highest quarter of its modes, unless a product leaps over
them, which `leaps` estimates. That takes the upper half to be nearly empty, so the square of its
share counts too.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from lownls.diagnostics.aliasing import aliasing_of_f, aliasing_of_the_potential, resonant_fraction
from lownls.diagnostics.monitor import Diagnostics
from lownls.diagnostics.sampling_error import worst_sampling_error
from lownls.error_control.grid_error import CLEARLY_BELOW, band_size
from lownls.space.grid import Array, to_modes
from lownls.stepping.problem import Problem

_NUDGE = 0.01  # the share by which |u| is changed to find the slope of g
_AMPLITUDES = np.linspace(0, 1, 33)[1:]  # the shares of the peak at which that is done


def _leaves_traces(problem: Problem, diagnostics: Diagnostics, negligible: float) -> bool:
    """Whether what passes the highest mode between two looks still shows at the next.

    Loss or a drive may wipe it out. A deep trap may carry a whole pulse there and back. And V is
    judged where the looks found u, so a pulse must not get far between two of them.
    """
    discretisation = problem.discretisation
    if not discretisation.keeps_energy:
        return False
    if discretisation.potential is None:
        return True
    if "quadratic symbol" not in discretisation.traits:
        return False
    if diagnostics.lost_peak * problem.size(problem.u0) > negligible:
        return False
    highest = min(np.abs(k).max() for k in problem.grid.wavenumbers)
    gain_needed = abs(discretisation.linear.symbol) * (highest**2 - (highest / 2) ** 2)
    potential = discretisation.potential.on_torus(0).real
    is_high_up = potential - potential.min() > gain_needed
    if discretisation.dealias:  # V lies on other points than the data
        return not is_high_up.any()
    on_the_grid = problem.grid.with_even_walls.restricted(1.0 * is_high_up)
    return problem.size(problem.u0 * on_the_grid) <= negligible


def _pointwise_rate(problem: Problem, peak: float) -> float:
    """The slope of g may be steepest well below the peak, as it is where g saturates."""
    amplitudes = peak * np.outer([1, 1 + _NUDGE], _AMPLITUDES)
    g, nudged = problem.equation.f(amplitudes + 0j).real / amplitudes
    return float(np.max([abs(g[-1]), *np.abs(nudged - g) / (2 * _NUDGE)]))


def _nonlocal_rate(problem: Problem, peak: float) -> float:
    """A kernel may vanish on u itself, and still act on a ripple. A spike has all the ripples."""
    discretisation = problem.discretisation
    level = np.full(discretisation.torus.shape, peak + 0j)
    with_a_spike = level.copy()
    with_a_spike.flat[0] *= 1 + _NUDGE
    g, nudged = (discretisation.f_on_torus(u) / u for u in (level, with_a_spike))
    slopes = np.abs(to_modes(nudged - g)) * level.size / (2 * _NUDGE)
    return float(np.max([np.abs(g).max(), slopes.max()]))


def _fastest_rate(problem: Problem, diagnostics: Diagnostics) -> float:
    """Of the phase, or of the growth of a change, for f = g(|u|²)u. Infinite if it is not known.

    A change grows at most at the rate |μ u²g'|, half the slope of μg against log |u|.
    """
    mu, peak = abs(problem.equation.mu), float(diagnostics.peak.max())
    if mu == 0 or peak == 0:
        return 0.0
    rate_of = _pointwise_rate if problem.equation.is_pointwise else _nonlocal_rate
    with np.errstate(all="ignore"):
        rate = mu * rate_of(problem, peak)
    return math.inf if math.isnan(rate) else rate


def _growth(problem: Problem, rate: float) -> float:
    return math.exp(min(rate * problem.duration, 700))  # more would overflow


def most_growth(problem: Problem, diagnostics: Diagnostics) -> float:
    """By which an instability may amplify a change, where the equation keeps the mass.

    For the cubic equation that is e for each radian of nonlinear phase.
    """
    return _growth(problem, _fastest_rate(problem, diagnostics))


def error_if_well_resolved(
    problem: Problem, diagnostics: Diagnostics, goal: float, noise: float, tail: float
) -> float | None:
    """An upper estimate of the grid's error, clearly below the goal; or None if there is doubt.

    noise: the round-off of the run. No grid mends that, and the error of the steps includes it.
    """
    size, allowed = problem.size(problem.u0), CLEARLY_BELOW * goal
    if problem.norm.index != 0 or size == 0:  # the diagnostics are shares of the L² norm
        return None
    shares = np.maximum(diagnostics.tail, diagnostics.upper_half**2)
    at_the_top = max(size * float(np.linalg.norm(shares, axis=1).max()), tail)
    if not (at_the_top <= allowed and _leaves_traces(problem, diagnostics, allowed)):
        return None
    rate = _fastest_rate(problem, diagnostics)
    growth = _growth(problem, rate)

    def effect_of(aliased: float) -> float:
        return aliased if aliased <= noise else aliased * growth

    leaps = aliasing_of_f(problem, diagnostics, rate) + aliasing_of_the_potential(
        problem, diagnostics
    )
    seen = max(leaps, at_the_top)
    if not effect_of(seen) <= allowed:
        return None
    # No run on this grid shows what the data and V hide between its points.
    hidden = worst_sampling_error(
        problem, diagnostics.envelope, partial(resonant_fraction, problem, diagnostics)
    )
    error = effect_of(max(seen, hidden.error))
    return error if error <= allowed else None


def least_resolved(
    problem: Problem, times: Sequence[float], samples: Array
) -> tuple[int | None, float]:
    """Return the index of the snapshot with most in its highest modes, and the size of those.

    The `samples` are those at `times` and at the end. The start and the end are checked anyway, so
    the index is None unless another snapshot has more than the end.
    """
    inner = [i for i, t in enumerate(times) if t not in (problem.t_start, problem.t_end)]
    if not inner:
        return None, 0.0
    tails = {i: band_size(problem, samples[i], 3 / 4, 1) for i in (-1, *inner)}
    worst = max(tails, key=tails.__getitem__)
    return None if worst < 0 else worst, tails[worst]
