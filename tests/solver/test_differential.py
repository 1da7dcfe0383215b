"""Random combinations of all options of `solve`, against the problem in dense matrices.

LOWNLS_TEST_SEEDS=1000 draws more of them than the usual run has time for.
"""

import math
import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest
from dense import Axis, Dense

from lownls import AbsSquareNLS, DensityNLS, Grid, PowerNLS, Semilinear, Solution, SquareNLS, solve
from lownls.diagnostics.monitor import Monitor
from lownls.equations.discretisation import discretise
from lownls.notation import DERIVATIVE, multiplier
from lownls.schemes import SCHEMES
from lownls.stepping.runner import Runner
from lownls.stepping.schedule import Schedule, Segment
from lownls.stepping.validation import make_problem

SEEDS = range(int(os.environ.get("LOWNLS_TEST_SEEDS", 64)))
TAU = 0.004
# Dealiased, these are exact on any grid that is large enough. The others have terms of higher
# degree, which alias a little, so the dense problem has to take the package's points for them.
GALERKIN = ("lri", "exponential", "lawson4", "etd4", "lawson-midpoint", "crank-nicolson")
WITHOUT_A_FORMULA = ("lri-symplectic", "lri-printed")  # tests/schemes has the first as a plain sum


def choose(chance, options):
    return options[chance.integers(len(options))]


def draw_grid(chance):
    dimension = choose(chance, [1, 1, 1, 2])
    boundaries = [choose(chance, ["periodic"] * 2 + ["dirichlet", "neumann"]) for _ in "xy"]
    boundaries = boundaries[:dimension]
    sizes = [9, 12, 17, 64] if dimension == 1 else [6, 8, 9]
    shape = [choose(chance, sizes) for _ in boundaries]
    lengths = [float(n) * choose(chance, [0.5, 0.75]) for n in shape]
    if chance.random() < 0.5:
        return Grid(shape, lengths, boundary=boundaries)
    lefts = chance.uniform(-3, 1, dimension).round(2)
    return Grid(shape, boundary=boundaries, domain=list(zip(lefts, lefts + lengths, strict=True)))


def kernel(*wavenumbers):
    return 1 / (1 + sum(k**2 for k in wavenumbers))


@dataclass
class Nonlinearity:
    make: Any  # takes the keywords of an equation
    prepare: Any = None  # tells the dense problem what f is
    G: Any = None  # of the dense problem and ρ, if there is an energy
    is_polynomial: bool = True
    is_odd: bool = True


def setting(**attributes):
    return lambda dense: vars(dense).update(attributes)


def prepare_hartree(dense):
    dense.kind, dense.g = "modulus", lambda rho: dense.apply(kernel(*dense.ks), rho).real


def prepare_kdv(dense):
    dense.f = lambda u: 0.5j * dense.apply(1j * dense.k, u**2)


CUBIC = Nonlinearity(PowerNLS, G=lambda _, rho: rho**2 / 2)
KDV = Nonlinearity(
    lambda **keys: Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), **keys), prepare_kdv
)
NONLINEARITIES = [
    *[CUBIC] * 4,
    Nonlinearity(lambda **keys: PowerNLS(p=2, **keys), G=lambda _, rho: rho**3 / 3),
    Nonlinearity(SquareNLS, is_odd=False),
    Nonlinearity(AbsSquareNLS, is_odd=False),
    Nonlinearity(
        lambda **keys: DensityNLS("rho - rho^2/2", **keys),
        setting(g=lambda rho: rho - rho**2 / 2, monomials={(2, 1): 1, (3, 2): -0.5}),
        lambda _, rho: rho**2 / 2 - rho**3 / 6,
    ),
    Nonlinearity(
        lambda **keys: DensityNLS("rho / (1 + rho)", **keys),
        setting(g=lambda rho: rho / (1 + rho)),
        lambda _, rho: rho - np.log1p(rho),
        is_polynomial=False,
    ),
    Nonlinearity(
        lambda **keys: Semilinear("u^2 * conj(u) - u/2", **keys),
        setting(kind="modulus", g=lambda rho: rho - 0.5, monomials={(2, 1): 1, (1, 0): -0.5}),
        lambda _, rho: rho**2 / 2 - rho / 2,
    ),
    Nonlinearity(
        lambda **keys: Semilinear("conj(u)^2 + 0.5i*u", **keys),
        setting(monomials={(0, 2): 1, (1, 0): 0.5j}),
        is_odd=False,
    ),
    Nonlinearity(
        lambda **keys: Semilinear(lambda u: multiplier(kernel)(abs(u) ** 2) * u, **keys),
        prepare_hartree,
        lambda dense, rho: rho * dense.g(rho) / 2,
    ),
    KDV,
]


