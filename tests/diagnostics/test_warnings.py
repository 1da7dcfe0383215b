"""Each warning names its cause, its remedy works, and an accurate result has none."""

import math
import re
import warnings

import numpy as np
import pytest

import lownls
from lownls import AccuracyWarning, Grid, PowerNLS, ToleranceError, sobolev_norm, solve
from lownls.diagnostics.monitor import Monitor
from lownls.equations.discretisation import discretise
from lownls.notation import DERIVATIVE
from lownls.stepping.runner import Runner
from lownls.stepping.validation import make_problem

FREE = PowerNLS(0, dispersion=0.5)
METHODS = [{"scheme": "strang", "tau": 1e-3}, {"tolerance": 1e-6}]


def checked(*arguments, **options):
    """Return the solution, and its one warning or None."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        solution = solve(*arguments, **options)
    assert [(w.category, w.filename) for w in caught] in ([], [(AccuracyWarning, __file__)])
    return solution, caught[0].message if caught else None


def reaches_the_edge(warning):
    return warning.kind == "box" and "t" in warning.numbers


def packet(x, t, k):
    envelope = np.exp(-((x - k * t) ** 2) / (2 + 2j * t)) / np.sqrt(1 + 1j * t)
    return envelope * np.exp(1j * k * (x - k * t / 2))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [30, 51, 100, 101, 201, 402])
def test_a_carrier_beyond_the_grid(method, k):
    def u0(x):
        return packet(x, 0, k)

    first, warning = checked(FREE, u0, t_end=0.01, grid=Grid(256, 32), **method)
    assert warning.kind == "grid" and warning.points > (256,)
    assert first.grid_error is None or 1 < first.grid_error <= 2.0001 * np.pi**0.25
    if "unresolved" in warning.numbers:
        second, warning = checked(FREE, u0, t_end=0.01, grid=Grid(warning.points, 32), **method)
        assert warning is None
        assert abs(second.u - packet(second.x, 0.01, k)).max() < 1e-3


@pytest.mark.parametrize("k", [100, 2048 * math.pi])
def test_refine_finds_a_carrier_that_two_grids_alias_alike(k):
    options = {"t_end": 5 / k, "grid": Grid(256, 32), "tolerance": 1e-8, "refine": True}
    solution, warning = checked(FREE, f"exp(-x^2/2 + {k}i*x)", **options)
    assert warning is None
    assert abs(solution.u - packet(solution.x, 5 / k, k)).max() < 1e-8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("terms", "u0", "what"),
    [
        ({}, "1 + exp(-((x - 0.025)/0.004)^2)", "u0"),
        ({"potential": "50*sin(64*x)"}, "1", "potential"),
        ({"potential": lambda x: 50 * np.sin(128 * x)}, "1", "potential"),
        ({"potential": "sin(t) * cos(128*x)"}, "1", "potential"),
        ({"potential": lambda x, t: t * np.cos(128 * x)}, "1", "potential"),
        ({"source": "cos(128*x)"}, "1", "source"),
        ({"source": lambda x, t: t * np.cos(128 * x)}, "1", "source"),
    ],
)
def test_what_lies_between_the_points(method, terms, u0, what):
    _, warning = checked(PowerNLS(**terms), u0, t_end=0.5, grid=Grid(64), **method)
    assert warning.kind == "grid"
    # With a tolerance, the run on a finer grid may show the error first.
    assert warning.numbers.get("unresolved", what if "tolerance" in method else None) == what


def test_the_estimate_for_a_ripple_that_the_grid_misses():
    equation = PowerNLS(potential="sin(64*x)")
    solution, warning = checked(equation, "1", tolerance=1e-6, grid=Grid(64))
    true = solve(equation, "1", "etd4", 1, 1e-4, grid=Grid(512)).u
    assert (warning.kind, warning.unresolved) == ("grid", "potential")
    assert 1 <= solution.grid_error / sobolev_norm(true - solution.u[0]) <= 4


def test_functions_that_work_on_one_grid_alone_still_run():
    values = np.cos(Grid(32).x)
    equation = PowerNLS(potential=lambda x: values)
    assert checked(equation, lambda x: values + 0 * x, tau=1e-3, grid=Grid(32))[1] is None


@pytest.mark.parametrize("dealias", [False, True])
@pytest.mark.parametrize("points", [128, 256])
def test_the_highest_modes_fill_up(points, dealias):
    options = {"scheme": "splitting4", "tau": 2e-4, "t_end": math.pi / 4, "dealias": dealias}
    _, warning = checked(PowerNLS(-2), 2 / np.cosh(Grid(points, 60).x), length=60, **options)
    assert warning.kind in ("grid", "step")
    solution, warning = checked(PowerNLS(-2), "2*sech(x)", grid=Grid(warning.points, 60), **options)
    assert warning is None
    assert abs(abs(solution.u) - 2 / np.cosh(solution.x)).max() < 0.01


def test_only_the_axis_that_needs_them_gets_more_points():
    _, warning = checked(
        PowerNLS(-2), "2*sech(y)", "strang", 0.5, 1e-3, grid=Grid((8, 128), (6, 30))
    )
    assert warning.points in [(8, 256), (8, 512), (8, 1024)]


def test_a_drift_names_strang_only_where_that_helps():
    equation, u0, options = PowerNLS(-0.1, dispersion=1e-30), "10*exp(-x^2)", {"tau": 1e-3}
    options["grid"] = Grid(512, 20)
    _, warning = checked(equation, u0, **options)
    assert warning.kind == "step" and warning.mass_drift > 0.01 and "strang" in str(warning)
    assert checked(equation, u0, "strang", **options)[1] is None
    _, warning = checked(PowerNLS(-2), "2*sech(x)", "strang", 1, 0.2, grid=Grid(1024, 60))
    assert warning.energy_drift == pytest.approx(2.9, abs=0.05) and "strang" not in str(warning)
    _, warning = checked(PowerNLS(-2), "sech(x)", "lri", 5, 2e-3, grid=Grid(512, 50))
    assert warning.energy_drift == pytest.approx(0.016, abs=5e-4)


def test_divergence_names_strang_only_where_it_applies():
    with pytest.raises(lownls.DivergenceError, match="smaller tau or the scheme strang"):
        solve(PowerNLS(-2), "5*sech(x)", t_end=5, tau=0.1, grid=Grid(256, 40))
    kdv = lownls.Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="-k^3")
    with pytest.raises(lownls.DivergenceError, match="smaller tau, or an earlier"):
        solve(kdv, "-100*sech(x)^2", t_end=5, tau=0.1, grid=Grid(256, 40))


@pytest.mark.parametrize("method", METHODS)
def test_a_dark_soliton_needs_neumann_boundaries(method):
    equation = PowerNLS(dispersion=0.5)
    _, warning = checked(equation, np.tanh(Grid(256, 40).x), length=40, **method)
    assert (warning.kind, warning.jump) == ("box", pytest.approx(2))
    solution, warning = checked(
        equation, "tanh(x)", grid=Grid(257, 40, boundary="neumann"), **method
    )
    assert warning is None
    assert abs(solution.u - np.tanh(solution.x) * np.exp(-1j)).max() < 1e-5


@pytest.mark.parametrize(
    ("data", "jump"), [("x^2", None), ("abs(x)", None), ("abs(x) + x/(2*pi)", 1)]
)
def test_a_kink_at_the_edge_is_no_jump(data, jump):
    _, warning = checked(PowerNLS(), data, "strang", 0.1, 1e-3, grid=Grid(64))
    assert (warning and warning.numbers.get("jump")) == (jump and pytest.approx(jump, abs=0.05))


def test_refine_names_a_jump_at_the_edge():
    with pytest.raises(ToleranceError, match="jump by 2 at the edge"):
        solve(PowerNLS(), "tanh(x)", tolerance=1e-4, refine=True, grid=Grid(256, 40))


@pytest.mark.parametrize(("method", "level"), [({"tau": 0.01}, 1e-2), ({"rtol": 1e-8}, 1e-8)])
@pytest.mark.parametrize("t_end", [10, -10])
def test_the_time_at_which_a_wave_reaches_the_edge(method, level, t_end):
    _, warning = checked(FREE, "exp(-x^2/2)", t_end=t_end, grid=Grid(256, 20), **method)
    before, after = warning.t_before, warning.t
    assert 2 * abs(packet(10, before, 0)) < 2 * level < 4 * abs(packet(9.9, after, 0))
    assert checked(FREE, "exp(-x^2/2)", t_end=t_end, grid=Grid(1024, 160), **method)[1] is None


@pytest.mark.parametrize("method", METHODS)
def test_a_pulse_that_has_gone_all_the_way_round(method):
    assert reaches_the_edge(checked(FREE, "exp(-x^2/2 + 20i*x)", grid=Grid(256, 20), **method)[1])


@pytest.mark.parametrize("scheme", ["lri", "lie", "strang", "exponential"])
def test_rough_data_and_periodic_waves_are_silent(scheme):
    grid = Grid(2048)
    for p in (1, 2):
        for theta in (1.5, 2, 3, 5):
            assert (
                checked(PowerNLS(1, p), lownls.rough_data(grid, theta), scheme, 1, 1 / 512)[1]
                is None
            )
    assert checked(lownls.SquareNLS(), lownls.noise_data(grid), scheme, 1, 1 / 512)[1] is None
    for wave in ("sin(x)", "cos(x/2)^2", "exp(3i*x)/2", "0", "1 + cos(x)/10"):
        assert checked(PowerNLS(), wave, scheme, 1, 1 / 2048, grid=Grid(32))[1] is None


@pytest.mark.parametrize(
    "equation",
    [
        PowerNLS(potential="x^2 - 0.5i"),
        PowerNLS(potential="(x - sin(3*t))^2"),
        PowerNLS(potential="x^2", source="exp(-x^2)"),
        PowerNLS(dispersion="(1 - 1i) * k^2"),
        lownls.DensityNLS("log(rho)", mu=-1),
    ],
)
def test_only_what_the_equation_keeps_is_checked(equation):
    assert checked(equation, "exp(-x^2/2)", tau=1e-3, grid=Grid(128, 30))[1] is None


def test_a_potential_that_is_singular_at_a_boundary():
    grid = Grid(513, domain=(0, 40), boundary="dirichlet")
    equation = PowerNLS(0, dispersion=0.5, potential="-1/x")
    solution, warning = checked(equation, "x*exp(-x)", "strang", 1, 1e-3, grid=grid)
    assert warning is None
    assert sobolev_norm(solution.u - grid.x * np.exp(0.5j - grid.x), grid=grid) < 3e-3


def test_a_warning_survives_a_checkpoint(tmp_path, monkeypatch):
    # The pulse passes the edge before the run is stopped, and is back in the middle at its end.
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    arguments, grid = (FREE, "exp(-x^2/2 + 20i*x)", "strang", 1, 1e-3), Grid(256, 20)

    def stop(taken, total):
        if taken > 0.8 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(*arguments, grid=grid, checkpoints=tmp_path, progress=stop)
    seen = []
    _, warning = checked(
        *arguments, grid=grid, checkpoints=tmp_path, progress=lambda n, _: seen.append(n)
    )
    assert min(seen) > 800
    assert reaches_the_edge(warning)
    assert warning.numbers == checked(*arguments, grid=grid)[1].numbers


@pytest.mark.parametrize("scheme", ["lri", "strang"])
@pytest.mark.parametrize("shape", [(24, 40), (128, 256)])
def test_the_diagnostics_against_plain_numpy(shape, scheme):
    grid, runner, equation = Grid(shape), Runner(), PowerNLS(potential="cos(x)")
    problem = make_problem(discretise(equation, grid), lownls.rough_data(grid, 1), 0.01)
    monitor = Monitor(runner.stepper(problem, scheme))
    u = runner.run(problem, scheme, 1e-3, observer=monitor).samples[0]
    diagnostics, modes = monitor.diagnostics, np.fft.fft2(u)
    is_high = [abs(np.fft.fftfreq(n)) > 3 / 8 for n in shape]
    tails = [np.linalg.norm(modes[is_high[0]]), np.linalg.norm(modes[:, is_high[1]])]
    assert diagnostics.tail[-1] == pytest.approx(tails / np.linalg.norm(modes))
    assert diagnostics.edge[-1] == pytest.approx([abs(u[[0, -1]]).max(), abs(u[:, [0, -1]]).max()])
    assert diagnostics.energy[-1].sum() == pytest.approx(lownls.energy(equation, u, grid=grid))


def test_a_tolerance_in_si_units():
    equation, grid = PowerNLS(-2e-3, dispersion=1e-26), Grid(512, 50e-12)
    u0 = np.sqrt(10) / np.cosh(grid.x / 1e-12)
    assert checked(equation, u0, t_end=500, tolerance=1e-4, grid=grid)[1].kind == "tolerance"
    for tolerance in (None, 0, 1e-11):
        solution, warning = checked(
            equation, u0, t_end=500, rtol=1e-5, tolerance=tolerance, grid=grid
        )
        allowed = 1e-5 * sobolev_norm(u0, grid=grid) + (tolerance or 0)
        assert warning is None
        assert sobolev_norm(solution.u - u0 * np.exp(5j), grid=grid) <= allowed


@pytest.mark.filterwarnings("always::lownls.AccuracyWarning")
def test_the_command_takes_rtol_and_prints_a_warning_as_one_line(cli, tmp_path):
    problem = [
        "solve",
        "--initial",
        "1e-6*exp(-x^2)",
        "--points",
        128,
        "--length",
        40,
        "--t-end",
        1,
    ]
    status, printed = cli(*problem, "--rtol", "1e-5", "--out", tmp_path / "u.npz")
    assert status == 0
    assert lownls.Solution.load(tmp_path / "u.npz").error_estimate < 1.2e-11
    status, printed = cli(*problem, "--tolerance", "1e-5", "--out", tmp_path / "v.npz")
    assert (status, sum("--rtol" in line for line in printed.splitlines())) == (0, 1)
    assert cli(*problem, "--rtol", "1e-5", "--tau", 0.1, "--out", tmp_path / "w.npz")[0] == 2


@pytest.mark.parametrize("method", [{"scheme": "strang", "tau": 1e-3}, {"rtol": 1e-2}])
@pytest.mark.parametrize(
    ("name", "term"),
    [
        ("source", "20*cos(128*x) * exp(-((t - 0.3)/0.03)^2)"),
        ("potential", lambda x, t: 20 * np.cos(128 * x) * np.exp(-(((t - 0.75) / 0.03) ** 2))),
    ],
)
def test_a_lattice_off_the_grid_in_a_short_pulse(method, name, term):
    equation = PowerNLS(0, dispersion=0.01, **{name: term})
    _, warning = checked(equation, "1 + 0*x", grid=Grid(64), **method)
    assert (warning.kind, warning.unresolved) == ("grid", name)
    assert checked(equation, "1 + 0*x", grid=Grid(warning.points, 2 * np.pi), **method)[1] is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("u0", ["1 + cos(x)", "sin(x)^2", "exp(1i*x) + exp(2i*x)"])
def test_a_periodic_wave_with_a_node_at_the_edge_is_silent(method, u0):
    assert checked(PowerNLS(1), u0, t_end=0.3, grid=Grid(4096), **method)[1] is None


def test_a_pulse_that_begins_near_the_edge_is_seen_to_reach_it():
    _, warning = checked(FREE, "exp(-(x - 6)^2/2)", "strang", 2, 1e-2, grid=Grid(256, 20))
    assert reaches_the_edge(warning)


@pytest.mark.parametrize("method", METHODS)
def test_a_wave_that_a_source_builds_from_nothing_reaches_the_edge(method):
    equation = PowerNLS(0, source="exp(-x^2)")
    assert reaches_the_edge(checked(equation, "0*x", t_end=4, grid=Grid(128, 20), **method)[1])
    assert checked(equation, "0*x", t_end=4, grid=Grid(1024, 160), **method)[1] is None


def test_a_wave_reaches_the_edge_over_many_short_runs():
    solution, found = solve(FREE, "exp(-x^2/2)", "strang", 0.25, 0.05, grid=Grid(256, 20)), []
    for t_end in np.arange(0.5, 5, 0.25):
        solution, warning = checked(FREE, solution, t_end=t_end)
        found.append(warning)
    assert sum(reaches_the_edge(warning) for warning in found if warning) == 1


def test_a_drift_of_the_mass_counts_by_the_phase_that_it_turns():
    """A plane wave has an exact solution, and a nonlinear phase of 50 radians here."""
    solution, warning = checked(PowerNLS(50), "exp(i*x)", "lri", 1, 1e-6, grid=Grid(8))
    error = abs(solution.u - np.exp(1j * (solution.x - 51))).max()
    assert warning.kind == "step" and warning.mass_drift < 0.01
    assert warning.phase_error == pytest.approx(error, rel=0.1) and error > 0.05
    assert checked(PowerNLS(50), "exp(i*x)", "lri", 0.2, 1e-6, grid=Grid(8))[1] is None


def test_the_largest_of_several_causes_is_named():
    equation, grid = PowerNLS(5), Grid((24, 24), 12)
    vortex = "(x + i*y) / sqrt(x^2 + y^2 + 0.02) * exp(-(x^2 + y^2)/4)"
    _, small = checked(equation, vortex, "strang", 0.05, 1e-3, grid=grid)
    _, large = checked(equation, vortex, "exponential", 1, 0.1, grid=grid)
    assert (small.kind, large.kind) == ("grid", "step")
    assert large.size > 3 * small.size


STEP = "(1 - sign(abs(x) - 0.25))/2"


def test_modes_that_damping_removes_raise_no_warning():
    heat, grid = PowerNLS(0, dispersion="-i*k^2"), Grid(100, 1)
    solution, warning = checked(heat, STEP, t_end=0.02, tau=1e-3, grid=grid)
    k = 2 * np.pi * np.arange(1, 40)[:, np.newaxis]
    series = 0.5 + (4 * np.sin(k / 4) / k * np.cos(k * grid.x) * np.exp(-0.02 * k**2)).sum(axis=0)
    assert warning is None and abs(solution.u - series).max() < 1e-3


@pytest.mark.parametrize(
    ("dispersion", "t_end"), [("-i*k^2", 1e-7), ("k^2 - 500i", 0.02), ("k^2", 0.02)]
)
def test_modes_that_damping_spares_or_treats_like_all_others_still_do(dispersion, t_end):
    equation = PowerNLS(0, dispersion=dispersion)
    _, warning = checked(equation, STEP, t_end=t_end, tau=t_end / 20, grid=Grid(100, 1))
    assert warning is not None


def test_damping_does_not_excuse_a_shock_or_a_smooth_pulse_at_the_edge():
    burgers = lownls.Semilinear("-i*u*u_x", dispersion="-0.01i*k^2")
    assert checked(burgers, "sin(x)", "etd4", 1.5, 1e-3, grid=Grid(64))[1].kind == "grid"
    heat = PowerNLS(0, dispersion="-i*k^2")
    assert reaches_the_edge(checked(heat, "exp(-x^2)", "etd4", 5, 0.1, grid=Grid(64, 10))[1])


def test_an_energy_of_zero_drifts_relative_to_its_parts(cli, tmp_path):
    options = "--initial sech(x) --points 256 --length 40 --mu -1 --t-end 1 --tolerance 1e-6"
    _, printed = cli("solve", *options.split(), "--out", tmp_path / "u.npz")
    assert abs(float(re.search(r"of the energy (\S+)", printed)[1])) < 1e-5
    grid = Grid(256, 40)
    soliton = 1 / np.cosh(grid.x) + 0j
    assert discretise(PowerNLS(-1), grid).energy_size(soliton, 0) == pytest.approx(4 / 3)
    assert discretise(PowerNLS(-3), grid).energy_size(soliton, 0) == pytest.approx(4 / 3)
    assert discretise(PowerNLS(0), Grid(30)).energy_size(np.full(30, 0.3 + 0j), 0) == 0
