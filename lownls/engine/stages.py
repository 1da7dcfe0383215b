"""Cuts a step's graph into stages: sweeps over memory, with transforms between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from lownls.operators.graph import Node, Space, ancestors

_GIVEN = ("state", "iterate", "fixed_point")  # these live in buffers of their own
_FREE = ("coefficient", "mode_zero", "table")  # these cost nothing to have again


@dataclass
class Stage:
    """The work of one pass over memory, at the grid points or at the modes."""

    space: Space
    results: list[Node] = field(default_factory=list)  # transforms and sums that start here
    kept: list[Node] = field(default_factory=list)  # values that a later stage loads
    writes: list[tuple[Node, Node]] = field(default_factory=list)  # (state or iterate, new value)
    repeat: tuple[int, Node] | None = None  # first stage and node of a fixed point that ends here


class Stages:
    """The stages of one step, and the buffer of each value that passes between them."""

    def __init__(self, states: Sequence[Node], updates: Sequence[Node]) -> None:
        self.stages: list[Stage] = []
        self.home: dict[Node, int] = {}  # the stage that computes a value
        self._departure: dict[Node, int] = {}  # the stage in which a transform or sum starts
        self._last_load: dict[Node, int] = {}
        space = states[0].space
        held = list(states)
        for solution in (n for n in ancestors(updates) if n.op == "fixed_point"):
            self._add_iteration(solution)
            held.append(solution.args[0])
        self._add_block(space, list(zip(states, updates, strict=True)))
        self._buffers = {(n, False): i for i, n in enumerate(held)}
        self.buffer_count = len(held)
        self._assign_buffers()

    def buffer(self, value: Node, in_transit: bool = False) -> int:
        """Return where `value` is kept, or where it travels while being transformed."""
        return self._buffers[value.args[0] if value.op == "fixed_point" else value, in_transit]

    def is_loaded(self, value: Node, stage: int) -> bool:
        return value.op in _GIVEN or self.home.get(value, stage) < stage

    def _done(self, value: Node) -> bool:
        return value.op in _GIVEN or value in self.home or value in self._departure

    def _add_iteration(self, solution: Node) -> None:
        iterate, guess, update, *sums = solution.args
        varying, invariant = {iterate}, []
        for value in ancestors([update, *sums], self._done):
            if varying.intersection(value.args):
                varying.add(value)
                invariant += [arg for arg in value.args if arg not in varying]
        self._add_block("modes", [(iterate, guess)], invariant)
        first = len(self.stages)
        self._add_block("modes", [(iterate, update)], sums)
        self.stages[-1].repeat = (first, solution)
        for value, last in self._last_load.items():
            if self.home[value] < first <= last:
                self._last_load[value] = len(self.stages)  # every iteration needs it again

    def _add_block(
        self, space: Space, writes: list[tuple[Node, Node]], also: Sequence[Node] = ()
    ) -> None:
        """Append stages that start and end in `space`, and compute the `writes` and `also` these.

        Each transform starts as early as it can.
        """

        def aligned(level: int, wanted: Space) -> int:
            """Return the first level from this one on in `wanted`. Even ones lie in `space`."""
            is_even = level % 2 == 0
            return level if is_even == (wanted == space) else level + 1

        @cache
        def earliest(value: Node) -> int:
            level = 0 if self._done(value) else max(map(earliest, value.args), default=0)
            level += value.op in ("transform", "sum") and not self._done(value)
            return level if value.space == "number" else aligned(level, value.space)

        needed = ancestors([*(value for _, value in writes), *also], self._done)
        levels = {n: earliest(n.args[0]) for n in needed if n.op in ("transform", "sum")}
        # What is at hand already needs no stage, which would have nothing to do.
        levels_also = {
            n: earliest(n)
            for n in also
            if n in needed and n.space != "number" and n.op not in _FREE
        }
        last = aligned(
            max(*levels.values(), *levels_also.values(), 0, *(earliest(v) for _, v in writes)),
            space,
        )
        other: Space = "grid" if space == "modes" else "modes"
        for level in range(last + 1):
            stage = Stage(other if level % 2 else space, writes=writes if level == last else [])
            stage.results = [n for n in levels if levels[n] == level]
            wanted = [n.args[0] for n in stage.results] + [value for _, value in stage.writes]
            wanted += [n for n in levels_also if levels_also[n] == level]
            if wanted:
                self.stages.append(stage)
                self._departure |= dict.fromkeys(stage.results, len(self.stages) - 1)
                for value in wanted:
                    self._claim(value)

    def _claim(self, value: Node) -> None:
        """Make `value` available in the newest stage, by computing or by loading it."""
        now = len(self.stages) - 1
        if value.space == "number" or value.op in _GIVEN + _FREE:
            return
        if value not in self.home:
            self.home[value] = now
            if value.op != "transform":
                for arg in value.args:
                    self._claim(arg)
        elif self.home[value] < now:
            if value not in self._last_load:
                self.stages[self.home[value]].kept.append(value)
            self._last_load[value] = now

    def _assign_buffers(self) -> None:
        """Reuse a buffer in the stage that reads it last: a kernel loads before it stores."""
        busy_until: dict[int, int] = {}
        for now, stage in enumerate(self.stages):
            spans = [((n, True), self.home[n]) for n in stage.results if n.op == "transform"]
            spans += [((n, False), self._last_load[n]) for n in stage.kept]
            for key, until in spans:
                free = [buffer for buffer, end in busy_until.items() if end <= now]
                self._buffers[key] = free[0] if free else self.buffer_count
                self.buffer_count += not free
                busy_until[self._buffers[key]] = until
