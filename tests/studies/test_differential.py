"""Random studies against loops over `solve`, across grids, schemes, norms and directions."""

import numpy as np
import pytest

import lownls
from lownls import Grid, PowerNLS, run_study, solve

REFERENCE_STEPS = 409


def size(u, grid, norm):
    return abs(u).max() if norm == "max" else lownls.sobolev_norm(u, norm, grid=grid)


@pytest.mark.parametrize("case", range(10))
def test_a_study_is_a_loop_over_solve(case):
    generator = np.random.default_rng(case)

    def pick(*choices):
        return choices[generator.integers(len(choices))]

    points, boundary = pick([24], [17], [8, 10]), pick("periodic", "dirichlet", "neumann")
    scheme, dealias = pick("lri", "strang", "exponential-two-step"), pick(False, False, True)
    t_end, taus, norms = pick(0.3, -0.3), [0.025, pick(0.04, 0.1)], [pick(0, 1.5), "max"]
    equation, grid = PowerNLS(pick(1, -2)), Grid(points, boundary=boundary)
    keys = {"equation": equation, "points": points, "boundary": boundary, "dealias": dealias}
    keys |= {"initial": {"kind": "rough", "theta": 4}, "seed": list(range(pick(2, 17)))}
    keys |= {"schemes": scheme, "tau": taus, "t_end": t_end}
    errors = run_study(
        **keys,
        sweep={"norm": norms},
        error_over_time="max",
        reference={"scheme": "lawson4", "steps": REFERENCE_STEPS},
    )
    observables = {"size": {"norm": norms[0]}, "energy": "energy"}
    observed = run_study(**keys, kind="observables", observables=observables)

    seed = keys["seed"][-1]
    u0 = lownls.rough_data(grid, 4, seed)
    for tau in taus:
        times = np.append(np.arange(0, 0.3 - 1e-9, tau), 0.3) * np.sign(t_end)
        options = {"grid": grid, "snapshots": times, "dealias": dealias}
        run = solve(equation, u0, scheme, t_end, tau, **options)
        exact = solve(equation, u0, "lawson4", t_end, 0.3 / REFERENCE_STEPS, **options).snapshots
        wanted = [max(size(gap, grid, norm) for gap in run.snapshots - exact) for norm in norms]
        found = errors[(errors["seed"] == seed) & (errors["tau"] == tau)]
        np.testing.assert_allclose(found["error"], wanted, rtol=1e-7)
        found = observed[(observed["seed"] == seed) & (observed["tau"] == tau)]
        wanted = np.transpose([size(run.snapshots, grid, norms[0]), run.energy])
        np.testing.assert_allclose(found["value"], wanted.ravel(), rtol=1e-9)
