"""Reads properties of a nonlinearity from its expression graph, without any values of u."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from lownls.operators.coefficients import Coefficient, Kind, kind_of_product, kind_of_sum
from lownls.operators.graph import Node, ancestors
from lownls.operators.symbols import constant

# The coefficient of u^m ū^n under the key (m, n).
Polynomial = dict[tuple[int, int], complex]

# A product costs the square of this, and a scheme that needs the monomials has a term for each.
# (1 + u + ū)^200 has 20,301. Schemes that only evaluate f take it as it was written.
_MOST_MONOMIALS = 256
_LINEAR = ("add", "sub", "conj", "real", "imag", "transform", "resolved", "sum")
_OF_REAL_NUMBERS = ("log", "sqrt", "arctan", "erf", "sinc", "less", "less_equal", "maximum")


def is_pointwise(f: Node) -> bool:
    """Return whether an expression's value at a point depends on u at that point alone."""
    return all(n.space != "modes" for n in ancestors([f]))


def degree_of(f: Node) -> int | None:
    """Return an expression's degree in u and ū, with any multipliers; None for no polynomial."""
    degrees: dict[Node, int] = {}
    for n in ancestors([f]):
        args = [degrees[arg] for arg in n.args]
        if not any(args):
            degrees[n] = int(n.op == "given")
        elif n.op in _LINEAR or (n.op == "div" and args[1] == 0):
            degrees[n] = max(args)
        elif n.op == "mul":
            degrees[n] = sum(args)
        elif n.op in ("square", "abs2"):
            degrees[n] = 2 * args[0]
        else:
            return None
    return degrees[f]


def _combination(*terms: tuple[complex, Polynomial]) -> Polynomial:
    total: Polynomial = defaultdict(complex)
    for factor, polynomial in terms:
        for powers, c in polynomial.items():
            total[powers] += factor * c
    return {powers: c for powers, c in total.items() if c != 0}


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    def times_monomial(m: int, n: int) -> Polynomial:
        return {(m + j, n + k): c for (j, k), c in b.items()}

    return _combination(*((c, times_monomial(*powers)) for powers, c in a.items()))


def _conjugate(a: Polynomial) -> Polynomial:
    return {(n, m): c.conjugate() for (m, n), c in a.items()}


_ON_POLYNOMIALS: dict[str, Callable[..., Polynomial]] = {
    "given": lambda: {(1, 0): 1},
    "add": lambda a, b: _combination((1, a), (1, b)),
    "sub": lambda a, b: _combination((1, a), (-1, b)),
    "mul": _product,
    "square": lambda a: _product(a, a),
    "abs2": lambda a: _product(a, _conjugate(a)),
    "conj": _conjugate,
    "real": lambda a: _combination((0.5, a), (0.5, _conjugate(a))),
    "imag": lambda a: _combination((-0.5j, a), (0.5j, _conjugate(a))),
}


def monomials_of(f: Node) -> Polynomial | None:
    """Return a pointwise expression multiplied out.

    Return None if it is no polynomial in u and ū, or one with too many terms to be of use.
    """
    if not is_pointwise(f):
        return None
    found: dict[Node, Polynomial] = {}
    for n in ancestors([f]):
        args = [found[arg] for arg in n.args]
        if isinstance(n.data, Coefficient):
            found[n] = {(0, 0): complex(constant(n.data))}
        elif n.op == "div" and args[1].keys() == {(0, 0)}:
            found[n] = _combination((1 / args[1][0, 0], args[0]))
        elif n.op in _ON_POLYNOMIALS:
            found[n] = _ON_POLYNOMIALS[n.op](*args)
        else:
            return None
        if len(found[n]) > _MOST_MONOMIALS:
            return None
    return {powers: complex(c) for powers, c in sorted(found[f].items())}


class _Form(NamedTuple):
    """Describes a value as (u/|u|)^winding times a function of the field |u| of this kind."""

    winding: int
    kind: Kind


def _form(
    n: Node, args: list[_Form], kind_of_action: Callable[[Coefficient], Kind]
) -> _Form | None:
    """Return the form of a node, or None if it has none. At the modes it is that of the field."""
    if n.op == "given":
        return _Form(1, "real")
    if n.op == "mode_zero":
        return _Form(0, "real")
    if isinstance(n.data, Coefficient):
        return _Form(0, n.data.kind if n.data.is_number else kind_of_action(n.data))
    if not args:
        return None
    first, last = args[0], args[-1]
    if n.op in ("transform", "resolved"):
        return first
    if n.op in ("add", "sub"):
        is_alike = first.winding == last.winding
        return _Form(first.winding, kind_of_sum(first.kind, last.kind)) if is_alike else None
    product_kind = kind_of_product(first.kind, last.kind)
    has_winding = any(arg.winding for arg in args)
    if n.space == "modes" or n.op == "sum":
        # Only a product with a number is pointwise here. All else mixes the phases of many points.
        is_scaling = n.op == "mul" and any(arg.space == "number" for arg in n.args)
        if has_winding and not is_scaling:
            return None
        if n.op == "mul":
            return _Form(first.winding + last.winding, product_kind)
        return first if n.op in ("sum", "conj") else _Form(0, "complex")
    if n.op in ("mul", "square"):
        return _Form(first.winding + last.winding, product_kind)
    if n.op == "div":
        return _Form(first.winding - last.winding, product_kind)
    if n.op == "conj":
        return _Form(-first.winding, first.kind)
    if n.op in ("abs2", "abs_power"):
        return _Form(0, "real")
    if has_winding:
        return None
    is_real = n.op in ("real", "imag", *_OF_REAL_NUMBERS) or (n.op, first.kind) == ("exp", "real")
    return _Form(0, "real" if is_real else "complex")


def only_turns_the_phase(f: Node, kind_of_action: Callable[[Coefficient], Kind]) -> bool:
    """Return whether f is u times a real function of the field |u|, which may be nonlocal.

    `kind_of_action` says what a multiplier makes of a real field.
    """
    forms: dict[Node, _Form] = {}
    for n in ancestors([f]):
        form = _form(n, [forms[arg] for arg in n.args], kind_of_action)
        if form is None:
            return False
        forms[n] = form
    return forms[f] == _Form(1, "real")
