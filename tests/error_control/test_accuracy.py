"""Error estimates against true errors."""

import math
from itertools import combinations

import numpy as np
import pytest

import lownls
from lownls import Grid, PowerNLS, Semilinear, SquareNLS, sobolev_norm, solve
from lownls.equations.discretisation import discretise
from lownls.error_control.search import search
from lownls.notation import DERIVATIVE
from lownls.stepping.runner import Runner
from lownls.stepping.validation import make_problem

SOLITON = np.sqrt(2) / np.cosh(Grid(256, 50).x)


@pytest.mark.parametrize(
    ("scheme", "tolerance"),
    [
        (None, 1e-9),
        ("strang", 1e-6),
        ("lri", 1e-3),
        ("lri2", 1e-6),
        ("lri-two-step", 1e-5),
        ("exponential", 1e-3),
    ],
)
def test_tolerance_on_the_soliton(scheme, tolerance):
    solution = solve(PowerNLS(-1), SOLITON, scheme, 1, tolerance=tolerance, length=50)
    error = sobolev_norm(solution.u - SOLITON * np.exp(1j), 0, 50)
    assert solution.error_estimate <= tolerance
    assert tolerance / 500 < error <= 2 * tolerance
    again = solve(PowerNLS(-1), SOLITON, solution.scheme, 1, solution.tau, length=50)
    assert abs(solution.u - again.u).max() <= (1e-13 if scheme is None else 0)


def test_tolerance_on_a_plane_wave_and_on_constant_data():
    x = Grid(16).x
    wave = solve(PowerNLS(2), 0.7 * np.exp(3j * x), "lri", 1, tolerance=1e-3)
    assert sobolev_norm(wave.u - 0.7 * np.exp(1j * (3 * x - 9.98))) <= 2e-3
    constant = solve(SquareNLS(1), np.full(16, 0.5), t_end=1, tolerance=1e-10)
    assert sobolev_norm(constant.u - 0.5 / (1 + 0.5j)) <= 2e-10


@pytest.fixture(scope="module")
def resonant():
    """The paper's roughest cubic problem, and its solution by steps below π/K²."""
    u0 = lownls.rough_data(Grid(2048), 1.5)
    return u0, solve(PowerNLS(), u0, "strang", 1, 2**-19).u


@pytest.mark.xdist_group("resonant")
@pytest.mark.slow
def test_halving_the_step_is_fooled_and_prime_counts_are_not(resonant):
    u0, exact = resonant
    coarse, fine = (solve(PowerNLS(), u0, "lie", 1, 2.0**-n).u for n in (16, 18))
    assert sobolev_norm(coarse - fine, 1) == pytest.approx(5.5e-5, rel=0.05)
    assert sobolev_norm(fine - exact, 1) == pytest.approx(1.4e-3, rel=0.05)
    problem, runner = make_problem(discretise(PowerNLS(), Grid(2048)), u0, 1, norm=1), Runner()
    found = search(runner, problem, lambda _: 0, 2**18, "lie", first_steps=2**18)
    assert found.error >= 1.3e-3
    counts = [trial.steps for trial in found.trials]
    assert [math.gcd(a, b) for a, b in combinations(counts, 2)] == [1, 1, 1]


@pytest.mark.xdist_group("resonant")
@pytest.mark.parametrize("scheme", ["strang", "lie"])
@pytest.mark.slow
def test_tolerance_in_the_resonant_case(resonant, scheme):
    u0, exact = resonant
    solution = solve(PowerNLS(), u0, scheme, tolerance=5e-4, norm=1, budget=2**19, check=False)
    assert sobolev_norm(solution.u - exact, 1) <= 1e-3


@pytest.mark.tolerates("step")
def test_a_budget_that_does_not_suffice():
    with pytest.raises(
        lownls.ToleranceError, match="budget of 100 steps did not suffice"
    ) as caught:
        solve(PowerNLS(-1), SOLITON, "lri", 1, tolerance=1e-8, length=50, budget=100)
    true = sobolev_norm(
        solve(PowerNLS(-1), SOLITON, "lri", 1, 0.01, length=50).u - SOLITON * np.exp(1j), 0, 50
    )
    assert caught.value.estimate == pytest.approx(true, rel=0.1)


def test_a_scheme_that_converges_to_the_wrong_limit_is_found_out():
    with pytest.raises(lownls.ToleranceError, match="limit of its own"):
        solve(SquareNLS(), lownls.noise_data(Grid(64)), "lri", 1, tolerance=1e-3, budget=2**16)


def test_blow_up_is_reported_as_such():
    with pytest.raises(lownls.DivergenceError, match=r"t = 0\.50"):
        solve(SquareNLS(), np.full(8, 2j), "strang", 1, tolerance=1e-6, budget=999)


