"""Splitting schemes from their weights."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from lownls.base.errors import InputError, finite, shown, whole
from lownls.equations.step_equation import StepEquation
from lownls.notation.declaration import Scheme, choices_of, scheme
from lownls.operators.coefficients import Coefficient, free_flow
from lownls.operators.fields import Field

_DIGITS = 1e-9  # printed weights sum to 1 within so much


def _weights(flow: str, given: Sequence[Any]) -> list[float]:
    if not isinstance(given, Iterable):
        raise InputError(
            f"{flow} must be a list of weights, such as [0.5, 0.5], not {shown(given)}"
        )
    weights = [finite(f"a {flow} weight", weight) for weight in given]
    if abs((total := math.fsum(weights)) - 1) > _DIGITS:
        raise InputError(f"the {flow} weights sum to {total:.12g}; list them all, to a sum of 1")
    return weights


def _first_flow(linear: int, nonlinear: int, first: str | None) -> str:
    """Return the flow that starts, for so many weights of each."""
    applicable = []
    if linear - nonlinear in (0, 1):
        applicable.append("linear")
    if nonlinear - linear in (0, 1):
        applicable.append("nonlinear")
    if first is None and len(applicable) == 1:
        return applicable[0]
    if isinstance(first, str) and first in applicable:
        return first
    counts = f"{linear} linear and {nonlinear} nonlinear weights are taken in turn"
    raise InputError(
        f"{counts}, so first must be {' or '.join(applicable)}"
        if applicable
        else f"{counts}; add some"
    )


def _needs(declared: str | Sequence[str], order: int, least_linear_weight: float) -> list[str]:
    """Return what was declared, with what the weights themselves ask of a problem."""
    choices = [f"{choice}, nonlinear flow" for choice in choices_of(declared)]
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
    """Return the splitting scheme that takes the linear and the nonlinear flow in turn.

    Parameters
    ----------
    linear, nonlinear : list of float
        The fractions of the step over which each flow is taken. Each list sums to 1.
    first : {"linear", "nonlinear"}, optional
        The flow that starts. If one list is longer, it is that one.
    order : int, optional
        The order of convergence. By default it is 2 if the stages read the same both ways, else 1.
    name : str, optional
        The name in tables and messages.
    **declared
        Other keywords of `scheme`.

    Returns
    -------
    Scheme
        Pass it to `solve`, or call it to take one step on an array.

    Raises
    ------
    ValueError
        If the weights do not sum to 1, or cannot be taken in turn.

    Examples
    --------
    >>> import lownls
    >>> from lownls.notation import splitting
    >>> strang = splitting(linear=[1], nonlinear=[1 / 2, 1 / 2])
    >>> strang.order
    2
    """
    weights = {"linear": _weights("linear", linear), "nonlinear": _weights("nonlinear", nonlinear)}
    first = _first_flow(len(weights["linear"]), len(weights["nonlinear"]), first)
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
    needs = _needs(declared.pop("needs", ""), whole("order", order, 0), min(weights["linear"]))
    return scheme(order, name=name, needs=needs, **declared)(step)
