"""Forty problems with pulses, quenches, damping, KdV and boundaries.

They were fixed before variable steps were written, and must not be changed. Each can be solved on
its grid. The true answers come from `spectral`, on twice the points, and are kept in bench/answers.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import spectral
from benchmarks.scoring import Case
from lownls import Grid, PowerNLS, Semilinear
from lownls.notation import DERIVATIVE
from lownls.space.grid import Array

_ANSWERS = Path(__file__).parents[1] / "bench/answers"
_NAMES = {name: getattr(np, name) for name in ("sin", "cos", "exp", "tanh", "sign", "sqrt", "pi")}
_NAMES |= {"sech": lambda x: 1 / np.cosh(x), "max": np.maximum, "min": np.minimum, "i": 1j}


def _function(formula: str, variables: str) -> Callable[..., Any]:
    """Return one of the formulas below as a Python function, without the parser of lownls."""
    source = f"lambda {', '.join(variables)}: {formula.replace('^', '**')}"
    function: Callable[..., Any] = eval(source, dict(_NAMES))
    return function


@dataclass(frozen=True)
class _Driven:
    """The equation i u_t = ω(D)u + Vu + μf(u) + S on [-L/2, L/2], with its data."""

    name: str
    u0: str
    points: int  # the intervals of each axis
    length: float
    t_end: float
    rtol: float
    mu: float = 0.0
    dispersion: float | str = 0.5
    potential: str | None = None
    source: str | None = None
    knots: tuple[float, ...] = ()  # jumps and edges of pulses; only the reference is told of them
    snapshots: tuple[float, ...] = ()
    in_python: bool = False  # whether lownls gets V and S as functions
    max_step: float | None = None
    is_kdv: bool = False  # whether f(u) is -iuu_x, and not |u|²u
    boundary: str = "periodic"
    axes: str = "x"

    @property
    def grid(self) -> Grid:
        points = self.points + (self.boundary != "periodic")
        return Grid([points] * len(self.axes), self.length, boundary=self.boundary)

    def _reference(self) -> Array:
        """Return the solution at the snapshots and at the end, on twice the points."""
        n, axes = 2 * self.points, self.axes
        index, sign, period = np.arange(1, n + 1), np.ones(n), self.length
        if self.boundary != "periodic":  # the problem is solved together with its mirror image
            index, period = n - np.abs(np.arange(-n, n)), 2 * self.length
            sign = np.ones(2 * n)
            if self.boundary == "dirichlet":
                sign = -np.sign(np.arange(-n, n)) * (index > 0)
        x = np.meshgrid(*[self.length * (index / n - 0.5)] * len(axes), indexing="ij")
        k = np.ix_(*[2 * np.pi * np.fft.fftfreq(len(index), period / len(index))] * len(axes))
        signs = np.prod(np.meshgrid(*[sign] * len(axes), indexing="ij"), axis=0)
        if isinstance(self.dispersion, str):
            symbol = _function(self.dispersion, "k")(k[0])
        else:
            symbol = self.dispersion * sum(each**2 for each in k)
        potential, source = (_function(f or "0", axes + "t") for f in (self.potential, self.source))

        def force(modes: Array, t: float) -> Any:
            u = np.fft.ifftn(modes)
            linear = potential(*x, t) * u + signs * source(*x, t)
            if self.is_kdv:
                return -1j * (np.fft.fft(linear) + self.mu / 2 * k[0] * np.fft.fft(u.real**2))
            return -1j * np.fft.fftn(linear + self.mu * np.abs(u) ** 2 * u)

        start = np.fft.fftn(signs * _function(self.u0, axes)(*x))
        times = [*self.snapshots, self.t_end]
        found = spectral.converged(start, symbol, force, times, self.knots, self.rtol / 30)
        return np.array([np.fft.ifftn(modes)[(slice(n + 1),) * len(axes)] for modes in found])

    def truth(self) -> Array:
        key = hashlib.sha256(repr(self).encode() + Path(spectral.__file__).read_bytes())
        path = _ANSWERS / f"{key.hexdigest()[:16]}.npy"
        if not path.exists():
            answer = self._reference()
            _ANSWERS.mkdir(parents=True, exist_ok=True)
            np.save(path, answer)
        return np.asarray(np.load(path))

    def case(self) -> Case:
        terms: dict[str, Any] = {"potential": self.potential, "source": self.source}
        if self.in_python:
            terms = {name: f and _function(f, self.axes + "t") for name, f in terms.items()}
        kind: Any = partial(Semilinear, _advection) if self.is_kdv else PowerNLS
        equation = kind(self.mu, dispersion=self.dispersion, **terms)
        options = {"rtol": self.rtol, "snapshots": self.snapshots}
        if self.max_step:
            options["max_step"] = self.max_step
        return Case(self.name, equation, self.u0, self.grid, self.t_end, options, self.truth)


def _advection(u: Any) -> Any:
    return -0.5j * DERIVATIVE(u**2)


def _gauss(centre: float, width: float) -> dict[str, Any]:
    """Return a Gaussian in time as `shape`, and its edges as `knots`."""
    knots = (centre - 6 * width, centre + 6 * width)
    return {"shape": f"exp(-((t - {centre})/{width})^2)", "knots": knots}


def _pulse(
    make: Callable[..., _Driven], *arguments: Any, shape: str, **options: Any
) -> _Driven:  # fmt: skip
    """Return the problem with `shape` in place of the word PULSE in V and S."""
    for term in options.keys() & {"potential", "source"}:
        options[term] = options[term].replace("PULSE", shape)
    return make(*arguments, **options)


_trap = partial(_Driven, u0="exp(-(x - 0.5)^2/2)", points=96, length=22)
_soliton = partial(_Driven, u0="1.2*sech(1.2*(x + 4))*exp(i*x)", points=384, length=48, mu=-1)
_ring = partial(_Driven, u0="1 + 0.3*cos(x) + 0.2*i*sin(2*x)", points=64, length=2 * np.pi, mu=1)
_plane = partial(_Driven, u0="exp(-(x^2 + y^2)/2)", points=48, length=15, axes="xy")


def _pulses_in_formulas() -> Iterator[_Driven]:
    yield _pulse(
        _trap, "Gaussian kick", t_end=12, rtol=1e-5, mu=1,
        potential="x^2/2 + 150*x*PULSE", **_gauss(7.31, 0.003),
    )  # fmt: skip
    yield _trap(
        "box kick", t_end=20, rtol=1e-4, knots=(13.2705, 13.2745), snapshots=(10, 13.272, 15),
        potential="x^2/2 + 200*cos(x)*(abs(t - 13.2725) < 0.002)",
    )  # fmt: skip
    yield _soliton(
        "barrier that flies past", t_end=4, rtol=1e-4, knots=(2.65, 2.695, 2.705, 2.75),
        potential="300*exp(-(x - 900*(t - 2.7))^2)*tanh(x)",
    )  # fmt: skip
    yield _ring(
        "sech pulse of the source", t_end=3, rtol=1e-6, knots=(1.84, 1.89, 1.91, 1.96),
        source="40*cos(2*x)*sech((t - 1.9)/0.002)",
    )  # fmt: skip
    yield _trap(
        "train of kicks", t_end=9, rtol=1e-4, mu=2, snapshots=(3, 6),
        knots=tuple(n * np.pi / 2 + side for n in range(6) for side in (0.32, 0.48)),
        potential="x^2/2 + 25*sin(x)*exp(-(sin(2*(t - 0.4))/0.03)^2)",
    )  # fmt: skip
    yield _pulse(
        _trap, "weak pulse on a drive", t_end=8, rtol=1e-6,
        potential="x^2/2 + x*(sin(9*t) + 0.5*PULSE)", **_gauss(5.113, 0.001),
    )  # fmt: skip
    yield _ring(
        "triangle, backwards", t_end=-4, rtol=1e-5, knots=(-2.605, -2.6, -2.595),
        potential="90*sin(x)*max(0, 1 - 200*abs(t + 2.6))",
    )  # fmt: skip
    yield _pulse(
        _plane, "kick in 2D", t_end=2, rtol=1e-4, mu=1,
        potential="(x^2 + y^2)/2 + 60*exp(-(x - 1)^2/2 - y^2/2)*PULSE", **_gauss(1.234, 0.004),
    )  # fmt: skip


def _pulses_in_functions() -> Iterator[_Driven]:
    yield _pulse(
        _soliton, "Python: local kick", t_end=5, rtol=1e-4, in_python=True,
        potential="20*exp(-(x + 1)^2)*PULSE", **_gauss(3.37, 0.01),
    )  # fmt: skip
    yield _trap(
        "Python: box kick", t_end=6, rtol=1e-5, in_python=True, knots=(4.11, 4.135),
        potential="x^2/2 + 30*x*(t > 4.11)*(t < 4.135)",
    )  # fmt: skip
    yield _pulse(
        _ring, "Python: with max_step", t_end=2, rtol=1e-4, in_python=True, max_step=5e-4,
        potential="500*cos(x)*PULSE", **_gauss(0.7771, 4e-4),
    )  # fmt: skip
    yield _trap(
        "Python: chirp", t_end=7, rtol=1e-5, mu=1, in_python=True, snapshots=(2, 5),
        potential="x^2/2*(1 + 0.3*sin(3*t^2))",
    )  # fmt: skip
    yield _soliton(
        "Python: stirrer", t_end=4, rtol=1e-5, in_python=True,
        potential="1.5*exp(-(x - 5*sin(3*t))^2)",
    )  # fmt: skip
    yield _ring(
        "Python: wave packet of the source", t_end=4, rtol=1e-5, in_python=True, knots=(2.2, 2.8),
        source="6*exp(3*i*x - 40*i*t - ((t - 2.5)/0.05)^2)",
    )  # fmt: skip


def _quenches() -> Iterator[_Driven]:
    yield _trap(
        "quench of the frequency", points=160, t_end=6, rtol=1e-7, mu=2, knots=(2.17,),
        potential="x^2/2*(1 + 0.8*(t >= 2.17))",
    )  # fmt: skip
    yield _ring(
        "square wave", t_end=5, rtol=1e-5, knots=tuple(n * np.pi / 7 for n in range(1, 12)),
        potential="1.5*cos(2*x)*sign(sin(7*t))", snapshots=(1, 2, 3, 4),
    )  # fmt: skip
    yield _trap(
        "ramp and hold", points=160, t_end=5, rtol=1e-7, mu=1, knots=(1.1, 1.6),
        potential="x^2/2 + 3*cos(2*x)*min(1, max(0, 2*(t - 1.1)))",
    )  # fmt: skip
    yield _soliton(
        "smooth quench", t_end=4, rtol=1e-6, knots=(1.68, 1.72),
        potential="-0.7*sech(x/2)^2*(1 + tanh((t - 1.7)/0.001))",
    )  # fmt: skip
    yield _ring(
        "source switched off at a snapshot", t_end=3, rtol=1e-6, knots=(1.5,),
        source="0.8*exp(i*x)*(t < 1.5)", snapshots=(0.75, 1.5, 2.25),
    )  # fmt: skip
    yield _trap(
        "Python: quench, backwards", t_end=-4, rtol=1e-6, mu=1, in_python=True, knots=(-1.37,),
        potential="(x - 1.5*(t < -1.37))^2/2",
    )  # fmt: skip


def _damping() -> Iterator[_Driven]:
    yield _Driven(
        "loss after a focus", "2.4*sech(x)", 512, 40, 6, 1e-5, mu=-1, potential="-0.25*i",
        snapshots=(0.5, 1, 3),
    )  # fmt: skip
    yield _Driven(
        "absorbing layer", "sech(x)*exp(3*i*x)", 256, 40, 7, 1e-5, mu=-1,
        potential="-6*i*sin(pi*x/40)^16",
    )  # fmt: skip
    yield _Driven(
        "cavity transient", "0.5 + 2.5*sech(1.5*x)", 256, 24, 12, 1e-4, mu=-1, dispersion=1,
        potential="2.5 - i", source="1.2*i", snapshots=(0.4, 1.5, 6),
    )  # fmt: skip
    yield _ring(
        "Ginzburg-Landau", t_end=8, rtol=1e-6, dispersion="(0.5 - 0.2*i)*k^2", potential="0.1*i"
    )
    yield _pulse(
        _trap, "pulse of loss", t_end=6, rtol=1e-5, mu=2,
        potential="x^2/2 - 80*i*exp(-(x - 1)^2)*PULSE", **_gauss(3.9, 0.005),
    )  # fmt: skip
    yield _Driven(
        "Burgers", "1.5*sin(x) + 0.5*cos(2*x)", 256, 2 * np.pi, 4, 1e-6, mu=1,
        dispersion="-0.08*i*k^2", is_kdv=True, snapshots=(0.5, 1, 2),
    )  # fmt: skip
    yield _Driven(
        "Kuramoto-Sivashinsky", "cos(pi*x/11) - 0.7*sin(3*pi*x/11 + 0.4)", 96, 22, 35, 1e-5, mu=1,
        dispersion="i*(k^2 - k^4)", is_kdv=True,
    )  # fmt: skip


def _kdv() -> Iterator[_Driven]:
    kdv = partial(_Driven, mu=6, dispersion="-k^3", is_kdv=True)
    yield kdv("KdV soliton", "2*sech(x + 5)^2", 192, 36, 2, 1e-7)
    yield kdv("KdV fission", "6*sech(x + 6)^2", 256, 30, 0.6, 1e-4, snapshots=(0.1, 0.3))
    yield kdv(
        "KdV collision", "4.5*sech(1.5*(x + 7))^2 + sech((x + 1)/sqrt(2))^2", 256, 40, 1.6, 1e-5
    )
    yield kdv(
        "KdV steepening", "cos(pi*x)", 192, 2, 1.2, 1e-4, mu=1, dispersion="-0.0006*k^3",
        snapshots=(0.3, 0.6),
    )  # fmt: skip
    yield _pulse(
        kdv, "KdV with a pulse", "0.5*sech(x/2)^2", 192, 50, 3, 1e-5,
        source="30*i*exp(-(x - 4)^2/3)*PULSE", **_gauss(1.42, 0.006),
    )  # fmt: skip
    yield kdv("KdV-Burgers", "3*exp(-x^2/2)", 256, 30, 2, 1e-6, dispersion="-k^3 - 0.3*i*k^2")


def _boundaries() -> Iterator[_Driven]:
    yield _trap(
        "Dirichlet trap",
        points=160,
        t_end=3,
        rtol=1e-6,
        mu=3,
        boundary="dirichlet",
        potential="x^2/2 + sin(x)",
    )
    yield _Driven(
        "Dirichlet reflection", "1.5*sech(1.5*x)*exp(4*i*x)", 384, 26, 5, 1e-4, mu=-1,
        boundary="dirichlet", snapshots=(2, 3.25),
    )  # fmt: skip
    yield _Driven(
        "Dirichlet quench", "cos(x/2) + 0.4*i*sin(x)", 48, 2 * np.pi, 4, 1e-6, mu=1, knots=(1.9,),
        boundary="dirichlet", potential="2*cos(x)*(t > 1.9)",
    )  # fmt: skip
    yield _Driven(
        "Neumann dark soliton", "0.8*tanh(0.8*x) + 0.6*i", 192, 36, 5, 1e-5, mu=1,
        boundary="neumann", potential="0.4*exp(-(x - 3)^2)",
    )  # fmt: skip
    yield _pulse(
        _Driven, "Python: Neumann kick", "1 + 0.3*sin(x/2)", 48, 2 * np.pi, 3, 1e-5, mu=1,
        boundary="neumann", in_python=True, potential="30*cos(x)*PULSE", **_gauss(2.05, 0.01),
    )  # fmt: skip
    yield _Driven(
        "Dirichlet loss and source", "cos(x/2)^3", 48, 2 * np.pi, 6, 1e-6, mu=-1,
        boundary="dirichlet", potential="-0.3*i", source="0.5*sin(x)*exp(-2*i*t)", snapshots=(1, 4),
    )  # fmt: skip
    yield _Driven(
        "Dirichlet in 2D", "cos(x/2)*cos(y/2)*(1 + 0.5*i*sin(x/2))", 24, 2 * np.pi, 2, 1e-5, mu=2,
        boundary="dirichlet", potential="cos(x)*cos(y)*sin(5*t)", axes="xy",
    )  # fmt: skip


def driven_cases() -> list[Case]:
    """Return the forty problems."""
    kinds = (_pulses_in_formulas, _pulses_in_functions, _quenches, _damping, _kdv, _boundaries)
    return [problem.case() for kind in kinds for problem in kind()]
