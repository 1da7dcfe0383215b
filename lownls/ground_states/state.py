"""The result of `ground_state`, and its file."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.storage import save_arrays, stored_facts
from lownls.equations import Equation, stored
from lownls.space.grid import Array, Grid

_KIND = "ground-state"
_NUMBERS = ("mass", "energy", "chemical_potential", "residual")


@dataclass(frozen=True, eq=False)
class GroundState:
    """Grid values `u` with ω(D)u + Vu + μ f(u) = λu, so that u exp(-iλt) solves the equation."""

    u: Array = field(repr=False)
    equation: Equation = field(repr=False)
    grid: Grid = field(repr=False)
    mass: float
    energy: float
    chemical_potential: float
    residual: float  # the L² norm of what is left of the equation, over those of its terms

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an `.npz` file. Only an earlier ground state is ever overwritten."""
        check_replaceable(Path(path))
        equation, terms = stored.entries_of(self.equation, self.grid)
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        facts = {"grid": self.grid.spec, "equation": equation}
        save_arrays(Path(path), _KIND, facts, {"u": self.u} | numbers | self.grid.entries | terms)


def check_replaceable(path: Path) -> None:
    if path.exists() and stored_facts(path, _KIND) is None:
        raise InputError(
            f"{path} exists and is not a lownls ground state; move it or use another name"
        )
