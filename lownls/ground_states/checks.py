"""Checks whether a ground state can exist, and whether the state that was found is one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lownls.base.errors import AccuracyWarning, InputError
from lownls.equations import Equation, PowerNLS
from lownls.equations.discretisation import Discretisation
from lownls.equations.dispersion import linear_part
from lownls.ground_states.stationary import MODULI, Stationary
from lownls.space.grid import Array, Grid, mode_numbers, to_modes

RESIDUAL = 1e-10  # that is promised, unless round-off is larger
# The mass of the positive solution of -ΔQ + Q = Q^(1 + 4/d) in d dimensions; for 2 it is Townes's.
CRITICAL_MASSES = {1: math.sqrt(3) * math.pi / 2, 2: 11.70089652456, 3: 63.78311578}
_FAR_BEYOND_THE_GRID = 1e6  # times its highest wavenumber; there ω has its leading power alone
_HUGE_MODULUS = 1e20  # at this |u|, g has its leading power alone, in any system of units
_SAME_POWER = 1e-5
_SAME_ENERGY = 1e-12  # two that differ by this fraction cannot be told apart
_NEGLIGIBLE = 1e-6  # a spectral tail or a value at the edge below this gives no warning
# Spectral tails from which on a state is an artefact of the grid. A collapsed one has about 0.3.
_SPIKE, _SPIKE_IF_IT_MAY_COLLAPSE = 0.05, 0.01


def check_equation(discretisation: Discretisation) -> None:
    """Refuse an equation whose energy is not defined, not conserved, or not bounded in k."""
    traits = discretisation.traits
    needs = {
        "f = g(|u|²)u with a real, local g, as in the power and density equations": (
            "real density" in traits and discretisation.equation.is_pointwise
        ),
        "a potential that does not depend on t": "steady potential" in traits,
        "a real potential, without loss or gain": "real potential" in traits,
        "an equation without a source": "no source" in traits,
        "a dispersion that is real and even in k": "real even symbol" in traits,
    }
    for need, is_met in needs.items():
        if not is_met:
            raise InputError(
                f"a ground state needs {need}; find that of such an equation, and start from it"
            )
    _, near, far = _far_symbol(discretisation)
    symbol = discretisation.linear.at_every_mode(discretisation.torus)
    falls = far < np.minimum(near, symbol.min())
    if falls.all():
        raise InputError(
            "with a negative dispersion the energy has no minimum, so there is no ground state; "
            "reverse the signs of dispersion, mu, potential and chemical potential, and the "
            "ground state of that equation is a stationary state of yours"
        )
    if falls.any() or np.ptp(symbol) == 0:
        raise InputError(
            "there is no ground state unless the dispersion rises with |k| along every axis, and "
            f"{discretisation.equation.dispersion!r} does not"
        )


def _far_symbol(discretisation: Discretisation) -> tuple[Array, Array, Array]:
    """Return for each axis a huge wavenumber k, and ω at k and at 2k."""
    grid = discretisation.grid
    spacings = np.divide(grid.lengths, grid.intervals)
    tiny = Grid([4] * grid.dimension, (spacings / _FAR_BEYOND_THE_GRID).tolist())
    symbol = linear_part(discretisation.equation.dispersion, grid, tiny).at_every_mode(tiny)
    along_axes = np.eye(grid.dimension, dtype=int)
    k = 2 * np.pi / np.array(tiny.lengths)
    return k, symbol[tuple(along_axes)], symbol[tuple(2 * along_axes)]


def _focusing_power(equation: Equation) -> tuple[float, float]:
    """Return p and c such that μ g(ρ) tends to -cρ^p for large ρ, or zeros if it does not focus."""
    if isinstance(equation, PowerNLS):
        return (equation.p, -equation.mu) if equation.mu < 0 else (0.0, 0.0)
    moduli = _HUGE_MODULUS * np.array([1.0, 2.0])
    near, far = -equation.mu * equation.f(moduli).real / moduli
    if far == math.inf:
        return math.inf, math.inf
    if not 0 < near < far:
        return 0.0, 0.0
    p = math.log(far / near, 4)
    return p, near / _HUGE_MODULUS ** (2 * p)


@dataclass(frozen=True)
class Collapse:
    """Says whether a state of fixed mass gains more energy by shrinking than dispersion costs."""

    is_critical: bool = False  # both grow alike, so the mass decides
    is_supercritical: bool = False  # the gain wins, so the energy has no lower bound

    @property
    def is_possible(self) -> bool:
        return self.is_critical or self.is_supercritical


def collapse_with(discretisation: Discretisation, mass: float) -> Collapse:
    """Return whether a state can collapse, and refuse a mass with which it is known to."""
    p, strength = _focusing_power(discretisation.equation)
    if p == 0:
        return Collapse()
    k, near, far = _far_symbol(discretisation)
    if not ((near > 0) & (far > near)).all():  # ω is bounded, and resists no collapse
        return Collapse(is_supercritical=True)
    orders = np.log2(far / near)
    excess = p * np.sum(1 / orders) - 1  # pd/2 - 1 for the Laplacian
    if abs(excess) > _SAME_POWER:
        return Collapse(is_supercritical=bool(excess > 0))
    grid = discretisation.grid
    critical = CRITICAL_MASSES[grid.dimension] * np.prod(np.sqrt(near / k**2 / strength))
    critical /= 2 ** grid.boundaries.count("neumann")  # the mirror image brings half of the mass
    if np.allclose(orders, 2, rtol=_SAME_POWER) and mass >= critical:
        raise InputError(
            f"there is no ground state with the mass {mass:g}: from the critical mass "
            f"{critical:.8g} on, this equation collapses; give less mass and a trap, or the "
            "chemical potential in place of the mass"
        )
    return Collapse(is_critical=True)


def _refusal(chemical_potential: float, reason: str) -> InputError:
    return InputError(
        f"there is no ground state with the chemical potential {chemical_potential:g}: {reason}"
    )


def must_focus(equation: Stationary, chemical_potential: float, linear_state: Array) -> bool:
    """Return whether λ lies below that of the linear state; refuse a λ that g cannot reach."""
    frequencies = equation.frequencies
    threshold = equation.without_nonlinearity.chemical_potential(linear_state) + frequencies[0]
    noise = _SAME_ENERGY * max(abs(threshold), equation.gap)
    if abs(threshold) < noise:
        threshold = 0.0
    can_lower = np.nanmin(frequencies) < frequencies[0] - noise
    can_raise = np.nanmax(frequencies) > frequencies[0] + noise
    if not (can_lower or can_raise):
        raise InputError(
            "the equation is linear, so its ground state has the chemical potential "
            f"{threshold:.10g} at any mass; give the mass"
        )
    if can_lower and chemical_potential < threshold - noise:
        return True
    if can_raise and chemical_potential > threshold + noise:
        highest = threshold - frequencies[0] + np.nanmax(frequencies)
        if chemical_potential >= highest:
            raise _refusal(chemical_potential, f"this nonlinearity keeps it below {highest:.10g}")
        return False
    side = "below" if can_lower else "above"
    raise _refusal(chemical_potential, f"for this equation it must lie {side} {threshold:.10g}")


def check_depth(equation: Stationary, chemical_potential: float) -> None:
    """Refuse a λ so low that no density has a negative action, as a state must have somewhere."""
    discretisation, densities = equation.discretisation, MODULI**2
    energies = discretisation.equation.energy_density(densities, discretisation.torus)
    least = np.nanmin(equation.mu * energies / densities)
    least += equation.symbol.min() + equation.potential_on_grid.min()
    if chemical_potential <= least:
        raise _refusal(chemical_potential, f"this nonlinearity cannot bring it below {least:.5g}")


def check_density(equation: Stationary, u: Array) -> None:
    """Refuse a search that has stalled at the highest density for which g is defined."""
    peak = np.abs(u).max()
    if not np.isfinite(equation.frequency(np.array([1.01 * peak]))).all():
        raise InputError(
            f"there is no such ground state: its density would exceed {peak**2:.3g}, and g is not "
            "defined there; give less mass, or a chemical potential nearer to that of a linear wave"
        )


def spectral_tail(u: Array, grid: Grid) -> float:
    """Return the relative L² size of the modes that are in the highest quarter along some axis."""
    power = np.abs(to_modes(grid.reflected(u))) ** 2
    is_high = np.zeros(power.shape, bool)
    for j, n in zip(np.ix_(*map(mode_numbers, power.shape)), power.shape, strict=True):
        is_high |= np.abs(j) > 0.75 * (n // 2)
    return float(np.sqrt(power[is_high].sum() / power.sum()))


def _is_uniform(u: Array) -> bool:
    return bool(np.ptp(np.abs(u)) < _NEGLIGIBLE * np.abs(u).max())


def _edges(equation: Stationary, u: Array) -> Iterator[tuple[float, str]]:
    """Yield |u| over its peak, also in words, at each edge that may stand in for open space.

    A boundary counts as such if V has risen towards it and is finite on it. Otherwise the boundary
    is what holds the state.
    """
    grid, potential = equation.grid, equation.potential_on_grid
    modulus = np.abs(u) / np.abs(u).max()
    for axis, boundary in enumerate(grid.boundaries):
        is_dirichlet = boundary == "dirichlet"
        for end, inwards in ((0, 1), (grid.shape[axis] - 1, -1)):
            first = end + inwards * is_dirichlet
            edge = float(modulus.take(first, axis).max())
            words = f"has {edge:.1e} of its peak at the edge"
            if is_dirichlet:  # u is 0 there, so its slope counts, against that of half a sine
                edge = min(edge * grid.intervals[axis] / np.pi, 1.0)
                words = f"has {edge:.1e} of the slope that half a sine has at the boundary"
                # A singular V was set to 0 on the boundary, although it grows towards it.
                on, near, far = (
                    np.abs(equation.potential.take(end + j * inwards, axis)) for j in range(3)
                )
                if ((on == 0) & (near > far)).any():
                    continue
            if boundary == "periodic" or potential.take(first, axis).min() > potential.min():
                yield edge, f"{words} along {grid.axes[axis]}"


def _avoids_neumann_boundaries(u: Array, grid: Grid) -> bool:
    """Return whether the peak is away from both ends of an axis with Neumann boundaries."""
    modulus = np.abs(u)
    return any(
        boundary == "neumann" and modulus.take([0, -1], axis).max() < modulus.max() / 2
        for axis, boundary in enumerate(grid.boundaries)
    )


def _refuse_artefacts(u: Array, grid: Grid, tail: float, collapse: Collapse) -> None:
    """Refuse a spike, and a constant that only the domain keeps from spreading or collapsing."""
    if collapse.is_possible and tail > _SPIKE_IF_IT_MAY_COLLAPSE:
        raise InputError(
            "there is no ground state with this mass, or none that this grid resolves: it "
            "collapses to a few points; give less mass, or the chemical potential in its place"
        )
    if tail > _SPIKE:
        raise InputError(
            f"on {grid.description} the state shrinks to a few points; use more points or a "
            "smaller domain, and if it shrinks with them there is no ground state"
        )
    if collapse.is_possible and _is_uniform(u):
        raise InputError(
            "there is no ground state with this mass: at or beyond the critical power, a state "
            "without a trap spreads over the domain or collapses; give the chemical potential in "
            "place of the mass"
        )


def check_state(equation: Stationary, u: Array, collapse: Collapse) -> Iterator[AccuracyWarning]:
    """Yield each reason not to take u for the ground state of the continuous problem.

    A state that is nothing but an artefact of the grid or the domain is refused.
    """
    grid = equation.grid
    tail = spectral_tail(u, grid)
    _refuse_artefacts(u, grid, tail, collapse)
    if collapse.is_supercritical:
        yield AccuracyWarning(
            "this state is only a local minimum: beyond the critical power the energy has no lower "
            "bound, and a strong disturbance makes the state collapse",
            "input",
        )
    elif _avoids_neumann_boundaries(u, grid) and equation.may_focus:
        yield AccuracyWarning(
            "this state may be only a local minimum: half of one at a Neumann boundary can be "
            "lower, and was not sought; with periodic or Dirichlet ends there is no such state",
            "box",
        )
    if tail > _NEGLIGIBLE:
        yield AccuracyWarning(
            f"the grid is too coarse for the ground state: the highest quarter of its modes holds "
            f"{tail:.1e} of its norm; use more points",
            "grid",
            tail=tail,
        )
    edge, words = max(_edges(equation, u), default=(0.0, ""))
    if _is_uniform(u):
        yield AccuracyWarning(
            "the ground state has a constant modulus and merely fills the domain; for one that is "
            "localised, add a trap, or focus more strongly in a wider domain",
            "box",
            edge=1.0,
        )
    elif edge > _NEGLIGIBLE:
        yield AccuracyWarning(
            f"the domain is too small for the ground state, which {words}; widen the domain, "
            "unless its edge is part of your problem",
            "box",
            edge=edge,
        )
