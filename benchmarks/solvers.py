"""Other people's adaptive solvers on a task. Each returns `run(tolerance)`, or raises Missing."""

import shutil
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.missing import Missing, peer_module
from benchmarks.problems import Task
from lownls.space.grid import Array

Attempt = Callable[[float], tuple[Array, float]]  # the solution, and the seconds that it took
PATIENCE = 30  # seconds a run


def rkstiff(method: str, task: Task, folder: Path) -> Attempt:
    """With SciPy's transforms, and the potential in the nonlinear part. IF45DP is far slower."""
    from scipy import fft

    etd35, if34, solveras = (peer_module(f"rkstiff.{m}") for m in ("etd35", "if34", "solveras"))
    equation, shape = task.equation, task.grid.shape
    potential, linear = task.potential, -1j * equation.dispersion * task.grid.k_squared

    def run(tolerance: float) -> tuple[Array, float]:
        def force(modes: Array) -> Array:
            if time.perf_counter() > start + PATIENCE:
                raise TimeoutError
            u = fft.ifftn(modes.reshape(shape))
            turn = equation.mu * (u.real**2 + u.imag**2)
            u *= -1j * (turn if potential is None else turn + potential)
            return np.asarray(fft.fftn(u, overwrite_x=True).ravel())

        start, kind = time.perf_counter(), {"ETD35": etd35.ETD35, "IF34": if34.IF34}[method]
        solver = kind(linear.ravel(), force, config=solveras.SolverConfig(epsilon=tolerance))
        try:
            modes = solver.evolve(fft.fftn(task.u0).ravel(), 0, task.t_end, store_data=False)
        except (solver.SolverError, TimeoutError):
            return task.u0 * np.nan, np.inf
        return fft.ifftn(modes.reshape(shape)), time.perf_counter() - start

    return run


_SCRIPT = """<simulation xmds-version="2"><name>peer</name>
<features><auto_vectorise/><fftw plan="patient"/>
  <globals><![CDATA[
    #include <chrono>
    double now() {{ return std::chrono::duration<double>(
      std::chrono::steady_clock::now().time_since_epoch()).count(); }}
    double began;
  ]]></globals></features>
<geometry><propagation_dimension>t</propagation_dimension>
  <transverse_dimensions>{dimensions}</transverse_dimensions></geometry>
<vector name="wave" type="complex"><components>u</components><initialisation><![CDATA[
  static FILE *file = fopen("u0", "rb"); fread(&u, 16, 1, file); began = now();
]]></initialisation></vector>
<vector name="trap" type="real"><components>V</components><initialisation><![CDATA[
  static FILE *file = fopen("V", "rb"); fread(&V, 8, 1, file);
]]></initialisation></vector>
<sequence>
  <integrate algorithm="{method}" interval="{t_end!r}" tolerance="{tolerance!r}"><operators>
    <operator kind="ip"><operator_names>L</operator_names>
      <![CDATA[ L = -i * ({a!r}) * ({k_squared}); ]]></operator>
    <integration_vectors>wave</integration_vectors><dependencies>trap</dependencies>
    <![CDATA[ du_dt = L[u] - i * (V + ({mu!r}) * mod2(u)) * u; ]]>
  </operators></integrate>
  <filter><dependencies basis="{axes}">wave</dependencies><![CDATA[
    static double spent = now() - began; static FILE *file = fopen("u", "wb");
    static size_t once = fwrite(&spent, 8, 1, file); fwrite(&u, 16, 1, file); u *= 1;
  ]]></filter>
</sequence><output/></simulation>"""


def xmds2(method: str, task: Task, folder: Path) -> Attempt:
    """In the interaction picture. Compiling, planning and starting the process are not timed."""
    if not shutil.which("xmds2"):
        raise Missing("xmds2")
    grid, equation = task.grid, task.equation
    sides = zip(grid.axes, grid.shape, grid.lengths, strict=True)
    axes = (f'<dimension name="{x}" lattice="{n}" domain="(0, {L!r})"/>' for x, n, L in sides)
    keys = {"dimensions": "".join(axes), "axes": " ".join(grid.axes), "method": method}
    keys |= {"k_squared": " + ".join(f"k{x}*k{x}" for x in grid.axes)}
    numbers = {"t_end": task.t_end, "a": equation.dispersion, "mu": equation.mu}
    task.u0.astype(complex).tofile(folder / "u0")
    potential = task.potential
    (np.zeros(grid.shape) if potential is None else potential).tofile(folder / "V")
    call = partial(subprocess.run, cwd=folder, check=True, capture_output=True)

    def run(tolerance: float) -> tuple[Array, float]:
        (folder / "peer.xmds").write_text(_SCRIPT.format(**keys, **numbers, tolerance=tolerance))
        call(["xmds2", "peer.xmds"])
        try:
            call([folder / "peer"], timeout=3 * PATIENCE)
        except subprocess.SubprocessError:
            return task.u0 * np.nan, np.inf
        written = np.fromfile(folder / "u")
        return written[1:].view(complex).reshape(grid.shape), float(written[0])

    return run


SOLVERS = {"XMDS2": (xmds2, ("ARK89", "ARK45")), "rkstiff": (rkstiff, ("ETD35", "IF34"))}
