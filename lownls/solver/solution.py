"""The result of `solve`."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lownls.base.errors import InputError, file_path
from lownls.base.storage import load_arrays, save_arrays, stored_metadata
from lownls.equations import Equation, stored
from lownls.equations.discretisation import Discretisation, discretise
from lownls.equations.potentials import NotStored
from lownls.space.grid import Array, Grid
from lownls.space.resampling import resampled
from lownls.stepping.problem import Problem
from lownls.stepping.runs import Position, Run
from lownls.stepping.schedule import Schedule, split_interval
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


class Invariants(NamedTuple):
    """The mass, energy and fingerprint of a run whose equation has a function of the user's.

    They are taken when the run ends, since no file keeps the function and it may change later.
    """

    times: Array
    mass: Array
    energy: Array
    fingerprint: str


class Accuracy(NamedTuple):
    """The arguments of `solve` that belong to a tolerance. A continued run inherits them."""

    tolerance: float | None
    rtol: float | None
    norm: Any
    breakpoints: Sequence[float] | None
    max_step: float | None
    names_a_scheme: bool  # or else lownls chose it, and will choose again

    def plain(self) -> Accuracy:
        """Return the same with Python's numbers and lists, as JSON needs them."""
        numbers: dict[str, Any] = {
            name: np.asarray(value, float).tolist()
            for name in ("tolerance", "rtol", "breakpoints", "max_step")
            if (value := getattr(self, name)) is not None
        }
        return self._replace(**numbers)


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The result of `solve`. Pass it to `solve` in place of `u0` to continue the run.

    Attributes
    ----------
    u : complex array
        The values at the grid points, at the time `t`.
    t : float
        The time at which the run ended.
    equation, grid, dealias
        As `solve` used them. With `refine` the grid may be finer than the one that was given.
    scheme : str
        The name of the scheme.
    tau : float
        The step size. With a tolerance it is the shortest of the `schedule`, so that a constant
        step of this size would serve as well.
    steps : int
        The number of steps of this run.
    schedule : tuple of (float, int)
        The steps in their order, as pairs of a positive step size and a count.
    times : array
        The times of the snapshots.
    snapshots : complex array
        The solution at these times, with one leading row for each.
    error_estimate : float or None
        With a tolerance, the estimated error of the steps: the largest over the snapshots and the
        end. For a continued solution it leaves out the error of the earlier run.
    grid_error : float or None
        With a tolerance, the estimated error of the grid.

    Raises
    ------
    ValueError
        If the shapes of `u` and `snapshots` do not fit the grid and the times.

    Examples
    --------
    >>> import lownls
    >>> equation, grid = lownls.PowerNLS(), lownls.Grid(16)
    >>> solution = lownls.solve(equation, "exp(i*x)", "strang", 1, 0.375, grid=grid, snapshots=2)
    >>> solution.schedule, solution.snapshots.shape
    (((0.375, 2), (0.25, 1)), (3, 16))
    >>> solution.mass.round(3)
    array([6.283, 6.283, 6.283])
    """

    u: Array
    t: float
    equation: Equation
    grid: Grid
    scheme: str
    tau: float
    steps: int
    dealias: bool
    times: Array
    snapshots: Array
    error_estimate: float | None
    grid_error: float | None = None
    # Where the last full step left the scheme, so that going on equals never having stopped.
    _position: Position | None = None
    _user_scheme: UserStep | NotStored | None = None
    _discretisation: Discretisation | None = None
    _invariants: Invariants | None = None
    _accuracy: Accuracy | None = None
    schedule: tuple[tuple[float, int], ...] = ()

    def __post_init__(self) -> None:
        expected = (len(self.times), *self.grid.shape)
        if np.shape(self.u) != self.grid.shape or np.shape(self.snapshots) != expected:
            raise InputError(
                f"u has the shape {np.shape(self.u)} and the snapshots {np.shape(self.snapshots)}, "
                f"which does not fit {len(self.times)} times on {self.grid.description}"
            )
        if not self.schedule:  # the step was constant, and perhaps the last one short
            origin = self._position.origin if self._position else self.t
            rest = split_interval(abs(self.t - origin), self.tau)[1]
            pairs = (self.tau, self.steps - bool(rest)), (rest, int(bool(rest)))
            object.__setattr__(self, "schedule", tuple(pair for pair in pairs if pair[1]))

    @classmethod
    def of(cls, discretisation: Discretisation, **fields: Any) -> Solution:
        """Return the solution of a run on this discretisation. It is meant for `solve` alone."""
        fields |= {name: getattr(discretisation, name) for name in ("equation", "grid", "dealias")}
        new = cls(_discretisation=discretisation, **fields)
        if not stored.needs_a_function(discretisation):
            return new
        return replace(
            new, _invariants=Invariants(new.times, new.mass, new.energy, new._fingerprint)
        )

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is built again, and a scheme that may not be importable."""
        state = {name: getattr(self, name) for name in self.__dataclass_fields__}
        user_scheme = None if self._user_scheme is None else NotStored("scheme")
        return state | {"_discretisation": None, "_user_scheme": user_scheme}

    @cached_property
    def discretisation(self) -> Discretisation:
        """The equation on the grid of the run. For a loaded solution it is built on first use."""
        known, wanted = self._discretisation, (self.equation, self.grid, self.dealias)
        if known is not None and (known.equation, known.grid, known.dealias) == wanted:
            return known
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

    def _has_invariants(self) -> bool:
        return self._invariants is not None and np.array_equal(self._invariants.times, self.times)

    @property
    def mass(self) -> Array:
        """The mass at each of `times`."""
        if self._invariants and self._has_invariants():
            return self._invariants.mass
        return np.array([self.discretisation.mass(u) for u in self.snapshots])

    @property
    def energy(self) -> Array:
        """The energy at each of `times`; NaN for an equation that has none."""
        if self._invariants and self._has_invariants():
            return self._invariants.energy
        pairs = zip(self.snapshots, self.times, strict=True)
        return np.array([self.discretisation.energy(u, t) for u, t in pairs])

    @property
    def _fingerprint(self) -> str:
        return (
            self._invariants.fingerprint
            if self._invariants
            else self.discretisation.fingerprint([self.t])
        )

    def position_for(self, problem: Problem, stepper: Stepper, tau: float) -> Position | None:
        """Return where this run stood if `problem` only carries it on. It is meant for `solve`."""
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
        """Return the metadata and the arrays that a file of any format gets."""
        metadata: dict[str, Any] = {name: getattr(self, name) for name in _PLAIN_FACTS}
        arrays = {
            name: getattr(self, name) for name in ("u", "t", "times", "snapshots", "mass", "energy")
        }
        metadata["grid"], metadata["own_scheme"] = self.grid.spec, self._user_scheme is not None
        metadata["equation"], terms = stored.entries_of(self.equation, self.grid)
        arrays["schedule"] = np.reshape(self.schedule, (-1, 2))
        if self._accuracy:
            metadata["accuracy"] = self._accuracy._asdict()
        if self._invariants:
            metadata["fingerprint"] = self._invariants.fingerprint
        return metadata, arrays | self.grid.entries | terms

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw the solution and its spectrum.

        Parameters
        ----------
        path : path, optional
            A .png or .pdf file to write, or a .gif that animates the snapshots. Only a picture from
            lownls is ever overwritten.

        Returns
        -------
        matplotlib.figure.Figure or None
            A new pyplot figure, unless a `path` is given.

        Raises
        ------
        ValueError
            If the path has another suffix, or is taken by another file.

        Examples
        --------
        >>> import lownls, tempfile
        >>> solution = lownls.solve(lownls.PowerNLS(), "1", "strang", 1, 0.5, grid=lownls.Grid(8))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     solution.plot(f"{folder}/u.png")
        """
        from lownls.plots.solutions import plot_solution  # Matplotlib is slow to import

        return plot_solution(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the solution to an `.npz` file, which `load` and NumPy can read.

        Parameters
        ----------
        path : path
            The file. Only an earlier solution of lownls is ever overwritten.

        Raises
        ------
        ValueError
            If another kind of file has that name.
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> import lownls, tempfile
        >>> solution = lownls.solve(lownls.PowerNLS(), "1", "strang", 1, 0.5, grid=lownls.Grid(8))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     solution.save(f"{folder}/u.npz")
        """
        check_replaceable(path := file_path("path", path))
        metadata, arrays = self.entries()
        arrays["state"] = ()
        if position := self._position:
            parts = position.state.parts
            metadata |= {"origin": position.origin, "taken": position.taken, "state": list(parts)}
            arrays["state"] = list(parts.values())
        save_arrays(path, "solution", metadata, arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Solution:
        """Read a solution that `save` or `lownls solve` of any release has written.

        Parameters
        ----------
        path : path
            The `.npz` file.

        Returns
        -------
        Solution
            It can be continued. Python functions in its equation or scheme are not stored, and have
            to be given again for that.

        Raises
        ------
        ValueError
            If the file is no solution of lownls, is damaged, or comes from a later release.

        Examples
        --------
        >>> import lownls, tempfile
        >>> solution = lownls.solve(lownls.PowerNLS(), "1", "strang", 1, 0.5, grid=lownls.Grid(8))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     solution.save(f"{folder}/u.npz")
        ...     lownls.Solution.load(f"{folder}/u.npz").t
        1.0
        """
        metadata, arrays = load_arrays(file_path("path", path), "solution")
        grid = (
            Grid.from_spec(metadata["grid"])
            if "grid" in metadata
            else _grid_of_version_1(metadata, arrays)
        )
        position = invariants = None
        if len(arrays["state"]):
            names = metadata.get("state", ["current", "previous"])  # versions 1 and 2 name no parts
            state = State(**dict(zip(names, arrays["state"], strict=False)))
            position = Position(state, metadata["origin"], metadata["taken"])
        if "fingerprint" in metadata:
            invariants = Invariants(
                arrays["times"], arrays["mass"], arrays["energy"], metadata["fingerprint"]
            )
        # Versions 1 and 2 do not say whose scheme it was, so there its name has to.
        is_user_scheme = metadata.get("own_scheme", metadata["scheme"] not in _SCHEMES_OF_VERSION_2)
        return cls(
            equation=stored.equation_from(metadata["equation"], arrays, grid),
            grid=grid,
            **{name: arrays[name] for name in ("u", "times", "snapshots")},
            **{name: metadata[name] for name in _PLAIN_FACTS if name in metadata},
            _position=position,
            _user_scheme=NotStored("scheme") if is_user_scheme else None,
            _invariants=invariants,
            # Before version 4 all steps were constant, and no tolerance was stored.
            _accuracy=Accuracy(**metadata["accuracy"]) if "accuracy" in metadata else None,
            schedule=tuple((float(tau), int(count)) for tau, count in arrays.get("schedule", ())),
        )


def with_history(solution: Solution, earlier: Solution) -> Solution:
    """Return `solution` with the snapshots of the one that it went on from.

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
    invariants = Invariants(times, mass, energy, solution._fingerprint)
    return replace(solution, times=times, snapshots=snapshots, _invariants=invariants)


def _grid_of_version_1(metadata: dict[str, Any], arrays: dict[str, Any]) -> Grid:
    """Return the grid from the one period of version 1, and its shift against the usual points."""
    grid = Grid(arrays["u"].shape, float(arrays["length"]))
    if not metadata["shift"]:
        return grid
    start = [x.flat[0] for x in grid.coordinates]
    start[0] += metadata["shift"]
    return grid.placed(start, grid.axes)


def check_replaceable(path: Path) -> None:
    """Refuse a path at which a file lies that is not a solution."""
    if path.exists() and stored_metadata(path, "solution") is None:
        raise InputError(f"{path} exists and is not a lownls solution; move it or use another name")
