"""The schema of initial data and potentials in a study file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from lownls.base.errors import InputError, suggestion
from lownls.base.filenames import names_a_file, python_file
from lownls.config.specs import FieldSpec, OwnFunction
from lownls.config.values import (
    Integer,
    Number,
    Section,
    Word,
)
from lownls.equations.potentials import Table
from lownls.initial.kinds import FILE_KEYS

INITIAL_KEYS = {
    "rough": ("theta",),
    "noise": (),
    "smooth": (),
    "soliton": ("a",),
    "plane-wave": ("amplitude", "mode"),
    "step": ("amplitude", "width"),
    "ground-state": ("mass", "chemical_potential", "equation"),
    "formula": ("formula",),
    "file": FILE_KEYS,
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
    amplitude: Number = 1.0
    formula: str | None = None
    file: str | None = None
    function: Any = None
    path: str | None = None
    variable: str | None = None
    columns: str | list[str] | None = None
    header: bool | None = None
    holds: str | None = None
    order: str | None = None
    axes: str | list[str] | None = None
    slice: Integer | None = None
    endpoint: str | list[str] = "auto"
    values: Any = None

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
        if foreign := sorted(self.model_fields_set - set(self.own_keys)):
            raise InputError(f"'{foreign[0]}' has no meaning for {self.kind} data; leave it out")
        needed = _NEEDED.get(self.kind)
        if needed and getattr(self, needed) is None and not callable(self.function):
            raise InputError(f"{self.kind} data need the key '{needed}'")
        return self

    @property
    def own_keys(self) -> tuple[str, ...]:
        """Those that have a meaning for its kind."""
        return ("kind", *self.kinds[self.kind])

    def spec(self, default_function: str) -> FieldSpec:
        options = {key: getattr(self, key) for key in self.kinds[self.kind]}
        if self.path:
            options["path"] = Path(self.path)
        if file := options.pop("file", None):
            options["function"] = OwnFunction(Path(file), self.function or default_function)
        return FieldSpec(self.kind, options)


class PotentialSection(FieldSection):
    kinds = POTENTIAL_KEYS
    theta: Number | None = None
    seed: Annotated[Integer, Field(ge=0)] = 0


class SourceSection(FieldSection):
    kinds = {kind: INITIAL_KEYS[kind] for kind in ("formula", "function", "array")}

    @classmethod
    def expand(cls, short: Any) -> Any:
        keys = super().expand(short)
        if isinstance(keys, dict) and keys.get("kind") == "file":
            raise InputError("a source is a formula or a .py file, and no data file")
        return keys
