"""Other people's adaptive solvers on a task. Each returns `run(tolerance)`, or raises Missing."""

import math
import os
import shlex
import shutil
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.missing import Missing, peer_module
from benchmarks.problems import Task
from lownls.space.grid import Array

Attempt = Callable[[float], tuple[Array, float]]  # the solution, and the CPU seconds that it took
PATIENCE = 30  # seconds a run


def rkstiff(method: str, task: Task, folder: Path) -> Attempt:
    """Solve with SciPy's transforms, and with V in the nonlinear part. IF45DP is far slower."""
    from scipy import fft

    etd35, if34, solveras = (peer_module(f"rkstiff.{m}") for m in ("etd35", "if34", "solveras"))
    force, initial = _force(task, fft), fft.fftn(task.u0).ravel()
    omega = -(task.grid.wavenumbers[0] ** 3) if task.is_kdv else _quadratic_symbol(task)
    linear = -1j * omega.ravel()
    if task.drive:  # rkstiff knows no time, so that is one more unknown
        linear, initial = np.append(linear, 0), np.append(initial, 0)

    def run(tolerance: float) -> tuple[Array, float]:
        def nonlinear_part(state: Array) -> Array:
            if time.perf_counter() > deadline:
                raise TimeoutError
            if task.drive:
                return np.append(force(state[:-1], state[-1].real), 1)
            return force(state, 0)

        start, deadline = time.process_time(), time.perf_counter() + PATIENCE
        kind = {"ETD35": etd35.ETD35, "IF34": if34.IF34}[method]
        solver = kind(linear, nonlinear_part, config=solveras.SolverConfig(epsilon=tolerance))
        try:
            state = solver.evolve(initial.copy(), 0, task.t_end, store_data=False)
        except (solver.SolverError, TimeoutError):
            return task.u0 * np.nan, np.inf
        u = fft.ifftn(state[: task.grid.size].reshape(task.grid.shape))
        return u, time.process_time() - start

    return run


def _quadratic_symbol(task: Task) -> Array:
    return np.asarray(task.equation.dispersion * task.grid.k_squared)


def _force(task: Task, fft: Any) -> Callable[[Array, float], Array]:
    """Return du/dt without the dispersion, as a function of the flattened modes and the time."""
    mu, potential = task.equation.mu, task.potential
    if task.is_kdv:
        half_derivative = 0.5j * mu * task.grid.wavenumbers[0]
        return lambda modes, _: half_derivative * fft.fft(fft.ifft(modes) ** 2, overwrite_x=True)
    drive = compile(task.drive or "1", "drive", "eval")

    def force(modes: Array, t: float) -> Array:
        u = fft.ifftn(modes.reshape(task.grid.shape))
        turn = mu * (u.real**2 + u.imag**2)
        if task.drive:
            turn += eval(drive, {"t": t, "sin": math.sin}) * potential
        elif potential is not None:
            turn = turn + potential
        u *= -1j * turn
        return np.asarray(fft.fftn(u, overwrite_x=True).ravel())

    return force