def draw_dispersion(chance, grid):
    """As the package takes it, as a function of the wavenumbers, and whether it is real."""

    def squared(*k):
        return sum(each**2 for each in k)

    a = choose(chance, [1, 0.5, -0.7])
    options = [(a, lambda *k: a * squared(*k), True)] * 5 + [
        (0, lambda *k: 0, True),
        ("abs(k)^1.5", lambda *k: squared(*k) ** 0.75, True),
        ("(1 - 0.3i) * k^2", lambda *k: (1 - 0.3j) * squared(*k), False),
        ("kx^2 - 0.1i/(1 + k^2)", lambda *k: k[0] ** 2 - 0.1j / (1 + squared(*k)), False),
    ]
    if grid.boundaries[0] == "periodic":
        options.append(("k^2/2 + 0.1*kx^3", lambda *k: squared(*k) / 2 + 0.1 * k[0] ** 3, True))
    return choose(chance, options)


def wave(grid, mode, is_odd):
    """A product of one wave an axis, as text that both a formula and NumPy can read."""
    factors = []
    for axis, x, length, boundary in zip(
        grid.axes, grid.coordinates, grid.lengths, grid.boundaries, strict=True
    ):
        k = np.pi * mode / length * (2 if boundary == "periodic" else 1)
        name = "sin" if is_odd and boundary == "dirichlet" else "cos"
        phase = 0.4 if boundary == "periodic" else 0
        factors.append(f"{name}({k!r} * ({axis} - {float(x.flat[0])!r}) + {phase})")
    return " * ".join(factors)


def draw_term(chance, grid, is_source):
    """As the package takes it, as a function of the coordinates and t, and whether it is real."""
    form = choose(chance, ["formula", "function", "array", "formula of t", "function of t"])
    # A mode that the grid does not hold shows whether it is sampled or projected.
    highest = min(grid.torus.shape) // 2
    text = "2 * " + wave(
        grid, 1 if form == "array" else choose(chance, [1, highest + 1]), is_source
    )
    is_real = chance.random() < 0.7
    if not is_real:
        text += f" - 0.5j * (1 + {wave(grid, 1, False)})" if not is_source else " * (1 + 0.5j)"
    if form.endswith("of t"):
        shape = wave(grid, 1, is_source)
        text += choose(
            chance, [f" + sin(40*t) * {shape}", f" + {shape} * (1 + t*{wave(grid, 1, False)})"]
        )

    def function(*arguments):
        variables = dict(zip([*grid.axes, "t"], arguments, strict=True))
        return eval(text, {"sin": np.sin, "cos": np.cos}, variables)

    steady = (lambda x: function(x, 0)) if grid.dimension == 1 else (lambda x, y: function(x, y, 0))
    timed = (
        (lambda x, t: function(x, t))
        if grid.dimension == 1
        else (lambda x, y, t: function(x, y, t))
    )
    forms = {"function": steady, "function of t": timed, "array": function(*grid.coordinates, 0)}
    return forms.get(form, text), function, is_real


