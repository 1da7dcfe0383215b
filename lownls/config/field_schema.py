"""The schema of initial data and potentials in a study file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from lownls.base.errors import InputError, finite, suggestion
from lownls.base.filenames import names_a_file, python_file
from lownls.config.specs import UserFunction
from lownls.config.values import (
    Integer,
    Number,
    Section,
    Word,
)
from lownls.equations.potentials import Table
from lownls.initial.from_file import FileTerm
from lownls.initial.potentials import ArrayTerm, FormulaTerm, FunctionTerm, RoughTerm, TermSpec
from lownls.io.options import ReadOptions, checked_options
from lownls.space.grid import Grid

RANDOM = ("rough", "noise")  # the kinds of data that have a seed
INITIAL_KEYS = {
    "rough": ("theta", "background", "rough_fraction"),
    "noise": (),
    "smooth": (),
    "soliton": ("a",),
    "plane-wave": ("amplitude", "mode"),
    "step": ("amplitude", "width"),
    "ground-state": ("mass", "chemical_potential", "equation"),
    "formula": ("formula",),
    "file": ("path", *vars(ReadOptions())),
    "function": ("file", "function"),
    "array": ("values",),
}


POTENTIAL_KEYS = {
    "rough": ("theta", "seed", "amplitude"),
    **{kind: INITIAL_KEYS[kind] for kind in ("formula", "file", "function", "array")},
}
_NEEDED = {"formula": "formula", "file": "path", "function": "file"}


class FieldSection(Section):
    """A function of x: what initial data and potentials have in common."""

    kinds: ClassVar[Mapping[str, tuple[str, ...]]]  # each with its keys

    kind: Annotated[str, Word]
    """How it is given. Initial data are a `formula`, a `function`, a `file`, `rough`, `noise`,
    `smooth`, `soliton`, `plane-wave`, `step` or `ground-state`. A potential is one of the first
    four, and a source one of the first two.
    """
    amplitude: Number = 1.0
    """The height of a `plane-wave` or a `step`, or the root mean square of a `rough` potential. The
    default is 1.
    """
    formula: str | None = None
    """A formula in the coordinates. That of a potential or a source may also hold `t`."""
    file: str | None = None
    """The Python file that holds a `function`."""
    function: Any = None
    """The name of the function of the coordinates in `file`. The default is `initial`, `potential`
    or `source`.
    """
    path: str | None = None
    """The data file of the kind `file`."""
    variable: str | None = None
    """The array, column or sheet to read, if the data file has several."""
    columns: str | list[str] | None = None
    """The meaning of each column of a table, such as `x,re,im`."""
    header: bool | None = None
    """Whether the first row of a table is a header, if it could also be data."""
    holds: str | None = None
    """What the numbers in the data file are: `values`, `intensity`, `coefficients` or `fft`."""
    order: str | None = None
    """The order of Fourier coefficients in the data file: `fft`, `shifted` or `ascending`."""
    axes: str | list[str] | None = None
    """The coordinate along each axis of the array in the data file, such as `yx` or `tx`."""
    slice: Integer | None = None
    """Which snapshot to read from a data file that holds several: 1 is the first, -1 the last."""
    endpoint: str | list[str] = "auto"
    """Whether to `keep` or `drop` a last point that may repeat the first one period later; or one
    word for each axis. The default is `auto`.
    """
    values: Any = None
    """The array itself, which only `run_study` can be given."""

    @classmethod
    def expand(cls, short: Any) -> Any:
        if isinstance(short, np.ndarray | Table):
            return {"kind": "array", "values": short}
        if callable(short):
            return {"kind": "function", "function": short}
        if isinstance(short, str) and short.strip().lower().replace("_", "-") in cls.kinds:
            return {"kind": short}
        if isinstance(short, str) and (file := python_file(short)):
            named = {"function": file[1]} if file[1] else {}
            return {"kind": "function", "file": str(file[0]), **named}
        if isinstance(short, str) and names_a_file(short):
            return {"kind": "file", "path": short}
        if isinstance(short, str | int | float):
            return {"kind": "formula", "formula": str(short)}
        return short

    @model_validator(mode="after")
    def _fits_kind(self) -> Self:
        # Only Python can give an array, so to a study file that kind is unknown.
        lacks_its_array = self.kind == "array" and not isinstance(self.values, np.ndarray | Table)
        if self.kind not in self.kinds or lacks_its_array:
            choices = [kind for kind in self.kinds if kind != "array"]
            raise InputError(f"unknown kind {self.kind!r}; {suggestion(self.kind, choices)}")
        defaults = {key: field.default for key, field in type(self).model_fields.items()}
        others = sorted(self.model_fields_set - set(self.keys_of_kind))  # a manifest lists them all
        if foreign := [k for k in others if not np.array_equal(getattr(self, k), defaults[k])]:
            raise InputError(f"'{foreign[0]}' has no meaning for {self.kind} data; leave it out")
        needed = _NEEDED.get(self.kind)
        if needed and getattr(self, needed) is None and not callable(self.function):
            raise InputError(f"{self.kind} data need the key '{needed}'")
        return self

    @property
    def keys_of_kind(self) -> tuple[str, ...]:
        """The keys that have a meaning for this kind of field."""
        return ("kind", *self.kinds[self.kind])

    @property
    def options(self) -> ReadOptions:
        """The options with which a data file is read."""
        return checked_options({key: getattr(self, key) for key in vars(ReadOptions())})

    def function_spec(self, default_name: str) -> Any:
        """Return the Python function itself, or where in a user's file it is."""
        if self.file:
            return UserFunction(Path(self.file), self.function or default_name)
        return self.function


class TermSection(FieldSection):
    """What a potential and a source have in common."""

    def term(self, name: str, grid: Grid) -> TermSpec:
        """Return it for a problem on `grid`. `name` is "potential" or "source"."""
        match self.kind:
            case "formula":
                return FormulaTerm(str(self.formula))
            case "function":
                return FunctionTerm(self.function_spec(name))
            case "file":
                return FileTerm(Path(str(self.path)), self.options, grid)
        return ArrayTerm(self.values)


class PotentialSection(TermSection):
    """The potential V. A formula or a path is enough: `x^2`, `V.csv`, `mine.py`."""

    kinds = POTENTIAL_KEYS
    theta: Number | None = None
    """The exponent ϑ of a `rough` potential, whose mode k has the size |k|^(-ϑ)."""
    seed: Annotated[Integer, Field(ge=0)] = 0
    """The seed of a `rough` potential, by default 0. It gives one function on all grids."""

    def term(self, name: str, grid: Grid) -> TermSpec:
        if self.kind == "rough":
            return RoughTerm(finite("the potential's theta", self.theta), self.seed, self.amplitude)
        return super().term(name, grid)


class SourceSection(TermSection):
    """The source S. A formula or a Python file is enough."""

    kinds = {kind: INITIAL_KEYS[kind] for kind in ("formula", "function", "array")}

    @classmethod
    def expand(cls, short: Any) -> Any:
        keys = super().expand(short)
        if isinstance(keys, dict) and keys.get("kind") == "file":
            raise InputError("a source is a formula or a .py file, and no data file")
        return keys
