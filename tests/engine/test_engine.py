"""The compiled machinery: layouts, elementary functions, threads, processors, the cache."""

import ctypes
import platform
import shutil
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mpmath
import numpy as np
import pytest
from conftest import ROOT, command, python, random_values
from formulas import Formulas

from lownls import Grid, PowerNLS, SquareNLS, solve
from lownls.base.cores import usable_cores
from lownls.engine import elementary, loop, native
from lownls.engine.memory import Format, Frame
from lownls.engine.vectors import Complex
from lownls.equations.discretisation import discretise
from lownls.stepping.steppers import make_stepper

SHAPES = [(2**n,) for n in range(1, 17)] + [
    (4, 16),
    (32, 32),
    (128, 64),
    (4, 512),
    (16, 16, 16),
    (8, 32, 128),
    (2, 64),
    (16, 4),
    *((n,) for n in (72, 80, 96, 192, 320, 360, 1000, 1536, 2000, 3**5 * 160)),
]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.tolerates("step")
def test_every_layout_transforms_correctly(shape):
    u, tau = random_values(shape), 1 / max(shape) ** 2
    expected = Formulas(PowerNLS(1 / tau / 10), shape).run("lri", u, tau, 2)
    assert abs(solve(PowerNLS(1 / tau / 10), u, "lri", 2 * tau, tau).u - expected).max() < 1e-13


def probe(module, name, function, cache_key):
    frame = Frame(module, name, Format(4, tuned=True))
    data = frame.pointer()
    z, q = frame.load(data), frame.load_real(data, 2)
    results = {
        "cis": lambda: elementary.cis(z.re),
        "log": lambda: Complex(elementary.log(z.re)),
        "exp": lambda: Complex(elementary.exp(z.re)),
        "abs_power": lambda: Complex(elementary.abs_power(z, q)),
        "principal_power": lambda: elementary.principal_power(z, q),
    }
    frame.store(data, results[function]())
    frame.builder.ret_void()


def evaluate(function, values, q=0.0):
    address = native.kernel(probe, function, Path(__file__).read_text())
    compiled = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)
    results = []
    for z in map(complex, values):
        data = np.repeat([z.real, z.imag, q], 4)
        compiled(ctypes.byref(ctypes.c_int64(data.ctypes.data)))
        results.append(complex(data[0], data[4]))
    return np.array(results)


def test_sine_and_cosine_over_their_whole_range():
    x = np.concatenate(
        [
            np.geomspace(1e-300, 1e300, 300),
            np.geomspace(1e-3, 4e6, 2000),
            np.arange(200) * np.pi / 4,
            [1 / 32],
        ]
    )
    x = np.concatenate([x, -x])
    with mpmath.workprec(1200):
        exact = np.array([mpmath.expj(value) for value in x], complex)
    result = evaluate("cis", x)
    assert abs(result - exact).max() < 3e-16
    np.testing.assert_allclose(result.imag[abs(x) < 1], exact.imag[abs(x) < 1], rtol=3e-16)
    assert np.isnan(evaluate("cis", [np.nan, np.inf])).all()


def test_logarithm_and_exponential():
    x = np.concatenate([np.geomspace(1e-300, 1e300, 500), np.linspace(0.5, 2, 301)])
    np.testing.assert_allclose(evaluate("log", x).real, np.log(x), rtol=1e-15)
    x = np.linspace(-700, 700, 1001) ** 3 / 700**2
    np.testing.assert_allclose(evaluate("exp", x).real, np.exp(x), rtol=1e-15)
    assert not np.isfinite(
        [*evaluate("log", [-1, np.nan, np.inf]), *evaluate("exp", [np.nan, 800])]
    ).any()


@pytest.mark.parametrize("q", [0.01, 0.25, 0.75, 1.5, 7.3, -0.75])
def test_powers_over_their_whole_range(q):
    generator = np.random.default_rng(0)
    sizes = np.concatenate([np.geomspace(5e-324, 1e308, 500), np.geomspace(0.2, 5, 300)])
    z = sizes * np.exp(1j * generator.uniform(-np.pi, np.pi, sizes.size))
    z = np.concatenate([z[z != 0], [1, -1, 1j, -1j, -1 + 1e-300j, -1 - 1e-300j]])
    with mpmath.workdps(40):
        exact = np.array([mpmath.mpc(value) ** q for value in z], complex)
    result, finite = evaluate("abs_power", z, q).real, np.isfinite(exact)
    assert np.isinf(result[~finite]).all()
    tolerance = {"rtol": 1e-15 * max(1, q), "atol": 1e-322}
    np.testing.assert_allclose(result[finite], abs(exact[finite]), **tolerance)
    np.testing.assert_allclose(
        evaluate("principal_power", z[finite], q), exact[finite], **tolerance
    )
    assert evaluate("principal_power", [0], q) == 0
    assert evaluate("principal_power", [complex(-2, -0.0)], q) == evaluate(
        "principal_power", [-2], q
    )
    assert not np.isfinite(evaluate("abs_power", [np.nan, np.inf, complex(1, np.nan)], q)).any()


@pytest.mark.parametrize(
    ("scheme", "equation", "shape"),
    [
        ("lri", PowerNLS(), (256, 128)),
        ("lri", SquareNLS(), (2**17,)),
        ("strang", PowerNLS(), (60_000,)),
        ("lri-symmetric", PowerNLS(), (32, 16, 64)),
        ("lri-nonresonant", PowerNLS(), (512, 256)),
        ("strang", PowerNLS(), (200, 180)),
    ],
)
def test_threads_do_not_change_a_bit(scheme, equation, shape):
    runs = [
        solve(equation, random_values(shape), scheme, 0.05, 0.01, threads=n).u for n in (1, 2, 3, 7)
    ]
    assert len({u.tobytes() for u in runs}) == 1