class Case:
    def __init__(self, seed):
        self.chance = chance = np.random.default_rng(seed)
        self.grid = grid = draw_grid(chance)
        fitting = [f for f in NONLINEARITIES if f.is_odd or "dirichlet" not in grid.boundaries]
        if grid.boundaries != ("periodic",):
            fitting.remove(KDV)
        f = choose(chance, fitting)
        self.dealias = f.is_polynomial and chance.random() < 0.4
        dispersion, omega, is_real = draw_dispersion(chance, grid)
        potential = source = V = S = None
        if chance.random() < 0.55:
            potential, V, is_real_potential = draw_term(chance, grid, is_source=False)
            is_real &= is_real_potential
        if chance.random() < 0.25:
            source, S, _ = draw_term(chance, grid, is_source=True)
        self.equation = f.make(mu=-0.8, dispersion=dispersion, potential=potential, source=source)
        self.G = f.G if is_real and S is None else None
        self.tau = TAU if "0.3i" in str(dispersion) or chance.random() < 0.7 else -TAU

        discretisation = discretise(self.equation, grid, self.dealias)
        able = [
            n
            for n, s in SCHEMES.items()
            if s.step_for(discretisation) and n not in WITHOUT_A_FORMULA
        ]
        self.scheme = choose(chance, able)
        fine = [None] * grid.dimension
        if self.dealias:
            is_galerkin = self.scheme in GALERKIN
            fine = (
                [4 * n + 2 for n in grid.torus.shape] if is_galerkin else discretisation.torus.shape
            )
        firsts = [x.flat[0] for x in grid.coordinates]
        axes = list(map(Axis, firsts, grid.shape, grid.lengths, grid.boundaries, fine))
        self.dense = Dense(self.equation, axes, omega, V, S, self.dealias)
        if f.prepare:
            f.prepare(self.dense)
        noise = chance.normal(size=grid.shape) + 1j * chance.normal(size=grid.shape)
        self.u0 = self.dense.lower(self.dense.lift(0.4 * noise))

    def expected(self, steps):
        """After so many steps, of which the last may be a part."""
        full = math.floor(steps)
        u = self.dense.run(self.scheme, self.dense.lift(self.u0), self.tau, full)
        if steps > full:
            u = self.dense.run(self.scheme, u, (steps - full) * self.tau, 1, full * self.tau)
        return u

    def check(self, solution, steps, snapshot_steps):
        assert abs(solution.u - self.dense.lower(self.expected(steps))).max() < 1e-10
        masses, energies = solution.mass, solution.energy
        for i, count in enumerate(snapshot_steps):
            u = self.expected(count)
            assert abs(solution.snapshots[i] - self.dense.lower(u)).max() < 1e-10
            assert masses[i] == pytest.approx(self.dense.mass(u), rel=1e-10)
            if self.G is None:
                assert np.isnan(energies[i])
            else:
                energy = self.dense.energy(u, count * self.tau, lambda rho: self.G(self.dense, rho))
                assert energies[i] == pytest.approx(energy, rel=1e-9)


def stop_at_once(taken, total):
    raise KeyboardInterrupt


