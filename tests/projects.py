"""Small studies for the tests of the workflow, and ways to follow their runs."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
from conftest import ROOT, python

SMALL = """
points: 64
tau: [1/16, 1/32, 1/64]
studies:
  one:
    title: <script>alert(1)</script> $x^$
    initial: {kind: rough, theta: 2}
    schemes: [lri, lie]
    reference: self
  NA:
    initial: {kind: file, path: u0.csv}
    schemes: [lri, lawson_euler.py]
claims:
  first-order:
    {figure: one, says: <b>lri</b> has order one., test: order, studies: one, schemes: lri}
variations:
  other: {set: {noise: fourier, normalise: max}, claims: [first-order]}
figures:
  one: {studies: one, caption: "*not* `markup` <i>"}
  two: {studies: NA, title: Figure 2}
"""
ONE = """
figures: {}
studies:
  one:
    initial: smooth
    points: 64
    schemes: strang
    tau: [0.1, 0.05]
    reference: {scheme: strang, steps: %d}
"""
# A scheme that stops within its job for as long as the file in $GATE exists.
GATED = """
import os, sys, time
import numpy as np

def step(u, tau, grid, equation):
    gate = os.environ.get("GATE", "")
    if tau == 0.125 and os.path.exists(gate):
        with open(gate + ".reached", "w") as file:
            file.write(f"{os.getpid()}.")
        while os.path.exists(gate):
            time.sleep(0.01)
    kicked = u - 1j * tau * equation.mu * equation.f(u)
    return np.fft.ifft(np.exp(-1j * tau * grid.k_squared) * np.fft.fft(kicked))
"""
PATIENCE = 300  # seconds; only a hang takes that long


def snakemake(*arguments, status=0, cwd=ROOT, **environment):
    result = python("-m", "snakemake", "-c", "2", *arguments, cwd=cwd, **environment)
    assert result.returncode == status, result.stderr
    return result


def results(out):
    files = (path for part in ("figures", "results") for path in out.glob(f"{part}/**/*.*"))
    return {str(path.relative_to(out)): path.read_bytes() for path in files}


class Jobs:
    """Which jobs have run since the last call, from the first line of their logs."""

    def __init__(self, out):
        self.out, self.seen = out, set()

    def new(self):
        logs = {
            (path, path.stat().st_mtime_ns) for path in (self.out / ".lownls/logs").rglob("*.log")
        }
        fresh, self.seen = logs - self.seen, logs
        return sorted(path.read_text().partition("\n")[0] for path, _ in fresh)


def project(folder):
    folder.mkdir()
    for name in ("u0.csv", "lawson_euler.py"):
        shutil.copy(ROOT / "config/examples" / name, folder)
    (folder / "study.yaml").write_text(SMALL)
    return folder / "study.yaml"


def gated_project(folder):
    """The study file, and the gate, which is shut."""
    (folder / "gated.py").write_text(GATED)
    (folder / "study.yaml").write_text(
        "figures: {}\nstudies: {one: {initial: {kind: rough, theta: 2}, points: 64,"
        " schemes: [lie, gated.py], tau: [0.125, 0.0625]}}"
    )
    (folder / "gate").touch()
    return folder / "study.yaml", folder / "gate"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def wait_until(condition, live=None):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        assert live is None or live.poll() is None, live.stderr.read()
        time.sleep(0.002)


def wait_at(gate, live):
    """The process number of the job, once it stands at the gate."""
    reached = gate.with_suffix(".reached")
    wait_until(lambda: reached.exists() and reached.read_text().endswith("."), live)
    pid = int(reached.read_text()[:-1])
    reached.unlink()
    return pid


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def started(*arguments, cwd=None, **environment):
    """A new interpreter, of which nothing is left running afterwards."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **{key: str(value) for key, value in environment.items()}},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as live:
        try:
            yield live
        finally:
            with suppress(ProcessLookupError):
                os.killpg(live.pid, signal.SIGKILL)
