"""The linear part ω(D): a number a for ω = a|k|², or the symbol ω as a formula in k."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lownls.base.errors import InputError, finite
from lownls.operators.symbols import at_minus_k
from lownls.space.formula import evaluate, variables_in
from lownls.space.grid import Array, Grid
from lownls.space.sampling import length_variables

_WAVENUMBERS = {"k", "kx", "ky", "kz"}
_ROUND_OFF = 1e-13
# A symbol counts as unbounded if it grows by the first factor when k grows by the second.
_UNBOUNDED, _FAR_BEYOND_THE_GRID = 4, 1e6


def checked(dispersion: Any) -> float | str:
    """Return a dispersion as an equation keeps it. A formula without variables is a number."""
    if isinstance(dispersion, str):
        try:
            variables = variables_in(dispersion)
            if variables & _WAVENUMBERS:
                return dispersion.strip()
            if variables:
                raise InputError(
                    f"{dispersion!r} is neither a number nor a formula in k; it cannot depend on "
                    "the coordinates or the time, as the potential can"
                )
            dispersion = np.asarray(evaluate(dispersion, {})).item()
        except InputError as error:
            raise InputError(f"dispersion: {error}") from None
    if callable(dispersion):
        raise InputError("dispersion must be a number, or a formula in k such as 'k^2 + k^4/10'")
    if isinstance(dispersion, complex):
        real, imaginary = (finite("dispersion", a) for a in (dispersion.real, dispersion.imag))
        return f"({real!r} + {imaginary!r}i) * k^2" if imaginary else real
    return finite("dispersion", dispersion)


@dataclass(frozen=True, eq=False)
class LinearPart:
    """The values of a dispersion on one torus, and its properties."""

    symbol: float | Array  # the number a, or else ω at every mode
    is_real: bool = True
    is_even: bool = True
    # Whether Im ω has no lower bound, or no upper one. Time cannot then run backwards, or forwards.
    damps_without_bound: bool = False
    grows_without_bound: bool = False
    keeps_real: bool = False  # whether ω(-k) = -conj ω(k), so that a real u stays real

    def at_every_mode(self, torus: Grid) -> Array:
        if isinstance(self.symbol, float):
            return self.symbol * torus.k_squared
        return self.symbol

    def damping(self, t: float) -> Array:
        """Return the factor by which each mode falls in the time t, relative to the slowest."""
        exponents = np.minimum(t * np.asarray(self.symbol).imag, 0)
        return np.asarray(np.exp(exponents - exponents.max()))

    def for_a_real_run(self) -> "LinearPart":
        """Return the same linear part with its odd part set to 0 at the Nyquist mode."""
        if isinstance(self.symbol, float):
            return self
        return replace(self, symbol=(self.symbol - np.conj(at_minus_k(self.symbol))) / 2)


def _values(formula: str, grid: Grid, wavenumbers: list[Array]) -> Array:
    variables: dict[str, Any] = length_variables(grid)
    variables |= {f"k{axis}": k for axis, k in zip(grid.axes, wavenumbers, strict=True)}
    if grid.dimension == 1:
        variables["k"] = wavenumbers[0]
    else:
        variables["k"] = np.sqrt(sum(k**2 for k in wavenumbers))
    try:
        values = evaluate(formula, variables)
    except InputError as error:
        raise InputError(f"dispersion: {error}") from None
    return np.broadcast_to(values, [k.size for k in wavenumbers])


def _check_finite(formula: str, values: Array, grid: Grid, wavenumbers: list[Array]) -> None:
    is_bad = ~np.isfinite(values)
    if is_bad.any():
        names = ["k"] if grid.dimension == 1 else [f"k{axis}" for axis in grid.axes]
        place = ", ".join(
            f"{name} = {np.broadcast_to(k, values.shape)[is_bad][0]:g}"
            for name, k in zip(names, wavenumbers, strict=True)
        )
        raise InputError(
            f"the dispersion {formula!r} is NaN or infinite at {place}; give it a value there, as "
            "k / max(k^2, 1e-30) does for 1/k, and write abs(k)^1.5 for a fractional power"
        )


def linear_part(dispersion: float | str, grid: Grid, torus: Grid) -> LinearPart:
    """Return ω at the modes of `torus`, on which the steps of a problem on `grid` work."""
    if not isinstance(dispersion, str):
        return LinearPart(dispersion, keeps_real=dispersion == 0)
    wavenumbers = list(torus.wavenumbers)
    values = _values(dispersion, grid, wavenumbers)
    _check_finite(dispersion, values, grid, wavenumbers)

    def mirrored(*axes: int) -> Array:
        turned = [-k if axis in axes else k for axis, k in enumerate(wavenumbers)]
        return _values(dispersion, grid, turned)

    def is_omega(other: Array) -> bool:
        return np.allclose(other, values, rtol=_ROUND_OFF, atol=0)

    for axis, boundary in enumerate(grid.boundaries):
        if boundary != "periodic" and not is_omega(mirrored(axis)):
            raise InputError(
                f"with a {boundary} boundary the dispersion must be even, and {dispersion!r} is "
                f"not even along {grid.axes[axis]}; use a periodic boundary there"
            )
    opposite = mirrored(*range(grid.dimension))
    is_even, keeps_real = is_omega(opposite), is_omega(-np.conj(opposite))
    if not values.imag.any():
        return LinearPart(values.real, is_even=is_even, keeps_real=keeps_real)
    far = _values(dispersion, grid, [_FAR_BEYOND_THE_GRID * k for k in wavenumbers]).imag
    bound = _UNBOUNDED * np.abs(values.imag).max()
    return LinearPart(
        values,
        is_real=False,
        is_even=is_even,
        damps_without_bound=bool((far < -bound).any()),
        grows_without_bound=bool((far > bound).any()),
        keeps_real=keeps_real,
    )
