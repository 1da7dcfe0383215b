"""The keys of an observable. The docstring under each key is its description in the manual."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, model_validator

from lownls.base.errors import InputError, shown
from lownls.base.filenames import python_file
from lownls.config.specs import Observable, UserFunction
from lownls.config.values import Section, Word
from lownls.space.norms import Norm

_CHOICES = "mass, energy, a norm such as {norm: 1}, or a function such as mine.py:momentum"


def _norm(given: Any) -> Any:
    return None if given is None else Norm.of(given).spec


class ObservableSection(Section):
    """A number that is computed from the solution. `mass`, `energy` or `FILE.py:NAME` is enough."""

    quantity: Annotated[Literal["mass", "energy"], Word] | None = None
    """The `mass` ∫|u|² or the `energy` of the solution."""
    norm: Annotated[Any, AfterValidator(_norm)] = None
    """A norm of the solution, given like the `norm` of a study."""
    file: str | None = None
    """The Python file that holds your function."""
    function: Any = None
    """The name of the function `f(u, grid, t)` in that file, which returns a real number. The
    default is the name of the observable.
    """

    @classmethod
    def expand(cls, short: Any) -> Any:
        if callable(short):
            return {"function": short}
        if not isinstance(short, str):
            return short
        if file := python_file(short):
            return {"file": str(file[0]), "function": file[1]}
        if short.strip().lower() not in ("mass", "energy"):
            raise InputError(f"{shown(short)} is unknown; an observable is {_CHOICES}")
        return {"quantity": short}

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        given = [self.quantity, self.norm is not None, self.file, callable(self.function)]
        if sum(map(bool, given)) != 1 or not (
            self.function is None or callable(self.function) or self.file
        ):
            raise InputError(f"an observable is exactly one of {_CHOICES}")
        return self

    def spec(self, name: str) -> Observable:
        """Return what is to be computed under this name."""
        if self.file:
            return Observable(name, UserFunction(Path(self.file), str(self.function or name)))
        return Observable(name, self.quantity or self.function or Norm.of(self.norm))
