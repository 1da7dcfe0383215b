"""The wider equation in `lownls solve`, `check` and `schemes`."""

import numpy as np
import pytest
from conftest import ROOT

from lownls import Grid, PowerNLS, Semilinear, Solution, solve
from lownls.notation import DERIVATIVE

KDV = ROOT / "config/examples/kdv.py"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_formulas_are_stored_and_go_on_with_their_clock(cli):
    keys = {"dispersion": "k^2+k^3/9", "potential": "cos(x-t)-0.1i", "source": "sin(x)*t"}
    options = [word for key, text in keys.items() for word in (f"--{key}", text)]
    first = "--initial cos(x) --points 32 --f conj(u)^2 --tau 0.01 --t-end 0.5 --out u.npz"
    assert "lawson4 on 32 points" in cli("solve", *first.split(), *options)[1]
    assert cli("solve", "--initial", "u.npz", "--t-end", 1, "--out", "u.npz")[0] == 0
    equation = Semilinear("conj(u)^2", **keys)
    stored = Solution.load("u.npz")
    assert (stored.u == solve(equation, "cos(x)", t_end=1, tau=0.01, grid=Grid(32)).u).all()
    assert stored.equation == equation
    later = "--initial u.npz --t-end 2 --equation power --source none --out u.npz"
    assert cli("solve", *later.split())[0] == 0
    assert Solution.load("u.npz").equation == PowerNLS(**{**keys, "source": None})


def test_a_function_is_asked_for_again(cli):
    first = "--initial cos(x) --points 32 --dispersion -k^3 --tau 0.01 --t-end 0.5 --out u.npz"
    assert cli("solve", *first.split(), "--f", KDV)[0] == 0
    later = ["solve", "--initial", "u.npz", "--t-end", 1, "--out", "u.npz"]
    status, printed = cli(*later)
    assert (status, "in the command --f" in printed) == (2, True)
    assert cli(*later, "--f", f"{KDV}:f")[0] == 0
    equation = Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="-k^3")
    expected = solve(equation, "cos(x)", t_end=1, tau=0.01, grid=Grid(32))
    assert (Solution.load("u.npz").u == expected.u).all()


def test_a_source_and_a_potential_from_a_python_file(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\n"
        "def source(x, t): return t * np.cos(x)\n"
        "def potential(x): return np.sin(x)\n"
    )
    options = "--initial cos(x) --points 16 --tau 0.1 --t-end 1 --out u.npz"
    assert cli("solve", *options.split(), "--source", "mine.py", "--potential", "mine.py")[0] == 0
    equation = PowerNLS(potential="sin(x)", source="t*cos(x)")
    expected = solve(equation, "cos(x)", t_end=1, tau=0.1, grid=Grid(16))
    assert np.abs(Solution.load("u.npz").u - expected.u).max() < 1e-13


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--f u^2 --p 2", "the semilinear equation has no p"),
        ("--equation semilinear", "f must be a formula in u"),
        ("--dispersion k^3 --boundary neumann", "not even along x"),
        ("--source s.csv", "--source takes a formula or a .py file"),
        (f"--source {KDV}", "source"),
    ],
)
def test_bad_options(cli, options, message):
    common = "--initial cos(x) --points 16 --tau 0.1 --t-end 1 --out u.npz"
    status, printed = cli("solve", *common.split(), *options.split())
    assert (status, message in printed) == (2, True), printed


def test_the_derived_formulas_are_printed(cli):
    printed = cli("schemes", "--p", 2, "--mu", -2, "--potential", "cos(x)")[1]
    assert "lri:  u⁺ = E[u - iτ(-2 u³ φ₁(z)(ū²) + u φ₁(z/2)V)]" in printed
    assert "B_u = -6 u² ū² + V" in printed
    assert "B_ū = -4 u³ ū" in printed
    assert "- iτ(-2 v³ φ₂(-z)(v̄²) + v φ₂(-z/2)V)" in printed
    assert "lri2: u⁺ = E[u - iτ(0.5 u²)" in cli("schemes", "--f", "u^2")[1]
    printed = cli("schemes", "--f", KDV, "--dispersion", "-k^3")[1]
    assert "lawson4 runs" in printed
    assert "strang" not in printed


def test_check_measures_the_order_and_says_what_it_cannot(cli):
    options = ["check", f"{KDV}:kdv_second", "--f", KDV, "--dispersion", "-k^3"]
    status, printed = cli(*options)
    assert (status, "order on smooth data      2.0" in printed) == (0, True), printed
    assert "The derivatives cannot be measured" in printed
    assert cli(*options, "--plot", "a.png")[0] == 2


@pytest.mark.tolerates("box")
def test_a_ground_state_brings_its_equation(cli):
    options = "--potential x^2 --mu 5 --points 64 --domain -8,8 --mass 1 --out g.npz"
    assert cli("ground-state", *options.split())[0] == 0
    common = "solve --initial g.npz --t-end 1 --rtol 1e-7 --snapshots 2 --out u.npz"
    assert cli(*common.split(), "--plot", "u.gif")[0] == 0
    found = Solution.load("u.npz")
    assert found.equation == PowerNLS(5, potential="x^2")
    assert np.abs(np.abs(found.u) - np.abs(found.snapshots[0])).max() < 1e-6
    assert cli(*common.split(), "--potential", "none")[0] == 0
    assert Solution.load("u.npz").equation == PowerNLS(5)


@pytest.mark.tolerates("step")
def test_a_domain_answers_the_question_for_a_files_period(cli):
    np.savez("v.npz", u=np.exp(np.cos(Grid(16).x)), dt=0.01)
    common = "solve --initial v.npz --t-end 1 --tau 0.5 --out u.npz"
    assert cli(*common.split())[0] == 2
    assert cli(*common.split(), "--domain", "0,10")[0] == 0
    assert Solution.load("u.npz").grid == Grid(16, domain=(0, 10))
