"""Estimates the sampling error: what a grid misses of u0, V and S between its points.

Grids of N and 2N points alias alike, so comparing them does not show all that they miss. Formulas
and functions are therefore also evaluated on a probe: a grid whose count of points has no factor
in common with N.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lownls.equations import potentials
from lownls.equations.dispersion import linear_part
from lownls.equations.terms import Called, Compiled, Steady, Term, term_of
from lownls.space import resampling
from lownls.space.grid import Array, Grid, to_modes, to_values
from lownls.space.norms import Norm, norm
from lownls.stepping.forcing import strongest_pulse
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import LARGE_POINTS

# The probe has at least so many points an axis, in each dimension. They cost little, and on a
# small grid they find a pulse that is far narrower than the spacing.
_PROBE_POINTS = {1: 1024, 2: 64, 3: 16}
# The fractions of the run at which a term that depends on t is probed. Round ones may be zeros.
_PROBE_TIMES = (0.146, 0.528, 0.910)
# Of what a jump in V costs, twice the points show at least half. If the probe sees so many times
# more than they do, both grids miss something alike.
_HIDDEN_FACTOR = 4
_MOST_PROBED_POINTS = 2**18  # the search for a sufficient grid ends here, to keep a warning cheap
_SMALL_PRIMES = 3 * 5 * 7 * 11 * 13
# For ripples of V with these wavenumbers, the fraction of ‖u‖ that each is in resonance with.
Resonance = Callable[[Array], Array]


class SamplingError(NamedTuple):
    """The error that comes from taking one function at the grid's points alone."""

    name: str  # "u0", "potential" or "source"
    error: float  # that this causes in the solution, roughly
    # The same for a grid with so many times the points an axis.
    on_finer: Callable[[int], float]


def _coprime_count(intervals: int, least: int) -> int:
    """Return an odd count of points. It avoids the centre, where formulas are often singular."""

    def candidates() -> Iterator[int]:
        return (m for m in range(least | 1, 2 * least, 2) if math.gcd(m, intervals) == 1)

    # Transforms are quick if all factors are small.
    quick = (m for m in candidates() if pow(_SMALL_PRIMES, m.bit_length(), m) == 0)
    return next(quick, next(candidates()))


@lru_cache(maxsize=8)
def probe_of(grid: Grid) -> Grid:
    """Return a grid of the same domain, at least as fine, with no inner point of `grid`."""
    points = []
    for n, intervals in zip(grid.shape, grid.intervals, strict=True):
        least = max(intervals, _PROBE_POINTS[grid.dimension])
        points.append(_coprime_count(intervals, least) + n - intervals)
    return grid.with_points(points)


class _Padding:
    """Takes the modes of a grid to those of a finer one. On small grids it is worth keeping."""

    def __init__(self, coarse: Grid, fine: Grid) -> None:
        shape, self._shape = coarse.torus.shape, fine.torus.shape
        self._sources = resampling.resolved(coarse, shape)
        self._places = resampling.resolved(coarse, self._shape)
        phases = resampling.shifted(np.ones(shape, complex), coarse, fine)
        self._factors = resampling.padded(phases, coarse, self._shape)[self._places]

    def pad(self, modes: Array) -> Array:
        result = np.zeros(self._shape, complex)
        result[self._places] = modes[self._sources] * self._factors
        return result

    def subtract(self, modes: Array, finer_modes: Array) -> None:
        """Subtract the modes of the coarse grid from those of the finer one, in place."""
        finer_modes[self._places] -= modes[self._sources] * self._factors


_kept_padding = lru_cache(maxsize=8)(_Padding)


def _padding(coarse: Grid, fine: Grid) -> _Padding:
    return _Padding(coarse, fine) if fine.size >= LARGE_POINTS else _kept_padding(coarse, fine)


def _size_of_modes(modes: Array, grid: Grid, kind: Norm) -> float:
    if kind == Norm():  # by Parseval's identity
        return math.sqrt(grid.volume * np.sum(modes.real**2 + modes.imag**2))
    return norm(grid.restricted(to_values(modes)), grid, kind)


