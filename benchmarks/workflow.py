"""Whole commands against version 0.2, which is unpacked from the git history."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil

from benchmarks.steps import Result

BASELINE = "49abaa5"
_ROOT = Path(__file__).parents[1]
_STUDIES = {
    "the smallest study": "initial: smooth, schemes: strang",
    "12 seeds of two schemes": (
        f"initial: {{kind: rough, theta: 2}}, schemes: [lri, strang], seed: {list(range(12))}"
    ),
}


@contextmanager
def releases() -> Iterator[dict[str, Path]]:
    """Return a folder with the source of the baseline, and one with today's."""
    with tempfile.TemporaryDirectory() as scratch:
        then, now = Path(scratch, "then"), Path(scratch, "now")
        archive = subprocess.check_output(["git", "archive", BASELINE], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(then, filter="data")
        for name in ("lownls", "workflow", "config", "profiles"):
            shutil.copytree(_ROOT / name, now / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(_ROOT / "Snakefile", now)
        subprocess.run([sys.executable, "-m", "compileall", "-q", scratch], check=True)
        yield {"then": then, "now": now}


@contextmanager
def _running(source: Path, *arguments: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    with (
        tempfile.TemporaryDirectory() as out,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "lownls", *arguments, "--out", out],
            env={**os.environ, "PYTHONPATH": str(source)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as run,
    ):
        yield run


def _seconds(source: Path, *arguments: str | Path) -> float:
    start = time.perf_counter()
    with _running(source, *arguments) as run:
        if run.wait():
            raise RuntimeError(f"lownls {' '.join(map(str, arguments))} failed in {source}")
        return time.perf_counter() - start


def small_studies() -> Iterator[Result]:
    with releases() as sources:
        study = sources["now"] / "study.yaml"
        for name, keys in _STUDIES.items():
            study.write_text(f"studies: {{one: {{{keys}, points: 64, tau: [0.1, 0.05]}}}}")
            rounds = [[_seconds(s, "run", study) for s in sources.values()] for _ in range(4)]
            then, now = np.array(rounds[1:]).T  # the first round compiles the kernels
            detail = f"{np.median(now):.1f} s against {np.median(then):.1f} s"
            yield Result(f"now / {BASELINE}", name, float(np.median(now / then)), "", detail)


def cold_paper() -> Iterator[Result]:
    with releases() as sources:
        then, now = (_seconds(source, "reproduce") for source in sources.values())
    detail = f"{now:.0f} s against {then:.0f} s"
    yield Result(f"now / {BASELINE}", "the cold paper", now / then, "<= 1", detail)


def audit_overhead(seconds: float = 480) -> Iterator[Result]:
    """Yield the CPU time of the process that plans and runs Snakemake, without its workers."""
    with _running(_ROOT, "reproduce", "--target", "audit") as run:
        start, used = time.perf_counter(), 0.0
        while run.poll() is None and time.perf_counter() - start < seconds:
            used = sum(psutil.Process(run.pid).cpu_times()[:2])
            time.sleep(1)
        elapsed = time.perf_counter() - start
        run.terminate()
    detail = f"{used:.0f} s in the first {elapsed:.0f} s"
    yield Result("Snakemake's fraction of a core", "the audit", used / elapsed, "<= 0.1", detail)