def with_warnings(*arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return solve(*arguments, **options), [str(warning.message) for warning in caught]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.tolerates("grid", "step", "box", "input")
def test_any_combination_of_options(seed, tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    case = Case(seed)
    chance, tau = case.chance, case.tau
    middle, end = choose(chance, [3, 3.5]), choose(chance, [6, 6.25])

    early = choose(chance, [[], [0, 1.5], [1, middle], [0, middle / 2, middle]])
    snapshots = 2 if len(early) == 3 else np.multiply(early, tau)
    arguments = (case.equation, case.u0, case.scheme, middle * tau, TAU)
    options = {"grid": case.grid, "dealias": case.dealias, "snapshots": snapshots}
    if chance.random() < 0.4:
        options["checkpoints"] = tmp_path / "checkpoints"
        with pytest.raises(KeyboardInterrupt):
            solve(*arguments, **options, progress=stop_at_once)
        assert list(options["checkpoints"].iterdir())
    first, warned = with_warnings(*arguments, **options)
    if options.pop("checkpoints", None):
        assert warned == with_warnings(*arguments, **options)[1]
    case.check(first, middle, early)

    equation = case.equation
    if chance.random() < 0.6:
        first.save(tmp_path / "u.npz")
        first = Solution.load(tmp_path / "u.npz")
        case.check(first, middle, early)
        if "NotStored" not in repr(first.equation):
            equation = first.equation
    # The scheme, the step, the grid and the dealiasing are inherited.
    second = solve(equation, first, t_end=end * tau, snapshots=[5 * tau])
    case.check(second, end, [5])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_diagnostics_of_any_combination(seed):
    case, runner = Case(seed), Runner()
    discretisation = discretise(case.equation, case.grid, case.dealias)
    problem = make_problem(discretisation, case.u0, 2.5 * case.tau)
    monitor = Monitor(runner.stepper(problem, case.scheme))
    observed = runner.run(problem, case.scheme, TAU, observer=monitor).samples
    assert observed.tobytes() == runner.run(problem, case.scheme, TAU).samples.tobytes()

    diagnostics, counts = monitor.diagnostics, [0, 1, 2, 2.5]
    assert diagnostics.times == pytest.approx(np.multiply(counts, case.tau))
    for sample, count in enumerate(counts):
        u = case.expected(count)
        assert diagnostics.mass[sample] == pytest.approx(case.dense.mass(u), rel=1e-10)
        if discretisation.keeps_energy:
            energy = case.dense.energy(u, 0, lambda rho: case.G(case.dense, rho))
            assert diagnostics.energy[sample].sum() == pytest.approx(
                energy, abs=1e-4 * diagnostics.energy_scale
            )


@pytest.mark.parametrize("seed", SEEDS[::8])
@pytest.mark.tolerates("grid", "box", "input")
def test_rtol_and_a_count_of_snapshots_in_any_combination(seed):
    case = Case(seed)
    size = math.sqrt(case.dense.mass(case.dense.lift(case.u0)))
    options = {"t_end": 4 * case.tau, "grid": case.grid, "dealias": case.dealias}
    relative = solve(case.equation, case.u0, rtol=1e-7, snapshots=2, **options)
    times = [0, 2 * case.tau, 4 * case.tau]
    absolute = solve(case.equation, case.u0, tolerance=1e-7 * size, snapshots=times, **options)
    assert relative.error_estimate <= 1.1e-7 * size
    assert abs(relative.snapshots - absolute.snapshots).max() < 1e-6


def along(case, scheme, pairs):
    """The dense solution after these pairs of a step size and a count."""
    u, t = case.dense.lift(case.u0), 0.0
    for size, count in pairs:
        tau = math.copysign(size, case.tau)
        u, t = case.dense.run(scheme, u, tau, count, t), t + count * tau
    return case.dense.lower(u)


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_a_schedule_in_any_combination(seed, tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    case, segments, t = Case(seed), [], 0.0
    for _ in range(3):
        tau, count = case.tau * case.chance.uniform(0.3, 1), int(case.chance.integers(2, 4))
        segments.append(Segment(t, tau, count))
        t += tau * count
    schedule, pairs = Schedule(segments, t), [(abs(tau), count) for _, tau, count in segments]
    problem = make_problem(discretise(case.equation, case.grid, case.dealias), case.u0, t)
    arguments = problem, case.scheme, schedule, [segments[1].start + 1.5 * segments[1].tau, t]
    with pytest.raises(KeyboardInterrupt):
        Runner(1, tmp_path, stop_at_once).run(*arguments, records_peaks=True)
    resumed = Runner(1, tmp_path).run(*arguments, records_peaks=True)
    whole = Runner().run(*arguments, records_peaks=True)
    assert resumed.samples.tobytes() == whole.samples.tobytes()
    assert resumed.peaks.tobytes() == whole.peaks.tobytes()
    to_the_snapshot = [pairs[0], (pairs[1][0], 1), (pairs[1][0] / 2, 1)]
    for found, steps in zip(whole.samples, (to_the_snapshot, pairs), strict=True):
        assert abs(found - along(case, case.scheme, steps)).max() < 1e-10


@pytest.mark.parametrize("seed", SEEDS[4::8])
def test_a_tolerance_takes_the_schedule_that_it_reports(seed, tmp_path):
    case = Case(seed)
    options = {"grid": case.grid, "dealias": case.dealias, "check": False, "tolerance": 1e-6}
    options |= {"t_end": 8 * case.tau, "breakpoints": [2.9 * case.tau], "max_step": TAU}
    solve(case.equation, case.u0, "lawson4", **options).save(tmp_path / "u.npz")
    found = Solution.load(tmp_path / "u.npz")
    assert len(found.schedule) > 1
    assert max(tau for tau, _ in found.schedule) <= TAU
    assert abs(found.u - along(case, "lawson4", found.schedule)).max() < 1e-10
