"""What can be said of a ground state from the equation alone, before any search."""

import math
from dataclasses import dataclass

import numpy as np

from lownls.base.errors import InputError
from lownls.equations import Equation, PowerNLS
from lownls.equations.discretisation import Discretisation
from lownls.equations.dispersion import linear_part
from lownls.space.grid import Array, Grid

# The mass of the positive solution of -ΔQ + Q = Q^(1 + 4/d) in d dimensions; for 2 it is Townes's.
CRITICAL_MASSES = {1: math.sqrt(3) * math.pi / 2, 2: 11.70089652456, 3: 63.78311578}
_FAR_BEYOND_THE_GRID = 1e6  # times its highest wavenumber; there ω has its leading power alone
_HUGE_MODULUS = 1e20  # at this |u|, g has its leading power alone, in any system of units
_SAME_POWER = 1e-5


def check_equation(problem: Discretisation) -> None:
    """Refuses an equation whose energy is not defined or not kept."""
    traits = problem.traits
    needs = {
        "f = g(|u|²)u with a real, local g, as in the power and density equations": (
            "real density" in traits and problem.equation.is_pointwise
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


def _far_symbol(problem: Discretisation) -> tuple[Array, Array, Array]:
    """For each axis a huge wavenumber k, and ω at k and at 2k."""
    grid = problem.grid
    spacings = np.divide(grid.lengths, grid.intervals)
    tiny = Grid([4] * grid.dimension, (spacings / _FAR_BEYOND_THE_GRID).tolist())
    symbol = linear_part(problem.equation.dispersion, grid, tiny).at_every_mode(tiny)
    along_axes = np.eye(grid.dimension, dtype=int)
    k = 2 * np.pi / np.array(tiny.lengths)
    return k, symbol[tuple(along_axes)], symbol[tuple(2 * along_axes)]


def check_dispersion(problem: Discretisation) -> None:
    """Refuses an ω with which ever shorter waves have ever less energy, or all the same."""
    _, near, far = _far_symbol(problem)
    symbol = problem.linear.at_every_mode(problem.torus)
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
            f"{problem.equation.dispersion!r} does not"
        )


def _focusing_power(equation: Equation) -> tuple[float, float]:
    """p and c, where μ g(ρ) tends to -cρ^p for large ρ. Both are 0 if it does not focus there."""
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
    """What a state of fixed mass gains by shrinking, against what that costs in dispersion."""

    is_critical: bool = False  # both grow alike, so the mass decides
    is_supercritical: bool = False  # the gain wins, so the energy has no lower bound
    critical_mass: float = math.inf  # known only if ω grows like |k|²

    @property
    def is_possible(self) -> bool:
        return self.is_critical or self.is_supercritical


def collapse_of(problem: Discretisation) -> Collapse:
    p, strength = _focusing_power(problem.equation)
    if p == 0:
        return Collapse()
    k, near, far = _far_symbol(problem)
    if not ((near > 0) & (far > near)).all():  # ω is bounded, and resists no collapse
        return Collapse(is_supercritical=True)
    orders = np.log2(far / near)
    excess = p * np.sum(1 / orders) - 1  # pd/2 - 1 for the Laplacian
    if abs(excess) > _SAME_POWER:
        return Collapse(is_supercritical=bool(excess > 0))
    if not np.allclose(orders, 2, rtol=_SAME_POWER):
        return Collapse(is_critical=True)
    grid = problem.grid
    mass = CRITICAL_MASSES[grid.dimension] * np.prod(np.sqrt(near / k**2 / strength))
    # At a Neumann wall the mirror image brings half of the mass.
    mirrors = grid.boundaries.count("neumann")
    return Collapse(is_critical=True, critical_mass=float(mass) / 2**mirrors)
