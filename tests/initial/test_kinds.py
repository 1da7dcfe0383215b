"""Each kind of initial data and of potential, and the public functions that make data."""

import pickle
import subprocess
import sys
import threading

import netCDF4
import numpy as np
import pytest

import lownls
from lownls import AccuracyWarning, Grid
from lownls.config.cases import cases_of
from lownls.config.problems import problem_of
from lownls.config.study_schema import Study
from lownls.initial import from_file

GRID = Grid(32, 20)
X = GRID.x
STUDY = {"length": 20, "schemes": ["strang"], "tau": [0.05, 0.025], "t_end": 0.1}


def case(**keys):
    return cases_of("s", Study(**STUDY | keys))[0]


@pytest.mark.parametrize(
    ("initial", "expected"),
    [
        ("smooth", lambda x: np.sin(np.pi * x / 5) / np.sqrt(10)),
        ({"kind": "soliton", "a": 2}, lambda x: 2 / np.cosh(2 * x)),
        ({"kind": "plane-wave", "amplitude": 3, "mode": 2}, lambda x: 3 * np.exp(0.2j * np.pi * x)),
        ({"kind": "step", "amplitude": 2, "width": 3}, lambda x: 2.0 * (abs(x) < 1.5)),
        ("exp(-x^2)", lambda x: np.exp(-(x**2))),
        (np.cos, np.cos),
    ],
    ids=["smooth", "soliton", "plane wave", "step", "formula", "function"],
)
def test_a_shape_is_one_function_on_all_grids(initial, expected):
    problem = problem_of(case(initial=initial, points=32, equation={"mu": -2}).problem_spec)
    np.testing.assert_allclose(problem.u0, expected(X), atol=1e-14)
    fine = GRID.refined(2)
    np.testing.assert_allclose(problem.data_on(fine), expected(fine.x), atol=1e-14)


def test_random_data_are_those_of_the_functions_and_belong_to_their_grid():
    for initial, expected in (
        ("noise", lownls.noise_data(GRID, 3)),
        ({"kind": "rough", "theta": 2}, lownls.rough_data(GRID, 2, 3)),
    ):
        problem = problem_of(case(initial=initial, points=32, seed=3).problem_spec)
        assert (problem.u0.tolist(), problem.data_on) == (expected.tolist(), None)


