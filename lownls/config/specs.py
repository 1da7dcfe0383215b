"""The plain values that a checked study file reduces to. They say what is to be computed.

A task's key is a hash of these. A user's data file appears here as a `Path`, and a user's code as a
`UserFunction`; wherever one of the two appears, the key depends on the content of the file.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lownls.initial.data import InitialData
from lownls.initial.potentials import TermSpec
from lownls.space.grid import Grid
from lownls.space.norms import Norm

CONFIDENCE = 0.95  # of every interval over seeds


@dataclass(frozen=True)
class UserFunction:
    """A function in a user's Python file."""

    file: Path
    name: str


@dataclass(frozen=True)
class EquationSpec:
    """The kind of an equation, and the arguments of its class. None stands for a default."""

    kind: str
    parameters: Mapping[str, float | str | TermSpec | UserFunction | None]


@dataclass(frozen=True)
class ProblemSpec:
    """An initial value problem, and the norm in which its errors are measured."""

    equation: EquationSpec
    initial: InitialData
    t_end: float
    norm: Any  # what `Norm.of` takes
    dealias: bool
    is_cut: bool  # whether errors are taken on the modes of its own grid alone

    @property
    def grid(self) -> Grid:
        return self.initial.grid


@dataclass(frozen=True)
class BuiltInScheme:
    """One of the schemes that lownls has."""

    name: str


@dataclass(frozen=True)
class SplittingScheme:
    """A splitting that a study gives by its weights."""

    name: str
    linear: list[float]
    nonlinear: list[float]
    first: str | None


@dataclass(frozen=True)
class UserScheme:
    """A scheme that a user has written."""

    name: str
    function: UserFunction | Callable[..., Any]


SchemeSpec = BuiltInScheme | SplittingScheme | UserScheme


@dataclass(frozen=True)
class Observable:
    """A number that is computed from the solution at each sampled time."""

    name: str
    what: str | Norm | UserFunction | Callable[..., Any]  # a string is "mass" or "energy"


@dataclass(frozen=True)
class ReferenceSpec:
    """How the reference solution of a case is computed."""

    scheme: str  # the name of a built-in scheme or of one of the study's, "self" or "auto"
    budget: int  # the most steps of one run
    is_fixed: bool  # whether it takes just that many
    tolerance: float  # the fraction of a curve's smallest error to get under
    points: list[int] | None  # of a finer grid than the problem's
    exact: str | None  # the solution as a formula


@dataclass(frozen=True)
class Labels:
    """The columns that tell the rows of a case from those of others. They affect no number."""

    study: str  # with its swept values, as in "mine theta=2"
    seed: int
    theta: float | None
    p: float | None
    mu: float
    points: str
    t_end: float
    # The keys that have several values in the study, but for the seed, each with this case's value.
    swept: Mapping[str, float | str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class ExpectedError:
    """A number from someone's table, and the run that it belongs to."""

    case: str
    study: str
    scheme: str
    seed: int
    points: str
    mu: float
    tau: float | None
    steps: int | None
    published: float


@dataclass(frozen=True)
class ClaimSpec:
    """What decides the verdict on a claim."""

    name: str
    figure: str
    test: str
    studies: list[str]
    schemes: list[str]
    value: float | None = None  # the order or the factor, if not the usual one
    than: list[str] | None = None


@dataclass(frozen=True)
class Legend:
    """The labels that a study's figure gives to its schemes."""

    name: str  # such as "mine, ϑ = 3/2"
    labels: dict[str, str]
    has_math: bool


def folded(name: str) -> str:
    """Return a name in lower case and with - for _, so that its spellings compare equal."""
    return name.strip().casefold().replace("_", "-")


def find_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the name that is spelt like `typed`, or else the first that nearly is."""
    names = list(names)
    if typed in names:
        return typed
    return next((name for name in names if folded(name) == folded(typed)), None)