def test_independent_runs_side_by_side():
    def run(seed):
        return solve(PowerNLS(), random_values(256, seed), "strang", 1, 1e-3).u.tobytes()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(8))) == list(map(run, range(8)))


def prepared_machine():
    stepper = make_stepper("strang", discretise(PowerNLS(), Grid(256)))
    stepper.advance(stepper.begin(random_values(256)), 1e-3, 1, 0)
    return stepper.machine


def test_the_loop_releases_the_gil():
    machine, seen = prepared_machine(), set()
    worker = threading.Thread(target=machine._loop.march, args=(300_000,))
    worker.start()
    while worker.is_alive():
        seen.add(machine._buffers[0, 1])
    assert len(seen) > 2  # with the GIL held, only the first and the last value could be seen


def test_more_steps_allocate_nothing_more():
    machine, peaks = prepared_machine(), []
    for steps in (10, 10, 100_000):
        tracemalloc.start()
        machine._loop.march(steps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] <= peaks[1] + 50_000  # less than a byte a step; pytest's threads allocate too


CHECK = f"""
import sys
sys.path.append({str(ROOT / "tests")!r})
import numpy as np
import lownls
from formulas import Formulas
from lownls.engine.machine import choose_transform
u = lownls.noise_data(lownls.Grid(256))
for scheme, p in (("lri", 0.3), ("strang", 1))[int(sys.argv[1]):]:
    equation = lownls.PowerNLS(40, p)
    expected = Formulas(equation, u.shape).run(scheme, u, 0.01, 3)
    assert abs(lownls.solve(equation, u, scheme, 0.03, 0.01).u - expected).max() < 1e-12
chosen = choose_transform((2048,), 1)
print(type(chosen).__name__, chosen.form.width, lownls.__file__)
"""


def test_generic_processor():
    result = python("-c", CHECK, 0, NUMBA_CPU_NAME="generic")
    assert result.stdout.startswith("TunedTransform 4"), result.stderr


@pytest.mark.skipif(
    platform.machine() != "x86_64" or "avx2" not in native.cpu_features(), reason="needs AVX2"
)
def test_avx2_processor():
    result = python("-c", CHECK, 0, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx,+avx2,+fma")
    assert result.stdout.startswith("TunedTransform 4"), result.stderr


def test_two_processes_compile_at_once_and_a_damaged_cache_is_rebuilt(tmp_path):
    def run(_=None):
        result = python("-c", CHECK, 1, NUMBA_CACHE_DIR=str(tmp_path))
        assert result.returncode == 0, result.stderr
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("lownls/*.bin")}

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(run, range(2))
    assert first == second != {}
    damaged = next(iter(first))
    damaged.write_bytes(damaged.read_bytes()[:-9])
    assert [path for path, date in run().items() if date != first[path]] == [damaged]


def test_nowhere_to_write(tmp_path):
    # Files in the way of every cache folder stop root too, which permissions would not.
    shutil.copytree(
        ROOT / "lownls", tmp_path / "lownls", ignore=shutil.ignore_patterns("__pycache__")
    )
    (blocked := tmp_path / "lownls/engine/__pycache__").touch()
    result = python(
        "-c", CHECK, 1, cwd=tmp_path, XDG_CACHE_HOME=str(blocked), NUMBA_CACHE_DIR=str(blocked)
    )
    assert str(tmp_path) in result.stdout, result.stderr


def test_a_read_only_cache_is_read_and_the_optimiser_is_part_of_its_key(tmp_path):
    def files(folder):
        return {path.name for path in (tmp_path / folder).glob("lownls/*.bin")}

    assert python("-c", CHECK, 1, NUMBA_CACHE_DIR=str(tmp_path / "a")).returncode == 0
    # Permissions would not stop root.
    home = str(tmp_path / "home")
    locked = f"import os; os.access = lambda path, _: str(path).startswith({home!r})\n{CHECK}"
    places = {"NUMBA_CACHE_DIR": str(tmp_path / "a"), "XDG_CACHE_HOME": home}
    assert (python("-c", locked, 1, **places).returncode, files("home")) == (0, set())
    assert python("-c", locked, 1, **places, NUMBA_OPT="1").returncode == 0
    assert files("home")
    assert files("home").isdisjoint(files("a"))


def test_a_disabled_compiler_is_named(tmp_path):
    options = ["--initial", "sin(x)", "--points", 64, "--t-end", 1, "--tau", 0.5]
    found = command("solve", *options, "--out", tmp_path / "u.npz", status=2, NUMBA_DISABLE_JIT="1")
    assert "NUMBA_DISABLE_JIT is set" in found.stderr


@pytest.mark.parametrize(
    ("group", "files", "cores"),
    [
        ("0::/a/b", {"a/cpu.max": "350000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        (
            "3:cpu,cpuacct:/docker/x",
            {"cpu,cpuacct/cpu.cfs_quota_us": "200000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_containers_quota_is_respected(group, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": group, **paths}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


def test_every_thread_gets_work():
    machine = make_stepper("strang", discretise(PowerNLS(), Grid((512, 512))), threads=12).machine
    assert set(machine._table[:, loop.TASK]) == set(range(12))


@pytest.mark.parametrize("scheme", ["lri", "splitting4-optimised"])
def test_the_data_stay_the_callers(scheme):
    u0 = random_values(2**15)
    found = solve(PowerNLS(), u0, scheme, 0.025, 0.01, snapshots=[0])
    assert (u0 == random_values(2**15)).all()
    assert not np.shares_memory(solve(PowerNLS(), u0, scheme, 0, 0.01).u, u0)
    assert abs(found.snapshots[0] - u0).max() < 1e-14
