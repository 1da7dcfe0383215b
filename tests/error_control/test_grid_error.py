"""The error of the grid: in `solve`, and in studies."""

import warnings

import numpy as np
import pandas as pd
import pytest

import lownls
from benchmarks.known import known_cases
from benchmarks.scoring import score
from lownls import AccuracyWarning, Grid, PowerNLS, run_study, solve
from lownls.stepping.runner import Runner

QUICK = [known for known in known_cases() if known.grid.size <= 256][::3]
SOLITON = {"equation": {"mu": -2}, "length": 60, "initial": "sech(x)", "schemes": "strang"}


def two_soliton(x, t):
    above = 4 * np.exp(1j * t) * (np.cosh(3 * x) + 3 * np.exp(8j * t) * np.cosh(x))
    return above / (np.cosh(4 * x) + 4 * np.cosh(2 * x) + 3 * np.cos(8 * t))


def padded_error(u, exact, length):
    """In plain NumPy, for the usual grids. `exact` has a multiple of the points of `u`."""
    n, m = len(u), len(exact)
    k = np.arange(n) - (n - 1) // 2
    modes = np.fft.fft(np.roll(exact, 1)) / m
    modes[k] -= np.fft.fft(np.roll(u, 1))[k] / n
    return np.sqrt(length) * np.linalg.norm(modes)


@pytest.mark.parametrize("known", QUICK, ids=lambda known: known.name)
def test_the_error_is_within_twice_the_tolerance_or_warned_of(known):
    found = score(known)
    assert found.is_warned or found.ratio <= 2
    assert not found.is_warned or found.ratio > 0.1


@pytest.mark.parametrize(("points", "true", "enough"), [(256, 0.39, 1024), (512, 1.5e-4, 1024)])
def test_a_coarse_grid_is_measured_and_a_better_one_named(points, true, enough):
    grid = Grid(points, 60)
    with pytest.warns(AccuracyWarning, match=f"try {enough} points"):
        solution = solve(PowerNLS(-2), two_soliton(grid.x, 0), t_end=1, tolerance=1e-6, grid=grid)
    assert solution.grid_error == pytest.approx(true, rel=0.2)


def test_refine_meets_the_tolerance_without_a_warning(tmp_path):
    equation, grid = PowerNLS(-2, potential=np.zeros(64)), Grid(64, 60)
    with warnings.catch_warnings(action="error"):
        solution = solve(equation, "2*sech(x)", t_end=1, tolerance=1e-5, grid=grid, refine=True)
    assert solution.grid == Grid(1024, 60)
    assert solution.error_estimate + solution.grid_error <= 1e-5
    assert padded_error(solution.u, two_soliton(Grid(4096, 60).x, 1), 60) <= 1e-5
    solution.save(tmp_path / "u.npz")
    assert lownls.Solution.load(tmp_path / "u.npz").grid_error == solution.grid_error


def test_refine_says_how_long_a_blow_up_can_be_trusted():
    # The pseudo-conformal image of the quintic ground state blows up at t = 1.
    u0, grid = "3^0.25 * sqrt(sech(2*x)) * exp(-i*x^2/4)", Grid(256, 40)
    with pytest.raises(lownls.ToleranceError, match=r"blow up.*trusted up to t = 0\.9") as caught:
        solve(PowerNLS(-1, 2), u0, t_end=1.5, tolerance=1e-3, grid=grid, refine=True, budget=2**19)
    assert 0.9 <= caught.value.t < 1


def test_refine_says_that_data_lie_outside_the_space():
    with pytest.raises(lownls.ToleranceError, match=r"too rough for this norm.*up to t = 0,"):
        solve(PowerNLS(), "abs(x) < 1", tolerance=1e-2, norm=1, grid=Grid(64), refine=True)


@pytest.mark.tolerates("step")
def test_the_command_warns_of_a_drifting_mass_and_shows_the_drift(cli, tmp_path):
    options = "--initial 5*sech(x) --points 256 --length 40 --mu -2 --t-end 0.3 --tau 0.1"
    status, printed = cli("solve", *options.split(), "--out", tmp_path / "u.npz")
    masses = lownls.Solution.load(tmp_path / "u.npz").mass
    assert (
        status,
        f"drift of the mass {masses[-1] / masses[0] - 1:.2g}, of the energy" in printed,
    ) == (0, True)
    with pytest.warns(AccuracyWarning) as caught:
        solve(PowerNLS(-2), "5*sech(x)", t_end=0.3, tau=0.1, grid=Grid(256, 40))
    assert caught[0].message.kind == "step"


