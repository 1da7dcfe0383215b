"""The kinds of study, one class each.

The class says what a kind asks of a study and what its table holds. An instance holds the steps
of one case. `measurements.py` has the function that measures each kind, and `plots/figures.py`
the one that draws it, so that planning a run loads neither the engine nor Matplotlib.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from lownls.base.errors import InputError
from lownls.space.grid import Grid

if TYPE_CHECKING:
    from lownls.equations.discretisation import Discretisation

CURVE = ["study", "scheme", "seed"]
PARAMETERS = ["theta", "p", "mu", "points", "t_end"]
_ERROR = ("error", "reference_error", "status")
_REFERENCE = ("witness_error", "reference_scheme", "reference_steps")

Tolerance = tuple[float, float]  # relative and absolute
# How far an error may differ between processors. docs/reproduction.md has the measurements.
ERROR_TOLERANCE: Tolerance = (1e-8, 1e-10)
# Each grid with its step sizes, from the coarsest grid to the finest.
Steps = Sequence[tuple[Grid, list[float]]]


@dataclass(frozen=True)
class Kind:
    name: ClassVar[str]  # in study files, and of its table
    measured: ClassVar[tuple[str, ...]]  # the columns that its measurement gives
    row_key: ClassVar[tuple[str, ...]] = ("tau",)  # those that tell the rows of a curve apart
    compared: ClassVar[Mapping[str, Tolerance]] = {"error": ERROR_TOLERANCE}  # by `lownls verify`
    abscissa: ClassVar[str | None] = None  # the column that its order is fitted against, if any
    log_axes: ClassVar[str] = "xy"  # of its figure

    has_reference: ClassVar[bool] = True  # one solution that all curves are measured against
    runs_like_a_reference: ClassVar[bool] = False  # whether a curve takes as many steps as that
    is_over_grids: ClassVar[bool] = False  # whether it takes the key `grids`
    is_over_mu: ClassVar[bool] = False  # whether the values of μ are the points of one curve
    is_timed: ClassVar[bool] = False  # so it must run on one thread
    needs_resonant_steps: ClassVar[bool] = False

    taus: list[float]  # on the finest grid, the shortest first

    @classmethod
    def with_steps(cls, steps: Steps, samples: int) -> Self:
        return cls(_required(steps))

    @classmethod
    def columns(cls) -> list[str]:
        """Of its table."""
        return list(dict.fromkeys([*CURVE, *cls.measured, *PARAMETERS]))

    @classmethod
    def check_problem(cls, problem: "Discretisation", norm: Any) -> None:
        """Refuses a problem on which this cannot be measured."""

    @property
    def snapshots(self) -> int:
        """How many solutions a curve holds at once."""
        return 0

    def runs(self, points: str) -> list[tuple[str, float | None]]:
        """The points and the step of each run, given those of the case."""
        return [(points, tau) for tau in self.taus]


def _required(steps: Steps) -> list[float]:
    _, taus = steps[-1]
    if not taus:
        raise InputError("tau: this key is missing; add it")
    return taus


def points_text(shape: Sequence[int]) -> str:
    """As tables have them: 64x64."""
    return "x".join(map(str, shape))


def spacing(grid: Grid) -> float:
    """h: the largest over the axes."""
    return max(length / n for length, n in zip(grid.lengths, grid.intervals, strict=True))


@dataclass(frozen=True)
class Convergence(Kind):
    """The error at the end time, against the step."""

    name = "convergence"
    measured: ClassVar[tuple[str, ...]] = ("tau", *_ERROR, *_REFERENCE)
    abscissa = "tau"


@dataclass(frozen=True)
class Work(Convergence):
    """Also the CPU time of each run."""

    name = "work"
    measured = ("tau", *_ERROR, "seconds", *_REFERENCE)
    is_timed = True


@dataclass(frozen=True)
class Space(Kind):
    """The error against the grid. A step of None is to be made negligible."""

    name = "space"
    measured = ("points", "h", "tau", *_ERROR, *_REFERENCE)
    row_key = ("points",)
    abscissa = "h"
    runs_like_a_reference = True
    is_over_grids = True

    grids: list[tuple[list[int], float | None]]  # the shape and the step of each run

    @classmethod
    def with_steps(cls, steps: Steps, samples: int) -> Self:
        if any(len(taus) > 1 for _, taus in steps):
            raise InputError("tau: a space study takes one number, a formula in h, or none")
        grids = [(list(grid.shape), taus[0] if taus else None) for grid, taus in steps]
        _, on_finest = steps[-1]
        return cls(on_finest, grids)

    def runs(self, points: str) -> list[tuple[str, float | None]]:
        return [(points_text(shape), tau) for shape, tau in self.grids]


@dataclass(frozen=True)
class OverMu(Kind):
    """The error against |μ|, at one step size. Each value of μ is a case."""

    name = "mu"
    measured = ("abs_mu", "tau", *_ERROR, *_REFERENCE)
    row_key = ("mu",)
    abscissa = "abs_mu"
    is_over_mu = True

    @classmethod
    def with_steps(cls, steps: Steps, samples: int) -> Self:
        taus = _required(steps)
        if len(taus) > 1:
            raise InputError("tau: a study of the kind mu takes one step size")
        return cls(taus)


@dataclass(frozen=True)
class _OverTime(Kind):
    row_key = ("tau", "t")

    samples: int  # the number of times

    @classmethod
    def with_steps(cls, steps: Steps, samples: int) -> Self:
        return cls(_required(steps), samples)


@dataclass(frozen=True)
class History(_OverTime):
    """The error over time."""

    name = "history"
    measured = ("tau", "t", *_ERROR)
    log_axes = "y"
    runs_like_a_reference = True

    @property
    def snapshots(self) -> int:
        return 3 * self.samples  # of the run, the reference and its witness


@dataclass(frozen=True)
class Drift(_OverTime):
    """The change of mass and energy over time."""

    name = "drift"
    measured = ("tau", "t", "mass_drift", "energy_drift", "status")
    compared = {"mass_drift": ERROR_TOLERANCE, "energy_drift": ERROR_TOLERANCE}
    has_reference = False

    @classmethod
    def check_problem(cls, problem: "Discretisation", norm: Any) -> None:
        if not problem.keeps_energy:
            raise InputError(
                "a drift study needs an equation that keeps the mass and the energy: f = g(|u|²)u, "
                "a real dispersion, a real and steady potential, and no source"
            )


@dataclass(frozen=True)
class Spectrum(Kind):
    """What each mode adds to the error."""

    name = "spectrum"
    measured = ("tau", "k", *_ERROR)
    row_key = ("tau", "k")
    log_axes = "y"

    @classmethod
    def check_problem(cls, problem: "Discretisation", norm: Any) -> None:
        if problem.grid.dimension > 1 or norm == "max":
            raise InputError("a spectrum study needs one dimension, and a Sobolev norm")


@dataclass(frozen=True)
class Response(Kind):
    """The error that single resonant modes cause."""

    name = "response"
    measured = ("tau", "power", "mode", *_ERROR)
    row_key = ("tau", "power")
    compared = {"error": (1e-3, 1e-7)}
    log_axes = ""
    has_reference = False
    needs_resonant_steps = True


KINDS: dict[str, type[Kind]] = {
    kind.name: kind
    for kind in (Convergence, Work, Space, OverMu, History, Drift, Spectrum, Response)
}
