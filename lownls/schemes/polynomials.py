"""The idea of `lri` for any polynomial B(u) = Vu + Σ c u^m ū^n + S.

In the twisted variable a high mode k of ū oscillates like e^(2i|k|²s), one of V like e^(i|k|²s),
and one of u not at all. That part of each monomial is integrated exactly by a φ function, and all
that is left costs one derivative for each order.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import add, mul
from typing import Any

from lownls.notation import Coefficient, Field, StepEquation

# Beyond a Dirichlet boundary an even monomial would need the sign of u, which is not smooth.
NEEDS_OF_POLYNOMIALS = [
    "polynomial, real even symbol, odd",
    "polynomial, real even symbol, no Dirichlet wall",
]


def _total(terms: Iterable[Field | None], u: Field) -> Field:
    present = [term for term in terms if term is not None]
    return reduce(add, present) if present else 0 * u


def _monomial(c: complex, u: Field, m: int, n: int) -> Field:
    """Return c u^m ū^n."""
    shared = min(m, n)
    factors = [abs(u) ** (2 * shared)] if shared else []
    if m > shared:
        factors.append(u ** (m - shared))
    if n > shared:
        factors.append(u.conj() ** (n - shared))
    return c * (reduce(mul, factors) if factors else u**0)


def filtered_force(
    u: Field, phi: Callable[[Any], Coefficient], z: Coefficient, equation: StepEquation
) -> Field:
    """Return B_φ(u; z) = u φ(z/2)V + Σ c u^m φ(z)(ū^n) + φ(0)S."""
    at_zero, terms = phi(0), []
    for (m, n), c in equation.monomials.items():
        weight = phi(z)((u**n).conj()) if n else at_zero
        terms.append(equation.mu * c * (u**m * weight))
    if equation.potential is not None:
        terms.append(u * phi(z / 2)(equation.potential))
    if equation.source is not None:
        terms.append(at_zero * equation.source)
    return _total(terms, u)


def second_derivative(u: Field, equation: StepEquation) -> Field:
    """Return u'' = B_ū B̄ - B_u B along u' = -iB(u), with the time held fixed."""
    force, by_u, by_conjugate = [], [], []
    for (m, n), c in equation.monomials.items():
        force.append(_monomial(equation.mu * c, u, m, n))
        if m:
            by_u.append(_monomial(equation.mu * c * m, u, m - 1, n))
        if n:
            by_conjugate.append(_monomial(equation.mu * c * n, u, m, n - 1))
    if equation.potential is not None:
        force.append(equation.potential * u)
        by_u.append(equation.potential)
    B = _total([*force, equation.source], u)
    return _total(by_conjugate, u) * B.conj() - _total(by_u, u) * B
