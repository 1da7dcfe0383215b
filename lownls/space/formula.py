"""Formulas as people type them. They are parsed into a tree, and never passed to `eval`."""

import ast
import math
import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, cast

import numpy as np

from lownls.base.errors import InputError, shown, suggestion


def _sech(x: Any) -> Any:
    return 1 / np.cosh(x)


def _erf(x: Any) -> Any:
    from scipy.special import erf  # takes a while to import, and few formulas need it

    return erf(x)


_SAME_IN_NUMPY = "sin cos tan sinh cosh tanh arctan arctan2 exp log sqrt abs sign real imag conj"
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(np, name) for name in _SAME_IN_NUMPY.split()},
    "sech": _sech,
    "erf": _erf,
    "arg": np.angle,
    "min": np.minimum,
    "max": np.maximum,
}
_OTHER_SPELLINGS = {"ln": "log", "atan2": "arctan2"}
_OF_TWO_ARGUMENTS = ("arctan2", "min", "max")
_CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e, "i": 1j, "j": 1j}
# Each operator goes by the name of the NumPy function that computes it.
_OPERATORS: dict[type, str] = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
    ast.USub: "negative",
    ast.UAdd: "positive",
    ast.Lt: "less",
    ast.LtE: "less_equal",
    ast.Gt: "greater",
    ast.GtE: "greater_equal",
}

_MOST_CHARACTERS = 100_000
# Much recurses over a formula. In a deep one, long sums and products are regrouped.
_DEEP, _DEEPEST, _GROUP = 100, 200, 16
_TOO_DEEP = (
    "it is nested too deeply, or has too many terms in a row; group them in parentheses, or give "
    "a Python function or grid values"
)

# For each operation that it can do, a function of symbols that stands in for NumPy's.
StandIns = Mapping[str, Callable[..., Any]]
# Gives the value of a part of a formula, or None if that part is to be walked as usual.
Shortcut = Callable[[ast.expr], Any]


@contextmanager
def _reading(text: str) -> Iterator[None]:
    """Turn whatever goes wrong with a formula into an InputError that quotes it."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ValueError, SyntaxError, RecursionError, OverflowError) as error:
        if isinstance(error, InputError):
            reason = f": {error}"
        elif isinstance(error, RecursionError) or "too many nested" in str(error):
            reason = f": {_TOO_DEEP}"
        elif isinstance(error, OverflowError) or "integer string conversion" in str(error):
            reason = ": it has a number that is too large; the largest is about 1e308"
        else:
            reason = "; write every operator out, as in 2*pi or 2^-10"
        raise InputError(f"cannot read {shown(text)}{reason}") from None


def _depth(tree: ast.expr) -> int:
    level: list[ast.AST] = [tree]
    depth = 0
    while level := [
        n for node in level for n in ast.iter_child_nodes(node) if isinstance(n, ast.expr)
    ]:
        depth += 1
    return depth


def _chained(links: list[tuple[ast.operator, ast.expr]]) -> ast.expr:
    """Return a sum or a product of operands, each of which comes with the operator before it."""
    first, tree = links[0]
    is_sum = isinstance(first, ast.Add | ast.Sub)
    if len(links) > _GROUP:
        groups = (links[j : j + _GROUP] for j in range(0, len(links), _GROUP))
        return _chained(
            [(ast.Add() if is_sum else ast.Mult(), _chained(group)) for group in groups]
        )
    if isinstance(first, ast.Sub | ast.Div):
        tree = ast.BinOp(ast.Constant(0 if is_sum else 1), first, tree)
    for operator, operand in links[1:]:
        tree = ast.BinOp(tree, operator, operand)
    return tree


class _Regrouping(ast.NodeTransformer):
    """Puts the operands of long sums and products into groups, so that the tree is shallow."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        for kinds in ((ast.Add, ast.Sub), (ast.Mult, ast.Div)):
            links, rest = [], cast(ast.expr, node)
            while isinstance(rest, ast.BinOp) and isinstance(rest.op, kinds):
                links.append((cast(ast.operator, rest.op), self.visit(rest.right)))
                rest = rest.left
            if links:
                return _chained([(kinds[0](), self.visit(rest)), *reversed(links)])
        return self.generic_visit(node)


