"""The built-in schemes. A new one is a module with a scheme of its name, and a line here."""

from importlib import import_module

from lownls.base.errors import InputError, suggestion
from lownls.equations.discretisation import Discretisation
from lownls.notation.declaration import Scheme
from lownls.notation.recording import Step
from lownls.schemes.lri import derived

_MODULES = (
    "lri",
    "lie",
    "strang",
    "exponential",
    "lri2",
    "lri_symmetric",
    "lri_two_step",
    "lri_nonresonant",
    "lri_nonresonant_symmetric",
    "lri_midpoint",
    "lri2_midpoint",
    "lri_symplectic",
    "lri_gauge",
    "lri_lossless",
    "exponential_two_step",
    "lie_filtered",
    "strang_filtered",
    "splitting4",
    "splitting4_optimised",
    "splitting6",
    "lawson4",
    "etd4",
    "lawson_midpoint",
    "crank_nicolson",
    "relaxation",
    "lri_printed",
)

MODULES = {name.replace("_", "-"): f"{__name__}.{name}" for name in _MODULES}
SCHEMES: dict[str, Scheme] = {
    name: getattr(import_module(module), module.rpartition(".")[2])
    for name, module in MODULES.items()
}


def find_scheme(name: str | Scheme) -> Scheme:
    """Return the scheme of this name, in any letter case."""
    if isinstance(name, Scheme):
        return name
    key = str(name).strip().lower().replace("_", "-")
    if key not in SCHEMES:
        raise InputError(f"unknown scheme {name!r}; {suggestion(key, SCHEMES)}")
    return SCHEMES[key]


def first_applicable(discretisation: Discretisation, *names: str) -> str:
    """Return the first of these schemes that applies here, or lawson4, which always does."""
    return next((name for name in names if SCHEMES[name].step_for(discretisation)), "lawson4")


def default_scheme(discretisation: Discretisation) -> str:
    """Return the paper's `lri` for the problems that it was made for, else a classical scheme."""
    has_a_special_form = SCHEMES["lri"].step_for(discretisation) not in (None, derived)
    is_schroedinger = {
        "quadratic symbol",
        "real potential",
        "steady potential",
    } <= discretisation.traits
    return (
        "lri"
        if has_a_special_form and is_schroedinger
        else first_applicable(discretisation, "strang")
    )


def step_of(scheme: Scheme, discretisation: Discretisation) -> Step:
    """Return the scheme's step, or raise an error that names schemes which apply here."""
    if step := scheme.step_for(discretisation):
        return step
    applicable = dict.fromkeys(
        (default_scheme(discretisation), first_applicable(discretisation, "strang"))
    )
    return scheme.required_step(discretisation, " or ".join(applicable))
