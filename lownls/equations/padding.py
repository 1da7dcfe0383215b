"""Chooses the periodic grid of the steps: mirrored at boundaries, and padded if dealiased."""

import math
from itertools import count

from lownls.base.errors import InputError
from lownls.equations.equation import Equation
from lownls.operators.graph import ancestors
from lownls.space.grid import Grid


def needs_sign(equation: Equation, grid: Grid) -> bool:
    """Return whether f must know the sign -1 that u has beyond a Dirichlet boundary."""
    return "dirichlet" in grid.boundaries and equation.is_pointwise and not equation.is_odd


def _fast_size_above(least: int) -> int:
    """Return a multiple of 16 without a prime factor above 5, as the fastest transforms need."""
    # n divides (2·3·5)^n exactly if it has no other prime factor.
    return next(n for n in count(least + 1) if n % 16 == 0 and pow(30, n, n) == 0)


def _may_mirror_the_highest_mode(equation: Equation) -> bool:
    """Return whether f may have a power of ū alone, which takes the mode +N/2 to negative k."""
    if equation.monomials is not None:
        return (0, equation.degree) in equation.monomials
    return any(n.op in ("conj", "real", "imag") for n in ancestors([equation.recorded_f]))


def working_grid(grid: Grid, equation: Equation, dealias: bool) -> Grid:
    """Return the torus of the steps. If dealiased, no product aliases into the modes of `grid`."""
    torus = grid.torus
    if not dealias:
        return torus
    if equation.degree is None:
        raise InputError("dealias needs a polynomial nonlinearity; use a whole p, or turn it off")
    if needs_sign(equation, grid):
        raise InputError(
            f"beyond a Dirichlet boundary an f that is not odd ({equation.summary}) is no "
            "polynomial; turn dealias off"
        )
    degree = max(equation.degree, 1)
    if equation.potential is not None:
        degree = max(degree, 3)  # V has twice the modes of u
    has_powers_of_two = all(n.bit_count() == 1 for n in torus.shape)
    sizes = []
    for n, boundary in zip(torus.shape, grid.boundaries, strict=True):
        least = math.ceil(n * (degree + 1) / 2)
        if boundary == "neumann" or _may_mirror_the_highest_mode(equation):
            # Both n/2 and -n/2 occur, and `least` points would alias their product back to them.
            sizes.append(_fast_size_above(least))
        elif has_powers_of_two:
            sizes.append(1 << (least - 1).bit_length())  # keeps the tuned transform
        elif boundary == "dirichlet":
            sizes.append(least + least % 2)  # a mirrored axis has an even count of points
        else:
            sizes.append(least)
    return grid.padded_torus(sizes)
