"""The time loop, compiled by Numba. It walks a table of kernel calls and allocates nothing."""

import ctypes
import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from lownls.engine import native
from lownls.engine.vectors import DOUBLE, INT
from lownls.operators.arrays import MAX_ITERATIONS, STAGNATION, TOLERANCE
from lownls.space.grid import Array

# The columns of a row. Function 0 is the test of a fixed point; its arguments are the row
# to go back to and the addresses of the squared change and the squared size.
FUNCTION, TASK, BARRIER, ARGUMENTS = range(4)

_ARRIVALS, _ABORT = 0, 8  # in the array that the threads share


def _primitive(signature: Any, write: Any) -> Any:
    """Return a function of two integers for Numba, whose IR is `write(builder, a, b)`."""

    def typed(context: Any, a: Any, b: Any) -> Any:
        return signature, lambda context, builder, signature, args: write(builder, *args)

    return intrinsic(typed)


def _word(builder: ir.IRBuilder, address: ir.Value, index: ir.Value) -> ir.Value:
    return builder.gep(builder.inttoptr(address, INT.as_pointer()), [index])


def _write_call(builder: ir.IRBuilder, function: ir.Value, arguments: ir.Value) -> ir.Value:
    pointer = builder.inttoptr(function, ir.FunctionType(ir.VoidType(), [INT]).as_pointer())
    builder.call(pointer, [arguments])
    return INT(0)


def _write_wait(builder: ir.IRBuilder, spins: ir.Value, patience: ir.Value) -> ir.Value:
    with builder.if_then(builder.icmp_signed(">", spins, patience)):
        signature = ir.FunctionType(ir.IntType(32), [])
        builder.call(get_or_insert_function(builder.module, signature, "sched_yield"), [])
    return builder.add(spins, INT(1))


_TO_INT, _TO_FLOAT = (result(numba.int64, numba.int64) for result in (numba.int64, numba.float64))
_call = _primitive(_TO_INT, _write_call)
_wait = _primitive(_TO_INT, _write_wait)
_read = _primitive(_TO_INT, lambda b, *at: b.load_atomic(_word(b, *at), "acquire", 8))
_read_float = _primitive(_TO_FLOAT, lambda b, *at: b.bitcast(b.load(_word(b, *at)), DOUBLE))
_increment = _primitive(
    _TO_INT, lambda b, *at: b.atomic_rmw("add", _word(b, *at), INT(1), "acq_rel")
)


def _march(
    table: int, width: int, head: int, rows: int, steps: int, thread: int, threads: int, shared: int
) -> int:
    """Run rows [0, head) once and rows [head, rows) `steps` times; return the steps completed."""
    index = step = iterations = arrivals = 0
    previous = np.inf
    while step < steps:
        row = table + 8 * width * index
        index += 1
        if _read(row, FUNCTION) == 0:
            change = _read_float(_read(row, ARGUMENTS + 1), 0)
            size = _read_float(_read(row, ARGUMENTS + 2), 0)
            iterations += 1
            if not change < np.inf or iterations > MAX_ITERATIONS:
                return step
            if change <= TOLERANCE**2 * size or previous <= change <= STAGNATION**2 * size:
                iterations, previous = 0, np.inf
            else:
                index, previous = _read(row, ARGUMENTS), change
        elif threads == 1 or _read(row, TASK) % threads == thread:
            _call(_read(row, FUNCTION), row + 8 * ARGUMENTS)
        if threads > 1 and _read(row, BARRIER):
            arrivals += threads
            _increment(shared, _ARRIVALS)
            spins = 0
            while _read(shared, _ARRIVALS) < arrivals:
                if _read(shared, _ABORT):
                    return step
                spins = _wait(spins, 4096)
        if index == rows:
            index, step = head, step + 1
    return step


_PROTOTYPE = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 9)  # ctypes releases the GIL during the call


@cache
def _compiled_march() -> Callable[..., int]:
    constants = repr((TOLERANCE, STAGNATION, MAX_ITERATIONS))
    return _PROTOTYPE(native.function(_march, "i8(i8, i8, i8, i8, i8, i8, i8, i8)", constants))


class Loop:
    """Walks a table of calls: the rows before `head` once, and the others once for each step."""

    def __init__(self, table: Array, head: int, threads: int) -> None:
        self._table, self._threads = table, threads  # the table must outlive its address
        rows, width = table.shape
        self._walk = partial(_compiled_march(), table.ctypes.data, width, head, rows)

    def march(self, steps: int) -> int:
        """Take `steps` steps and return their count, which is less if no fixed point was found."""
        if self._threads == 1:
            return self._walk(steps, 0, 1, 0)
        shared = np.zeros(16, np.int64)

        def work(thread: int) -> int:
            return self._walk(steps, thread, self._threads, shared.ctypes.data)

        helpers = [threading.Thread(target=work, args=(i,)) for i in range(1, self._threads)]
        try:
            for helper in helpers:
                helper.start()
            return work(0)
        except BaseException:
            shared[_ABORT] = 1  # or the helpers would wait at a barrier for ever
            raise
        finally:
            for helper in helpers:
                if helper.is_alive():
                    helper.join()


_KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


def bound(function: int, *arguments: int) -> Callable[[], None]:
    """Return a function that calls one kernel with these arguments."""
    return partial(_KERNEL(function), (ctypes.c_int64 * len(arguments))(*arguments))
