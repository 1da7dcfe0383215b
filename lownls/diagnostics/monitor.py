"""Samples a run now and then, and measures cheap indicators of an inaccurate result.

A sample only pauses the run, so it changes no bit. `checks` turns the indicators into warnings.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lownls.equations.discretisation import Discretisation
from lownls.operators.graph import Space
from lownls.space.grid import Array
from lownls.stepping.steppers import LARGE_POINTS, CompiledStepper, State, Stepper

# On a large grid a sample costs five to ten steps, so this many keep it to a few percent of a run.
_STEPS_A_SAMPLE = 250
# With fewer samples a pulse could wrap round between two of them. On a large grid they are too
# expensive for a short run, and a search has to hold them in memory. More show nothing new.
_FEWEST_SAMPLES, _FEWEST_SAMPLES_IF_LARGE, _MOST_SAMPLES = 8, 4, 32
_BATCH_POINTS = 2**15  # so many are measured together; more would not fit the processor's cache
_SPECTRUM_BANDS = 128  # about so many along an axis; more would make their products expensive
_POSITION_CELLS = 1024  # about so many along an axis, which are narrower than any likely pulse
# The samples follow a peak if the next finds this fraction of its density in its place. A Gaussian
# then moves by at most 2.1 widths, and their envelope is nowhere below half of its height.
_LEFT_IN_PLACE = 0.01
_LEAST_PHASE = 1e-6  # an energy that turns the phase by fewer radians in a run is round-off
_GOLDEN = (math.sqrt(5) - 1) / 2
_TUNED_TRANSFORM_POINTS = 2**13  # with fewer, NumPy's transform of a whole stack is as fast
_TABLE_POINTS = 1025  # of a table of the energy density, which is then good to about 1e-6


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The measurements of one run, with one row for each sample from its start to its end."""

    times: Array
    mass: Array
    energy: Array  # one column each for ω, V and f; zeros unless the equation keeps their sum
    peak: Array  # the largest |u|
    edge: Array  # one column an axis: the largest |u| at its two ends
    tail: Array  # one column an axis: the fraction of ‖u‖ in its highest quarter of modes
    upper_half: Array  # the same for the upper half
    # The root mean square of |u| over the samples, at the grid points. Only with a potential.
    envelope: Array | None
    # For each axis, the largest fraction of the mass that each band of its modes has had.
    spectra: tuple[Array, ...]
    # The highest peak of |u| that moved too far from one sample to the next to be followed, as a
    # fraction of the highest of all. 0 without a potential, where the place does not matter.
    lost_peak: float

    @property
    def mass_drift(self) -> float:
        """The largest change of the mass, relative to its value at the start."""
        return _drift(self.mass, self.mass[0])

    @property
    def energy_scale(self) -> float:
        """The size of the energy at the start, or the mean size of its parts if these cancel."""
        parts, duration = self.energy[0], abs(self.times[-1] - self.times[0])
        noise = _LEAST_PHASE * self.mass[0] / duration if duration else 0.0
        return float(max(abs(parts.sum()), np.abs(parts).mean(), noise))

    @property
    def energy_drift(self) -> float:
        """The largest change of the energy, relative to `energy_scale`."""
        with np.errstate(all="ignore"):
            return _drift(self.energy.sum(axis=1), self.energy_scale)


def _drift(values: Array, scale: float) -> float:
    with np.errstate(all="ignore"):
        return float(np.abs(values - values[0]).max() / scale) if scale else 0.0


def along_axis(stack: Array, axis: int) -> Array:
    """Return each array of a stack summed over all of its axes but this one."""
    others = tuple(1 + other for other in range(stack.ndim - 1) if other != axis)
    return stack.sum(axis=others) if others else stack


