"""The library's front door: data, norms, `solve` and what it stores."""

import math
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
from conftest import ROOT, python, random_values

import lownls
from lownls import Grid, PowerNLS, Solution, SquareNLS, sobolev_norm, solve
from lownls.stepping.schedule import split_interval

U0 = random_values(30)


def test_grid_conventions():
    assert Grid(4).x == pytest.approx([-np.pi / 2, 0, np.pi / 2, np.pi])
    assert Grid(4, np.pi).wavenumbers[0].tolist() == [0, 2, 4, -2]
    assert Grid(5).wavenumbers[0].tolist() == [0, 1, 2, -2, -1]


def test_norm_mass_and_energy_of_a_plane_wave():
    x, y = Grid((8, 12), 4 * np.pi).coordinates
    u, volume = 0.5 * np.exp(1j * (1.5 * x + 2 * y)), (4 * np.pi) ** 2
    assert sobolev_norm(u, 1.5, 4 * np.pi) == pytest.approx(0.5 * 3.5**1.5 * math.sqrt(volume))
    assert lownls.mass(u, 4 * np.pi) == pytest.approx(volume / 4)
    assert lownls.energy(PowerNLS(-2, 2), u, 4 * np.pi) == pytest.approx(
        volume * (6.25 / 4 - 2 / 3 / 64)
    )


@pytest.mark.parametrize("shape", [(12, 10), (32, 64)])
@pytest.mark.tolerates("step")
def test_each_axis_has_its_own_period(shape, tmp_path):
    x, y = (grid := Grid(shape, length=(20, 10))).coordinates
    k, q = 2 * np.pi * 3 / 20, 2 * np.pi * 2 / 10
    wave = 0.5 * np.exp(1j * (k * x + q * y))
    solution = solve(PowerNLS(), wave, "strang", 1, 0.1, grid=grid)
    assert abs(solution.u - wave * np.exp(-1j * (k**2 + q**2 + 0.25))).max() < 1e-13
    assert sobolev_norm(wave, 1, (20, 10)) == pytest.approx(math.sqrt(50) * (1 + math.hypot(k, q)))
    solution.save(tmp_path / "u.npz")
    assert Solution.load(tmp_path / "u.npz").grid == grid
    keys = {"initial": "exp(2i*pi*(x/Lx + y/Ly))", "points": shape, "length": [20, 10]}
    table = lownls.run_study(**keys, schemes="exponential", tau=0.25)
    u0 = np.exp(2j * np.pi * (x / 20 + y / 10))
    u = solve(PowerNLS(), u0, "exponential", 1, 0.25, grid=grid).u
    exact = u0 * np.exp(-1j * (1 + (np.pi / 10) ** 2 + (np.pi / 5) ** 2))
    assert table["error"].item() == pytest.approx(sobolev_norm(u - exact, grid=grid))


def test_rough_data_against_a_plain_fourier_sum():
    generator, x, ks = np.random.default_rng(3), Grid(16).x, [k for k in range(-7, 9) if k]
    noise = generator.random(16) + 1j * generator.random(16)
    u = sum(abs(k) ** -1.5 * np.mean(noise * np.exp(-1j * k * x)) * np.exp(1j * k * x) for k in ks)
    for made, plain in [
        (lownls.rough_data(Grid(16), 1.5, seed=3), u),
        (lownls.noise_data(Grid(16), seed=3), noise),
        (lownls.smooth_data(Grid(16)), np.sin(x) * np.cos(x)),
    ]:
        assert abs(made - plain / np.sqrt(2 * np.pi * np.mean(abs(plain) ** 2))).max() < 1e-14


@pytest.mark.tolerates("step")
def test_steps_end_exactly_at_the_end_time():
    assert split_interval(0.3, 0.1) == (3, 0)
    assert split_interval(1, 0.3) == (3, pytest.approx(0.1))
    assert split_interval(1, 2) == (0, 1)
    whole = solve(PowerNLS(), U0, "lri", 1, 0.3)
    parts = solve(PowerNLS(), solve(PowerNLS(), U0, "lri", 0.9, 0.3).u, "lri", 0.1, 0.1)
    assert whole.steps == 4
    assert abs(whole.u - parts.u).max() < 1e-12


@pytest.mark.parametrize("scheme", ["strang", "lri-two-step", "lri-symmetric"])
@pytest.mark.tolerates("step")
def test_snapshots_and_restarts_change_no_bit(scheme, tmp_path):
    before = U0.copy()
    plain = solve(PowerNLS(), U0, scheme, 1, 0.03)
    sampled = solve(PowerNLS(), U0, scheme, 1, 0.03, snapshots=[0, 0.01, 0.5, 1])
    solve(PowerNLS(), U0, scheme, 0.5, 0.03).save(tmp_path / "half.npz")
    half = Solution.load(tmp_path / "half.npz")
    assert (
        plain.u.tobytes()
        == sampled.u.tobytes()
        == solve(PowerNLS(), half, scheme, 1, 0.03).u.tobytes()
    )
    assert sampled.snapshots[2].tobytes() == half.u.tobytes()
    assert sampled.mass[0] == pytest.approx(lownls.mass(U0))
    assert (before == U0).all()


