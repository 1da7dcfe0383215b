"""Tells from the samples of a run that its grid is well resolved, which spares a finer one.

What leaves the grid passes through the highest quarter of its modes, unless a product of lower
modes skips them. That aliasing is estimated from the spectra, which takes the upper half of the
modes to be nearly empty; so the square of their fraction counts too.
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

_NUDGE = 0.01  # the fraction by which |u| is changed to find the slope of g
_AMPLITUDES = np.linspace(0, 1, 33)[1:]  # the fractions of the peak at which that is done


def _shows_in_the_samples(problem: Problem, diagnostics: Diagnostics, negligible: float) -> bool:
    """Return whether what passes the highest mode between two samples still shows at the next.

    Loss or a drive may wipe it out. A deep trap may carry a whole pulse there and back. And V is
    judged where the samples found u, so a pulse must not get far between two of them.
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
    on_the_grid = problem.grid.even_mirrored.restricted(1.0 * is_high_up)
    return problem.size(problem.u0 * on_the_grid) <= negligible


def _pointwise_rate(problem: Problem, peak: float) -> float:
    """Return the largest |g| or |u²g'|. If g saturates, that lies well below the peak."""
    amplitudes = peak * np.outer([1, 1 + _NUDGE], _AMPLITUDES)
    g, nudged = problem.equation.f(amplitudes + 0j).real / amplitudes
    return float(np.max([abs(g[-1]), *np.abs(nudged - g) / (2 * _NUDGE)]))


def _nonlocal_rate(problem: Problem, peak: float) -> float:
    """Return the rate of `_pointwise_rate` for a nonlocal f.

    It is found from the action of f on a spike, which has all the modes.
    """
    discretisation = problem.discretisation
    level = np.full(discretisation.torus.shape, peak + 0j)
    with_a_spike = level.copy()
    with_a_spike.flat[0] *= 1 + _NUDGE
    g, nudged = (discretisation.f_on_torus(u) / u for u in (level, with_a_spike))
    slopes = np.abs(to_modes(nudged - g)) * level.size / (2 * _NUDGE)
    return float(np.max([np.abs(g).max(), slopes.max()]))


def fastest_rate(problem: Problem, diagnostics: Diagnostics) -> float:
    """Return the fastest rate of the phase or of growth for f = g(|u|²)u, or else infinity.

    A change grows at most at the rate |μ u²g'|, half the slope of μg against log |u|.
    """
    mu, peak = abs(problem.equation.mu), float(diagnostics.peak.max())
    if mu == 0 or peak == 0:
        return 0.0
    rate_of = _pointwise_rate if problem.equation.is_pointwise else _nonlocal_rate
    with np.errstate(all="ignore"):
        rate = mu * rate_of(problem, peak)
    return math.inf if math.isnan(rate) else rate


def error_if_well_resolved(
    problem: Problem, diagnostics: Diagnostics, goal: float, noise: float, tail: float
) -> float | None:
    """Return an upper estimate of the grid's error if that is clearly below the goal, or None.

    noise: the round-off of the run. No grid mends that, and the error of the steps includes it.
    tail: the largest size of the highest modes at any snapshot.
    """
    size, allowed = problem.size(problem.u0), CLEARLY_BELOW * goal
    if problem.norm.index != 0 or size == 0:  # the diagnostics are fractions of the L² norm
        return None
    fractions = np.maximum(diagnostics.tail, diagnostics.upper_half**2)
    at_the_top = max(size * float(np.linalg.norm(fractions, axis=1).max()), tail)
    if not (at_the_top <= allowed and _shows_in_the_samples(problem, diagnostics, allowed)):
        return None
    rate = fastest_rate(problem, diagnostics)
    growth = math.exp(min(rate * problem.duration, 700))  # more would overflow

    def effect_of(error: float) -> float:
        return error if error <= noise else error * growth

    aliased = aliasing_of_f(problem, diagnostics, rate)
    aliased += aliasing_of_the_potential(problem, diagnostics)
    seen = max(aliased, at_the_top)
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
    """Return the index of the snapshot whose highest modes are largest, and their size.

    The `samples` are those at `times` and at the end. The start and the end are checked anyway, so
    the index is None unless another snapshot is worse than the end.
    """
    inner = [i for i, t in enumerate(times) if t not in (problem.t_start, problem.t_end)]
    if not inner:
        return None, 0.0
    tails = {i: band_size(problem, samples[i], 3 / 4, 1) for i in (-1, *inner)}
    worst = max(tails, key=tails.__getitem__)
    return None if worst < 0 else worst, tails[worst]
