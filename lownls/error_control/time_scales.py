"""How many steps it takes to see all that V and S do in time.

A search compares runs with few steps first. They can all miss a short pulse, or take a jump at the
same wrong time, and then agree with each other. So the terms are sampled densely beforehand.
"""

from typing import NamedTuple

import numpy as np

from lownls.equations.terms import Called, Compiled, Term
from lownls.error_control import tuning
from lownls.space.grid import Array
from lownls.stepping.problem import Problem


class TimeScale(NamedTuple):
    """Of the term that changes fastest."""

    steps: int = 0  # a run with fewer may miss something that matters
    # If the samples do not resolve it either: its name, when it changes most, and the error of a
    # run with `steps` steps that this may cause.
    name: str = ""
    t: float = np.nan
    error: float = 0.0


def _probe_points(problem: Problem) -> Array:
    """Flat indices into the grid: half of them where the data are, and half all over the box."""
    shares = (np.arange(tuning.TIME_PROBE_POINTS // 2) + 0.618) / (tuning.TIME_PROBE_POINTS // 2)
    mass = np.cumsum(np.abs(problem.u0).ravel() ** 2)
    # Multiples of the golden ratio line up with no axis.
    spread = np.arange(1, len(shares) + 1) * 0.6180339887 % 1 * problem.grid.size
    return np.concatenate([np.searchsorted(mass, shares * mass[-1]), spread.astype(int)])


def _scale_of(term: Compiled | Called, problem: Problem, goal: float) -> TimeScale:
    """From the term's Chebyshev series in t. A run of n steps may alias the degrees above n."""
    count = tuning.TIMES_OF_A_FORMULA if isinstance(term, Compiled) else tuning.TIMES_OF_A_FUNCTION
    shares = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
    times = problem.t_start + shares * (problem.t_end - problem.t_start)
    points = np.unravel_index(_probe_points(problem), problem.grid.shape)
    values = np.nan_to_num(term.along_time(times, problem.grid, points), posinf=0, neginf=0)
    mirrored = np.concatenate([values, values[:, ::-1]], axis=1)
    coefficients = np.abs(np.fft.fft(mirrored)[:, :count]).max(axis=0) / count
    coefficients[coefficients < 1e-14 * np.abs(values).max()] = 0  # round-off
    # V multiplies u, and S is added to it.
    acts_on = problem.u0 if term.role.name == "potential" else np.ones(problem.grid.shape)
    errors = coefficients * problem.duration * problem.size(acts_on)
    steps = int(np.flatnonzero(errors > goal).max(initial=0))
    if steps < count / 2:
        return TimeScale(steps)
    fastest = times[np.abs(np.diff(values)).max(axis=0).argmax()]
    return TimeScale(count // 2, term.role.name, float(fastest), float(errors[count // 2 :].max()))


def time_scale(problem: Problem, goal: float) -> TimeScale:
    """For an error of `goal`. A problem whose terms are steady needs no steps for this."""
    terms: list[Term] = problem.discretisation.terms
    scales = [
        _scale_of(term, problem, goal) for term in terms if isinstance(term, Compiled | Called)
    ]
    return max(scales, key=lambda scale: (scale.error, scale.steps), default=TimeScale())
