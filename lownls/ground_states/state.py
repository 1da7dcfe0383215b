"""The result of `ground_state`, and its file."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from lownls.base.errors import InputError, file_path
from lownls.base.storage import save_arrays, stored_metadata
from lownls.equations import Equation, stored
from lownls.space.grid import Array, Grid

_KIND = "ground-state"
_NUMBERS = ("mass", "energy", "chemical_potential", "residual")


@dataclass(frozen=True, eq=False)
class GroundState:
    """A solution of ω(D)u + Vu + μ f(u) = λu, as `ground_state` returns it.

    The function u exp(-iλt) solves the equation in time.

    Attributes
    ----------
    u : numpy.ndarray
        The complex grid values. They are positive at their peak.
    equation : Equation
        The equation that they solve.
    grid : Grid
        Their grid.
    mass, energy : float
        The integral of |u|², and the energy as `lownls.energy` gives it.
    chemical_potential : float
        The value of λ.
    residual : float
        The L² norm of ω(D)u + Vu + μ f(u) - λu, over the sum of the norms of the first three
        terms. It is at most 1e-10, unless a warning said otherwise.

    Examples
    --------
    >>> import lownls
    >>> soliton = lownls.ground_state(lownls.PowerNLS(mu=-2), lownls.Grid(256, 40), mass=2)
    >>> round(soliton.chemical_potential, 8), soliton.u.shape
    (-1.0, (256,))
    """

    u: Array = field(repr=False)
    equation: Equation = field(repr=False)
    grid: Grid = field(repr=False)
    mass: float
    energy: float
    chemical_potential: float
    residual: float

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the state to an `.npz` file, which `read_data` and `lownls solve` can start from.

        Parameters
        ----------
        path : str or os.PathLike
            The name of the file. Only an earlier ground state is ever overwritten.

        Raises
        ------
        ValueError
            If `path` is no path, or names another file that exists.

        Examples
        --------
        >>> import lownls, tempfile
        >>> state = lownls.ground_state(lownls.PowerNLS(mu=-2), lownls.Grid(256, 40), mass=2)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     state.save(f"{folder}/soliton.npz")
        ...     lownls.read_data(f"{folder}/soliton.npz").grid == state.grid
        True
        """
        path = file_path("path", path)
        check_replaceable(path)
        equation, terms = stored.entries_of(self.equation, self.grid)
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        metadata = {"grid": self.grid.spec, "equation": equation}
        save_arrays(path, _KIND, metadata, {"u": self.u} | numbers | self.grid.entries | terms)


def check_replaceable(path: Path) -> None:
    """Refuse to overwrite a file that is not a ground state."""
    if path.exists() and stored_metadata(path, _KIND) is None:
        raise InputError(
            f"{path} exists and is not a lownls ground state; move it or use another name"
        )