def test_an_edited_solution_is_continued_from_its_values():
    half = solve(PowerNLS(), U0, "strang", 0.5, 0.1)
    half.u[:] *= 2
    assert lownls.mass(solve(PowerNLS(), half, "strang", 1, 0.1).u) == pytest.approx(
        4 * lownls.mass(U0)
    )


def test_a_stopped_run_resumes_to_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    arguments, seen = (PowerNLS(), random_values(256), "lri-two-step", 1, 1 / 200_000.5), []

    def stop(taken, total):
        if taken > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(*arguments, snapshots=[0.1, 0.9], checkpoints=tmp_path, progress=stop)
    resumed = solve(
        *arguments, snapshots=[0.1, 0.9], checkpoints=tmp_path, progress=lambda n, _: seen.append(n)
    )
    plain = solve(*arguments, snapshots=[0.1, 0.9])
    assert min(seen) > 100_000
    assert resumed.u.tobytes() == plain.u.tobytes()
    assert resumed.snapshots.tobytes() == plain.snapshots.tobytes()


def test_ctrl_c_stops_a_run_of_hours():
    code = (
        # A background job inherits an ignored SIGINT, and Python then leaves it so.
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "import lownls\nu = lownls.noise_data(lownls.Grid((256, 256)))\n"
        "lownls.solve(lownls.PowerNLS(), u, 'strang', 1, 1e-8, progress=lambda *_: "
        "print(flush=True))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        try:
            run.stdout.readline()
            run.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in run.communicate(timeout=300)[1]
        finally:
            run.kill()


@pytest.mark.parametrize("n", [30, 256])
def test_divergence_is_dated(n):
    u, steps = 3.0 + 0j, 0
    with np.errstate(all="ignore"):
        while np.isfinite(u):
            u, steps = u - 0.1j * np.abs(u) ** 2 * u, steps + 1
    with pytest.raises(lownls.DivergenceError, match="t = ") as caught:
        solve(PowerNLS(), np.full(n, 3.0), "exponential", 100, 0.1)
    assert caught.value.t == pytest.approx(0.1 * steps)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tau": 0}, "tau must be greater than 0"),
        ({"tau": math.nan}, "tau must be a finite"),
        ({"tau": None}, "either a step tau or a tolerance"),
        ({"tau": 1e-12}, "1e\\+12 steps.*LOWNLS_MAX_STEPS"),
        ({"t_end": 1e12, "tau": None, "tolerance": 1e-6}, "radian of nonlinear phase"),
        ({"grid": Grid(8)}, "u0 has the shape"),
        ({"grid": Grid(30), "length": 1}, "takes the place of length"),
        ({"tau": -0.1}, "tau must be greater than 0"),
        ({"u0": [1, math.nan]}, "NaN or infinity at index 1"),
        ({"u0": np.ones((8, 1))}, "at least 2 points"),
        ({"u0": ["a", "b"]}, "array of numbers"),
        ({"u0": np.broadcast_to(0.0, (4096, 4096, 4))}, "GB.*LOWNLS_MAX_MEMORY_GB"),
        ({"scheme": "Strng"}, "did you mean 'strang'"),
        (
            {"scheme": "lri-two-step", "equation": PowerNLS(1, 2)},
            "needs: cubic.*p = 2.*use lri or strang",
        ),
        (
            {"equation": SquareNLS(), "u0": np.ones((4, 4)), "scheme": "lri-symmetric"},
            "needs: periodic 1D.*use strang",
        ),
        ({"equation": PowerNLS(1, 0.5), "dealias": True}, "polynomial"),
        ({"equation": "cubic"}, "must be a PowerNLS"),
        ({"snapshots": [0.5, 2]}, "rise from 0 to 1"),
        ({"snapshots": 0}, "count of snapshots must be a whole number of at least 1"),
        ({"snapshots": True}, "count of snapshots"),
        ({"snapshots": 0.5}, "count of intervals, or a list"),
        ({"snapshots": 10**12}, "LOWNLS_MAX_MEMORY_GB"),
        ({"rtol": 1e-3}, "either a step tau or a tolerance"),
        ({"tau": None, "rtol": 0}, "rtol must be greater than 0"),
        ({"tau": None, "rtol": 1e-3, "tolerance": -1}, "neither below"),
        ({"tau": None, "rtol": 1e-3, "u0": np.zeros(8)}, "norm of u0, which is 0"),
        ({"length": 0}, "length must be greater"),
        ({"scheme": lambda u, *_: u[1:]}, "returned shape \\(29,\\)"),
    ],
)
def test_bad_arguments(changes, message):
    with pytest.raises(ValueError, match=message):
        solve(
            **{"equation": PowerNLS(), "u0": U0, "scheme": "lri", "t_end": 1, "tau": 0.1, **changes}
        )


