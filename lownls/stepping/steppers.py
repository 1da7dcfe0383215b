"""Sets a scheme up for one discretisation. Built-in and users' schemes share one interface.

A step sees only periodic problems: a domain with boundaries is mirrored on the way in.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import DivergenceError, InputError, IterationError, function
from lownls.engine.program import Program
from lownls.equations import Equation
from lownls.equations.discretisation import Discretisation
from lownls.equations.real import real_part
from lownls.notation.declaration import Scheme
from lownls.notation.recording import Recording
from lownls.operators.graph import CLOCK, Space
from lownls.operators.symbols import Symbols
from lownls.schemes import find_scheme
from lownls.space import resampling
from lownls.space.grid import Array, Grid, to_modes, to_values
from lownls.stepping.recording import recorded_step
from lownls.stepping.schedule import Schedule

if TYPE_CHECKING:
    from lownls.engine.machine import Machine

UserStep = Scheme | Callable[[Array, float, Grid, Equation], Array]

# From so many points on, memory counts for more than the time that a set-up takes.
LARGE_POINTS = 2**15
_SPARE_ARRAYS = 1.5  # at most, for twiddles and the gaps in the buffers
_SAMPLE_ARRAYS = 1.5  # for the transform of a state that is sampled, and its squares
_ROWS_AHEAD = 512  # the steps for which the functions of t in V and S are evaluated in advance
_ITERATIONS = 10  # what an implicit step is reckoned to take


@dataclass(frozen=True, eq=False)
class State:
    """What a scheme carries from step to step: arrays on the torus, at its points or its modes."""

    current: Array
    previous: Array | None = None  # of a two-step scheme, once it has taken a step
    auxiliary: Array | None = None  # of a scheme with such a field, likewise

    @property
    def parts(self) -> dict[str, Array]:
        """The arrays that this state has, by name."""
        return {name: part for name, part in vars(self).items() if part is not None}


class Stepper(ABC):
    """A scheme that is set up for one discretisation. It turns a `State` into a later one."""

    order = 1
    cost = 1  # transforms a step
    arrays: float = limits.LEANEST  # of memory
    has_other_limit = False
    has_branch_cut = False
    has_history = False  # whether the state holds more than u
    takes_a_flow = takes_the_symbol = False
    chunk: int  # steps that take a fraction of a second, so that Ctrl-C is heard

    def __init__(self, scheme: UserStep, discretisation: Discretisation) -> None:
        self.scheme, self.name = scheme, str(getattr(scheme, "__name__", "own"))
        self.discretisation = discretisation
        self.grid, self.torus = discretisation.grid, discretisation.torus

    def fingerprint(self, tau: float) -> str:
        """Return a text that is equal only for schemes that take the same steps."""
        return self.name

    def free_buffers(self) -> None:  # noqa: B027
        """Let go of the memory that steps work in. It is taken again if need be."""

    def begin(self, u: Array) -> State:
        """Return the state for the grid values `u`."""
        self._check_shape(u, self.grid)
        return State(self._held(self.grid.reflected(u)))

    def _held(self, u: Array) -> Array:
        """Return mirrored grid values in the form of a state."""
        return u.copy()

    def values(self, state: State, overwrite: bool = False) -> Array:
        """Return the solution on the grid. With `overwrite` the state may be used up for it."""
        u = self.grid.restricted(self._on_torus(state.current, overwrite))
        return real_part(u) if self.discretisation.is_real else u

    def _on_torus(self, held: Array, overwrite: bool) -> Array:
        """Return the mirrored grid values that a state holds. This is the inverse of `_held`."""
        return held

    @staticmethod
    def _check_shape(array: Array, grid: Grid) -> None:
        # The kernels take addresses, so a wrong shape would be read without a word.
        if array.shape != grid.shape:
            raise InputError(f"an array of shape {array.shape} does not fit {grid.description}")

    @abstractmethod
    def _run(
        self, state: State, schedule: Schedule, first: int, last: int, peaks: Array | None
    ) -> State | None:
        """Do as `follow`, but return None if an implicit step fails."""

    def follow(
        self, state: State, schedule: Schedule, first: int, last: int, peaks: Array | None = None
    ) -> State:
        """Take the steps of a schedule from `first` to before `last`.

        The bits do not depend on how a run is cut up. If `peaks` is given, its entry for each of
        these steps receives the largest |u|² after the step.
        """
        if first == last:
            return state
        for part in state.parts.values():
            self._check_shape(part, self.torus)
        result = self._run(state, schedule, first, last, peaks)
        if result is not None and np.isfinite(result.current).all():
            return result
        if last - first == 1:
            for term in self.discretisation.terms:
                for fraction in (0, 0.5, 1):  # names V or S, if it is that which is not finite
                    term.on_torus(schedule.time(first) + fraction * schedule.tau(first))
            raise (IterationError if result is None else DivergenceError)(schedule.time(last))
        middle = (first + last) // 2  # bisect for the step that failed
        state = self.follow(state, schedule, first, middle, peaks)
        return self.follow(state, schedule, middle, last, peaks)

    def advance(
        self, state: State, tau: float, steps: int, origin: float = 0.0, taken: int = 0
    ) -> State:
        """Take `steps` steps of the size tau, the first from the time `origin + taken * tau`."""
        return self.follow(state, Schedule.constant(origin, tau), taken, taken + steps)


@lru_cache(64)
def _program(recording: Recording, dealias: bool) -> Program:
    try:
        return Program(recording.states, recording.updates, dealias)
    except RecursionError:
        raise InputError(
            "the step is nested too deeply to be compiled; simplify the formulas of the equation "
            "or the scheme, or give V or S as a Python function"
        ) from None


def snap_to_cut(u: Array, noise: float = 1e-13) -> Array:
    """Return `u` with values within round-off of the negative real axis put exactly on it."""
    return np.where((u.real < 0) & (np.abs(u.imag) <= noise * np.abs(u).max()), u.real + 0j, u)


class CompiledStepper(Stepper):
    """A scheme in the notation."""

    def __init__(self, scheme: Scheme, discretisation: Discretisation, threads: int) -> None:
        super().__init__(scheme, discretisation)
        self.order, self._threads, self._dealias = scheme.order, threads, discretisation.dealias
        recorded, count = recorded_step(scheme, discretisation), len(scheme.state_names)
        self._starter, self.has_history = self._starter_of(scheme), count > 1
        self._rows: tuple[Schedule | None, range, Array] = None, range(0), np.empty(0)
        recording, self.is_on_grid = recorded.recording, recorded.is_on_grid
        self.has_other_limit, self.has_branch_cut = (
            recorded.has_other_limit,
            recorded.has_branch_cut,
        )
        self.takes_a_flow, self.takes_the_symbol = recording.takes_a_flow, recorded.takes_the_symbol
        self._recording, self._program = recording, _program(recording, self._dealias)
        self.transforms, self.is_implicit = self._program.transforms, self._program.is_implicit
        self.cost = max(self.transforms, 1) * (_ITERATIONS if self.is_implicit else 1)
        work = self.cost * max(self.torus.size, 256)
        if discretisation.calls_python:
            work *= 16
        self.chunk = max(1, 2**25 // work, min(32, 2**30 // work))  # each costs about a step more
        self.arrays = self._program.arrays + 2 * count + _SPARE_ARRAYS + _SAMPLE_ARRAYS
        limits.check_memory(self.torus.size, self.arrays)

    def _starter_of(self, scheme: Scheme) -> CompiledStepper | None:
        if not scheme.starter:
            return None
        starter = find_scheme(scheme.starter)
        if len(starter.state_names) > 1:
            raise InputError(f"the starter of '{self.name}' must be a one-step scheme")
        return CompiledStepper(starter, self.discretisation, self._threads)

    @cached_property
    def machine(self) -> Machine:
        from lownls.engine.machine import Machine  # checking a study should not import Numba

        return Machine(self._program, self.discretisation.environment, self._threads)

    def free_buffers(self) -> None:
        vars(self).pop("machine", None)

    def fingerprint(self, tau: float) -> str:
        """Return the name and what was recorded, since a user may edit a scheme."""
        roots = list(self._recording.updates)
        if self._recording.first_auxiliary is not None:
            roots.append(self._recording.first_auxiliary)
        recorded = Symbols(self.discretisation.environment).fingerprint(roots, tau)
        return repr((self.name, recorded, self._starter and self._starter.fingerprint(tau)))

    def _transformed(self, u: Array, to: Space, overwrite: bool = False) -> Array:
        if u.size >= LARGE_POINTS and not self._dealias:
            return self.machine.transformed(u, to, overwrite)
        return to_modes(u) if to == "modes" else to_values(u)

    def _held(self, u: Array) -> Array:
        if self.is_on_grid:
            return snap_to_cut(u) if self.has_branch_cut else u.copy()
        if self._dealias:
            return self.discretisation.modes_on_torus(self.grid.restricted(u))
        return self._transformed(u, "modes")

    def _on_torus(self, held: Array, overwrite: bool) -> Array:
        if self.is_on_grid:
            return held
        modes = resampling.cut(held, self.grid) if self._dealias else held
        return self._transformed(modes, "grid", overwrite)

    def _taken_over(self, array: Array, giver: CompiledStepper) -> Array:
        """Return a part of another stepper's state, in the form of this one's."""
        if self.is_on_grid == giver.is_on_grid:
            return array
        return to_values(array) if self.is_on_grid else to_modes(array)

    def _timed_rows(self, schedule: Schedule, first: int, last: int) -> Array | None:
        """Return the machine's `timed_rows`. A call costs the same for one step as for hundreds."""
        if not self._program.timed:
            return None
        known, steps, rows = self._rows
        if known is not schedule or first < steps.start or last >= steps.stop:
            ahead = last if schedule.is_constant else min(first + _ROWS_AHEAD, schedule.steps)
            steps = range(first, max(last, ahead) + 1)
            rows = self.machine.timed_rows(*schedule.starts_and_sizes(first, steps.stop + 1))
            self._rows = schedule, steps, rows
        return rows[first - steps.start :]

    def _run(
        self, state: State, schedule: Schedule, first: int, last: int, peaks: Array | None
    ) -> State | None:
        if self._starter and state.previous is None:
            start = State(self._starter._taken_over(state.current, self))
            if (after := self._starter._run(start, schedule, first, first + 1, peaks)) is None:
                return None
            state = State(self._taken_over(after.current, self._starter), previous=state.current)
            if (first := first + 1) == last:
                return state
        names = ["current", "previous"] if self._starter else ["current"]
        if (expression := self._recording.first_auxiliary) is not None:
            names.append("auxiliary")
            if state.auxiliary is None:
                known = {self._recording.states[0]: state.current, CLOCK: schedule.time(first)}
                symbols, tau = Symbols(self.discretisation.environment), schedule.tau(first)
                state = replace(state, auxiliary=symbols.value(expression, tau, known) + 0j)
        parts = self.machine.run(
            [getattr(state, name) for name in names],
            schedule.between(first, last),
            self._timed_rows(schedule, first, last),
            None if peaks is None else peaks[first:last],
            # A constant step has its tables from NumPy, whose bits the recorded results have.
            is_compiled=not schedule.is_constant,
        )
        return None if parts is None else State(**dict(zip(names, parts, strict=True)))


