"""Every argument of the public interface either works or raises ValueError, whatever its type."""

import contextlib
import inspect

import numpy as np
import pytest

import lownls
from lownls import notation

GRID, CUBIC = lownls.Grid(8), lownls.PowerNLS()
U = lownls.smooth_data(GRID)
WRONG = [
    *(None, "no", b"x", True, -1, float("nan"), 1j, 10**400, object(), lambda: 0),
    *([], [None], ["a"], {1}, {"a": 1}, np.ones((2, 3)), np.array(["a", "b"])),
]
RUN = {"equation": CUBIC, "u0": U, "scheme": "strang", "t_end": 0.02}
CALLS = [
    (lownls.Grid, {"points": 8}),
    (lownls.PowerNLS, {}),
    (lownls.SquareNLS, {}),
    (lownls.AbsSquareNLS, {}),
    (lownls.DensityNLS, {"g": "rho"}),
    (lownls.Semilinear, {"f": "u^2"}),
    (CUBIC.f, {"u": U}),
    (lownls.energy, {"equation": CUBIC, "u": U}),
    (lownls.mass, {"u": U}),
    (lownls.sobolev_norm, {"u": U}),
    (lownls.noise_data, {"grid": GRID}),
    (lownls.rough_data, {"grid": GRID, "theta": 2}),
    (lownls.smooth_data, {"grid": GRID}),
    (lownls.read_data, {"path": "u.npy"}),
    (lownls.Solution.load, {}),
    (lownls.solve, RUN | {"tau": 0.01}),
    (lownls.solve, RUN | {"rtol": 0.1}),
    (lownls.ground_state, {"equation": CUBIC, "grid": GRID, "mass": 1}),
    (lownls.fit_orders, {"errors": None}),
    (lownls.average_over_seeds, {}),
    (lownls.scheme, {"order": 1}),
    (notation.splitting, {"linear": [1], "nonlinear": [1]}),
    (notation.fixed_point, {"update": abs, "guess": U}),
    (notation.free_flow, {}),
    (notation.phi1, {}),
]


@pytest.mark.filterwarnings("ignore::lownls.AccuracyWarning")
@pytest.mark.parametrize(("function", "good"), CALLS, ids=[f.__name__ for f, _ in CALLS])
def test_no_argument_raises_anything_but_value_error(function, good, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("u.npy", U)
    for name in inspect.signature(function).parameters:
        for value in WRONG:
            with contextlib.suppress(ValueError):
                function(**good | {name: value})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"scheme": ["strang"]}, "scheme must be a name or a function"),
        ({"scheme": lambda u, tau: u}, r"must be a function step\(u, tau, grid, equation\)"),
        ({"progress": lambda taken: None}, r"progress\(taken, total\)"),
        ({"dealias": "no"}, "dealias must be True or False"),
    ],
)
def test_solve_names_the_wrong_argument(keywords, message):
    with pytest.raises(ValueError, match=message):
        lownls.solve(**RUN | keywords, tau=0.01)


@pytest.mark.filterwarnings("ignore::lownls.AccuracyWarning")
@pytest.mark.parametrize("collection", [set, iter, np.array])
def test_breakpoints_may_be_any_collection_of_times(collection):
    expected = lownls.solve(**RUN, rtol=0.1, breakpoints=[0.007])
    found = lownls.solve(**RUN, rtol=0.1, breakpoints=collection([0.007]))
    assert found.schedule == expected.schedule != lownls.solve(**RUN, rtol=0.1).schedule


def test_an_auxiliary_field_with_other_arguments_is_refused():
    with pytest.raises(ValueError, match=r"auxiliary must be a function of \(u, equation\)"):
        lownls.scheme(order=1, auxiliary=lambda u: u)