@lru_cache(maxsize=256)
def _parsed(text: str) -> ast.expr:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"it has more than {_MOST_CHARACTERS} characters; give a Python function or grid values"
        )
    source = text.strip().lower().replace("^", "**").replace("\N{MINUS SIGN}", "-")
    source = re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", source)  # Fortran's 1d-3
    source = re.sub(r"(?<=[\d.])i\b", "j", source)
    try:
        tree = ast.parse(source, mode="eval").body
    except MemoryError:  # this is how Python's parser says that its stack is full
        raise InputError(_TOO_DEEP) from None
    if _depth(tree) > _DEEP and _depth(tree := _Regrouping().visit(tree)) > _DEEPEST:
        raise InputError(_TOO_DEEP)
    return tree


def variables_in(formula: str | ast.expr) -> set[str]:
    """Return the names in a formula, or in a part of one, that are not functions or constants."""
    if isinstance(formula, str):
        with _reading(formula):
            return variables_in(_parsed(formula))
    parts = list(ast.walk(formula))
    called = {part.func for part in parts if isinstance(part, ast.Call)}
    names = {part.id for part in parts if isinstance(part, ast.Name) and part not in called}
    return names - _CONSTANTS.keys()


def _operation(tree: ast.expr) -> tuple[str, list[ast.expr]]:
    """Return the name of the outermost operation, and its operands."""
    match tree:
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)], [operand]
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if (
            type(op) in _OPERATORS
        ):
            return _OPERATORS[type(op)], [left, right]
        case ast.Call(func=ast.Name(id=spelt), args=operands, keywords=[]):
            name = _OTHER_SPELLINGS.get(spelt, spelt)
            if name not in FUNCTIONS:
                raise InputError(f"the function '{name}' is unknown; {suggestion(name, FUNCTIONS)}")
            if name in _OF_TWO_ARGUMENTS and len(operands) != 2:
                raise InputError(f"{spelt} takes two arguments, as in {spelt}(y, x)")
            if name not in _OF_TWO_ARGUMENTS and len(operands) != 1:
                raise InputError(f"{spelt} takes one argument; write decimals with a point")
            return name, operands
        case ast.Tuple():
            raise InputError("it has a comma; write decimals with a point, and lists in [ ]")
    raise InputError(f"'{ast.unparse(tree)}' is not plain arithmetic")


def _on_numbers(name: str, values: list[Any]) -> Any:
    if name in _OF_TWO_ARGUMENTS and any(map(np.iscomplexobj, values)):
        raise InputError(f"{name} takes real numbers; use abs, real or imag within it")
    function = FUNCTIONS.get(name) or getattr(np, name)
    return function(*values) * 1.0  # a comparison gives 0 or 1


def _walk(
    tree: ast.expr, names: Mapping[str, Any], stand_ins: StandIns, shortcut: Shortcut | None
) -> Any:
    """Evaluate a syntax tree: with NumPy on numbers and arrays, and by `stand_ins` on symbols."""
    if shortcut and (value := shortcut(tree)) is not None:
        return value
    match tree:
        case ast.Constant(value=int() | float() | complex() as value):
            return value * 1.0  # floats overflow at once, where 9^9^9 in integers would hang
        case ast.Name(id=name):
            if name not in names:
                raise InputError(f"'{name}' is unknown; {suggestion(name, names)}")
            return names[name]
    name, operands = _operation(tree)
    values = [_walk(operand, names, stand_ins, shortcut) for operand in operands]
    if all(isinstance(value, np.ndarray | numbers.Number) for value in values):
        return _on_numbers(name, values)
    if name not in stand_ins:
        raise InputError(f"'{ast.unparse(tree)}' is not smooth, as it has to be here")
    return stand_ins[name](*(v.item() if isinstance(v, np.generic) else v for v in values))


def evaluate(
    text: str,
    variables: Mapping[str, Any],
    stand_ins: StandIns | None = None,
    shortcut: Shortcut | None = None,
) -> Any:
    """Return the value of a formula. Variables that are not numbers or arrays need `stand_ins`."""
    with _reading(text):
        return _walk(_parsed(text), {**_CONSTANTS, **variables}, stand_ins or {}, shortcut)


def number(text: str, **variables: float) -> float:
    """Return the value of `1e-3`, `1/512`, `2^10`, `2*pi` and the like."""
    value = evaluate(text, variables)
    if np.iscomplexobj(value) or not np.isfinite(value):
        raise InputError(f"{shown(text)} is not a finite real number")
    return float(value)


def integer(text: str) -> int:
    """Return the value of a formula that is a whole number."""
    if text.strip().isdecimal():
        with _reading(text):
            return int(text)  # exact beyond 2^53 too, as a seed must be
    if not (value := number(text)).is_integer():
        raise InputError(f"{shown(text)} is not a whole number")
    return int(value)