_PLACEHOLDER = "0.00123456"  # for the tolerance
_SCRIPT = """<simulation xmds-version="2"><name>peer</name>
<features><auto_vectorise/><fftw plan="patient"/>
  <globals><![CDATA[
    #include <ctime>
    double now() {{ return double(std::clock()) / CLOCKS_PER_SEC; }}
    double began, asked_tolerance = atof(getenv("TOLERANCE"));
  ]]></globals></features>
<geometry><propagation_dimension>t</propagation_dimension>
  <transverse_dimensions>{dimensions}</transverse_dimensions></geometry>
<vector name="wave" type="complex"><components>u</components><initialisation><![CDATA[
  static FILE *file = fopen("u0", "rb"); fread(&u, 16, 1, file); began = now();
]]></initialisation></vector>
<vector name="trap" type="{potential_type}"><components>V</components><initialisation><![CDATA[
  static FILE *file = fopen("V", "rb"); fread(&V, sizeof V, 1, file);
]]></initialisation></vector>
<sequence>
  <integrate algorithm="{method}" interval="{t_end!r}" tolerance="{tolerance}"><operators>
    <operator kind="ip"><operator_names>L</operator_names>
      <![CDATA[ L = -i * ({omega}); ]]></operator>{more_operators}
    <integration_vectors>wave</integration_vectors><dependencies>trap</dependencies>
    <![CDATA[ du_dt = L[u] + {force}; ]]>
  </operators></integrate>
  <filter><dependencies basis="{axes}">wave</dependencies><![CDATA[
    static double spent = now() - began; static FILE *file = fopen("u", "wb");
    static size_t once = fwrite(&spent, 8, 1, file); fwrite(&u, 16, 1, file); u *= 1;
  ]]></filter>
</sequence><output/></simulation>"""
_DERIVATIVE = """<operator kind="ex" constant="yes"><operator_names>D</operator_names>
      <![CDATA[ D = i * kx; ]]></operator>"""


def _script(method: str, task: Task) -> str:
    grid, mu = task.grid, task.equation.mu
    sides = zip(grid.axes, grid.shape, grid.lengths, strict=True)
    axes = (f'<dimension name="{x}" lattice="{n}" domain="(0, {L!r})"/>' for x, n, L in sides)
    has_loss = task.potential is not None and np.iscomplexobj(task.potential)
    if task.is_kdv:
        omega, force = "-kx*kx*kx", f"({mu!r}) * u * D[u]"
    else:
        k_squared = " + ".join(f"k{x}*k{x}" for x in grid.axes)
        omega = f"({task.equation.dispersion!r}) * ({k_squared})"
        force = f"-i * (({task.drive or 1}) * V + ({mu!r}) * mod2(u)) * u"
    return _SCRIPT.format(
        dimensions="".join(axes),
        axes=" ".join(grid.axes),
        method=method,
        tolerance=_PLACEHOLDER,
        t_end=task.t_end,
        potential_type="complex" if has_loss else "real",
        omega=omega,
        more_operators=_DERIVATIVE if task.is_kdv else "",
        force=force,
    )


def xmds2(method: str, task: Task, folder: Path) -> Attempt:
    """Solve in the interaction picture. Compiling, planning and starting are not timed."""
    if not shutil.which("xmds2"):
        raise Missing("xmds2")
    task.u0.astype(complex).tofile(folder / "u0")
    potential = task.potential
    (np.zeros(task.grid.shape) if potential is None else potential).tofile(folder / "V")
    (folder / "peer.xmds").write_text(_script(method, task))
    call = partial(
        subprocess.run,
        cwd=folder,
        check=True,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    # XMDS2 writes the tolerance into its program as a number. Its C++ is edited to read that at
    # run time, and built by XMDS2's own recipe, so that one program serves the whole curve.
    log = call(["xmds2", "--verbose", "peer.xmds"]).stdout
    commands = [line for line in log.splitlines() if line.startswith("/") and "peer.cc" in line]
    source = folder / "peer.cc"
    if not commands or _PLACEHOLDER not in (code := source.read_text()):
        raise RuntimeError("XMDS2 did not show its commands, or where the tolerance stands")
    source.write_text(code.replace(_PLACEHOLDER, "asked_tolerance"))
    for command in commands:
        call(shlex.split(command))

    def run(tolerance: float) -> tuple[Array, float]:
        environment = {**os.environ, "TOLERANCE": repr(tolerance)}
        try:
            call([folder / "peer"], timeout=3 * PATIENCE, env=environment)
        except subprocess.SubprocessError:
            return task.u0 * np.nan, np.inf
        written = np.fromfile(folder / "u")
        return written[1:].view(complex).reshape(task.grid.shape), float(written[0])

    return run


SOLVERS = {"XMDS2": (xmds2, ("ARK89", "ARK45")), "rkstiff": (rkstiff, ("ETD35", "IF34"))}