@pytest.mark.parametrize(
    ("function", "arguments", "keywords", "cause"),
    [
        (lownls.rough_data, (256, 2), {}, "grid must be a Grid"),
        (lownls.noise_data, ((8, 8),), {}, "grid must be a Grid"),
        (lownls.smooth_data, (X,), {}, "grid must be a Grid"),
        (lownls.rough_data, (GRID, "2"), {}, "theta"),
        (lownls.rough_data, (GRID, [1, 2]), {}, "theta"),
        (lownls.rough_data, (GRID, 2, 1.5), {}, "seed"),
        (lownls.noise_data, (GRID, None), {}, "seed"),
        (lownls.rough_data, (GRID, 2), {"keep_mean": "no"}, "keep_mean"),
        (lownls.rough_data, (Grid(9, boundary="dirichlet"), 2), {"keep_mean": True}, "keep_mean"),
    ],
)
def test_a_bad_argument_is_a_value_error(function, arguments, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        function(*arguments, **keywords)


def test_data_without_a_file_need_no_reader():
    code = (
        "import sys, lownls.initial.rough, lownls.initial.shapes, lownls.initial.potentials;"
        "sys.exit('lownls.io' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_study_reads_each_file_once_and_before_its_threads_start(tmp_path, monkeypatch):
    for name, values in (("u", np.exp(-(X**2) / 8)), ("V", np.cos(np.pi * X / 10))):
        with netCDF4.Dataset(tmp_path / f"{name}.nc", "w") as file:
            file.createDimension("x", 32)
            file.createVariable("x", "f8", ["x"])[:] = X
            file.createVariable(name, "f8", ["x"])[:] = values
    reads, read_field = [], from_file.read_field

    def noted(path, *more):
        reads.append((str(path)[-4:], threading.current_thread()))
        return read_field(path, *more)

    monkeypatch.setattr(from_file, "read_field", noted)
    equation = {"mu": [1, 2, 3], "potential": str(tmp_path / "V.nc")}
    table = lownls.run_study(**STUDY, initial=str(tmp_path / "u.nc"), equation=equation, cores=4)
    assert len(table) == 6
    assert reads == [(name, threading.current_thread()) for name in ("u.nc", "V.nc")]


def test_a_file_is_read_again_after_an_edit_and_does_not_travel_with_a_job(tmp_path):
    for height in (1, 2):
        np.save(path := tmp_path / "u.npy", np.full(4096, height))
        spec = case(initial=str(path)).problem_spec
        assert len(sent := pickle.dumps(spec)) < 4096
        assert set(problem_of(pickle.loads(sent)).u0) == {height}


@pytest.mark.parametrize(
    "keys",
    [
        {"equation": {"potential": "x^2"}},
        {"equation": {"potential": np.cos}},
        {"equation": {"source": "exp(-x^2)*t"}},
    ],
)
def test_values_without_coordinates_say_where_they_meet_a_formula(keys, tmp_path):
    np.save(path := tmp_path / "u.npy", np.exp(-(X**2) / 8))
    with pytest.warns(AccuracyWarning, match=r"taken at x = -9\.375.*`domain: \[-10, 10\]`"):
        case(initial=str(path), **keys)
    with pytest.warns(AccuracyWarning, match=r"taken at x = -9\.375"):
        case(initial=np.load(path), **keys)
    case(initial=np.load(path), domain=[-10, 10], length=None, **keys)


def test_solve_says_where_an_array_lies_and_its_advice_gives_the_right_solution():
    """After half a period in the trap, a displaced Gaussian is mirrored and turned by -i."""
    x = np.linspace(-10, 10, 64, endpoint=False)
    u0, trap = np.exp(-((x - 1) ** 2) / 2), lownls.PowerNLS(0, dispersion=0.5, potential="x^2/2")
    run = {"scheme": "strang", "t_end": np.pi, "tau": 1e-3}
    with pytest.warns(AccuracyWarning, match=r"-9\.6875.*`grid=Grid\(64, domain=\(-10, 10\)\)`"):
        lownls.solve(trap, u0, length=20, **run)
    placed = lownls.solve(trap, u0, grid=Grid(64, domain=(-10, 10)), **run)
    assert abs(placed.u + 1j * np.exp(-((x + 1) ** 2) / 2)).max() < 1e-5
    lownls.solve(trap, u0, length=20, check=False, **run)
    lownls.solve(trap.changed(potential="t"), u0, length=20, **run | {"t_end": 0.1})


@pytest.mark.filterwarnings("default::lownls.AccuracyWarning")
def test_the_command_names_the_domain_only_where_it_matters(cli, tmp_path):
    np.save(bare := tmp_path / "u.npy", u := np.exp(-(X**2) / 8))
    np.savez(placed := tmp_path / "u.npz", x=X, u=u)
    np.save(potential := tmp_path / "V.npy", X**2)

    def printed(initial, *more):
        rest = ["--length", 20, "--t-end", 0, "--tau", 1, "--out", tmp_path / "v.npz"]
        status, text = cli("solve", "--initial", initial, *rest, *more)
        assert status == 0
        return text

    assert "`--domain=-10,10` puts the first at -10" in printed(bare, "--potential", "x^2")
    assert "taken at x = -9.375" in printed("cos(x)", "--points", 32, "--potential", potential)
    assert "taken at" not in printed(bare, "--potential", "x^2", "--domain=-10,10")
    assert "taken at" not in printed(bare, "--potential", "1 + t")
    assert "taken at" not in printed(placed, "--potential", "x^2")
