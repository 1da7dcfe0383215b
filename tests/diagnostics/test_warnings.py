"""Each doubtful answer names its cause, the remedy works, and a sound answer is silent."""

import math
import re
import warnings

import numpy as np
import pytest

import lownls
from lownls import AccuracyWarning, Grid, PowerNLS, ToleranceError, sobolev_norm, solve
from lownls.diagnostics.monitor import Monitor
from lownls.equations.discretisation import discretise
from lownls.error_control.grid_error import GridError
from lownls.error_control.tolerance import grid_advice
from lownls.notation import DERIVATIVE
from lownls.stepping.runner import Runner
from lownls.stepping.validation import pose

FREE = PowerNLS(0, dispersion=0.5)
METHODS = [{"scheme": "strang", "tau": 1e-3}, {"tolerance": 1e-6}]


def noted(*arguments, **options):
    """The solution, and its one note; or "" if it has none."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        solution = solve(*arguments, **options)
    assert [(w.category, w.filename) for w in caught] in ([], [(AccuracyWarning, __file__)])
    return solution, "".join(str(warning.message) for warning in caught)


def named_grid(note, length):
    return Grid(int(re.search(r"(?:try|such as) (\d+)", note)[1]), length)


def packet(x, t, k):
    envelope = np.exp(-((x - k * t) ** 2) / (2 + 2j * t)) / np.sqrt(1 + 1j * t)
    return envelope * np.exp(1j * k * (x - k * t / 2))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [30, 51, 100, 101, 201, 402])
def test_a_carrier_beyond_the_grid(method, k):
    def u0(x):
        return packet(x, 0, k)

    first, note = noted(FREE, u0, t_end=0.01, grid=Grid(256, 32), **method)
    assert re.search(r"(try|such as) \d+", note)
    assert first.grid_error is None or 1 < first.grid_error <= 2.0001 * np.pi**0.25
    if "does not resolve" in note:
        second, note = noted(FREE, u0, t_end=0.01, grid=named_grid(note, 32), **method)
        assert note == ""
        assert abs(second.u - packet(second.x, 0.01, k)).max() < 1e-3


@pytest.mark.parametrize("k", [100, 2048 * math.pi])
def test_refine_finds_a_carrier_that_two_grids_alias_alike(k):
    options = {"t_end": 5 / k, "grid": Grid(256, 32), "tolerance": 1e-8, "refine": True}
    solution, note = noted(FREE, f"exp(-x^2/2 + {k}i*x)", **options)
    assert note == ""
    assert abs(solution.u - packet(solution.x, 5 / k, k)).max() < 1e-8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("terms", "u0", "what"),
    [
        ({}, "1 + exp(-((x - 0.025)/0.004)^2)", "initial data"),
        ({"potential": "50*sin(64*x)"}, "1", "potential"),
        ({"potential": lambda x: 50 * np.sin(128 * x)}, "1", "potential"),
        ({"potential": "sin(t) * cos(128*x)"}, "1", "potential"),
        ({"potential": lambda x, t: t * np.cos(128 * x)}, "1", "potential"),
        ({"source": "cos(128*x)"}, "1", "source"),
        ({"source": lambda x, t: t * np.cos(128 * x)}, "1", "source"),
    ],
)
def test_what_lies_between_the_points(method, terms, u0, what):
    _, note = noted(PowerNLS(**terms), u0, t_end=0.5, grid=Grid(64), **method)
    assert f"does not resolve the {what}" in note or "gains little" in note


def test_the_estimate_for_a_ripple_that_the_grid_misses():
    equation = PowerNLS(potential="sin(64*x)")
    solution, note = noted(equation, "1", tolerance=1e-6, grid=Grid(64))
    true = solve(equation, "1", "etd4", 1, 1e-4, grid=Grid(512)).u
    assert "does not resolve the potential" in note
    assert 1 <= solution.grid_error / sobolev_norm(true - solution.u[0]) <= 4


def test_functions_that_work_on_one_grid_alone_still_run():
    values = np.cos(Grid(32).x)
    equation = PowerNLS(potential=lambda x: values)
    assert noted(equation, lambda x: values + 0 * x, tau=1e-3, grid=Grid(32))[1] == ""


@pytest.mark.parametrize("dealias", [False, True])
@pytest.mark.parametrize("points", [128, 256])
def test_the_highest_modes_fill_up(points, dealias):
    options = {"scheme": "splitting4", "tau": 2e-4, "t_end": math.pi / 4, "dealias": dealias}
    _, note = noted(PowerNLS(-2), 2 / np.cosh(Grid(points, 60).x), length=60, **options)
    assert re.search(r"highest modes (still )?fill up", note)
    solution, note = noted(PowerNLS(-2), "2*sech(x)", grid=named_grid(note, 60), **options)
    assert note == ""
    assert abs(abs(solution.u) - 2 / np.cosh(solution.x)).max() < 0.01


def test_only_the_axis_that_needs_them_gets_more_points():
    _, note = noted(PowerNLS(-2), "2*sech(y)", "strang", 0.5, 1e-3, grid=Grid((8, 128), (6, 30)))
    assert re.search(r"such as 8x(256|512|1024)$", note)


def test_a_drift_names_strang_only_where_that_helps():
    equation, u0, options = PowerNLS(-0.1, dispersion=1e-30), "10*exp(-x^2)", {"tau": 1e-3}
    options["grid"] = Grid(512, 20)
    assert re.search("mass drifts.*the scheme strang", noted(equation, u0, **options)[1])
    assert noted(equation, u0, "strang", **options)[1] == ""
    _, note = noted(PowerNLS(-2), "2*sech(x)", "strang", 1, 0.2, grid=Grid(1024, 60))
    assert re.fullmatch("the energy drifts by 2.9 .* use a smaller tau", note)
    _, note = noted(PowerNLS(-2), "sech(x)", "lri", 5, 2e-3, grid=Grid(512, 50))
    assert "energy drifts by 0.016" in note


def test_divergence_names_strang_only_where_it_applies():
    with pytest.raises(lownls.DivergenceError, match="smaller tau or the scheme strang"):
        solve(PowerNLS(-2), "5*sech(x)", t_end=5, tau=0.1, grid=Grid(256, 40))
    kdv = lownls.Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="-k^3")
    with pytest.raises(lownls.DivergenceError, match="smaller tau, or an earlier"):
        solve(kdv, "-100*sech(x)^2", t_end=5, tau=0.1, grid=Grid(256, 40))


@pytest.mark.parametrize("method", METHODS)
def test_a_dark_soliton_needs_walls(method):
    equation = PowerNLS(dispersion=0.5)
    _, note = noted(equation, np.tanh(Grid(256, 40).x), length=40, **method)
    assert re.search("jump by 2 at the edge.*neumann", note)
    assert "blow up" not in note
    solution, note = noted(equation, "tanh(x)", grid=Grid(257, 40, boundary="neumann"), **method)
    assert note == ""
    assert abs(solution.u - np.tanh(solution.x) * np.exp(-1j)).max() < 1e-5


@pytest.mark.parametrize(
    ("data", "jump"), [("x^2", None), ("abs(x)", None), ("abs(x) + x/(2*pi)", "1")]
)
def test_a_kink_at_the_edge_is_no_jump(data, jump):
    _, note = noted(PowerNLS(), data, "strang", 0.1, 1e-3, grid=Grid(64))
    found = re.search(r"jump by (\S+)", note)
    assert (found and found[1]) == jump


def test_refine_names_a_jump_at_the_edge():
    with pytest.raises(ToleranceError, match="jump by 2 at the edge"):
        solve(PowerNLS(), "tanh(x)", tolerance=1e-4, refine=True, grid=Grid(256, 40))


@pytest.mark.parametrize(("method", "level"), [({"tau": 0.01}, 1e-2), ({"rtol": 1e-8}, 1e-8)])
@pytest.mark.parametrize("t_end", [10, -10])
def test_the_time_at_which_a_wave_reaches_the_edge(method, level, t_end):
    _, note = noted(FREE, "exp(-x^2/2)", t_end=t_end, grid=Grid(256, 20), **method)
    before, after = map(float, re.search(r"t = (\S+) and (\S+),.*wider box", note).groups())
    assert 2 * abs(packet(10, before, 0)) < 2 * level < 4 * abs(packet(9.9, after, 0))
    assert noted(FREE, "exp(-x^2/2)", t_end=t_end, grid=Grid(1024, 160), **method)[1] == ""


@pytest.mark.parametrize("method", METHODS)
def test_a_pulse_that_has_gone_all_the_way_round(method):
    assert "wraps round" in noted(FREE, "exp(-x^2/2 + 20i*x)", grid=Grid(256, 20), **method)[1]


@pytest.mark.parametrize("scheme", ["lri", "lie", "strang", "exponential"])
def test_rough_data_and_periodic_waves_are_silent(scheme):
    grid = Grid(2048)
    for p in (1, 2):
        for theta in (1.5, 2, 3, 5):
            assert (
                noted(PowerNLS(1, p), lownls.rough_data(grid, theta), scheme, 1, 1 / 512)[1] == ""
            )
    assert noted(lownls.SquareNLS(), lownls.noise_data(grid), scheme, 1, 1 / 512)[1] == ""
    for wave in ("sin(x)", "cos(x/2)^2", "exp(3i*x)/2", "0", "1 + cos(x)/10"):
        assert noted(PowerNLS(), wave, scheme, 1, 1 / 2048, grid=Grid(32))[1] == ""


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
def test_only_what_the_equation_keeps_is_watched(equation):
    assert noted(equation, "exp(-x^2/2)", tau=1e-3, grid=Grid(128, 30))[1] == ""


def test_a_potential_that_is_singular_at_a_wall():
    grid = Grid(513, domain=(0, 40), boundary="dirichlet")
    equation = PowerNLS(0, dispersion=0.5, potential="-1/x")
    solution, note = noted(equation, "x*exp(-x)", "strang", 1, 1e-3, grid=grid)
    assert note == ""
    assert sobolev_norm(solution.u - grid.x * np.exp(0.5j - grid.x), grid=grid) < 3e-3


def test_a_note_survives_a_checkpoint(tmp_path, monkeypatch):
    # The pulse passes the edge before the run is stopped, and is back in the middle at its end.
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    arguments, grid = (FREE, "exp(-x^2/2 + 20i*x)", "strang", 1, 1e-3), Grid(256, 20)

    def stop(taken, total):
        if taken > 0.8 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(*arguments, grid=grid, checkpoints=tmp_path, progress=stop)
    seen = []
    _, note = noted(
        *arguments, grid=grid, checkpoints=tmp_path, progress=lambda n, _: seen.append(n)
    )
    assert min(seen) > 800
    assert "wraps round" in note
    assert note == noted(*arguments, grid=grid)[1]


@pytest.mark.parametrize("scheme", ["lri", "strang"])
@pytest.mark.parametrize("shape", [(24, 40), (128, 256)])
def test_the_signs_against_plain_numpy(shape, scheme):
    grid, runner, equation = Grid(shape), Runner(), PowerNLS(potential="cos(x)")
    problem = pose(discretise(equation, grid), lownls.rough_data(grid, 1), 0.01)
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
    assert "--rtol" in noted(equation, u0, t_end=500, tolerance=1e-4, grid=grid)[1]
    for tolerance in (None, 0, 1e-11):
        solution, note = noted(equation, u0, t_end=500, rtol=1e-5, tolerance=tolerance, grid=grid)
        allowed = 1e-5 * sobolev_norm(u0, grid=grid) + (tolerance or 0)
        assert note == ""
        assert sobolev_norm(solution.u - u0 * np.exp(5j), grid=grid) <= allowed


def test_the_estimate_beside_a_high_wall():
    grid, equation = Grid(128, 16), PowerNLS(0, dispersion=0.5, potential="2000*(abs(x) >= 4)")
    solution, note = noted(equation, "exp(-x^2 + 3i*x)", t_end=1.5, tolerance=5e-3, grid=grid)
    fine = solve(equation, "exp(-x^2 + 3i*x)", "strang", 1.5, 2e-5, grid=Grid(2048, 16)).u
    assert 1 / 3 < solution.grid_error / sobolev_norm(solution.u - fine[15::16], grid=grid) < 3
    assert "blow up" not in note


def test_no_estimate_exceeds_what_the_norms_allow():
    grid = Grid(96, 60)
    solution, _ = noted(PowerNLS(-2), "2*sech(x)", t_end=2, tolerance=1e-2, grid=grid)
    assert 1 < solution.grid_error <= 2.02 * math.sqrt(8)
    with pytest.raises(ToleranceError) as caught:
        solve(PowerNLS(-2), "3*sech(x)", t_end=5, tolerance=1e-6, grid=Grid(512, 40), budget=16)
    assert caught.value.estimate <= 2.001 * math.sqrt(18)


def steps_until_refused(match, *arguments, **options):
    seen = [0]
    with pytest.raises(ToleranceError, match=match) as caught:
        solve(*arguments, **options, progress=lambda taken, _: seen.append(taken))
    return seen[-1], caught.value


def test_an_instability_is_named_with_the_time_that_can_be_reached():
    problem = PowerNLS(-2), "1 + 1e-3*cos(x) + 1e-3i*sin(x/2)"
    options = {"tolerance": 1e-6, "grid": Grid(128, 4 * np.pi)}
    steps, error = steps_until_refused("amplifies every error", *problem, t_end=20, **options)
    assert steps < 2**22 / 10
    assert 10 < error.t < 20
    assert f"up to t = {error.t:.4g};" in str(error)
    assert solve(*problem, t_end=error.t, **options).error_estimate <= 1e-6


def test_a_grid_that_loses_the_solution_is_named_before_the_steps_are_refined():
    problem, options = (
        (PowerNLS(-1, 2), "1.6*exp(-x^2)"),
        {"tolerance": 1e-6, "grid": Grid(512, 20)},
    )
    steps, error = steps_until_refused("loses the solution.*blow up", *problem, t_end=2, **options)
    assert steps < 50_000
    assert 0.2 < error.t < 0.29
    assert solve(*problem, t_end=error.t, **options).grid_error <= 2e-6


@pytest.mark.parametrize("scheme", [None, "strang", "lri"])
@pytest.mark.parametrize("tolerance", [1e-20, 1e-15, 3e-14])
def test_a_tolerance_below_round_off(scheme, tolerance):
    options = {"tolerance": tolerance, "grid": Grid(256, 60)}
    steps, error = steps_until_refused("round-off", PowerNLS(-2), "sech(x)", scheme, **options)
    assert steps < 10_000
    assert "budget" not in str(error)


@pytest.mark.filterwarnings("always::lownls.AccuracyWarning")
def test_the_command_takes_rtol_and_prints_a_note_as_one_line(cli, tmp_path):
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


def test_the_time_of_an_instability_is_not_that_of_the_finest_steps():
    """Their round-off misses the tolerance from t = 7.4 on, and fewer steps get beyond t = 11."""
    problem = PowerNLS(-2), "1 + 1e-3*cos(x) + 1e-3i*sin(x/2)"
    options = {"tolerance": 1e-8, "grid": Grid(128, 4 * np.pi)}
    _, error = steps_until_refused("amplifies every error", *problem, t_end=20, **options)
    assert error.t > 10
    assert noted(*problem, t_end=error.t, **options)[0].error_estimate <= 1e-8


@pytest.mark.parametrize("method", [{"scheme": "strang", "tau": 1e-3}, {"rtol": 1e-2}])
@pytest.mark.parametrize(
    ("name", "term"),
    [
        ("source", "20*cos(128*x) * exp(-((t - 0.3)/0.03)^2)"),
        ("potential", lambda x, t: 20 * np.cos(128 * x) * np.exp(-(((t - 0.75) / 0.03) ** 2))),
    ],
)
def test_a_lattice_off_the_grid_that_flashes_up(method, name, term):
    equation = PowerNLS(0, dispersion=0.01, **{name: term})
    _, note = noted(equation, "1 + 0*x", grid=Grid(64), **method)
    assert f"does not resolve the {name}" in note
    assert noted(equation, "1 + 0*x", grid=named_grid(note, 2 * np.pi), **method)[1] == ""


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("u0", ["1 + cos(x)", "sin(x)^2", "exp(1i*x) + exp(2i*x)"])
def test_a_periodic_wave_with_a_node_at_the_edge_is_silent(method, u0):
    assert noted(PowerNLS(1), u0, t_end=0.3, grid=Grid(4096), **method)[1] == ""


def test_a_pulse_that_begins_near_the_edge_is_seen_to_reach_it():
    _, note = noted(FREE, "exp(-(x - 6)^2/2)", "strang", 2, 1e-2, grid=Grid(256, 20))
    assert "reaches the edge" in note


@pytest.mark.parametrize("method", METHODS)
def test_a_wave_that_a_source_builds_from_nothing_reaches_the_edge(method):
    equation = PowerNLS(0, source="exp(-x^2)")
    assert "the edge" in noted(equation, "0*x", t_end=4, grid=Grid(128, 20), **method)[1]
    assert noted(equation, "0*x", t_end=4, grid=Grid(1024, 160), **method)[1] == ""


def test_a_wave_reaches_the_edge_over_many_short_runs():
    solution, notes = solve(FREE, "exp(-x^2/2)", "strang", 0.25, 0.05, grid=Grid(256, 20)), []
    for t_end in np.arange(0.5, 5, 0.25):
        solution, note = noted(FREE, solution, t_end=t_end)
        notes.append(note)
    assert sum("reaches the edge" in note for note in notes) == 1


def test_round_off_between_two_grids_is_not_called_roughness():
    problem = pose(discretise(PowerNLS(1), Grid(64), False), "1 + cos(x)/2", 20)
    assert "round-off" in grid_advice(problem, GridError(2e-11, 2e-11), None, 1e-11)
    assert "be rough" in grid_advice(problem, GridError(2e-5, 2e-5), None, 1e-11)