@pytest.mark.parametrize("tau", [None, 0.001, "h^2 / 10"])
@pytest.mark.parametrize("reference", ["auto", {"exact": "sech(x) * exp(i*t)"}])
@pytest.mark.tolerates("grid")
def test_error_against_the_grid(tau, reference):
    table = run_study(**SOLITON, kind="space", grids=[64, 128, 96], tau=tau, reference=reference)
    assert list(table)[:9] == [
        "study",
        "scheme",
        "seed",
        "points",
        "h",
        "tau",
        "error",
        "reference_error",
        "status",
    ]
    assert table["h"].tolist() == [60 / 64, 60 / 96, 60 / 128]
    exact = np.exp(1j) / np.cosh(Grid(1536, 60).x)
    for row in table.itertuples():
        assert row.tau == pytest.approx(row.h**2 / 10 if isinstance(tau, str) else tau or row.tau)
        u = solve(PowerNLS(-2), "sech(x)", "strang", 1, row.tau, grid=Grid(int(row.points), 60)).u
        assert abs(row.error - padded_error(u, exact, 60)) <= row.reference_error + 1e-9
        assert row.reference_error <= 0.1 * row.error


@pytest.mark.tolerates("grid")
def test_the_reference_error_includes_its_own_grid():
    keys = {**SOLITON, "points": 64, "tau": 0.01, "reference": {"points": 96}}
    fine = solve(PowerNLS(-2), "sech(x)", "splitting4", 1, 0.001, grid=Grid(96, 60)).u
    true = padded_error(fine, np.exp(1j) / np.cosh(Grid(1536, 60).x), 60)
    assert true <= 1.05 * run_study(**keys)["reference_error"].item() <= 2 * true


@pytest.mark.parametrize("formula", ["sech(x) * exp(-i*t)", "2 * sech(x) * exp(i*t)"])
def test_a_formula_that_solves_something_else_is_refused(formula):
    with pytest.raises(ValueError, match="does not solve the problem"):
        run_study(**SOLITON, points=256, tau=0.1, reference={"exact": formula})


def test_rough_data_are_one_function_on_all_grids():
    keys = {"kind": "space", "grids": [32, 64, 128, 256], "schemes": "strang", "tau": 0.5}
    keys |= {"equation": {"mu": 0}, "initial": {"kind": "rough", "theta": 2.5}}
    assert lownls.fit_orders(run_study(**keys))["order"].item() == pytest.approx(2, abs=0.15)
    with pytest.raises(ValueError, match="use `noise: nested`"):
        run_study(**keys, noise="grid")


def test_other_norms():
    u, k = 2 * np.exp(1.5j * Grid(16, 4 * np.pi).x), 1.5
    weights = {"bessel": 1 + k**2, "max": k**2, "sum": np.sqrt(1 + k**4), "homogeneous": k**2}
    for weight, factor in weights.items():
        size = lownls.sobolev_norm(u, 2, 4 * np.pi, weight=weight, scale="mean")
        assert size == pytest.approx(2 * factor)
    x, reference = (grid := Grid(100, 60)).x, {"exact": "sech(x) * exp(i*t)", "points": 1024}
    u = solve(PowerNLS(-2), "sech(x)", "strang", 1, 0.1, grid=grid).u
    table = run_study(**SOLITON, points=100, tau=0.1, norm="max", reference=reference)
    assert table["error"].item() == pytest.approx(abs(u - np.exp(1j) / np.cosh(x)).max(), rel=1e-9)


@pytest.mark.parametrize("reference", ["auto", {"points": 512}, {"exact": "sech(x) * exp(i*t)"}])
def test_error_over_time(reference):
    table = run_study(
        **SOLITON, kind="history", points=256, tau=0.1, samples=4, reference=reference
    )
    assert table["t"].tolist() == [0.25, 0.5, 0.75, 1]
    for row in table.itertuples():
        u = solve(PowerNLS(-2), "sech(x)", "strang", row.t, 0.1, grid=(grid := Grid(256, 60))).u
        true = lownls.sobolev_norm(u - np.exp(1j * row.t) / np.cosh(grid.x), grid=grid)
        assert abs(row.error - true) <= row.reference_error + 1e-8 < 0.05 * true


@pytest.mark.tolerates("step")
def test_the_end_time_follows_mu():
    keys = {"initial": "smooth", "points": 16, "tau": 0.1, "schemes": "lri"}
    table = run_study(**keys, equation={"mu": [1, 0.25]}, t_end="1/mu")
    assert table["t_end"].tolist() == [1, 4]
    assert table["error"][1] == run_study(**keys, equation={"mu": 0.25}, t_end=4)["error"].item()
    assert run_study(**keys, sweep={"t_end": [1, 2]})["study"][1] == "study t_end=2"


