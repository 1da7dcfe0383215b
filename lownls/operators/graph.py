"""The expression graph that a step function records."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, Union
from weakref import WeakValueDictionary

from lownls.operators.coefficients import Coefficient, Kind, kind_of_product, kind_of_sum

# Where a value lives: at the grid points, at the Fourier modes, or nowhere (one number).
Space = Literal["grid", "modes", "number"]


class Given(NamedTuple):
    """Stands for values, or for a function of the time, that the problem supplies."""

    name: str
    kind: Kind


Data = Union[Coefficient, Given, "Node", str, None]


@dataclass(frozen=True, eq=False)
class Node:
    """One operation of an expression. `node` makes them, so equal ones are identical."""

    op: str
    args: tuple[Node, ...]
    space: Space
    data: Data = None


_nodes: WeakValueDictionary[object, Node] = WeakValueDictionary()


def node(op: str, *args: Node, space: Space, data: Data = None) -> Node:
    """Return the one node for this expression, so that nothing is computed or transformed twice."""
    key = op, args, space, data
    return _nodes.get(key) or _nodes.setdefault(key, Node(op, args, space, data))


CLOCK = node("clock", space="number")  # the time at which the step begins


def leaf(value: Coefficient) -> Node:
    """Return the node of a coefficient."""
    return node("coefficient", space="number" if value.is_number else "modes", data=value)


def in_space(value: Node, space: Space) -> Node:
    """Return `value` at the grid points or at the modes, through a transform only if need be."""
    if value.space in (space, "number"):
        return value
    if value.op == "transform":
        return value.args[0]
    if value.op == "mul" and value.args[0].space == "number":
        return node("mul", value.args[0], in_space(value.args[1], space), space=space)
    return node("transform", value, space=space)


def ancestors(roots: Iterable[Node], known: Callable[[Node], bool] = lambda _: False) -> list[Node]:
    """Return `roots` and what they are made from, arguments first, but no `known` node."""
    seen: dict[Node, None] = {}
    # A stack takes the place of recursion, which a long formula would exhaust.
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        parent, args = stack[-1]
        for arg in args:
            if arg not in seen and not known(arg):
                stack.append((arg, iter(arg.args)))
                break
        else:
            stack.pop()
            if parent is not None:
                seen[parent] = None
    return list(seen)


ALWAYS_REAL = (
    *("abs2", "abs_power", "real", "imag", "argument", "less", "less_equal", "maximum"),
    *("log", "sqrt", "arctan", "erf", "sinc", "phi1", "clock"),
)


def kind_of_values(root: Node) -> Kind:
    """Return whether an expression is real or imaginary by its form, and else "complex"."""
    kinds: dict[Node, Kind] = {}
    for n in ancestors([root]):
        args = [kinds[arg] for arg in n.args]
        if isinstance(n.data, Coefficient | Given):
            kinds[n] = n.data.kind
        elif n.op in ALWAYS_REAL or (n.op == "exp" and args == ["real"]):
            kinds[n] = "real"
        elif n.op in ("add", "sub"):
            kinds[n] = kind_of_sum(*args)
        elif n.op in ("mul", "div", "square"):
            kinds[n] = kind_of_product(args[0], args[-1])
        elif n.op in ("conj", "call"):
            kinds[n] = args[0]
        else:
            kinds[n] = "complex"
    return kinds[root]


def with_coefficients(root: Node, changed: Callable[[Coefficient], Coefficient]) -> Node:
    """Return the same expression with each coefficient replaced."""
    new: dict[Node, Node] = {}
    for n in ancestors([root]):
        if isinstance(n.data, Coefficient):
            new[n] = leaf(changed(n.data))
        elif n.args:
            new[n] = node(n.op, *(new[arg] for arg in n.args), space=n.space, data=n.data)
        else:
            new[n] = n
    return new[root]


def substituted(root: Node, old: Node, value: Node) -> Node:
    """Return the same expression with `value` in place of `old`, which lies in the same space."""
    new = {old: value}
    for n in ancestors([root], new.__contains__):
        args = [new[arg] for arg in n.args]
        if n.op == "transform":
            new[n] = in_space(args[0], n.space)
        else:
            new[n] = node(n.op, *args, space=n.space, data=n.data) if args else n
    return new[root]


def _made_from(roots: list[Node], *ops: str) -> set[Node]:
    """Return the nodes with one of these operations, and all that depend on such a node."""
    found: set[Node] = set()
    for n in ancestors(roots):
        if n.op in ops or not found.isdisjoint(n.args):
            found.add(n)
    return found


def with_tables(roots: Iterable[Node]) -> list[Node]:
    """Return `roots` with a table for each value that NumPy supplies to the kernels.

    Those are the given fields, whatever is costly to make of them alone, and the values of the
    given functions of the time.
    """
    roots = list(roots)
    varying = _made_from(roots, "state", "iterate", "call")
    from_given = _made_from(roots, "given")
    costly = _made_from(roots, "transform", "sum", "exp", "phi1") - varying
    new: dict[Node, Node] = {}
    for n in ancestors(roots):
        if n not in from_given:
            new[n] = n
        elif n.op in ("given", "call") or n in costly:
            new[n] = node("table", space=n.space, data=n)
        else:
            new[n] = node(n.op, *(new[arg] for arg in n.args), space=n.space, data=n.data)
    return [new[root] for root in roots]