def band_width(n: int) -> int:
    """Return how many of the n modes of an axis form a band. It is odd, so a band has a middle."""
    return (n // _SPECTRUM_BANDS) | 1


def in_bands(power: Array, n: int) -> Array:
    """Return rows of |û|² summed over bands of modes, from the mode -n/2 up to n/2.

    The rows are in FFT order, and may be padded. In bands, each sample can keep its spectrum.
    """
    highest, width = n // 2, band_width(n)
    ascending = np.hstack([power[:, power.shape[1] - highest :], power[:, : highest + 1]])
    if width == 1:
        return ascending
    second = (highest - width // 2) % width or width  # so that the mode 0 is the middle of a band
    return np.add.reduceat(ascending, [0, *range(second, 2 * highest + 1, width)], axis=1)


def band_middles(count: int, n: int) -> Array:
    """Return the middle mode of each of `count` bands, which lie evenly around the mode 0."""
    return (np.arange(count) - count // 2) * band_width(n)


def _in_cells(density: Array) -> Array:
    """Return rows of |u|², each summed over short intervals of the axis."""
    n = density.shape[1]
    if n <= _POSITION_CELLS:
        return density
    return np.add.reduceat(density, np.arange(0, n, n // _POSITION_CELLS), axis=1)


def _highest_lost_peak(densities: Array) -> float:
    """Return the highest peak of |u| whose place is nearly empty in the next row.

    It is given as a fraction of the highest of all. Each peak counts by itself, since a faint pulse
    may move fast beside a large one at rest.
    """
    before, after = densities[:-1], densities[1:]
    is_peak = before >= np.maximum(np.roll(before, 1, axis=1), np.roll(before, -1, axis=1))
    lost = before[is_peak & (after < _LEFT_IN_PLACE * before)].max(initial=0)
    with np.errstate(all="ignore"):
        return float(np.sqrt(lost / densities.max())) if lost else 0.0


def _squared(values: Array) -> Array:
    """Return |values|² without a temporary array, since a sample is the peak of a run's memory."""
    moduli: Array = np.abs(values)
    return np.square(moduli, out=moduli)


def _row_sums(stack: Array) -> Array:
    return np.asarray(stack.reshape(len(stack), -1).sum(axis=1))


def _row_maxima(stack: Array) -> Array:
    return np.asarray(stack.reshape(len(stack), -1).max(axis=1))


def _row_products(stack: Array, weights: Array) -> Array:
    """Return the weighted sum of each row. `@` might start threads that were not allowed."""
    return np.asarray(np.einsum("ij,j", stack.reshape(len(stack), -1), weights.ravel()))


def _stacked(arrays: list[Array]) -> Array:
    """Return the arrays as one stack. A single one is not copied, since it may be large."""
    return arrays[0][np.newaxis] if len(arrays) == 1 else np.array(arrays)


def _power_and_density(stepper: Stepper, states: list[Array]) -> tuple[Array, Array]:
    """Return |û|² and |u|² on the torus, with one row for each state."""
    holds_modes = isinstance(stepper, CompiledStepper) and not stepper.is_on_grid
    held = other = _stacked(states)
    if isinstance(stepper, CompiledStepper) and stepper.torus.size >= _TUNED_TRANSFORM_POINTS:
        to: Space = "grid" if holds_modes else "modes"
        other = _stacked([stepper.machine.transformed(state, to, False) for state in states])
    else:
        for axis in range(1, held.ndim):
            other = (np.fft.ifft if holds_modes else np.fft.fft)(other, axis=axis, norm="forward")
    other = _squared(other)
    return (_squared(held), other) if holds_modes else (other, _squared(held))


def _nonlinear_energy(discretisation: Discretisation, rho: Array) -> Array:
    """Return the energy density G(ρ) for a stack of densities ρ = |u|²."""
    equation = discretisation.equation
    if "power" in discretisation.traits:
        return equation.energy_density(rho, discretisation.torus)
    if not equation.is_pointwise:
        return np.array([equation.energy_density(row, discretisation.torus) for row in rho])
    # `energy_density` takes a hundred values of g at each point. Here G(a²) = ∫ 2 f(a) da.
    amplitudes = np.linspace(0, np.sqrt(rho.max()), _TABLE_POINTS)
    f = equation.f(amplitudes + 0j).real
    table = np.cumsum(np.r_[0, f[1:] + f[:-1]]) * amplitudes[1]
    return np.asarray(np.interp(rho, amplitudes**2, table))


def _energies(discretisation: Discretisation, power: Array, rho: Array) -> Array:
    """Return the means of the three parts of the energy, with one row for each sample."""
    parts, size = np.zeros((len(rho), 3)), discretisation.torus.size
    if not discretisation.keeps_energy:
        return parts
    parts[:, 0] = _row_products(power, discretisation.linear.at_every_mode(discretisation.torus))
    if discretisation.potential is not None:
        parts[:, 1] = _row_products(rho, discretisation.potential.on_torus(0)) / size
    if discretisation.equation.mu:
        parts[:, 2] = (
            discretisation.equation.mu * _row_sums(_nonlinear_energy(discretisation, rho)) / size
        )
    return parts


def _power_from(lowest: int, power: Array) -> Array:
    """Return the sum of each row over the modes from ±`lowest` on, which lie in its middle."""
    return np.asarray(power[:, lowest : power.shape[1] - lowest + 1].sum(axis=1))


def _measured(
    discretisation: Discretisation, times: list[float], power: Array, rho: Array
) -> dict[str, Array]:
    """Return the measurements of some samples, as tables with one row for each.

    "scalars" has the time, the mass, three energies and the peak, then three columns for each axis.
    The other tables hold the spectrum and the density along each axis.
    """
    total, volume = _row_sums(power), discretisation.grid.volume
    tables, edges, tails, upper_halves = {}, [], [], []
    divisor = np.where(total > 0, total, 1)
    for axis, n in enumerate(discretisation.grid.torus.shape):
        along = along_axis(power, axis)
        edges.append(_row_maxima(rho.take([0, -1], 1 + axis)))
        tails.append(_power_from(3 * n // 8 + 1, along))
        upper_halves.append(_power_from(n // 4, along))
        tables[f"spectrum_{axis}"] = in_bands(along, n) / divisor[:, np.newaxis]
        if discretisation.potential is not None:
            tables[f"density_{axis}"] = _in_cells(along_axis(rho, axis))
    fractions = np.array([*tails, *upper_halves]) / divisor
    sizes = np.sqrt([_row_maxima(rho), *edges, *fractions]).T
    energies = volume * _energies(discretisation, power, rho)
    return tables | {"scalars": np.column_stack([times, volume * total, energies, sizes])}


class Monitor:
    """An observer that samples one run, and gives its `diagnostics` afterwards.

    On a small grid each call of NumPy costs as much as a step, so the states are held and then
    measured together. With `is_lazy` that is done on a large grid too, at some cost in memory. It
    is for the runs of a search, most of which are never asked for their diagnostics.
    """

    def __init__(self, stepper: Stepper, is_lazy: bool = False) -> None:
        self._stepper, self._discretisation = stepper, stepper.discretisation
        self._is_large = stepper.torus.size >= LARGE_POINTS
        self._batch = max(_BATCH_POINTS // stepper.torus.size, 1)
        self._fewest = _FEWEST_SAMPLES_IF_LARGE if self._is_large else _FEWEST_SAMPLES
        self._room = max(self._batch, self._fewest + 2) if is_lazy else self._batch
        self._held: list[tuple[float, Array]] = []
        self._batches: list[dict[str, Array]] = []
        self._density_sum: Array | None = None

    def stops(self, first: int, last: int) -> list[int]:
        """Return after which steps to sample. They are uneven, so that no period of u can hide."""
        samples = min(max((last - first) // _STEPS_A_SAMPLE, self._fewest), _MOST_SAMPLES)
        fractions = ((j + (j * _GOLDEN % 1 - 0.5) / 2) / samples for j in range(1, samples))
        return sorted({last, *(first + round(fraction * (last - first)) for fraction in fractions)})

    def sample(self, state: State, t: float) -> None:
        self._held.append((t, state.current))
        if len(self._held) >= self._room:
            self._measure()

    def _measure(self) -> None:
        while self._held:
            batch, self._held = self._held[: self._batch], self._held[self._batch :]
            with np.errstate(all="ignore"):
                power, rho = _power_and_density(self._stepper, [state for _, state in batch])
                self._batches.append(
                    _measured(self._discretisation, [t for t, _ in batch], power, rho)
                )
                if self._discretisation.potential is not None:
                    before = 0 if self._density_sum is None else self._density_sum
                    self._density_sum = before + rho.sum(axis=0)

    def saved(self) -> dict[str, Array]:
        """Return the measurements so far, for a checkpoint."""
        self._measure()
        arrays = {
            name: np.concatenate([batch[name] for batch in self._batches])
            for name in self._batches[0]
        }
        if self._density_sum is not None:
            arrays["density_sum"] = self._density_sum
        return arrays

    def restore(self, arrays: Mapping[str, Array]) -> None:
        names = ["scalars", *self._profile_names("spectrum"), *self._profile_names("density")]
        self._held = []
        self._batches = [{name: arrays[name] for name in names if name in arrays}]
        self._density_sum = arrays.get("density_sum")

    def _profile_names(self, kind: str) -> list[str]:
        return [f"{kind}_{axis}" for axis in range(self._discretisation.grid.dimension)]

    def _envelope(self, samples: int) -> Array | None:
        if self._density_sum is None:
            return None
        grid, density = self._discretisation.grid, self._density_sum
        # A padded torus has other points than the grid, so take the nearest.
        sides = zip(grid.shape, grid.torus.shape, density.shape, strict=True)
        nearest = np.ix_(*((np.arange(n) * padded + m // 2) // m for n, m, padded in sides))
        return np.asarray(np.sqrt(density[nearest] / samples))

    @cached_property
    def diagnostics(self) -> Diagnostics:
        """The measurements of the whole run. Read them only once it has ended."""
        tables, dimension = self.saved(), self._discretisation.grid.dimension
        rows = tables["scalars"]
        densities = [tables[name] for name in self._profile_names("density") if name in tables]
        return Diagnostics(
            times=rows[:, 0],
            mass=rows[:, 1],
            energy=rows[:, 2:5],
            peak=rows[:, 5],
            edge=rows[:, 6 : 6 + dimension],
            tail=rows[:, 6 + dimension : 6 + 2 * dimension],
            upper_half=rows[:, 6 + 2 * dimension :],
            envelope=self._envelope(len(rows)),
            spectra=tuple(tables[name].max(axis=0) for name in self._profile_names("spectrum")),
            lost_peak=max(map(_highest_lost_peak, densities), default=0.0),
        )
