"""Turns stages into instruction lists that name no size, address or parameter value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from lownls.engine.stages import Stages
from lownls.engine.tables import StepChange, depends_on_step, kind_of
from lownls.operators.coefficients import RESOLVED, Coefficient
from lownls.operators.graph import Node, Space, with_tables


class Instruction(NamedTuple):
    """One operation of a sweep, on the results of earlier instructions."""

    op: str
    args: tuple[int, ...] = ()  # earlier instructions
    slot: int = -1  # the pointer it reads or writes through
    kind: str = "complex"


class Timed(NamedTuple):
    """A number that depends on the time. One sweep ends a step and begins the next."""

    value: Node
    steps_ahead: int


# What a pointer leads to: a buffer, a coefficient, a fixed field, a number that changes from step
# to step, or a sum (its parts or its total).
Resource = int | Coefficient | Node | Timed | tuple[Node, str]


@dataclass(frozen=True)
class Sweep:
    """One fused pass over memory."""

    space: Space
    code: tuple[Instruction, ...]
    resources: tuple[Resource, ...]
    repeat: tuple[int, Node] | None  # the sweep to go back to until this fixed point is found

    def resources_of(self, op: str) -> list[Resource]:
        return [self.resources[line.slot] for line in self.code if line.op == op]


class Program:
    """A step as sweeps: run `head` once, then `body` once a step.

    Where it can, the last sweep of the body ends one step and begins the next, which saves a pass.
    """

    def __init__(self, states: Sequence[Node], updates: Sequence[Node], dealias: bool) -> None:
        self._layout = Stages(states, with_tables(updates))
        self._dealias = dealias
        self.buffer_count = self._layout.buffer_count
        self.space, stages = states[0].space, self._layout.stages
        last = len(stages) - 1
        # A step may begin with work on V alone, which is then not in the space of the state.
        self._is_fused = last > 0 and stages[0].space == stages[last].space
        if self._is_fused:
            self.head = [self._sweep([0])]
            self.body = [*(self._sweep([i]) for i in range(1, last)), self._sweep([last, 0])]
        else:
            self.head, self.body = [], [self._sweep([i]) for i in range(last + 1)]
        self.transforms = sum(len(sweep.resources_of("depart")) for sweep in self.body)
        every_resource = dict.fromkeys(r for s in (*self.head, *self.body) for r in s.resources)
        tables = [
            r
            for r in every_resource
            if isinstance(r, Node) or (isinstance(r, Coefficient) and not r.is_number)
        ]
        # The complex arrays that it takes.
        self.arrays = self.buffer_count + sum(1 if kind_of(t) == "complex" else 0.5 for t in tables)
        # A buffer that holds nothing between two steps, or else the number of one more.
        in_use = {*range(len(states)), *(r for sweep in self.head for r in sweep.resources)}
        self.spare_buffer = min(n for n in range(self.buffer_count + 1) if n not in in_use)
        self.timed = [r for r in every_resource if isinstance(r, Timed)]
        # The fields that a Python function supplies, anew for each step.
        self.called = [r for r in tables if isinstance(r, Node) and r.op == "call"]
        self.is_implicit = any(sweep.repeat for sweep in self.body)
        # All other numbers and fields that the kernels read, by whether they depend on the step.
        given = [r for r in every_resource if isinstance(r, Coefficient | Node)]
        given = [r for r in given if r not in self.called]
        self.step_tables = [r for r in given if depends_on_step(r)]
        self.fixed_tables = [r for r in given if not depends_on_step(r)]

    @cached_property
    def step_change(self) -> StepChange:
        return StepChange(self.step_tables)

    def _sweep(self, indices: list[int]) -> Sweep:
        layout = self._layout
        code: list[Instruction] = []
        slots: dict[Resource, int] = {}
        written: dict[Node, int] = {}

        def emit(op: str, *args: int, at: Resource | None = None, kind: str = "complex") -> int:
            slot = -1 if at is None else slots.setdefault(at, len(slots))
            code.append(Instruction(op, args, slot, kind))
            return len(code) - 1

        @cache
        def constant(c: Coefficient) -> int:
            return emit("number" if c.is_number else "table", at=c, kind=c.kind)

        def supplied(n: Node, steps_ahead: int) -> int:
            if n.space != "number":
                return emit("table", at=n, kind=kind_of(n))
            resource = Timed(n, steps_ahead) if n.op == "call" else n
            return emit("number", at=resource, kind=kind_of(n))

        @cache
        def value(n: Node, index: int) -> int:
            if n in written:
                return written[n]
            if layout.is_loaded(n, index):
                return emit("load", at=layout.buffer(n))
            if isinstance(n.data, Coefficient):
                return constant(n.data)
            if isinstance(n.data, Node):
                return supplied(n.data, steps_ahead=indices.index(index))
            if n.op == "sum":
                return emit("number", at=(n, "total"))
            if n.op == "transform":
                return emit("arrive", at=layout.buffer(n, in_transit=True))
            if n.op in ("add", "sub"):
                term, last = n.args
                if last.op == "mul" and not layout.is_loaded(last, index):
                    return emit(f"{n.op}_product", *(value(a, index) for a in (term, *last.args)))
            args = [value(arg, index) for arg in n.args]
            if n.op == "resolved":
                return emit("mul", constant(RESOLVED), *args) if self._dealias else args[0]
            return emit(n.op, *args)

        for index in indices:
            stage = layout.stages[index]
            results = [(n, value(n.args[0], index)) for n in stage.results]
            stores = [(n, value(n, index)) for n in stage.kept]
            writes = [(target, value(n, index)) for target, n in stage.writes]
            for n, line in stores + writes:
                emit("store", line, at=layout.buffer(n))
            for n, line in results:
                if n.op == "sum":
                    emit("sum", line, at=(n, "parts"))
                else:
                    emit("depart", line, at=layout.buffer(n, in_transit=True))
            written.update(writes)

        first, repeat = layout.stages[indices[0]], None
        if first.repeat:
            stage_index, solution = first.repeat
            repeat = (stage_index - 1 if self._is_fused else stage_index, solution)
        return Sweep(first.space, tuple(code), tuple(slots), repeat)
