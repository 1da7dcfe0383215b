"""An ensemble of a thousand seeds as a study, against a plain loop over `solve`."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import lownls
from benchmarks.steps import Result

SEEDS = 1000
_GRID, _EQUATION = lownls.Grid(64), lownls.PowerNLS()
_TAUS, _REFERENCE_STEPS, _SAMPLES = [1 / 32, 1 / 64, 1 / 128], 4096, 32
_SHARED: dict[str, Any] = {"initial": {"kind": "rough", "theta": 3}, "points": 64, "schemes": "lri"}
_ERRORS: dict[str, Any] = {
    "tau": _TAUS,
    "reference": {"scheme": "strang", "steps": _REFERENCE_STEPS},
}
_GROWTH: dict[str, Any] = {
    "kind": "observables",
    "observables": {"H1": {"norm": 1}},
    "tau": _TAUS[-1],
    "samples": _SAMPLES,
}


def _errors_by_hand(seeds: int) -> None:
    for seed in range(seeds):
        u0 = lownls.rough_data(_GRID, 3, seed)
        reference = lownls.solve(_EQUATION, u0, "strang", 1, 1 / _REFERENCE_STEPS).u
        for tau in _TAUS:
            lownls.sobolev_norm(lownls.solve(_EQUATION, u0, "lri", 1, tau).u - reference)


def _growth_by_hand(seeds: int) -> None:
    for seed in range(seeds):
        u0 = lownls.rough_data(_GRID, 3, seed)
        solution = lownls.solve(_EQUATION, u0, "lri", 1, _TAUS[-1], snapshots=_SAMPLES)
        lownls.sobolev_norm(solution.snapshots, 1, grid=_GRID)


def _by_library(keys: dict[str, Any], seeds: int) -> None:
    lownls.run_study(**_SHARED, **keys, seed=list(range(seeds)))


def _by_command(keys: dict[str, Any], files: list[int], seeds: int) -> None:
    """Run the study with `lownls run`, and add the number of files that it wrote to `files`."""
    study = {**_SHARED, **keys, "seed": {"start": 0, "stop": seeds - 1}}
    with tempfile.TemporaryDirectory() as scratch:
        path, out = Path(scratch, "study.yaml"), Path(scratch, "out")
        path.write_text(json.dumps({"studies": {"ensemble": study}}))
        command = [sys.executable, "-m", "lownls", "run", str(path), "--out", str(out)]
        subprocess.run(command, check=True, capture_output=True)
        files.append(sum(file.is_file() for file in out.rglob("*")))


def _seconds(run: Callable[[int], None]) -> tuple[float, float]:
    """Return the CPU time of all seeds beyond the start-up, and that of the start-up.

    The start-up is the same run with one seed. Child processes count too.
    """
    run(1)  # compiles the kernels
    clock = []
    for seeds in (1, SEEDS):
        before = sum(os.times()[:4])
        run(seeds)
        clock.append(sum(os.times()[:4]) - before)
    return clock[1] - clock[0], clock[0]


def thousand_seeds() -> Iterator[Result]:
    """Yield the CPU time of each way to run the ensemble, over that of the loop."""
    studies: dict[str, Any] = {
        "errors": (_ERRORS, _errors_by_hand),
        "observables": (_GROWTH, _growth_by_hand),
    }
    for name, (keys, by_hand) in studies.items():
        files: list[int] = []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lownls.AccuracyWarning)
            loop, _ = _seconds(by_hand)
            library, _ = _seconds(partial(_by_library, keys))
        command, start_up = _seconds(partial(_by_command, keys, files))
        group = f"{SEEDS} seeds / a loop over solve"
        detail = f"{library:.1f} s against {loop:.1f} s"
        yield Result(group, f"{name}, run_study", library / loop, "<= 2", detail)
        detail = f"{command:.1f} s and {start_up:.1f} s of start-up; {files[-1]} files"
        yield Result(group, f"{name}, lownls run", command / loop, "<= 2", detail)
