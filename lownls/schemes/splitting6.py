"""A sixth-order splitting with eleven stages.

It is of Nyström type: its order rests on the nonlinear flow keeping |u|, and on ω = a|k|².
With loss or another symbol it would fall to order four.
"""

from lownls.notation import splitting

_NONLINEAR = [
    0.0414649985182624,
    0.198128671918067,
    -0.0400061921041533,
    0.0752539843015807,
    -0.0115113874206879,
]
_LINEAR = [
    0.123229775946271,
    0.290553797799558,
    -0.127049212625417,
    -0.246331761062075,
    0.357208872795928,
]
_MIDDLE = 1 / 2 - sum(_NONLINEAR)

splitting6 = splitting(
    linear=[*_LINEAR, 1 - 2 * sum(_LINEAR), *_LINEAR[::-1]],
    nonlinear=[*_NONLINEAR, _MIDDLE, _MIDDLE, *_NONLINEAR[::-1]],
    order=6,
    name="splitting6",
    needs="real density, real potential, no source, quadratic symbol",
    derivatives=12,
    symmetric=True,
    keeps_mass=True,
    about="eleven stages [Blanes and Moan 2002]",
)