def test_the_search_takes_a_high_order_for_a_breather_and_little_work(monkeypatch):
    grid, work, run = Grid(1024, 60), [], Runner.run

    def counted(self, problem, scheme, schedule, *arguments, **options):
        cost = self.stepper(problem, scheme).cost * problem.grid.size / grid.size
        work.append(cost * schedule.locate(problem.t_end)[0])
        return run(self, problem, scheme, schedule, *arguments, **options)

    monkeypatch.setattr(Runner, "run", counted)
    T = 5 * np.pi / 2  # ten periods of its modulus
    found = solve(PowerNLS(-2), "2*sech(x)", t_end=T, tolerance=1e-6, grid=grid)
    assert sobolev_norm(found.u - 2j / np.cosh(grid.x), grid=grid) <= 2e-6
    assert (found.scheme, found.grid_error < 1e-6) == ("splitting4-optimised", True)
    assert sum(work) < 2 * 10 * 5200  # splitting4 needs 5200 steps, of ten transforms each


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fraction", [1, 1e-2, 1e-4])
@pytest.mark.tolerates("grid")
def test_the_search_is_not_fooled_by_roughness_under_smooth_data(seed, fraction):
    u0 = lownls.smooth_data(Grid(128)) * 2 + fraction * lownls.rough_data(Grid(128), 1, seed)
    exact = solve(PowerNLS(), u0, "lawson4", 1, 1 / 20011).u
    for tolerance in fraction * np.geomspace(1e-2, 1e-5, 7):
        assert sobolev_norm(solve(PowerNLS(), u0, tolerance=tolerance).u - exact) <= 2 * tolerance


def test_a_search_reports_one_progress_that_never_goes_back():
    seen = []
    found = solve(
        PowerNLS(-1), SOLITON, tolerance=1e-8, length=50, progress=lambda *p: seen.append(p)
    )
    taken, total = np.transpose(seen)
    assert (np.diff(taken) > 0).all()
    assert taken[-1] == total[-1] > 1.5 * found.steps


def advection(u):
    return -0.5j * DERIVATIVE(u**2)


def test_a_stiff_equation_takes_etd4_and_few_steps():
    equation = Semilinear(advection, dispersion="i*(k^2 - k^4)")
    options = {"t_end": 30, "grid": Grid(256, 30)}
    u0 = "cos(2*pi*x/30) + 0.5*sin(10*pi*x/30 + 2)"
    found = solve(equation, u0, tolerance=4e-5, **options)
    exact = solve(equation, u0, "lawson4", tau=1e-3, **options)
    assert sobolev_norm(found.u - exact.u, grid=found.grid) <= 4e-5
    assert (found.scheme, found.steps < 1000) == ("etd4", True)


def test_tall_solitons_of_kdv_are_no_blow_up():
    grid, u0 = Grid(512), "1728*sech(12*(x + 1.5))^2 + 675*sech(7.5*(x + 0.5))^2"
    found = solve(Semilinear(advection, dispersion="-k^3"), u0, t_end=0.006, rtol=1e-3, grid=grid)
    # The taller soliton has overtaken the other, and both have their heights again.
    assert abs(found.u).max() == pytest.approx(1728, rel=0.02)


def test_the_error_of_a_reference_with_a_fixed_count_is_not_underrated():
    grid = Grid(256)
    u0 = 2 * lownls.rough_data(grid, 4) + lownls.noise_data(grid) / 30
    keys = {"initial": u0, "schemes": "lri2", "tau": 1 / 100, "norm": 0}
    table = lownls.run_study(**keys, reference={"scheme": "lri2", "steps": 500})
    reference, exact = (
        solve(PowerNLS(), u0, scheme, 1, 1 / steps, check=False).u
        for scheme, steps in (("lri2", 500), ("lawson4", 40_009))
    )
    assert 1 <= table["reference_error"].item() / sobolev_norm(reference - exact) <= 1.5


def test_etd4_does_not_overlook_a_fast_wave():
    """With long steps all its runs miss how the background turns the wave, and agree."""
    equation, grid, u0 = PowerNLS(source="0.01 + 0*x"), Grid(256), "1 + exp(57i*x) / 100"
    found = solve(equation, u0, "etd4", tolerance=1e-4, grid=grid, check=False)
    exact = solve(equation, u0, "lawson4", tau=1 / 20_011, grid=grid, check=False)
    assert sobolev_norm(found.u - exact.u) <= 1e-4


@pytest.mark.parametrize(
    ("source", "scheme", "k", "tolerance", "grid"),
    [
        (None, None, 29, 2.2e-4, Grid(256)),
        (None, "strang", 37, 1e-4, Grid(256)),
        ("0.01 + 0*x", None, 57, 1e-4, Grid(256)),
        (None, None, 29, 5e-4, Grid((2, 256))),
    ],
)
def test_runs_that_agree_by_chance_on_one_fast_wave_are_not_believed(
    source, scheme, k, tolerance, grid
):
    """By their differences alone, these solves stop at 3.7 to 5.3 times the tolerance."""
    equation, u0 = PowerNLS(source=source), f"1 + exp({k}i*{grid.axes[-1]}) / 100"
    found = solve(equation, u0, scheme, tolerance=tolerance, grid=grid, check=False)
    exact = solve(equation, u0, "lawson4", tau=1 / 20_011, grid=grid, check=False)
    assert sobolev_norm(found.u - exact.u) <= tolerance


def test_a_fast_soliton_is_not_taken_for_a_wave_on_a_background():
    slow, fast = (
        solve(PowerNLS(-2), u0, t_end=2, rtol=1e-5, grid=Grid(1024, 16 * np.pi), check=False)
        for u0 in ("sech(x)", "sech(x) * exp(20i*x)")
    )
    assert fast.steps < 2 * slow.steps
