"""The cost of a step: against bare transforms, against other tools, and as the grid grows."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import lownls
from benchmarks import peers
from benchmarks.missing import Missing
from benchmarks.timing import TAU, lownls_run, race, ratio
from lownls import Grid, PowerNLS, SquareNLS
from lownls.notation import LAPLACIAN, Coefficient, Field, free_flow, phi1, splitting
from lownls.space.grid import Array

PAPER_SCHEMES = ("lri", "lie", "strang", "exponential")
EQUATIONS = {"p = 1": PowerNLS(1, 1), "p = 2": PowerNLS(1, 2), "square": SquareNLS(1)}


class Result(NamedTuple):
    group: str
    case: str
    ratio: float
    target: str  # such as "<= 0.9"; empty if there is none
    detail: str


def skipped(missing: Missing) -> Result:
    return Result("skipped, not installed", str(missing), math.nan, "", "")


def _data(*shape: int) -> Array:
    return lownls.rough_data(Grid(shape), 2)


def _us(times: Array) -> str:
    return f"{np.median(times) * 1e6:.4g} us"


def against_transforms() -> Iterator[Result]:
    overhead = peers.fftw_call_overhead()
    for n in (512, 2048, 16384):
        floors = {
            "FFTW": peers.fftw_transform((n,), in_place=False),
            "FFTW in place": peers.fftw_transform((n,), in_place=True),
            "rocket-fft": peers.rocket_transform((n,)),
        }
        for name, equation in EQUATIONS.items():
            steps = {scheme: lownls_run(scheme, equation, _data(n)) for scheme in PAPER_SCHEMES}
            times = race({**floors, **{scheme: run for scheme, (run, _) in steps.items()}})
            net = {
                library: times[library] - overhead * library.startswith("FFTW")
                for library in floors
            }
            best = min(net, key=lambda library: float(np.median(net[library])))
            for scheme, (_, count) in steps.items():
                detail = f"{_us(times[scheme])} against {count} x {_us(net[best])} ({best})"
                yield Result(
                    "step / its transforms",
                    f"{n} {scheme} {name}",
                    ratio(times[scheme], count * net[best]),
                    "<= 0.9",
                    detail,
                )


def against_peers() -> Iterator[Result]:
    for shape in ((2048,), (256, 256), (64, 64, 64)):
        u = _data(*shape)
        runs = {}
        for name, make in peers.PEERS.items():
            try:
                runs[name] = make(u, TAU)
            except Missing as missing:
                yield skipped(missing)
        ours, _ = lownls_run("lri", PowerNLS(), u)
        for name, run in runs.items():
            if np.abs(np.asarray(run(5)) - ours(5)).max() > 1e-13:
                raise RuntimeError(f"{name} does not compute the same step")
        times = race({"lownls": ours, **runs})
        for name in runs:
            target = ">= 1.3" if len(shape) > 1 else ">= 8" if name == "NumPy" else ">= 2"
            detail = f"{_us(times[name])} against {_us(times['lownls'])}"
            yield Result(
                "peer / lownls, cubic lri",
                f"{'x'.join(map(str, shape))} {name}",
                ratio(times[name], times["lownls"]),
                target,
                detail,
            )


def non_integer_p() -> Iterator[Result]:
    for scheme in PAPER_SCHEMES:
        times = race(
            {str(p): lownls_run(scheme, PowerNLS(1, p), _data(2048))[0] for p in (0.75, 2)}
        )
        yield Result(
            "p = 3/4 / p = 2",
            f"2048 {scheme}",
            ratio(times["0.75"], times["2"]),
            "<= 3",
            _us(times["0.75"]),
        )


def second_core() -> Iterator[Result]:
    for shape in ((256, 256), (64, 64, 64), (2**20,)):
        times = race(
            {str(n): lownls_run("lri", PowerNLS(), _data(*shape), n)[0] for n in (1, 2)},
            slice_seconds=0.1,
        )
        yield Result(
            "one core / two",
            f"{'x'.join(map(str, shape))} lri",
            ratio(times["1"], times["2"]),
            ">= 1.5",
            _us(times["2"]),
        )


def growth() -> Iterator[Result]:
    sizes = [2**n for n in (11, 14, 17, 20)]
    times = race({str(n): lownls_run("lri", PowerNLS(), _data(n))[0] for n in sizes})
    unit = {n: times[str(n)] / (n * math.log2(n)) for n in sizes}
    for n in sizes[1:]:
        yield Result(
            "time / (N log N), over that at 2048",
            f"{n} lri",
            ratio(unit[n], unit[2048]),
            "",
            _us(times[str(n)]),
        )


def users_scheme() -> Iterator[Result]:
    @lownls.scheme(order=1)
    def mine(u: Field, tau: Coefficient, equation: PowerNLS) -> Field:
        kick = u**2 * phi1(-2j * tau * LAPLACIAN)(u.conj())
        return free_flow(tau)(u - 1j * equation.mu * tau * kick)

    pairs = {"lri": mine, "strang": splitting([0.5, 0.5], [1])}
    for name, users in pairs.items():
        ours, theirs = (lownls_run(scheme, PowerNLS(), _data(2048))[0] for scheme in (name, users))
        times = race({"ours": ours, "user's": theirs})
        cost = ratio(times["user's"], times["ours"])
        yield Result("a user's scheme / ours", f"2048 {name}", cost, "<= 1.1", _us(times["user's"]))
