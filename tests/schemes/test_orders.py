"""On the wider equations, every scheme either keeps its order or is refused."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lownls import DensityNLS, Grid, PowerNLS, Semilinear, SquareNLS, solve
from lownls.equations.discretisation import discretise
from lownls.notation import multiplier
from lownls.schemes import SCHEMES

GRID = Grid(32)
X, K = GRID.x, GRID.wavenumbers[0]
U0 = 0.8 + 0.5 * np.exp(1j * X) + 0.2j * np.exp(-1j * X)


def cubic(u):
    return abs(u) ** 2 * u


def smoothed(rho):
    return np.fft.ifft(np.fft.fft(rho) / (1 + K**2))


# Each with ω and B(u, t) in NumPy, and schemes that must and must not solve it.
CASES = {
    "V of t": (
        PowerNLS(potential="cos(x - 2*t)"),
        (K**2, lambda u, t: np.cos(X - 2 * t) * u + cubic(u)),
        ("lri lri2 splitting6 crank-nicolson relaxation", "lri-two-step"),
    ),
    "loss": (
        PowerNLS(potential="cos(x) - 0.5i*(1 + sin(x))"),
        (K**2, lambda u, t: (np.cos(X) - 0.5j * (1 + np.sin(X))) * u + cubic(u)),
        ("splitting4-optimised lri2", "splitting6"),
    ),
    "loss of t with a density": (
        DensityNLS("rho - rho^2/3", potential="-i*t*(1 + sin(x))"),
        (K**2, lambda u, t: (-1j * t * (1 + np.sin(X)) + abs(u) ** 2 - abs(u) ** 4 / 3) * u),
        ("splitting4 lri lri2", "splitting4-optimised"),
    ),
    "source": (
        PowerNLS(source="exp(i*x) * cos(3*t)"),
        (K**2, lambda u, t: cubic(u) + np.exp(1j * X) * np.cos(3 * t)),
        ("splitting4 lri2 etd4", "splitting4-optimised splitting6 lri-symmetric"),
    ),
    "square with all": (
        SquareNLS(0.5, potential="cos(x)*t - 0.2i", source="sin(x + t)"),
        (K**2, lambda u, t: (np.cos(X) * t - 0.2j) * u + u**2 / 2 + np.sin(X + t)),
        ("strang splitting4 lri lri2", "lri-symmetric"),
    ),
    "even symbol": (
        PowerNLS(dispersion="k^2 + k^4/50"),
        (K**2 + K**4 / 50, lambda u, t: cubic(u)),
        ("lri lri2 lri-nonresonant lri-midpoint", "lri-lossless lri-symplectic splitting6"),
    ),
    "odd symbol": (
        PowerNLS(dispersion="k^2 + k^3/20"),
        (K**2 + K**3 / 20, lambda u, t: cubic(u)),
        ("splitting4-optimised", "lri lri2 lri-gauge"),
    ),
    "damping symbol": (
        PowerNLS(dispersion="(1 - i)*k^2"),
        ((1 - 1j) * K**2, lambda u, t: cubic(u)),
        ("strang etd4 lawson4 lawson-midpoint", "splitting4 splitting4-optimised lri"),
    ),
    "Hartree": (
        Semilinear(lambda u: multiplier(lambda k: 1 / (1 + k**2))(abs(u) ** 2) * u, mu=3),
        (K**2, lambda u, t: 3 * smoothed(abs(u) ** 2) * u),
        ("splitting6", "lri"),
    ),
    "any polynomial": (
        Semilinear("conj(u)^2 + 0.3i*u^3 - conj(u)", potential="sin(x)"),
        (K**2, lambda u, t: u.conj() ** 2 + 0.3j * u**3 - u.conj() + np.sin(X) * u),
        ("lri lri2", "strang lie"),
    ),
}
# Steps so short that the order shows, and so long that round-off does not.
STEPS = {1: 512, 2: 256, 4: 64, "splitting4-optimised": 12, "splitting6": 6}


@pytest.mark.parametrize("case", CASES)
def test_each_scheme_keeps_its_order_or_is_refused(case):
    equation, (omega, force), (able, refused) = CASES[case]

    def slope(t, u):
        return -1j * (np.fft.ifft(omega * np.fft.fft(u)) + force(u, t))

    exact = solve_ivp(slope, (0, 0.5), U0, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    names = [name for name in SCHEMES if SCHEMES[name].step_for(discretise(equation, GRID))]
    assert set(able.split()) <= set(names)
    assert set(refused.split()).isdisjoint(names)
    for name in names:
        order = SCHEMES[name].order
        steps = STEPS.get(name) or STEPS[order]
        runs = (solve(equation, U0, name, 0.5, 0.5 / (n * steps), check=False).u for n in (1, 2))
        coarse, fine = (np.linalg.norm(u - exact) for u in runs)
        assert np.log2(coarse / fine) > 0.92 * order, name
