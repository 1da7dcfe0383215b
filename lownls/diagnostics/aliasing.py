"""Estimates the aliasing error: that from products of modes which land beyond the grid.

Such a product need not pass through the highest modes. On 48 points, the cube of cos 11x has the
mode 33, which the grid takes for -15, or drops if it is dealiased. The estimate uses spectra
alone, so it also covers two pulses that meet only between two samples.
"""

import math

import numpy as np

from lownls.diagnostics.monitor import Diagnostics, along_axis, band_middles, band_width, in_bands
from lownls.equations.terms import Steady
from lownls.space.grid import Array, to_modes
from lownls.stepping.problem import Problem


def _time_to_build_up(problem: Problem, axis: int) -> float:
    """Return for how long a force adds up in the highest quarter of the modes, before it detunes.

    The modes that drive it lie in the lower half. Unless ω = a|k|², they may be in resonance.
    """
    discretisation = problem.discretisation
    if "quadratic symbol" not in discretisation.traits:
        return problem.duration
    highest = np.abs(problem.grid.wavenumbers[axis]).max()
    detuning = abs(discretisation.linear.symbol) * ((3 * highest / 4) ** 2 - (highest / 2) ** 2)
    return float(min(problem.duration, 2 / detuning))


def _effect(problem: Problem, axis: int, factors: list[Array]) -> float:
    """Return the error from the part beyond the grid of a product with these spectra."""
    n, power = problem.grid.torus.shape[axis], factors[0]
    for factor in factors[1:]:
        power = np.convolve(power, factor)
    # Each factor may lie at the outer end of its band.
    modes = np.abs(band_middles(len(power), n)) + len(factors) * (band_width(n) // 2)
    is_far = modes >= 5 * n / 8  # aliased below the highest quarter, where it may be in resonance
    is_near = (modes >= n / 2) & ~is_far
    near, far = math.sqrt(power[is_near].sum()), math.sqrt(power[is_far].sum())
    return near * _time_to_build_up(problem, axis) + far * problem.duration


def aliasing_of_f(problem: Problem, diagnostics: Diagnostics, rate: float) -> float:
    """Return the aliasing error of f = g(|u|²)u. `rate` is the most that |μg| reaches."""
    if rate == 0:
        return 0.0
    degree = problem.equation.degree
    if degree is None:  # f has products of any number of modes
        return math.inf
    effects = []
    for axis, of_u in enumerate(diagnostics.spectra):
        of_conjugate = of_u[::-1]
        effects.append(_effect(problem, axis, [of_u, *[of_u, of_conjugate] * (degree // 2)]))
    return rate * problem.size(problem.u0) * math.hypot(*effects)


def aliasing_of_the_potential(problem: Problem, diagnostics: Diagnostics) -> float:
    """Return the aliasing error of Vu.

    V counts only where u has been, so that the kink of a trap at an empty edge does not.
    """
    grid, potential = problem.grid, problem.discretisation.potential
    if potential is None:
        return 0.0
    assert isinstance(potential, Steady) and diagnostics.envelope is not None
    power = np.abs(to_modes(grid.reflected(potential.values * diagnostics.envelope))) ** 2
    effects = []
    for axis, of_u in enumerate(diagnostics.spectra):
        of_potential = in_bands(along_axis(power[np.newaxis], axis), power.shape[axis])[0]
        effects.append(_effect(problem, axis, [of_u, of_potential]))
    return math.sqrt(grid.volume) * math.hypot(*effects)


def resonant_fraction(problem: Problem, diagnostics: Diagnostics, wavenumber: Array) -> Array:
    """Return the fraction of ‖u‖ that a ripple of V with each wavenumber q may reflect.

    For ω = a|k|², such a Bragg reflection takes |k| near |q|/2 or above. Below |q|/4, the detuning
    a|q|(|q| - 2|k|) is at least half of what it is for u at rest.
    """
    grid = problem.grid
    least = wavenumber / (4 * math.sqrt(grid.dimension))  # along one of the axes
    power = np.zeros(wavenumber.shape)
    for n, k, spectrum in zip(grid.torus.shape, grid.wavenumbers, diagnostics.spectra, strict=True):
        middle = len(spectrum) // 2
        folded = spectrum[middle:] + spectrum[middle::-1]
        from_here_on = np.cumsum(folded[::-1])[::-1]
        outer_ends = band_middles(len(spectrum), n)[middle:] + band_width(n) // 2
        power += np.interp(least, outer_ends * np.abs(k).max() / (n // 2), from_here_on, right=0)
    return np.asarray(np.sqrt(np.minimum(power, 1)))
