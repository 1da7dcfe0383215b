"""`lownls schemes` lists the schemes, or writes out those that are derived for an equation."""

import textwrap
from argparse import ArgumentParser, Namespace

from lownls.cli.equation import OPTIONS, add_equation_options, equation_of
from lownls.cli.values import as_count
from lownls.equations import EQUATIONS, AbsSquareNLS, DensityNLS, PowerNLS, SquareNLS
from lownls.equations.discretisation import Discretisation, discretise
from lownls.schemes import SCHEMES, default_scheme
from lownls.space.grid import Grid

_EQUATIONS = {
    "cubic": PowerNLS(),
    "whole p": PowerNLS(p=2),
    "any p": PowerNLS(p=0.5),
    "density": DensityNLS("log(rho)"),
    "square": SquareNLS(),
    "abs-square": AbsSquareNLS(),
}
# What a scheme may allow beyond a periodic line without a potential.
_MARKS = {
    "3": (Grid((4, 4, 4)), None),
    "V": (Grid(4), "x"),
    "N": (Grid(4, boundary="neumann"), None),
    "D": (Grid(4, boundary="dirichlet"), None),
}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_CONJUGATE = {"u": "ū", "v": "v̄"}
Summand = tuple[complex, str]  # a coefficient, and what it multiplies


def add_options(command: ArgumentParser) -> None:
    add_equation_options(command)
    command.add_argument(
        "--dimension",
        type=as_count,
        default=1,
        metavar="D",
        help="the dimension of that equation (default: 1)",
    )


def _cell(scheme: str, key: str) -> str:
    step_for, equation = SCHEMES[scheme].step_for, _EQUATIONS[key]
    if not step_for(discretise(equation, Grid(4))):
        return "-"
    return "1" + "".join(
        mark
        for mark, (grid, potential) in _MARKS.items()
        if step_for(discretise(equation.changed(potential=potential), grid))
    )


def _print_all() -> None:
    rows = [["scheme", "order", *_EQUATIONS]]
    for name, scheme in SCHEMES.items():
        rows.append([name, str(scheme.order or "-"), *(_cell(name, key) for key in _EQUATIONS)])
    for name, *cells in rows:
        print(f"{name:<27}" + "".join(f"{cell:<9}" for cell in cells).rstrip())
    print(
        "\n1: periodic in 1D.  3: also 2D and 3D.  V: a potential.  "
        "N, D: Neumann, Dirichlet boundaries."
    )
    print("Name an equation, as with --p 2, to see its schemes and their derived formulas.")
    print("; ".join(f"{kind}: {equation.summary}" for kind, equation in EQUATIONS.items()) + "\n")
    for name, scheme in SCHEMES.items():
        print(f"{name:<27}{scheme.about}")


def _print_for(discretisation: Discretisation) -> None:
    suitable = [
        name for name, scheme in SCHEMES.items() if scheme.order and scheme.step_for(discretisation)
    ]
    dimension = discretisation.grid.dimension
    listing = f"On a periodic domain in {dimension}D, these solve it: {', '.join(suitable)}."
    print(textwrap.fill(listing, 100, break_on_hyphens=False))
    print(f"With a step and no scheme, {default_scheme(discretisation)} runs.\n")
    if "lri2" in suitable:
        print(_derivation(discretisation))
    else:
        print("lri and lri2 are derived only for a pointwise polynomial f and a real, even symbol.")


def run(arguments: Namespace) -> int:
    if all(getattr(arguments, option) is None for option in OPTIONS):
        _print_all()
    else:
        grid = Grid((15,) * arguments.dimension)  # without the point 0, where V may be singular
        _print_for(discretise(equation_of(arguments), grid))
    return 0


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


def _sum(terms: list[Summand]) -> str:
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


def _monomials(discretisation: Discretisation) -> list[tuple[complex, int, int]]:
    """Return c, m and n for each term c u^m ū^n of μ f."""
    equation = discretisation.equation
    return [(equation.mu * c, m, n) for (m, n), c in (equation.monomials or {}).items()]


def _filtered(discretisation: Discretisation, index: int, z: str, u: str) -> str:
    """Write out B_φ(u; z) for φ₁ or φ₂."""
    phi, at_zero = ("φ₁", 1.0) if index == 1 else ("φ₂", 0.5)
    terms: list[Summand] = []
    for c, m, n in _monomials(discretisation):
        if n:
            terms.append((c, f"{_power(u, m)} {phi}({z})({_power(_CONJUGATE[u], n)})".strip()))
        else:
            terms.append((at_zero * c, _power(u, m)))
    if discretisation.potential:
        terms.append((1, f"{u} {phi}({z}/2)V"))
    if discretisation.source:
        terms.append((at_zero, "S"))
    return _sum(terms)


def _derivation(discretisation: Discretisation) -> str:
    """Write out the steps of `lri` and `lri2`, for an equation that `lri2` solves."""
    monomials = _monomials(discretisation)
    force: list[Summand] = [(c, _monomial(m, n)) for c, m, n in monomials]
    by_u: list[Summand] = [(m * c, _monomial(m - 1, n)) for c, m, n in monomials if m]
    by_conjugate: list[Summand] = [(n * c, _monomial(m, n - 1)) for c, m, n in monomials if n]
    if discretisation.potential:
        force.append((1, "V u"))
        by_u.append((1, "V"))
    if discretisation.source:
        force.append((1, "S"))
    lines = [
        "With E = exp(-iτω(D)), z = 2iτω(D), v = Eu and",
        f"  B   = {_sum(force)}",
        f"  B_u = {_sum(by_u)}",
        f"  B_ū = {_sum(by_conjugate)}",
        f"lri:  u⁺ = E[u - iτ({_filtered(discretisation, 1, 'z', 'u')})]",
        f"lri2: u⁺ = E[u - iτ({_filtered(discretisation, 2, 'z', 'u')}) + ½τ²(B_ū B̄ - B_u B)]",
        f"           - iτ({_filtered(discretisation, 2, '-z', 'v')})",
    ]
    if not discretisation.is_steady:
        lines.append("V and S are taken at the start of the step, and in the last line at its end.")
    if (
        discretisation.equation.kind in ("square", "abs-square")
        and default_scheme(discretisation) == "lri"
    ):
        lines.append("On a periodic line, lri is instead the paper's scheme for this equation.")
    return "\n".join(lines)
