"""A step against FFTW's transforms on other processors and sizes; set-up and memory."""

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from unittest import mock

import numpy as np

import lownls
from benchmarks import peers
from benchmarks.runs import peak_bytes
from benchmarks.steps import Result
from benchmarks.timing import TAU, lownls_run, race, ratio
from lownls import Grid, PowerNLS
from lownls.base import limits
from lownls.engine import native
from lownls.equations.discretisation import discretise
from lownls.stepping.steppers import make_stepper

LARGE = ((1024, 1024), (128, 128, 128), (256, 256, 256))
_NARROWER = {
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"},
    "neither": {"NUMBA_CPU_NAME": "generic", "ROCKET_FFT_SIMD": "generic"},
}


def _name(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape))


def _on_each_processor(part: Callable[[str], Iterator[Result]], *names: str) -> Iterator[Result]:
    """Yield a benchmark's results for this processor, and for narrower instruction sets."""
    features = native.cpu_features()
    widest = "AVX-512" if "avx512f" in features else "AVX2" if "avx2" in features else "neither"
    yield from part(widest)
    for name in names if platform.machine() == "x86_64" and widest != "neither" else ():
        if name != widest:
            code = f"from {__name__} import *\nprint(json.dumps(list({part.__name__}({name!r}))))"
            found = subprocess.check_output(
                [sys.executable, "-c", code], env=os.environ | _NARROWER[name]
            )
            yield from (Result(*row) for row in json.loads(found))


def fftw_rows(processor: str) -> Iterator[Result]:
    targets = {(2048,): 0.6 if processor == "AVX-512" else 0.75, **dict.fromkeys(LARGE, 0.7)}
    overhead = peers.fftw_call_overhead()
    for shape, target in (targets | {(n,): 1.2 for n in (1000, 1536, 2000)}).items():
        u, is_large = lownls.noise_data(Grid(shape)), shape in LARGE
        ways = [True] if is_large else [True, False]
        floors = {str(way): peers.fftw_transform(shape, way) for way in ways}
        steps = {scheme: lownls_run(scheme, PowerNLS(), u) for scheme in ("lri", "strang")}
        times = race({**floors, **{s: run for s, (run, _) in steps.items()}}, 3 if is_large else 15)
        floor = min((times[name] - overhead for name in floors), key=np.median)
        for scheme, (_, count) in steps.items():
            yield Result(
                f"step / FFTW, {processor}",
                f"{_name(shape)} {scheme}",
                ratio(times[scheme], count * floor),
                f"<= {target}",
                f"{np.median(times[scheme]) * 1e6:.4g} us",
            )


def against_fftw() -> Iterator[Result]:
    yield from _on_each_processor(fftw_rows, "AVX2")


def rocket_rows(processor: str) -> Iterator[Result]:
    for shape in (
        (64,),
        (512,),
        (1000,),
        (1536,),
        (2000,),
        (2048,),
        (16384,),
        (2**18,),
        (256, 256),
    ):
        runs = {}
        for choice in ("auto", "rocket"):
            with mock.patch.dict(os.environ, LOWNLS_TRANSFORM=choice):
                runs[choice], _ = lownls_run("strang", PowerNLS(), lownls.noise_data(Grid(shape)))
                runs[choice](1)
        times = race(runs, 7)
        gain, detail = (
            ratio(times["rocket"], times["auto"]),
            f"{np.median(times['auto']) * 1e6:.4g} us",
        )
        yield Result(f"rocket-fft / chosen path, {processor}", _name(shape), gain, "", detail)


def against_rocket_path() -> Iterator[Result]:
    yield from _on_each_processor(rocket_rows, "AVX2", "neither")


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def set_up() -> Iterator[Result]:
    """Yield the time of all that `solve` does besides its steps."""
    for shape in (*LARGE, (2**20,)):
        u = lownls.noise_data(Grid(shape))
        for scheme in ("lri", "strang"):
            step = np.median(race({"": lownls_run(scheme, PowerNLS(), u)[0]}, 3)[""])
            one = partial(lownls.solve, PowerNLS(), u, scheme, TAU, TAU, threads=1)
            spent = min(_seconds(one) for _ in range(3))
            yield Result(
                "set-up, in steps",
                f"{_name(shape)} {scheme}",
                spent / step - 1,
                "<= 5",
                f"{spent:.2g} s",
            )


def bytes_a_point() -> Iterator[Result]:
    for shape in ((2**20,), *LARGE[:2]):
        u = lownls.noise_data(grid := Grid(shape))
        for scheme in ("lri", "strang", "lawson4"):
            work = partial(lownls.solve, PowerNLS(), u, scheme, 70.5 * TAU, TAU)
            lownls.solve(PowerNLS(), u, scheme, TAU, TAU)
            peak, case = peak_bytes(work), f"{_name(shape)} {scheme}"
            estimate = limits.memory_bytes(
                u.size, make_stepper(scheme, discretise(PowerNLS(), grid)).arrays
            )
            target = "" if scheme == "lawson4" else "<= 128"
            yield Result(
                "bytes a point", case, peak / u.size, target, f"estimated {estimate / u.size:.0f}"
            )
