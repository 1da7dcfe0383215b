"""A program bound to a grid: its buffers, its multipliers and its table of calls."""

import math
import os
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lownls.base.errors import InputError
from lownls.engine import kernels, loop, native, tuned
from lownls.engine.memory import aligned_zeros
from lownls.engine.program import Instruction, Program, Resource, Sweep, kind_of
from lownls.engine.transform import Transform, call
from lownls.operators.coefficients import Coefficient
from lownls.operators.graph import CLOCK, Node, Space, ancestors
from lownls.operators.symbols import Setting, Symbols
from lownls.space.grid import Array

THREAD_POINTS = 2**14  # with fewer for each, the barriers cost more than a thread gains
_PAGE, _STAGGER = 512, 176  # in doubles; the second is whole cache lines, a third of a page
_COPY = (Instruction("load", slot=0), Instruction("depart", (0,), 0))
_KEEP = (Instruction("arrive", slot=0), Instruction("store", (0,), 0))
# A tuned transform holds no state, so machines can share one. Small ones are worth keeping.
_kept_transform = lru_cache(maxsize=8)(tuned.TunedTransform)


def choose_transform(shape: tuple[int, ...], threads: int) -> Transform:
    """The tuned transform where it fits, unless LOWNLS_TRANSFORM=rocket."""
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


def _is_number(value: Coefficient | Node) -> bool:
    return value.is_number if isinstance(value, Coefficient) else value.space == "number"


def _depends_on_step(value: Coefficient | Node) -> bool:
    parts = [value] if isinstance(value, Coefficient) else [n.data for n in ancestors([value])]
    return any(isinstance(part, Coefficient) and "tau" in part.symbols for part in parts)


