"""A fourth-order splitting with six stages, whose spare weights make its error small.

Its weights are tuned for a nonlinear flow that keeps |u|, and its order needs that flow exactly.
"""

from lownls.notation import splitting

_NONLINEAR = [0.0829844064174052, 0.396309801498368, -0.0390563049223486]
_LINEAR = [0.245298957184271, 0.604872665711080]
_MIDDLE = 1 / 2 - sum(_LINEAR)

splitting4_optimised = splitting(
    linear=[*_LINEAR, _MIDDLE, _MIDDLE, *_LINEAR[::-1]],
    nonlinear=[*_NONLINEAR, 1 - 2 * sum(_NONLINEAR), *_NONLINEAR[::-1]],
    order=4,
    name="splitting4-optimised",
    needs="real density, exact flow",
    derivatives=8,
    symmetric=True,
    keeps_mass=True,
    about="six stages [Blanes and Moan 2002]",
)