def _data_on(problem: Problem, grid: Grid) -> Array | None:
    """Return the data on a grid, or None if they are only known at the problem's points."""
    if problem.data_on is None:
        return None
    try:
        with np.errstate(all="ignore"):
            return problem.data_on(grid)
    except Exception:  # a user's function may work on the one grid that it was written for
        return None


def size_of_the_data(problem: Problem) -> float:
    """Return the norm of u0. It is taken between the points if these miss most of it."""
    size, probed = problem.size(problem.u0), _data_on(problem, probe_of(problem.grid))
    if probed is not None and problem.size(probed) > 2 * size:
        return problem.size(probed)
    return size


def data_gap(problem: Problem, grid: Grid) -> float:
    """Return how far the data are from the sum of the modes that `grid` gives them.

    Each mode counts only as far as it outlasts the damping of the equation.
    """
    probe = probe_of(grid)
    given = problem.u0 if grid == problem.grid else _data_on(problem, grid)
    probed = _data_on(problem, probe)
    if given is None or probed is None:
        return 0.0
    gap = to_modes(probe.reflected(probed))
    del probed  # on a large grid this is the peak of a run's memory
    _padding(grid, probe).subtract(to_modes(grid.reflected(given)), gap)
    if not problem.discretisation.linear.is_real:
        gap *= linear_part(problem.equation.dispersion, probe, probe.torus).damping(
            problem.t_end - problem.t_start
        )
    # Beside a jump the largest gap never falls, so the max norm takes the root mean square.
    kind = Norm(scale="mean") if problem.norm.index is None else problem.norm
    return _size_of_modes(gap, probe, kind)


class _Moment(NamedTuple):
    """A time at which a term is probed."""

    t: float
    duration: float  # for which the term is taken to be as it is then


def _moments(problem: Problem, term: Term) -> list[_Moment]:
    """Return fixed times that stand for the whole run, and that of a short pulse between them."""
    if not isinstance(term, Compiled | Called):
        return [_Moment(problem.t_start, problem.duration)]
    moments = [
        _Moment(problem.t_start + fraction * (problem.t_end - problem.t_start), problem.duration)
        for fraction in _PROBE_TIMES
    ]
    # A user's function may work only on the one grid that it was written for.
    with suppress(Exception) if isinstance(term, Called) else nullcontext():
        if pulse := strongest_pulse(problem, term):
            moments.append(_Moment(*pulse))
    return moments


