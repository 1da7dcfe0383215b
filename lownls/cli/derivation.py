"""The steps that `lri` and `lri2` take for a polynomial equation, written out."""

from lownls.equations.discretisation import Discretisation
from lownls.schemes import default_scheme

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_CONJUGATE = {"u": "ū", "v": "v̄"}
Term = tuple[complex, str]  # a coefficient, and what it multiplies


def _power(base: str, exponent: int) -> str:
    if exponent < 2:
        return base if exponent else ""
    return base + str(exponent).translate(_RAISED)


def _number(c: complex) -> str:
    if not c.imag:
        return f"{c.real:.12g}"
    if not c.real:
        return f"{c.imag:.12g}i"
    return f"({c.real:.12g} {'-' if c.imag < 0 else '+'} {abs(c.imag):.12g}i)"


def _sum(terms: list[Term]) -> str:
    shown = []
    for c, factors in terms:
        if c == 0:
            continue
        if c in (1, -1) and factors:
            shown.append(factors if c == 1 else f"-{factors}")
        else:
            shown.append(f"{_number(c)} {factors}".strip())
    return " + ".join(shown).replace("+ -", "- ") or "0"


def _monomial(m: int, n: int) -> str:
    return f"{_power('u', m)} {_power('ū', n)}".strip()


def _monomials(problem: Discretisation) -> list[tuple[complex, int, int]]:
    """c, m and n for each term c u^m ū^n of μ f."""
    equation = problem.equation
    return [(equation.mu * c, m, n) for (m, n), c in (equation.monomials or {}).items()]


def _filtered(problem: Discretisation, index: int, z: str, u: str) -> str:
    """B_φ(u; z) for φ₁ or φ₂."""
    phi, at_zero = ("φ₁", 1.0) if index == 1 else ("φ₂", 0.5)
    terms: list[Term] = []
    for c, m, n in _monomials(problem):
        if n:
            terms.append((c, f"{_power(u, m)} {phi}({z})({_power(_CONJUGATE[u], n)})".strip()))
        else:
            terms.append((at_zero * c, _power(u, m)))
    if problem.potential:
        terms.append((1, f"{u} {phi}({z}/2)V"))
    if problem.source:
        terms.append((at_zero, "S"))
    return _sum(terms)


def derivation(problem: Discretisation) -> str:
    """For a problem that `lri2` solves."""
    monomials = _monomials(problem)
    force: list[Term] = [(c, _monomial(m, n)) for c, m, n in monomials]
    by_u: list[Term] = [(m * c, _monomial(m - 1, n)) for c, m, n in monomials if m]
    by_conjugate: list[Term] = [(n * c, _monomial(m, n - 1)) for c, m, n in monomials if n]
    if problem.potential:
        force.append((1, "V u"))
        by_u.append((1, "V"))
    if problem.source:
        force.append((1, "S"))
    lines = [
        "With E = exp(-iτω(D)), z = 2iτω(D), v = Eu and",
        f"  B   = {_sum(force)}",
        f"  B_u = {_sum(by_u)}",
        f"  B_ū = {_sum(by_conjugate)}",
        f"lri:  u⁺ = E[u - iτ({_filtered(problem, 1, 'z', 'u')})]",
        f"lri2: u⁺ = E[u - iτ({_filtered(problem, 2, 'z', 'u')}) + ½τ²(B_ū B̄ - B_u B)]",
        f"           - iτ({_filtered(problem, 2, '-z', 'v')})",
    ]
    if not problem.is_steady:
        lines.append("V and S are taken at the start of the step, and in the last line at its end.")
    if problem.equation.kind in ("square", "abs-square") and default_scheme(problem) == "lri":
        lines.append("On a periodic line, lri is instead the paper's scheme for this equation.")
    return "\n".join(lines)