def test_rates_in_tables_and_in_the_report(tmp_path, cli):
    (tmp_path / "study.yaml").write_text(
        """
        equation: {mu: -2}
        length: 60
        initial: sech(x)
        schemes: strang
        studies:
          grids: {kind: space, grids: [64, 128], tau: h^2 / 10, norm: max}
          steps: {points: 256, tau: [1/32, 1/16], reference: {points: 512}}
          times: {kind: history, points: 128, tau: 0.1, samples: 3}
        """
    )
    assert cli("run", tmp_path / "study.yaml", "--out", tmp_path)[0] == 0
    rates, space = (pd.read_csv(tmp_path / f"results/{name}.csv") for name in ("rates", "space"))
    slope = np.log2(space["error"][0] / space["error"][1])
    assert rates["rate"].dropna().tolist() == [pytest.approx(slope), pytest.approx(2, abs=0.05)]
    assert pd.read_csv(tmp_path / "results/orders.csv")["order"][0] == pytest.approx(slope)
    row = ("128", f"{space['error'][1]:.2e}", f"{slope:.2f}")
    digits, exponent = row[1].split("e")
    typeset = rf"$128$ & ${digits}\times10^{{{int(exponent)}}}$ & ${row[2]}$"
    assert typeset in (tmp_path / "results/rates.tex").read_text()
    assert "<td>".join(row) in (tmp_path / "results/report.html").read_text()
    assert cli("verify", tmp_path, "--against", tmp_path)[0] == 0


@pytest.mark.parametrize("shape", [(96,), (64, 64)])
def test_the_kink_of_a_trap_at_the_edge_of_the_domain_is_no_error(shape):
    r2 = "(x^2 + y^2)" if len(shape) == 2 else "x^2"
    with warnings.catch_warnings(action="error"):
        found = solve(
            PowerNLS(0, potential=r2), f"exp(-{r2}/2)", tolerance=1e-8, grid=Grid(shape, 20)
        )
    assert found.grid_error < 1e-9


@pytest.fixture
def shapes_run(monkeypatch):
    shapes, run = set(), Runner.run

    def recorded(self, problem, *arguments, **options):
        shapes.add(problem.grid.shape)
        return run(self, problem, *arguments, **options)

    monkeypatch.setattr(Runner, "run", recorded)
    return shapes


def test_a_well_resolved_grid_needs_no_finer_one(shapes_run):
    grid = Grid(512, 60)
    found = solve(PowerNLS(-2), "sech(x)", t_end=1, tolerance=1e-6, grid=grid)
    assert shapes_run == {(512,)}
    assert padded_error(found.u, np.exp(1j) / np.cosh(Grid(2048, 60).x), 60) <= 1e-6
    assert 0 < found.grid_error <= 5e-7


@pytest.mark.parametrize("u0", ["cos(12*x)", "1 + exp(16i*x) / 2"])
def test_products_that_skip_the_highest_modes_are_measured(u0):
    with pytest.warns(AccuracyWarning, match="the error of the grid"):
        solve(PowerNLS(0.1), u0, t_end=1, tolerance=1e-5, grid=Grid(48))


@pytest.mark.parametrize(
    ("equation", "u0", "t_end"),
    [
        (PowerNLS(0, potential="-0.1i"), "exp(-x^2)", 1),  # loss may wipe out the traces
        (PowerNLS(0, potential="50*x^2"), "exp(-4*(x - 4)^2)", 1e-3),  # high up in a deep trap
        (PowerNLS(0, potential="sin(2*pi*256*x/L)"), "exp(-x^2)", 1),  # V hides between the points
        (PowerNLS(-2), "1 + 1e-9 * abs(sin(pi*x/L))", 5),  # a kink, and an instability
    ],
)
def test_empty_modes_alone_do_not_verify_the_grid(shapes_run, equation, u0, t_end):
    with warnings.catch_warnings(action="ignore"):
        solve(equation, u0, t_end=t_end, tolerance=1e-8, grid=Grid(256, 20))
    assert (512,) in shapes_run


@pytest.mark.parametrize("norm", [0, 1])
def test_an_unstable_run_on_the_finer_grid_is_no_error_of_the_grid(norm):
    with warnings.catch_warnings(action="error"):
        found = solve(
            PowerNLS(), "1 + .1*cos(x)", t_end=100, tolerance=1e-6, grid=Grid(256), norm=norm
        )
    assert found.grid_error < 1e-6
