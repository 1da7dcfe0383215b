"""Splitting schemes from their weights."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from lownls.base.errors import InputError, finite
from lownls.equations.step_equation import StepEquation
from lownls.notation.declaration import Scheme, scheme
from lownls.operators.coefficients import Coefficient, free_flow
from lownls.operators.fields import Field

_DIGITS = 1e-9  # printed weights sum to 1 within so much


def _weights(flow: str, given: Sequence[Any]) -> list[float]:
    weights = [finite(f"a {flow} weight", weight) for weight in given]
    if abs((total := math.fsum(weights)) - 1) > _DIGITS:
        raise InputError(f"the {flow} weights sum to {total:.12g}; list them all, to a sum of 1")
    return weights


def _first_flow(linear: int, nonlinear: int, first: str | None) -> str:
    """The flow that starts, for so many weights of each."""
    able = []
    if linear - nonlinear in (0, 1):
        able.append("linear")
    if nonlinear - linear in (0, 1):
        able.append("nonlinear")
    if first is None and len(able) == 1:
        return able[0]
    if first is not None and first in able:
        return first
    counts = f"{linear} linear and {nonlinear} nonlinear weights are taken in turn"
    raise InputError(
        f"{counts}, so first must be {' or '.join(able)}" if able else f"{counts}; add some"
    )


def _needs(declared: str | Sequence[str], order: int, least_linear_weight: float) -> list[str]:
    """What was declared, and what the weights themselves ask of a problem."""
    choices = [declared] if isinstance(declared, str) else list(declared)
    choices = [f"{choice}, nonlinear flow" for choice in choices]
    if least_linear_weight < 0:
        choices = [f"{choice}, bounded damping" for choice in choices]
    if order > 2:
        # A flow that is itself split costs such orders. The second choice admits the quadratic
        # equations with a plain potential, whose splitting the manual describes.
        flows = ("exact flow", "steady potential, real potential, no source")
        choices = [f"{choice}, {flow}" for choice in choices for flow in flows]
    return choices


def splitting(
    linear: Sequence[float],
    nonlinear: Sequence[float],
    *,
    first: str | None = None,
    order: int | None = None,
    name: str = "splitting",
    **declared: Any,
) -> Scheme:
    """The scheme that takes the two flows in turn, over these shares of the step.

    first: "linear" or "nonlinear". If one list is longer, that flow is first.
    order: by default 2 for weights that read the same both ways, else 1.
    Other keywords are those of `scheme`.
    """
    weights = {"linear": _weights("linear", linear), "nonlinear": _weights("nonlinear", nonlinear)}
    first = _first_flow(len(linear), len(nonlinear), first)
    second = "nonlinear" if first == "linear" else "linear"
    stages = []
    for pair in zip_longest(weights[first], weights[second]):
        stages += [(flow, w) for flow, w in zip((first, second), pair, strict=True) if w]

    def step(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
        elapsed = 0.0  # the time advances with the linear flow
        for flow, weight in stages:
            if flow == "linear":
                u, elapsed = free_flow(weight * tau)(u), elapsed + weight
            else:
                u = equation.at(elapsed * tau).flow(u, weight * tau)
        return u

    if order is None:
        order = 2 if stages == stages[::-1] else 1
    needs = _needs(declared.pop("needs", ""), order, min(weights["linear"]))
    return scheme(order, name=name, needs=needs, **declared)(step)