def test_the_core_imports_no_tables_plots_or_workflow():
    code = (
        "import sys, lownls\nlownls.solve(lownls.PowerNLS(), [1.0] * 256, 'lri', 1, 0.5)\n"
        "print({'pandas', 'matplotlib', 'snakemake', 'pydantic'} & set(sys.modules))"
    )
    assert python("-c", code).stdout == "set()\n"


def test_every_public_name_exists():
    assert [getattr(lownls, name).__name__ for name in lownls.__all__] == lownls.__all__


def test_a_version_1_solution_opens_and_continues():
    stored = Solution.load(ROOT / "tests/stored/v1/solution.npz")
    assert (stored.t, stored.scheme, stored.equation, stored.grid) == (
        0.25,
        "lri-two-step",
        PowerNLS(-1, 1),
        Grid(16, 5.0),
    )
    assert stored.times.tolist() == [0, 0.25]
    whole = solve(stored.equation, stored.snapshots[0], stored.scheme, 1, 0.1, length=5.0)
    assert abs(solve(stored.equation, stored, stored.scheme, 1, 0.1).u - whole.u).max() < 1e-13


def test_files_of_version_2():
    stored = Solution.load(ROOT / "tests/stored/v2/solution.npz")
    grid = Grid((9, 8), domain=[(0, 3), (-1, 1)], boundary=["dirichlet", "periodic"])
    x, y = grid.coordinates
    equation = lownls.DensityNLS(
        "rho - rho^2", mu=-1, dispersion=0.5, potential=x * np.cos(np.pi * y)
    )
    assert (stored.t, stored.grid, stored.scheme) == (0.25, grid, "exponential-two-step")
    whole = solve(equation, stored.snapshots[0], stored.scheme, 1, 0.02, grid=grid)
    assert abs(solve(stored.equation, stored, stored.scheme, 1, 0.02).u - whole.u).max() < 1e-12
    fields = lownls.read_data(ROOT / "tests/stored/v2/fields.npz")
    assert fields.grid == Grid(17, boundary="dirichlet")
    assert abs(fields.u - np.sin(fields.grid.x)).max() < 1e-15


@pytest.mark.parametrize("method", [{"tau": 0.01}, {"rtol": 1e-4}])
def test_without_the_check_the_bits_stay_and_the_warning_goes(method):
    options = {"t_end": 0.4, "grid": lownls.Grid(64, 40), "snapshots": 3, **method}
    with pytest.warns(lownls.AccuracyWarning):
        checked = solve(PowerNLS(-2), "2*sech(x)", "strang", **options)
    with warnings.catch_warnings(action="error"):
        plain = solve(PowerNLS(-2), "2*sech(x)", "strang", **options, check=False)
    assert plain.snapshots.tobytes() == checked.snapshots.tobytes()
    assert (plain.error_estimate, plain.grid_error) == (checked.error_estimate, None)


@pytest.mark.parametrize(
    "option",
    [{"progress": True}, {"dealias": "no"}, {"refine": "no"}, {"check": None}, {"checkpoints": 3}],
)
def test_an_option_of_the_wrong_type_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        solve(PowerNLS(), U0, "strang", 0.1, 0.1, **option)


def test_a_continued_run_keeps_its_tolerance(tmp_path):
    grid = lownls.Grid(256, 8 * np.pi)
    options = {"rtol": 1e-6, "norm": 1, "max_step": 0.02}
    solve(PowerNLS(dispersion=0.5), "exp(-x^2/4)", grid=grid, **options).save(tmp_path / "u.npz")
    first = Solution.load(tmp_path / "u.npz")
    kicked = first.equation.changed(potential="100*exp(-((t - 1.3)/0.01)^2)*cos(2*x)")
    later = solve(kicked, first, t_end=1.6, check=False)
    assert later.u.tobytes() == solve(kicked, first, t_end=1.6, check=False, **options).u.tobytes()
    exact = solve(kicked, first, "lawson4", 1.6, 1e-4, check=False)
    assert exact.error_estimate is None
    assert lownls.sobolev_norm(later.u - exact.u, 1, grid=grid) < 3e-6


def test_a_continued_tolerance_keeps_a_scheme_only_if_it_was_named():
    damped = PowerNLS(dispersion="(1 - 0.1i) * k^2")
    for named, expected in ((None, "etd4"), ("lawson4", "lawson4")):
        first = solve(PowerNLS(), "cos(x)", named, 0.1, grid=lownls.Grid(32), rtol=1e-6)
        second = solve(damped, first, t_end=0.2)
        assert solve(damped, second, t_end=0.3).scheme == expected
    assert solve(damped, first, t_end=0.2, rtol=1e-5).scheme == "etd4"
