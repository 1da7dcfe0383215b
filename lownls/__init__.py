"""Low-regularity time integrators for nonlinear Schrödinger equations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lownls.analysis.ensembles import average_over_seeds
    from lownls.analysis.orders import fit_orders
    from lownls.base.errors import AccuracyWarning, DivergenceError, ToleranceError
    from lownls.equations import AbsSquareNLS, DensityNLS, PowerNLS, Semilinear, SquareNLS
    from lownls.equations.invariants import energy
    from lownls.ground_states.solver import ground_state
    from lownls.initial.rough import noise_data, rough_data
    from lownls.initial.shapes import smooth_data
    from lownls.io.reader import read_data
    from lownls.laboratory.check import check_scheme
    from lownls.notation import scheme
    from lownls.plots.notebook import plot_study
    from lownls.solver.solution import Solution
    from lownls.solver.solve import solve
    from lownls.space.grid import Grid
    from lownls.space.norms import mass, sobolev_norm
    from lownls.studies.in_memory import run_study

__version__ = "0.4.0"
__all__ = [
    "AbsSquareNLS",
    "AccuracyWarning",
    "DensityNLS",
    "DivergenceError",
    "Grid",
    "PowerNLS",
    "Semilinear",
    "Solution",
    "SquareNLS",
    "ToleranceError",
    "average_over_seeds",
    "check_scheme",
    "energy",
    "fit_orders",
    "ground_state",
    "mass",
    "noise_data",
    "plot_study",
    "read_data",
    "rough_data",
    "run_study",
    "scheme",
    "smooth_data",
    "sobolev_norm",
    "solve",
]

# Searched in order, light modules first, so that `solve` never pays for pandas.
_HOMES = (
    "base.errors",
    "space.grid",
    "space.norms",
    "equations",
    "equations.invariants",
    "notation",
    "initial.rough",
    "initial.shapes",
    "solver.solution",
    "solver.solve",
    "io.reader",
    "ground_states.solver",
    "laboratory.check",
    "analysis.orders",
    "analysis.ensembles",
    "studies.in_memory",
    "plots.notebook",
)


def __getattr__(name: str) -> Any:
    if name == "notation":
        return import_module(f"{__name__}.notation")
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"{__name__}.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
