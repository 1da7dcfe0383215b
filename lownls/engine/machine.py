"""A program bound to a grid: its buffers, its multipliers and its table of calls."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from lownls.base.errors import InputError
from lownls.engine import kernels, loop, native, tuned
from lownls.engine.memory import aligned_zeros
from lownls.engine.program import Instruction, Program, Resource, Sweep
from lownls.engine.table_kernel import change_step
from lownls.engine.tables import Table, is_number, kind_of
from lownls.engine.transform import Transform, call
from lownls.operators.coefficients import TAU, Coefficient
from lownls.operators.graph import CLOCK, Node, Space
from lownls.operators.symbols import Environment, Symbols
from lownls.space.grid import Array

THREAD_POINTS = 2**14  # with fewer for each, the barriers cost more than a thread gains
_PAGE, _STAGGER = 512, 176  # in doubles; the second is whole cache lines, a third of a page
_COPY = (Instruction("load", slot=0), Instruction("depart", (0,), 0))
_KEEP = (Instruction("arrive", slot=0), Instruction("store", (0,), 0))
# A tuned transform holds no state, so machines can share one. Small ones are worth keeping.
_kept_transform = lru_cache(maxsize=8)(tuned.TunedTransform)


def choose_transform(shape: tuple[int, ...], threads: int) -> Transform:
    """Return the tuned transform where it fits, unless LOWNLS_TRANSFORM=rocket."""
    choice = os.environ.get("LOWNLS_TRANSFORM", "auto")
    if choice not in ("auto", "rocket"):
        raise InputError(f"LOWNLS_TRANSFORM must be auto or rocket, not {choice!r}")
    widths = (8, 4) if "avx512f" in native.cpu_features() else (4,)
    threads = max(1, min(threads, math.prod(shape) // THREAD_POINTS))
    for width in widths:
        if choice == "auto" and tuned.fits(shape, width):
            is_small = math.prod(shape) <= THREAD_POINTS
            return (_kept_transform if is_small else tuned.TunedTransform)(shape, width, threads)
    from lownls.engine.rocket import RocketTransform  # imports SciPy, which takes a while

    return RocketTransform(shape, widths[0], threads)


def _joined(tables: Sequence[Array]) -> Array:
    rows = np.zeros((sum(map(len, tables)), max(table.shape[1] for table in tables)), np.int64)
    for table, stop in zip(tables, np.cumsum([len(table) for table in tables]), strict=True):
        rows[stop - len(table) : stop, : table.shape[1]] = table
    return rows


class Machine:
    """Runs a program on the torus of an `Environment`."""

    def __init__(self, program: Program, environment: Environment, threads: int) -> None:
        self.transform = choose_transform(environment.torus.shape, threads)
        self._symbols, self._program, self._space = Symbols(environment), program, program.space
        # The step for which the tables are filled, and whether the kernel did that.
        self._filled_for: tuple[float, bool] | None = None
        form = self.transform.form
        self._places = self.transform.cells * form.width
        # Each buffer starts at another place in its page, and so in other cache sets.
        pages = math.ceil(form.offset(self.transform.cells) / _PAGE)
        span = pages * _PAGE + _STAGGER
        self._buffers = aligned_zeros(span * program.buffer_count).reshape(-1, span)
        self._storage: dict[Resource, Array] = dict(enumerate(self._buffers))
        # The numbers that depend on the time lie side by side. After each step the loop fetches
        # their next values from a table, at the address in the first cursor. The second is where
        # the next peak is recorded.
        self._timed, self._called = program.timed, program.called
        self._timed_now, self._cursors = np.zeros((len(self._timed), 2)), np.zeros(2, np.int64)
        self._storage.update(zip(self._timed, self._timed_now, strict=True))

        tables = [self._calls(sweep) for sweep in program.head]
        self._head, starts = sum(map(len, tables)), []
        for sweep in program.body:
            starts.append(sum(map(len, tables)))
            tables.append(self._calls(sweep))
            if sweep.repeat:
                first, solution = sweep.repeat
                totals = [self._address((total, "total")) for total in solution.args[3:]]
                tables.append(call(0, starts[first], *totals))
        if self._timed:
            addresses = self._cursors.ctypes.data, self._timed_now.size, self._timed_now.ctypes.data
            tables.append(call(native.kernel(kernels.next_row), *addresses))
            tables[-1][-1, loop.BARRIER] = 1
        self._table = _joined(tables)
        self._loop = self._loop_over(self._table, self._head)
        self._transforms: dict[Space, loop.Loop] = {}  # made when `transformed` first needs them
        for table in program.fixed_tables:
            self._fill(table, tau=0.0)

    def _loop_over(self, table: Array, head: int) -> loop.Loop:
        return loop.Loop(table, head, self.transform.threads)

    def _address(self, resource: Resource, count: int = 2) -> int:
        if resource not in self._storage:
            if isinstance(resource, Coefficient | Node) and not is_number(resource):
                count = self._places * (2 if kind_of(resource) == "complex" else 1)
            self._storage[resource] = aligned_zeros(count) if count > 2 else np.zeros(2)
        return int(self._storage[resource].ctypes.data)

    def _calls(self, sweep: Sweep) -> Array:
        """Return the calls of a sweep, a barrier, and the calls that total its sums."""
        on_grid = sweep.space == "grid"
        form, count = self.transform.form, self.transform.radices[on_grid]
        function = native.kernel(kernels.sweep, form, on_grid, count, sweep.code)
        if on_grid:
            calls = self.transform.grid_calls(function)
        else:
            ends = (
                [self._address(r) for r in sweep.resources_of(op)] for op in ("arrive", "depart")
            )
            calls = self.transform.mode_calls(function, *ends)
        rows, sums = np.flatnonzero(calls[:, loop.FUNCTION] == function), sweep.resources_of("sum")
        first = loop.ARGUMENTS + 5
        if (lacking := first + len(sweep.resources) - calls.shape[1]) > 0:
            calls = np.pad(calls, ((0, 0), (0, lacking)))
        for column, resource in enumerate(sweep.resources, first):
            if resource in sums:  # each call has its own part of it, a complex number of 16 bytes
                address = self._address(resource, 2 * len(rows))
                calls[rows, column] = address + 16 * np.arange(len(rows))
            else:
                calls[rows, column] = self._address(resource)
        tables = [calls]
        for resource in sums:
            assert isinstance(resource, tuple)
            addresses = self._address(resource), self._address((resource[0], "total"))
            tables.append(call(native.kernel(kernels.total), len(rows), *addresses))
        calls[-1, loop.BARRIER] = tables[-1][-1, loop.BARRIER] = 1
        return _joined(tables) if sums else calls

    def _fill(self, resource: Table, tau: float, t: float | None = None) -> None:
        storage, symbols, transform = self._storage[resource], self._symbols, self.transform
        if isinstance(resource, Node):
            values = symbols.value(resource, tau, {CLOCK: t})
        elif resource.is_number:
            values = symbols.number(resource, tau)
        else:
            values = symbols.table(resource, tau)
        if is_number(resource):
            storage.view(complex)[:] = values
        elif isinstance(resource, Node) and resource.space == "grid":
            transform.put_in_order(storage, values, kind_of(resource), transform.radices[1])
        else:
            transform.put_multiplier(storage, values, kind_of(resource))

    @cached_property
    def _change_step(self) -> Callable[[], None]:
        """Return the compiled change of step, with its inputs filled."""
        change = self._program.step_change
        new = [table for table in change.inputs if table not in self._storage]
        addresses = [self._address(table) for table in (*change.outputs, *change.inputs)]
        for table in new:
            self._fill(table, tau=0.0)
        self._address(TAU)
        kernel = native.kernel(change_step, self.transform.form, change.code)
        return loop.bound(kernel, self.transform.cells, *addresses)

    def _set_step(self, tau: float, is_compiled: bool) -> None:
        if self._filled_for == (tau, is_compiled):
            return
        self._filled_for, by_numpy = None, self._program.step_tables
        if is_compiled:
            change, by_numpy = self._change_step, self._program.step_change.others
            self._storage[TAU][0] = tau
            change()
        for table in by_numpy:
            self._fill(table, tau)
        self._filled_for = tau, is_compiled

    @cached_property
    def _loop_with_peaks(self) -> loop.Loop:
        """Return the loop with further calls, which record the largest |u|² after each step."""
        tables, buffer = [self._table], 0
        if self._space == "modes":
            if (buffer := self._program.spare_buffer) not in self._storage:
                self._storage[buffer] = aligned_zeros(self._buffers.shape[1])
            copy = Instruction("load", slot=0), Instruction("depart", (0,), 1)
            sweeps = Sweep("modes", copy, (0, buffer), None), Sweep("grid", _KEEP, (buffer,), None)
            tables += map(self._calls, sweeps)
        arguments = self._cursors[1:].ctypes.data, self.transform.cells, self._address(buffer)
        tables.append(call(native.kernel(kernels.peak, self.transform.form), *arguments))
        tables[-1][-1, loop.BARRIER] = 1
        return self._loop_over(_joined(tables), self._head)

    def timed_rows(self, times: Array, taus: Array) -> Array:
        """Return the numbers that depend on the time, for steps with these starts and sizes.

        There is a row for each step but the last, since a row also begins the next step.
        """
        rows = np.empty((len(times) - 1, len(self._timed)), complex)
        for column, (value, steps_ahead) in enumerate(self._timed):
            steps = slice(steps_ahead, steps_ahead + len(rows))
            rows[:, column] = self._symbols.value(value, taus[steps], {CLOCK: times[steps]})
        return rows

    def run(
        self,
        state: Sequence[Array],
        segments: Iterable[tuple[float, float, range]],
        rows: Array | None = None,
        peaks: Array | None = None,
        is_compiled: bool = False,
    ) -> list[Array] | None:
        """Return the state after some steps, or None if an implicit step found no solution.

        segments: each has an origin, a step size tau, and the numbers n of the steps to take.
            Step n begins at `origin + n * tau`, wherever the run is cut.
        rows: the `timed_rows` of these steps and of one more, if the program has such numbers.
        peaks: receives the largest |u|² after each step.
        is_compiled: whether a kernel fills the tables for a step size. That is much faster than
            NumPy, and differs from it in the last bits.
        """
        march = (self._loop if peaks is None else self._loop_with_peaks).march
        for buffer, values in zip(self._buffers, state, strict=False):
            self.transform.put(buffer, values, self._space)
        if rows is not None:
            self._timed_now.view(complex)[:, 0] = rows[0]
            self._cursors[0] = rows[1:].ctypes.data
        if peaks is not None:
            self._cursors[1] = peaks.ctypes.data
        for origin, tau, steps in segments:
            self._set_step(tau, is_compiled)
            at_once = 1 if self._called else len(steps)
            for n in steps[::at_once]:
                for resource in self._called:
                    self._fill(resource, tau, origin + n * tau)
                if march(at_once) < at_once:
                    self.transform.check()
                    return None
        return [self.transform.get(buffer, self._space) for buffer in self._buffers[: len(state)]]

    def transformed(self, values: Array, to: Space, in_place: bool) -> Array:
        """Do as `to_modes` or `to_values`, several times faster than NumPy on a large grid."""
        source: Space = "grid" if to == "modes" else "modes"
        if to not in self._transforms:
            sweeps = Sweep(source, _COPY, (0,), None), Sweep(to, _KEEP, (0,), None)
            self._transforms[to] = self._loop_over(_joined(list(map(self._calls, sweeps))), 0)
        self.transform.put(self._buffers[0], values, source)
        self._transforms[to].march(1)
        return self.transform.get(self._buffers[0], to, values if in_place else None)
