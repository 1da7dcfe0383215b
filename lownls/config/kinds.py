"""The kinds of study, one class each.

The class says what a kind asks of a study and what its table holds. An instance holds the steps of
one case. `lownls.studies` measures each kind and `lownls.plots` draws it, so that planning a run
loads neither the engine nor Matplotlib.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np

from lownls.base.errors import InputError
from lownls.config.specs import Observable
from lownls.space.grid import Grid
from lownls.stepping.schedule import split_interval

if TYPE_CHECKING:
    from lownls.equations.discretisation import Discretisation

CURVE = ["study", "scheme", "seed"]
PARAMETERS = ["theta", "p", "mu", "points", "t_end"]
SYMBOLS = {"tau": "τ", "h": "h", "abs_mu": "|μ|"}  # of the columns that orders are fitted against
_ERROR = ("error", "reference_error", "status")
_REFERENCE = ("witness_error", "reference_scheme", "reference_steps")
_FIT_FLAGS = ("at_round_off", "grid_limited")

Average = Literal["median", "mean", "rms"]  # over seeds
Tolerance = tuple[float, float]  # relative and absolute
# How far an error may differ between processors. docs/reproduction.md has the measurements.
ERROR_TOLERANCE: Tolerance = (1e-8, 1e-10)
# Each grid with its step sizes, from the coarsest grid to the finest.
Steps = Sequence[tuple[Grid, list[float]]]


@dataclass(frozen=True)
class Sampling:
    """The keys of a study that say when its runs are sampled, and for what."""

    samples: int
    error_over_time: str
    observables: list[Observable]


@dataclass(frozen=True)
class Kind:
    """What a study measures, with the step sizes of one of its cases."""

    name: ClassVar[str]  # in study files, and of its table
    measured: ClassVar[tuple[str, ...]]  # the columns that its measurement gives
    row_key: ClassVar[tuple[str, ...]] = ("tau",)  # those that tell the rows of a curve apart
    # The results, which `lownls verify` compares and which are averaged over seeds.
    compared: ClassVar[Mapping[str, Tolerance]] = {"error": ERROR_TOLERANCE}
    abscissa: ClassVar[str | None] = None  # the column that its order is fitted against, if any
    log_axes: ClassVar[str] = "xy"  # of its figure

    has_reference: ClassVar[bool] = True  # one solution that all curves are measured against
    is_over_time: ClassVar[bool] = False  # whether it has a row for each time
    is_over_grids: ClassVar[bool] = False  # whether it takes the key `grids`
    is_over_mu: ClassVar[bool] = False  # whether the values of μ are the points of one curve
    is_timed: ClassVar[bool] = False  # so it must run on one thread
    needs_resonant_steps: ClassVar[bool] = False

    taus: list[float]  # on the finest grid, the shortest first
    samples: int = field(default=1, kw_only=True)  # the most times of a run; 1 is the end alone

    @classmethod
    def with_steps(cls, steps: Steps, sampling: Sampling) -> Self:
        """Return the measurement of a case that has these steps."""
        return cls(_required(steps), samples=cls._samples(sampling))

    @classmethod
    def _samples(cls, sampling: Sampling) -> int:
        if sampling.observables and cls is not Observables:
            raise InputError("observables: this key needs `kind: observables`; add that")
        takes_the_largest = cls.abscissa and sampling.error_over_time == "max"
        return sampling.samples if cls.is_over_time or takes_the_largest else 1

    @classmethod
    def columns(cls) -> list[str]:
        """Return the columns of its table, without those of swept keys."""
        flags = _FIT_FLAGS if cls.abscissa else ()
        return list(dict.fromkeys([*CURVE, *cls.measured, *PARAMETERS, *flags]))

    def check_problem(self, discretisation: "Discretisation", norm: Any) -> None:
        """Refuse a problem on which this cannot be measured."""

    @property
    def parts(self) -> Sequence[str | float]:
        """The things that a figure draws on separate axes."""
        return ["error"]

    @property
    def runs_like_a_reference(self) -> bool:
        """Whether a curve takes about as many steps as its reference."""
        return self.is_over_grids or (self.has_reference and self.samples > 1)

    def times(self, t_end: float, tau: float) -> list[float]:
        """Return when a run is sampled: after each step, or after `samples` evenly spread ones."""
        if self.samples == 1:
            return [t_end]
        full, rest = split_interval(abs(t_end), tau)
        counts = np.unique(np.ceil(np.linspace(0, full + bool(rest), self.samples + 1)[1:]))
        return [*(counts[:-1] * math.copysign(tau, t_end)).tolist(), t_end]

    def all_times(self, t_end: float) -> list[float]:
        """Return the times at which any run is sampled, in the order of a run."""
        taus = [tau for _, tau in self.runs("") if tau]
        return sorted({t_end, *(t for tau in taus for t in self.times(t_end, tau))}, key=abs)

    def snapshots(self, t_end: float) -> int:
        """Return how many solutions a curve holds at once."""
        if self.samples == 1 or not self.has_reference:
            return 0
        return 3 * len(self.all_times(t_end))  # of the run, the reference and its witness

    def runs(self, points: str) -> list[tuple[str, float | None]]:
        """Return the points and the step of each run, given the points of the case."""
        return [(points, tau) for tau in self.taus]


def _required(steps: Steps) -> list[float]:
    _, taus = steps[-1]
    if not taus:
        raise InputError("tau: this key is missing; add it")
    return taus


def points_text(shape: Sequence[int]) -> str:
    """Return a shape as the tables write it, such as 64x64."""
    return "x".join(map(str, shape))


def spacing(grid: Grid) -> float:
    """Return h, the largest spacing over the axes."""
    return max(length / n for length, n in zip(grid.lengths, grid.intervals, strict=True))


@dataclass(frozen=True)
class Convergence(Kind):
    """A study of the error against the step size."""

    name = "convergence"
    measured: ClassVar[tuple[str, ...]] = ("tau", *_ERROR, *_REFERENCE)
    abscissa = "tau"


@dataclass(frozen=True)
class Work(Convergence):
    """A study of the error against the CPU time of each run."""

    name = "work"
    measured = ("tau", *_ERROR, "seconds", *_REFERENCE)
    is_timed = True


@dataclass(frozen=True)
class Space(Kind):
    """A study of the error against the grid spacing. A step of None is made negligibly short."""

    name = "space"
    measured = ("points", "h", "tau", *_ERROR, *_REFERENCE)
    row_key = ("points",)
    abscissa = "h"
    is_over_grids = True

    grids: list[tuple[list[int], float | None]]  # the shape and the step of each run

    @classmethod
    def with_steps(cls, steps: Steps, sampling: Sampling) -> Self:
        if any(len(taus) > 1 for _, taus in steps):
            raise InputError("tau: a space study takes one number, a formula in h, or none")
        grids = [(list(grid.shape), taus[0] if taus else None) for grid, taus in steps]
        (_, on_finest), samples = steps[-1], cls._samples(sampling)
        if samples > 1 and not on_finest:
            raise InputError(
                "error_over_time: a step is made negligible at the end time only; give tau"
            )
        return cls(on_finest, grids, samples=samples)

    def runs(self, points: str) -> list[tuple[str, float | None]]:
        return [(points_text(shape), tau) for shape, tau in self.grids]


@dataclass(frozen=True)
class OverMu(Kind):
    """A study of the error against |μ| at one step size. Each value of μ is a case."""

    name = "mu"
    measured = ("abs_mu", "tau", *_ERROR, *_REFERENCE)
    row_key = ("mu",)
    abscissa = "abs_mu"
    is_over_mu = True

    @classmethod
    def with_steps(cls, steps: Steps, sampling: Sampling) -> Self:
        if len(_required(steps)) > 1:
            raise InputError("tau: a study of the kind mu takes one step size")
        return super().with_steps(steps, sampling)


@dataclass(frozen=True)
class History(Kind):
    """A study of the error over time."""

    name = "history"
    measured = ("tau", "t", *_ERROR)
    row_key = ("tau", "t")
    log_axes = "y"
    is_over_time = True

    def times(self, t_end: float, tau: float) -> list[float]:
        """Return times that are the same for all steps. A shorter step leads to each."""
        return list(np.linspace(0, t_end, self.samples + 1)[1:].tolist())


@dataclass(frozen=True)
class Drift(Kind):
    """A study of the change of mass and energy over time."""

    name = "drift"
    measured = ("tau", "t", "mass_drift", "energy_drift", "status")
    row_key = ("tau", "t")
    compared = {"mass_drift": ERROR_TOLERANCE, "energy_drift": ERROR_TOLERANCE}
    has_reference = False
    is_over_time = True

    @property
    def parts(self) -> Sequence[str | float]:
        return ["mass", "energy"]

    def times(self, t_end: float, tau: float) -> list[float]:
        """Return times that are spread over the full steps, and the end."""
        full = split_interval(abs(t_end), tau)[0]
        counts = np.unique(np.ceil(np.linspace(0, full, self.samples + 1)[1:-1]))
        return [*(counts[counts < full] * math.copysign(tau, t_end)).tolist(), t_end]

    def check_problem(self, discretisation: "Discretisation", norm: Any) -> None:
        if not discretisation.keeps_energy:
            raise InputError(
                "a drift study needs an equation that keeps the mass and the energy: f = g(|u|²)u, "
                "a real dispersion, a real and steady potential, and no source"
            )


@dataclass(frozen=True)
class Observables(Kind):
    """A study of norms, the mass, the energy or a user's functions of the solution over time."""

    name = "observables"
    measured = ("tau", "t", "name", "value", "status")
    row_key = ("tau", "t", "name")
    compared = {"value": ERROR_TOLERANCE}
    log_axes = ""
    has_reference = False
    is_over_time = True

    observables: list[Observable]

    @classmethod
    def with_steps(cls, steps: Steps, sampling: Sampling) -> Self:
        if not sampling.observables:
            raise InputError(
                "observables: this key is missing; add it, as in {H1: {norm: 1}, mass: mass}"
            )
        return cls(_required(steps), sampling.observables, samples=sampling.samples)

    @property
    def parts(self) -> Sequence[str | float]:
        return [observable.name for observable in self.observables]

    def check_problem(self, discretisation: "Discretisation", norm: Any) -> None:
        for observable in self.observables:
            if observable.what == "energy" and not discretisation.has_energy:
                raise InputError(
                    f"observables.{observable.name}: this equation has no energy that lownls "
                    "knows; write it as a function f(u, grid, t) in a Python file"
                )


@dataclass(frozen=True)
class Spectrum(Kind):
    """A study of what each Fourier mode adds to the error."""

    name = "spectrum"
    measured = ("tau", "k", *_ERROR)
    row_key = ("tau", "k")
    log_axes = "y"

    @property
    def parts(self) -> Sequence[str | float]:
        return self.taus

    def check_problem(self, discretisation: "Discretisation", norm: Any) -> None:
        if discretisation.grid.dimension > 1 or norm == "max":
            raise InputError("a spectrum study needs one dimension, and a Sobolev norm")


@dataclass(frozen=True)
class Response(Kind):
    """A study of the error that single resonant modes cause."""

    name = "response"
    measured = ("tau", "power", "mode", *_ERROR)
    row_key = ("tau", "power")
    compared = {"error": (1e-3, 1e-7)}
    log_axes = ""
    has_reference = False
    needs_resonant_steps = True


KINDS: dict[str, type[Kind]] = {
    kind.name: kind
    for kind in (Convergence, Work, Space, OverMu, History, Drift, Observables, Spectrum, Response)
}
