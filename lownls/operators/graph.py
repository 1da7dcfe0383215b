"""The expression graph that a step function records."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal
from weakref import WeakValueDictionary

from lownls.operators.coefficients import Coefficient

# Where a value lives: at the grid points, at the Fourier modes, or nowhere (one number).
Space = Literal["grid", "modes", "number"]


@dataclass(frozen=True, eq=False)
class Node:
    op: str
    args: tuple[Node, ...]
    space: Space
    data: Coefficient | int | None = None


_nodes: WeakValueDictionary[object, Node] = WeakValueDictionary()


def node(op: str, *args: Node, space: Space, data: Coefficient | int | None = None) -> Node:
    """The one node for this expression, so that nothing is computed or transformed twice."""
    return _nodes.setdefault((op, args, space, data), Node(op, args, space, data))


def leaf(value: Coefficient) -> Node:
    return node("coefficient", space="number" if value.is_number else "modes", data=value)


def in_space(value: Node, space: Space) -> Node:
    """`value` at the grid points or at the modes, through a transform only if need be."""
    if value.space in (space, "number"):
        return value
    if value.op == "transform":
        return value.args[0]
    if value.op == "mul" and value.args[0].space == "number":
        return node("mul", value.args[0], in_space(value.args[1], space), space=space)
    return node("transform", value, space=space)


def ancestors(roots: Iterable[Node], known: Callable[[Node], bool] = lambda _: False) -> list[Node]:
    """`roots` and what they are made from, arguments first, stopping short of `known` nodes."""
    seen: dict[Node, None] = {}

    def visit(value: Node) -> None:
        if value not in seen and not known(value):
            for arg in value.args:
                visit(arg)
            seen[value] = None

    for root in roots:
        visit(root)
    return list(seen)