class UserStepper(Stepper):
    """A plain NumPy function `step(u, tau, grid, equation)`."""

    def __init__(self, step: Callable[..., Any], discretisation: Discretisation) -> None:
        super().__init__(step, discretisation)
        function("your scheme", step, "step(u, tau, grid, equation)", 4)
        self._check_fit()
        self._step, self.chunk = step, max(1, 2**20 // max(self.torus.size, 256))
        self._equation = discretisation.equation
        if discretisation.potential is not None:
            self._equation = self._equation.changed(potential=discretisation.potential.on_torus(0))

    def _check_fit(self) -> None:
        discretisation, instead = self.discretisation, "write the scheme in lownls.notation"
        if discretisation.dealias:
            raise InputError(
                f"dealias cannot reach into your scheme '{self.name}'; turn it off, or {instead}"
            )
        if discretisation.sign is not None:
            raise InputError(
                f"your scheme '{self.name}' would get u mirrored at a Dirichlet boundary, and "
                f"an f that is not odd does not keep that symmetry; use lawson4, or {instead}"
            )
        if discretisation.source or not discretisation.is_steady:
            raise InputError(
                f"your scheme '{self.name}' is a NumPy step, which cannot say at which time it "
                f"takes the potential or a source; {instead}"
            )
        if isinstance(discretisation.equation.dispersion, str):
            raise InputError(
                f"your scheme '{self.name}' is a NumPy step, which gets the dispersion only as a "
                f"number; {instead}"
            )

    def _run(
        self, state: State, schedule: Schedule, first: int, last: int, peaks: Array | None
    ) -> State:
        u = state.current.copy()  # the function may work in place
        with np.errstate(all="ignore"):
            for step in range(first, last):
                u = self._step(u, schedule.tau(step), self.torus, self._equation)
                if not isinstance(u, np.ndarray) or u.shape != self.torus.shape:
                    found = f"shape {u.shape}" if isinstance(u, np.ndarray) else type(u).__name__
                    raise InputError(
                        f"scheme '{self.name}' returned {found}; "
                        f"return the new grid values, an array of shape {self.torus.shape}"
                    )
                if not np.isfinite(u).all():
                    break
                if self.discretisation.is_real:
                    u = real_part(u)
        return State(u.astype(complex))


def is_numpy_step(scheme: object) -> bool:
    """Return whether a scheme is a plain function on arrays, and not one in the notation."""
    return callable(scheme) and not isinstance(scheme, Scheme)


def make_stepper(
    scheme: str | UserStep, discretisation: Discretisation, threads: int = 1
) -> Stepper:
    """Return the stepper for a built-in name, a scheme in the notation, or a NumPy function."""
    if isinstance(scheme, str | Scheme) or not callable(scheme):
        return CompiledStepper(find_scheme(scheme), discretisation, threads)
    return UserStepper(scheme, discretisation)
