"""The result of `solve`."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lownls.base.errors import InputError
from lownls.base.storage import load_arrays, save_arrays, stored_facts
from lownls.equations import Equation, stored
from lownls.equations.discretisation import Discretisation, discretise
from lownls.equations.potentials import NotStored
from lownls.space.grid import Array, Grid
from lownls.space.resampling import resampled
from lownls.stepping.problem import Problem
from lownls.stepping.runs import Position, Run
from lownls.stepping.schedule import Schedule
from lownls.stepping.steppers import State, Stepper, UserStep

_PLAIN_FACTS = ("t", "scheme", "tau", "steps", "dealias", "error_estimate", "grid_error")
# The built-in schemes that a file of format version 1 or 2 can name. Never add to these.
_SCHEMES_OF_VERSION_2 = (
    "lri",
    "lri2",
    "lri-symmetric",
    "lri-two-step",
    "lri-nonresonant",
    "lri-symplectic",
    "lri-gauge",
    "lri-lossless",
    "lri-printed",
    "lie",
    "lie-filtered",
    "strang",
    "strang-filtered",
    "splitting4",
    "splitting4-optimised",
    "splitting6",
    "lawson4",
    "exponential",
    "exponential-two-step",
)


class Noted(NamedTuple):
    """The mass, energy and fingerprint of a run whose equation has a function of the user's.

    They are taken when the run ends: no file keeps the function, and it may change later.
    """

    times: Array
    mass: Array
    energy: Array
    fingerprint: str


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The grid values `u` at time `t`. Pass it to `solve` in place of `u0` to go on."""

    u: Array
    t: float
    equation: Equation
    grid: Grid
    scheme: str
    tau: float
    steps: int
    dealias: bool
    times: Array  # of the snapshots
    snapshots: Array  # one leading row a time
    error_estimate: float | None  # if a tolerance chose the step; that of the steps alone
    grid_error: float | None = None  # measured if a tolerance chose the step
    # Where the last full step left the scheme, so that going on equals never having stopped.
    _position: Position | None = None
    _own_scheme: UserStep | NotStored | None = None
    _discretisation: Discretisation | None = None
    _noted: Noted | None = None

    def __post_init__(self) -> None:
        expected = (len(self.times), *self.grid.shape)
        if np.shape(self.u) != self.grid.shape or np.shape(self.snapshots) != expected:
            raise InputError(
                f"u has the shape {np.shape(self.u)} and the snapshots {np.shape(self.snapshots)}, "
                f"which does not fit {len(self.times)} times on {self.grid.description}"
            )

    @classmethod
    def of(cls, problem: Discretisation, **fields: Any) -> Solution:
        """The solution of a run on this discretised equation."""
        equation, grid, dealias = problem.equation, problem.grid, problem.dealias
        new = cls(equation=equation, grid=grid, dealias=dealias, _discretisation=problem, **fields)
        if not stored.needs_a_function(problem):
            return new
        return replace(new, _noted=Noted(new.times, new.mass, new.energy, new._fingerprint))

    def __getstate__(self) -> dict[str, Any]:
        """Pickled, it leaves out what is built again, and a scheme that may not be importable."""
        state = {name: getattr(self, name) for name in self.__dataclass_fields__}
        own_scheme = None if self._own_scheme is None else NotStored("scheme")
        return state | {"_discretisation": None, "_own_scheme": own_scheme}

    @cached_property
    def discretisation(self) -> Discretisation:
        """The equation on the grid of the run. For a loaded solution it is built on first use."""
        own, wanted = self._discretisation, (self.equation, self.grid, self.dealias)
        if own is not None and (own.equation, own.grid, own.dealias) == wanted:
            return own
        return discretise(*wanted)

    def __repr__(self) -> str:
        line = f"{self.scheme} on {self.grid.description}, t = {self.t:g}, tau = {self.tau:g}"
        return f"<Solution: {line}, {len(self.times)} snapshots>"

    def _positions(self, axis: str) -> Array:
        if axis not in self.grid.named:
            raise AttributeError(f"a solution in {self.grid.dimension}D has no {axis}")
        return self.grid.named[axis].ravel()

    @property
    def x(self) -> Array:
        """The positions along x."""
        return self._positions("x")

    @property
    def y(self) -> Array:
        """The positions along y, in 2D and 3D."""
        return self._positions("y")

    @property
    def z(self) -> Array:
        """The positions along z, in 3D."""
        return self._positions("z")

    @property
    def is_real(self) -> bool:
        """Whether `u` and all snapshots are real, as they stay for a real equation such as KdV.

        Their type is complex all the same, with an imaginary part of exactly 0.
        """
        return not (self.u.imag.any() or self.snapshots.imag.any())

    def _has_noted_its_times(self) -> bool:
        return self._noted is not None and np.array_equal(self._noted.times, self.times)

    @property
    def mass(self) -> Array:
        """The mass at each of `times`."""
        if self._noted and self._has_noted_its_times():
            return self._noted.mass
        return np.array([self.discretisation.mass(u) for u in self.snapshots])

    @property
    def energy(self) -> Array:
        """The energy at each of `times`; NaN for an equation that has none."""
        if self._noted and self._has_noted_its_times():
            return self._noted.energy
        pairs = zip(self.snapshots, self.times, strict=True)
        return np.array([self.discretisation.energy(u, t) for u, t in pairs])

    @property
    def _fingerprint(self) -> str:
        return self._noted.fingerprint if self._noted else self.discretisation.fingerprint([self.t])

    def position_for(self, problem: Problem, stepper: Stepper, tau: float) -> Position | None:
        """Where the run behind this solution stood, if `problem` only carries it on."""
        position, tau = self._position, math.copysign(tau, problem.t_end - problem.t_start)
        if position is None or (stepper.name, abs(tau)) != (self.scheme, self.tau):
            return None
        turns_round = (self.t - position.origin) * tau < 0
        if turns_round or position.state.current.shape != problem.discretisation.torus.shape:
            return None
        if problem.discretisation.fingerprint([self.t]) != self._fingerprint:
            return None
        schedule = Schedule.constant(position.origin, tau)
        u = Run(stepper, schedule, position.state, position.taken).values_at(self.t)
        is_unedited = np.abs(u - self.u).max() <= 1e-13 * np.abs(self.u).max()
        return position if is_unedited else None

    def entries(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The facts and the arrays that a file of any format gets."""
        facts: dict[str, Any] = {name: getattr(self, name) for name in _PLAIN_FACTS}
        arrays = {
            name: getattr(self, name) for name in ("u", "t", "times", "snapshots", "mass", "energy")
        }
        facts["grid"], facts["own_scheme"] = self.grid.spec, self._own_scheme is not None
        facts["equation"], terms = stored.entries_of(self.equation, self.grid)
        if self._noted:
            facts["fingerprint"] = self._noted.fingerprint
        return facts, arrays | self.grid.entries | terms

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw |u|, the phase and the spectrum on a new pyplot figure, and return that.

        With a `path`, write a .png or .pdf instead, or a .gif that animates the snapshots. Only a
        picture from lownls is ever overwritten.
        """
        # The workflow follows import statements to find the code behind a result. With one here,
        # a change in the style of the plots would compute every solution again.
        return import_module("lownls.plots.solutions").plot_solution(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an `.npz` file. Only an earlier solution is ever overwritten."""
        check_replaceable(Path(path))
        facts, arrays = self.entries()
        arrays["state"] = ()
        if position := self._position:
            parts = position.state.parts
            facts |= {"origin": position.origin, "taken": position.taken, "state": list(parts)}
            arrays["state"] = list(parts.values())
        save_arrays(Path(path), "solution", facts, arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Solution:
        """Read what `save` or `lownls solve` wrote."""
        facts, arrays = load_arrays(Path(path), "solution")
        grid = (
            Grid.from_spec(facts["grid"]) if "grid" in facts else _grid_of_version_1(facts, arrays)
        )
        position = noted = None
        if len(arrays["state"]):
            names = facts.get("state", ["current", "previous"])  # versions 1 and 2 name no parts
            state = State(**dict(zip(names, arrays["state"], strict=False)))
            position = Position(state, facts["origin"], facts["taken"])
        if "fingerprint" in facts:
            noted = Noted(arrays["times"], arrays["mass"], arrays["energy"], facts["fingerprint"])
        # Versions 1 and 2 do not say whose scheme it was, so there its name has to.
        is_own_scheme = facts.get("own_scheme", facts["scheme"] not in _SCHEMES_OF_VERSION_2)
        return cls(
            equation=stored.equation_from(facts["equation"], arrays, grid),
            grid=grid,
            **{name: arrays[name] for name in ("u", "times", "snapshots")},
            **{name: facts[name] for name in _PLAIN_FACTS if name in facts},
            _position=position,
            _own_scheme=NotStored("scheme") if is_own_scheme else None,
            _noted=noted,
        )


def with_history(solution: Solution, earlier: Solution) -> Solution:
    """`solution` with the snapshots of the one that it went on from.

    They keep their mass and energy, since the equation may have been another one for them.
    """
    kept = np.flatnonzero(~np.isin(earlier.times, solution.times[:1]))
    times = np.concatenate([earlier.times[kept], solution.times])
    snapshots = np.empty((len(times), *solution.grid.shape), complex)
    for place, index in enumerate(kept):
        snapshots[place] = resampled(earlier.snapshots[index], earlier.grid, solution.grid)
    if earlier.is_real and solution.is_real:  # resampling takes the Nyquist mode for a complex wave
        snapshots.imag = 0
    snapshots[len(kept) :] = solution.snapshots
    mass = np.concatenate([earlier.mass[kept], solution.mass])
    energy = np.concatenate([earlier.energy[kept], solution.energy])
    noted = Noted(times, mass, energy, solution._fingerprint)
    return replace(solution, times=times, snapshots=snapshots, _noted=noted)


def _grid_of_version_1(facts: dict[str, Any], arrays: dict[str, Any]) -> Grid:
    """Version 1 has one period, and the shift of x against the usual points."""
    grid = Grid(arrays["u"].shape, float(arrays["length"]))
    if not facts["shift"]:
        return grid
    start = [x.flat[0] for x in grid.coordinates]
    start[0] += facts["shift"]
    return grid.placed(start, grid.axes)


def check_replaceable(path: Path) -> None:
    if path.exists() and stored_facts(path, "solution") is None:
        raise InputError(f"{path} exists and is not a lownls solution; move it or use another name")
