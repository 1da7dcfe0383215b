"""`initial: {kind: ground-state}`."""

import numpy as np
import pytest
from conftest import warns

import lownls
from lownls import DensityNLS, Grid, PowerNLS
from lownls.config.cases import cases_of
from lownls.config.problems import problem_of
from lownls.config.study_schema import Study
from lownls.ground_states import solver
from lownls.initial import ground_state
from lownls.space.resampling import resampled

SHARED = {"length": 16, "schemes": ["strang"], "tau": [0.02, 0.01], "t_end": 0.2}
TRAP = {"mu": 10, "p": 2, "dispersion": 0.5, "potential": "x^2"}
STATE = {"kind": "ground-state", "mass": 1}


@pytest.fixture
def searches(monkeypatch):
    grids, find = [], solver.find
    ground_state._result_of.cache_clear()

    def noted(problem, *wanted):
        grids.append(problem.grid.shape)
        return find(problem, *wanted)

    monkeypatch.setattr(solver, "find", noted)
    return grids


def problems(**keys):
    return [problem_of(case.problem_spec) for case in cases_of("s", Study(**SHARED | keys))]


@pytest.mark.parametrize(
    ("own", "equation"),
    [
        ({}, PowerNLS(**TRAP)),
        ({"potential": "x^2/2"}, PowerNLS(**TRAP | {"potential": "x^2/2"})),
        ({"mu": -4, "p": 1, "potential": 0}, PowerNLS(-4, dispersion=0.5)),
        ({"mu": -4, "p": 1, "potential": None}, PowerNLS(-4, dispersion=0.5)),
        (
            {"kind": "density", "g": "rho"},
            DensityNLS("rho", mu=10, dispersion=0.5, potential="x^2"),
        ),
    ],
)
def test_its_equation_is_the_studys_but_for_its_keys_of_kind(own, equation):
    (problem,) = problems(equation=TRAP, initial=STATE | {"equation": own}, points=128)
    assert problem.equation == PowerNLS(**TRAP)
    assert np.allclose(problem.u0, lownls.ground_state(equation, Grid(128, 16), mass=1).u)


def test_a_driven_study_starts_from_the_state_without_the_drive():
    driven = TRAP | {"potential": "(x - sin(t))^2", "source": "exp(-x^2)"}
    own = {"potential": "x^2", "source": None}
    (problem,) = problems(equation=driven, initial=STATE | {"equation": own}, points=128)
    assert np.allclose(problem.u0, lownls.ground_state(PowerNLS(**TRAP), problem.grid, mass=1).u)


def test_it_follows_a_sweep_over_mu():
    initial = {"kind": "ground-state", "chemical_potential": -9}
    found = problems(initial=initial, points=256, sweep={"mu": [-2, -18]})
    assert [np.abs(problem.u0).max() for problem in found] == pytest.approx([3, 1])


def test_it_is_one_function_on_all_grids_and_found_once(searches):
    with warns("grid"):
        coarse, fine = problems(equation=TRAP, initial=STATE, sweep={"points": [24, 64]})
    assert np.allclose(coarse.u0, resampled(fine.u0, fine.grid, coarse.grid), atol=1e-14, rtol=0)
    assert np.allclose(fine.on(Grid(128, 16)).u0[1::2], fine.u0, atol=1e-14, rtol=0)
    assert searches == [(64,)]


def test_a_released_state_converges_with_the_order_of_the_scheme(searches):
    initial = STATE | {"equation": {"potential": "x^2/2"}}
    errors = lownls.run_study(**SHARED, equation=TRAP, initial=initial, points=96)["error"]
    assert errors.max() / errors.min() == pytest.approx(4, rel=0.05)
    assert searches == [(96,)]


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ({"kind": "ground-state"}, "either the key"),
        (STATE | {"chemical_potential": 3}, "either the key"),
        (STATE | {"equation": {"mu": [1, 2]}}, "one value of mu"),
        (STATE | {"equation": {"nu": 1}}, "did you mean 'mu'|choose from"),
        (STATE | {"equation": {"mu": -10}}, "critical mass"),
        ({"kind": "smooth", "mass": 1}, "no meaning"),
    ],
)
def test_refusals(initial, message):
    with pytest.raises(ValueError, match=message):
        lownls.run_study(**SHARED, equation=TRAP, initial=initial, points=64)