class _TermProbe:
    """Estimates by perturbation theory the error from sampling V or S at the points of a grid.

    The grid gets the force Vu or S wrong by some r. Mode k of r then changes u by at most |r_k|
    min(T, 2/|ω(k)|). For u we take its envelope, which is all that a run has kept of it.
    """

    def __init__(
        self, problem: Problem, term: Term, envelope: Array | None, resonance: Resonance | None
    ) -> None:
        self._problem, self._term, self._resonance = problem, term, resonance
        self._envelope = envelope if term.role.name == "potential" else None
        self._moments = _moments(problem, term)
        self._times = [moment.t for moment in self._moments]

    def _values_on(self, grid: Grid) -> list[Array]:
        """Return the values of the term on the torus of another grid, at each of the times."""
        form, role = self._term.form, self._term.role
        if isinstance(self._term, Steady) and self._problem.dealias:
            # The run took it by its modes. Beside those, point values would show their own error.
            padded = grid.padded_torus([2 * n for n in grid.torus.shape])
            modes = to_modes(potentials.projected(form, grid, padded, role))
            return [to_values(resampling.cut(modes, role.mirroring(grid)))]
        if isinstance(self._term, Steady):
            return [role.mirroring(grid).reflected(potentials.sampled(form, grid, role))]
        term = term_of(form, role, grid, grid.torus, dealias=False)
        assert term is not None
        return [term.on_torus(t) for t in self._times]

    def _forces(self, grid: Grid) -> list[Array]:
        """Return the modes of Vu or S, as steps on this grid take them."""
        discretisation, coarse = self._problem.discretisation, self._problem.grid
        weight: Array | float = 1.0
        if grid != coarse:
            if self._envelope is not None:
                weight = to_values(
                    _padding(coarse, grid).pad(to_modes(coarse.reflected(self._envelope)))
                )
            return [to_modes(values * weight) for values in self._values_on(grid)]
        if self._envelope is not None and discretisation.dealias:
            weight = to_values(discretisation.modes_on_torus(self._envelope))
        elif self._envelope is not None:
            weight = coarse.reflected(self._envelope)
        forces = [to_modes(self._term.on_torus(t) * weight) for t in self._times]
        return [resampling.cut(f, coarse) for f in forces] if discretisation.dealias else forces

    def _effect(self, residual: Array, grid: Grid, duration: float) -> float:
        """Return the error in u from a force with these modes, which acts for so long."""
        problem = self._problem
        omega = linear_part(problem.equation.dispersion, grid, grid.torus).at_every_mode(grid.torus)
        response = 2 * duration / np.maximum(np.abs(omega) * duration, 2)
        if self._resonance is not None:
            response = np.maximum(
                response, duration * self._resonance(np.sqrt(grid.torus.k_squared))
            )
        effect = _size_of_modes(residual * response, grid, problem.norm)
        if self._envelope is not None and self._envelope.any():
            # In the second order, a fast ripple of V shifts the frequency of u.
            shift = np.sum(np.abs(residual) ** 2 * response / 2) / np.mean(self._envelope**2)
            effect += float(duration * shift) * problem.size(self._envelope)
        return effect

    def between(self, coarse: Grid, fine: Grid) -> float:
        """Return the error in u from what `fine` sees of the term and `coarse` does not."""
        try:
            forces = zip(self._moments, self._forces(coarse), self._forces(fine), strict=True)
        except Exception:  # a user's function may work on the one grid that it was written for
            return 0.0
        pad = _padding(coarse, fine).pad
        return max(
            self._effect(pad(seen) - more, fine, moment.duration) for moment, seen, more in forces
        )

    def on_finer(self, factor: int) -> float:
        grid = self._problem.grid.refined(factor)
        return self.between(grid, probe_of(grid))

    def error(self) -> SamplingError:
        grid = self._problem.grid
        return SamplingError(
            self._term.role.name, self.between(grid, probe_of(grid)), self.on_finer
        )


def _term_probes(
    problem: Problem, envelope: Array | None, resonance: Resonance | None = None
) -> list[_TermProbe]:
    return [
        _TermProbe(problem, term, envelope, resonance)
        for term in problem.discretisation.terms
        if isinstance(term.form, str) or callable(term.form)
    ]


def _data_error(problem: Problem) -> SamplingError:
    def on_finer(factor: int) -> float:
        return data_gap(problem, problem.grid.refined(factor))

    return SamplingError("u0", data_gap(problem, problem.grid), on_finer)


def worst_sampling_error(
    problem: Problem, envelope: Array | None, resonance: Resonance | None = None
) -> SamplingError:
    """Return the largest of the sampling errors of the data, the potential and the source.

    `envelope` comes from the diagnostics of a run, and has lost the motion of u. `resonance` makes
    up for that, and makes the estimate rather too high.
    """
    probes = _term_probes(problem, envelope, resonance)
    errors = [_data_error(problem), *(probe.error() for probe in probes)]
    return max(errors, key=lambda found: found.error)


def hidden_sampling_error(problem: Problem, envelope: Array | None, goal: float) -> SamplingError:
    """Return the largest sampling error that a run on twice the points would not show.

    What that run does show of V and S, it measures better than perturbation theory.
    """
    errors, grid = [_data_error(problem)], problem.grid
    for probe in _term_probes(problem, envelope):
        found = probe.error()
        if found.error <= goal / 2:
            continue
        if found.error > _HIDDEN_FACTOR * probe.between(grid, grid.refined(2)):
            errors.append(found)
    return max(errors, key=lambda found: found.error)


def sufficient_refinement(found: SamplingError, grid: Grid, goal: float) -> int | None:
    """Return the factor on the points of each axis that meets the goal, or None if too large."""
    factor = 2
    while found.on_finer(factor) > goal:
        factor *= 2
        if grid.refined(factor).size > _MOST_PROBED_POINTS:
            return None
    return factor
