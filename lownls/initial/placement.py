"""Says where values without coordinates are taken to lie, if that changes the result.

Most programs start a periodic axis at -L/2, and lownls one cell later. That only moves the
solution, until a potential or the like is evaluated at the points.
"""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from lownls.base.errors import AccuracyWarning
from lownls.space.formula import variables_in
from lownls.space.grid import Grid

_EXAMPLES = {  # of giving a domain to the command, a study and `solve`
    "--domain": "--domain=-{end},{end}",
    "domain": "domain: [-{end}, {end}]",
    "grid": "grid=Grid({points}, domain=(-{end}, {end}))",
}


def first_point(grid: Grid, axes: Iterable[str]) -> str:
    """Return text such as "x = -3, y = 0" for the first point along these axes."""
    return ", ".join(f"{axis} = {grid.named[axis].flat[0]:.8g}" for axis in axes)


def check_placement(
    what: object, grid: Grid, axes: str, formulas: Mapping[str, Any], option: str
) -> None:
    """Warn if values that have no coordinates for these axes meet a formula or function of them.

    formulas: the potential and the like by name, with True for a function that is not loaded yet.
    option: how the user gives a domain, as a key of `_EXAMPLES`.
    """
    meeting = [
        name
        for name, given in formulas.items()
        if given is True
        or callable(given)
        or (isinstance(given, str) and variables_in(given) & set(axes))
    ]
    if axes and meeting:
        message = (
            f"{what} has no coordinates, so its first point is taken at {first_point(grid, axes)}"
            f", and the {meeting[0]} is evaluated there; say where the values lie with {option}"
        )
        if grid.dimension == 1 and not grid.has_boundaries:
            end = f"{grid.lengths[0] / 2:.12g}"
            example = _EXAMPLES[option].format(points=grid.size, end=end)
            message += f": `{example}` puts the first at -{end}"
        warnings.warn(AccuracyWarning(message, "input"), stacklevel=3)