class Machine:
    """Runs a program on the torus of a setting."""

    def __init__(self, program: Program, setting: Setting, threads: int) -> None:
        self.transform = choose_transform(setting.torus.shape, threads)
        self._symbols, self._space = Symbols(setting), program.space
        self._tau: float | None = None
        form = self.transform.form
        self._places = self.transform.cells * form.width
        # Each buffer starts at another place in its page, and so in other cache sets.
        pages = math.ceil(form.offset(self.transform.cells) / _PAGE)
        span = pages * _PAGE + _STAGGER
        self._buffers = aligned_zeros(span * program.buffer_count).reshape(-1, span)
        self._storage: dict[Resource, Array] = dict(enumerate(self._buffers))
        # The numbers that depend on the time lie side by side. After each step the loop fetches
        # their next values from a table, at the address in the cursor.
        self._timed, self._called = program.timed, program.called
        self._timed_now, self._cursor = np.zeros((len(self._timed), 2)), np.zeros(1, np.int64)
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
            addresses = self._cursor.ctypes.data, self._timed_now.size, self._timed_now.ctypes.data
            tables.append(call(native.kernel(kernels.next_row), *addresses))
            tables[-1][-1, loop.BARRIER] = 1
        self._table = _joined(tables)
        self._transform_calls: dict[Space, Array] = {}  # made when `transformed` first needs them
        self._tables = [
            resource
            for resource in self._storage
            if isinstance(resource, Coefficient | Node) and resource not in self._called
        ]
        self._tables_of_the_step = list(filter(_depends_on_step, self._tables))

    def _address(self, resource: Resource, count: int = 2) -> int:
        if resource not in self._storage:
            if isinstance(resource, Coefficient | Node) and not _is_number(resource):
                count = self._places * (2 if kind_of(resource) == "complex" else 1)
            self._storage[resource] = aligned_zeros(count) if count > 2 else np.zeros(2)
        return int(self._storage[resource].ctypes.data)

    def _calls(self, sweep: Sweep) -> Array:
        """Those of a sweep, a barrier, and those that total its sums."""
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
        own, sums = np.flatnonzero(calls[:, loop.FUNCTION] == function), sweep.resources_of("sum")
        first = loop.ARGUMENTS + 5
        if (lacking := first + len(sweep.resources) - calls.shape[1]) > 0:
            calls = np.pad(calls, ((0, 0), (0, lacking)))
        for column, resource in enumerate(sweep.resources, first):
            if resource in sums:  # each call has its own part of it, a complex number of 16 bytes
                address = self._address(resource, 2 * len(own))
                calls[own, column] = address + 16 * np.arange(len(own))
            else:
                calls[own, column] = self._address(resource)
        tables = [calls]
        for resource in sums:
            assert isinstance(resource, tuple)
            addresses = self._address(resource), self._address((resource[0], "total"))
            tables.append(call(native.kernel(kernels.total), len(own), *addresses))
        calls[-1, loop.BARRIER] = tables[-1][-1, loop.BARRIER] = 1
        return _joined(tables) if sums else calls

    def _fill(self, resource: Coefficient | Node, tau: float, t: float | None = None) -> None:
        storage, symbols, transform = self._storage[resource], self._symbols, self.transform
        if isinstance(resource, Node):
            values = symbols.value(resource, tau, {CLOCK: t})
        elif resource.is_number:
            values = symbols.number(resource, tau)
        else:
            values = symbols.table(resource, tau)
        if _is_number(resource):
            storage.view(complex)[:] = values
        elif isinstance(resource, Node) and resource.space == "grid":
            transform.put_in_order(storage, values, kind_of(resource), transform.radices[1])
        else:
            transform.put_multiplier(storage, values, kind_of(resource))

    def _set_step(self, tau: float) -> None:
        for resource in self._tables if self._tau is None else self._tables_of_the_step:
            self._fill(resource, tau)
        self._tau = tau

    def _timed_rows(self, tau: float, times: Array) -> Array:
        """The numbers that depend on the time: one row for each of `times` but the last."""
        rows = np.empty((len(times) - 1, len(self._timed)), complex)
        for column, (value, steps_ahead) in enumerate(self._timed):
            rows[:, column] = self._symbols.value(
                value, tau, {CLOCK: times[steps_ahead:][: len(rows)]}
            )
        return rows

    def _march(self, tau: float, origin: float, taken: int, steps: int) -> bool:
        """Whether all steps could be taken."""
        if self._timed:
            # Counted from the origin, so that the bits do not depend on where a run is cut.
            rows = self._timed_rows(tau, origin + (taken + np.arange(steps + 2)) * tau)
            self._timed_now.view(complex)[:, 0] = rows[0]
            self._cursor[0] = rows[1:].ctypes.data
        for resource in self._called:
            self._fill(resource, tau, origin + taken * tau)
        return loop.march(self._table, self._head, steps, self.transform.threads) == steps

    def run(
        self, state: Sequence[Array], tau: float, steps: int, origin: float = 0.0, taken: int = 0
    ) -> list[Array] | None:
        """The state after `steps` more steps, or None if an implicit step found no solution.

        The first of them begins at the time `origin + taken * tau`.
        """
        if tau != self._tau:
            self._set_step(tau)
        for buffer, values in zip(self._buffers, state, strict=False):
            self.transform.put(buffer, values, self._space)
        at_once = 1 if self._called else steps
        for first in range(taken, taken + steps, at_once):
            if not self._march(tau, origin, first, at_once):
                return None
        return [self.transform.get(buffer, self._space) for buffer in self._buffers[: len(state)]]

    def transformed(self, values: Array, to: Space, in_place: bool) -> Array:
        """`to_modes` or `to_values`, several times faster than NumPy on a large grid."""
        source: Space = "grid" if to == "modes" else "modes"
        if to not in self._transform_calls:
            sweeps = Sweep(source, _COPY, (0,), None), Sweep(to, _KEEP, (0,), None)
            self._transform_calls[to] = _joined([self._calls(sweep) for sweep in sweeps])
        self.transform.put(self._buffers[0], values, source)
        loop.march(self._transform_calls[to], 0, 1, self.transform.threads)
        return self.transform.get(self._buffers[0], to, values if in_place else None)
