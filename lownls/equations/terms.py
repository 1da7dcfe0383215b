"""A potential or a source on the torus that the steps work on: steady, or a function of t."""

import ast
import hashlib
import inspect
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from lownls.base.errors import AccuracyWarning, InputError, takes_arguments
from lownls.equations import potentials
from lownls.equations.potentials import POTENTIAL, NotStored, Role, Sampled, Table
from lownls.operators import Field, functions
from lownls.operators.coefficients import Kind
from lownls.operators.fields import called, given
from lownls.operators.graph import Node
from lownls.space.formula import evaluate, variables_in
from lownls.space.grid import Array, Grid
from lownls.space.sampling import called_at, length_variables

_ANY_TIME = 0.6180339887  # at which a formula is unlikely to do anything special


def _kind(values: Any) -> Kind:
    return "complex" if np.iscomplexobj(values) else "real"


class Term(ABC):
    """The potential V or the source S, set up for one grid and torus."""

    role: Role
    kind: Kind
    form: Any  # as an equation takes it, with the values that were taken from a steady function
    given: dict[Node, Any]  # what the symbols of `as_field` stand for

    @abstractmethod
    def as_field(self, time: Field) -> Field:
        """Return its symbol within a step, at this time."""

    @abstractmethod
    def on_torus(self, t: float) -> Array:
        """Return its values at the time t, which are checked to be finite."""

    @abstractmethod
    def fingerprint(self, times: Sequence[float]) -> bytes:
        """Return bytes that are equal only for terms with the same values at these times."""


class Steady(Term):
    """A term that does not depend on the time, so that its values are taken once."""

    def __init__(self, form: Any, role: Role, grid: Grid, torus: Grid, dealias: bool) -> None:
        self.role, self.values = role, potentials.sampled(form, grid, role)
        self.values.flags.writeable = False
        if dealias:
            self._on_torus = potentials.projected(form, grid, torus, role)
        else:
            self._on_torus = role.mirroring(grid).reflected(self.values)
        self._on_torus.flags.writeable = False
        self.kind = _kind(self._on_torus)
        # All that a later run needs, even without the function that these values came from.
        table = Table(self.values, grid, self._on_torus if dealias else None)
        if callable(form):
            form = Sampled(form.function if isinstance(form, Sampled) else form, table)
        elif isinstance(form, Table) and form.grid != grid and dealias:
            form = table
        self.form, self._field = form, given(role.name, self.kind)
        self.given = {self._field.value: self._on_torus}

    def as_field(self, time: Field) -> Field:
        return self._field

    def on_torus(self, t: float) -> Array:
        return self._on_torus

    def fingerprint(self, times: Sequence[float]) -> bytes:
        return self._on_torus.tobytes()


class _Points:
    """The points of a torus that lie within the domain, and not in its mirror images."""

    def __init__(self, grid: Grid, torus: Grid) -> None:
        sides = zip(torus.shape, grid.boundaries, strict=True)
        self.grid = grid.with_points([n if b == "periodic" else n // 2 + 1 for n, b in sides])
        self.named = self.grid.named
        if grid.start is None and self.grid != grid:
            # A padded torus starts at the first point of `grid`, so its last points wrap round.
            for axis, name in enumerate(grid.axes):
                if grid.boundaries[axis] == "periodic":
                    x, length = torus.coordinates[axis], grid.lengths[axis]
                    self.named[name] = np.where(x > length / 2 * (1 + 1e-14), x - length, x)


class Compiled(Term):
    """A formula in t, which becomes a part of the step.

    NumPy evaluates the parts without t once, and the parts in t alone for many steps at once. Only
    what mixes t with the coordinates is left to the kernels.
    """

    def __init__(self, formula: str, role: Role, grid: Grid, torus: Grid) -> None:
        self.role, self.form, self.given = role, formula, {}
        self._points, self._lengths = _Points(grid, torus), length_variables(grid)
        self._parts: dict[str, Field] = {}
        self.kind = _kind(self._in_the_domain(0.0))
        inside = self._points.grid
        # On a Dirichlet boundary the formula may be singular. It then counts as 0, at all times.
        is_singular = ~np.isfinite(self._in_the_domain(_ANY_TIME))
        self._is_dropped = (
            potentials.without_boundary_singularities(np.where(is_singular, np.nan, 1.0), inside)
            == 0
        )
        self._factor = None
        if self._is_dropped.any() or role.mirroring(inside) != inside.even_mirrored:
            self._factor = self._named(
                "factor", role.mirroring(inside).reflected(1.0 - self._is_dropped)
            )
        self.as_field(given("any time"))  # finds the parts, and refuses what cannot be compiled

    def _named(self, name: str, values: Any, kind: Kind = "real") -> Field:
        field = given(f"{self.role.name}: {name}", kind)
        self.given[field.value] = values
        return field

    def _in_the_domain(self, t: float) -> Any:
        variables = self._lengths | self._points.named | {"t": np.float64(t)}
        return potentials.formula_at(self.form, variables, self.role)

    def _of_time(self, text: str, t: Array) -> Any:
        return evaluate(text, self._lengths | {"t": t})

    def _part_in_time(self, text: str) -> Field:
        function = partial(self._of_time, text)
        return self._named(text, function, _kind(function(np.zeros(1))))

    def _part_in_space(self, text: str) -> Field:
        grid = self._points.grid
        values = np.broadcast_to(evaluate(text, self._lengths | self._points.named), grid.shape)
        # Any value will do where the factor is 0, as long as the formula is finite for it.
        values = np.where(self._is_dropped, values[tuple(n // 3 for n in grid.shape)], values)
        return self._named(text, grid.even_mirrored.reflected(values), _kind(values))

    def as_field(self, time: Field) -> Field:
        def part(tree: ast.expr) -> Field | None:
            variables = variables_in(tree) - self._lengths.keys()
            if not variables or variables > {"t"}:
                return None
            is_timed, text = "t" in variables, ast.unparse(tree)
            if text not in self._parts:
                self._parts[text] = (self._part_in_time if is_timed else self._part_in_space)(text)
            return called(self._parts[text], time, "number") if is_timed else self._parts[text]

        try:
            field: Field = evaluate(self.form, self._lengths, functions.ALL, part)
        except InputError as error:
            raise InputError(f"the {self.role.name}: {error}") from None
        return field if self._factor is None else self._factor * field

    def on_torus(self, t: float) -> Array:
        grid, what = self._points.grid, f"at t = {t:g} the {self.role.name} {self.form!r}"
        values = np.where(self._is_dropped, 0, self._in_the_domain(t))
        values = potentials.checked_values(values, grid, self._points.named, what)
        return self.role.mirroring(grid).reflected(values)

    def fingerprint(self, times: Sequence[float]) -> bytes:
        return str(self.form).encode()


class Called(Term):
    """A Python function of the coordinates and t, which is called for each stage of each step."""

    def __init__(self, function: Callable[..., Any], role: Role, grid: Grid, torus: Grid) -> None:
        self.role, self.form, self._points = role, function, _Points(grid, torus)
        # A run need not start at 0, so only the type of these values counts.
        self.kind = _kind(self._in_the_domain(0.0)) if role is POTENTIAL else "complex"
        self._function = given(role.name, self.kind)
        self.given = {self._function.value: self.on_torus}

    def _in_the_domain(self, t: float) -> Array:
        with np.errstate(all="ignore"):
            return called_at(self.form, self._points.named, np.float64(t))

    def as_field(self, time: Field) -> Field:
        return called(self._function, time, "grid")

    def on_torus(self, t: float) -> Array:
        grid, what = self._points.grid, f"at t = {t:g} the {self.role.name}"
        values = potentials.checked_values(self._in_the_domain(t), grid, self._points.named, what)
        if self.kind == "real" and values.imag.any():
            raise InputError(
                f"{what} is complex, and at t = 0 it was real; return complex numbers at all "
                "times, as by adding 0j"
            )
        return self.role.mirroring(grid).reflected(values)

    def fingerprint(self, times: Sequence[float]) -> bytes:
        digest = hashlib.sha256()
        for t in times:
            digest.update(self.on_torus(t).tobytes())
        return digest.digest()


def _takes_the_time(function: Callable[..., Any], grid: Grid, role: Role) -> bool:
    """Return whether it takes t after the coordinates, and refuse names that say otherwise."""
    function = getattr(function, "pyfunc", function)  # numpy.vectorize hides the signature
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:
        names = []
    count, axes = grid.dimension, ", ".join(grid.named)
    rule = f"the {role.name} must be a function of {axes}, or of {axes}, t"
    if takes_arguments(function, count):
        if "t" not in names:
            return False
        if role is not POTENTIAL:
            raise InputError(f"{rule}, where t has no default")
        # A steady potential may have an optional t that is not the time, and has to keep working.
        message = f"{rule}, where t has no default; this one is taken not to depend on the time"
        warnings.warn(AccuracyWarning(message, "input"), stacklevel=1)
        return False
    is_misnamed = "t" in names[:count] or names[count : count + 1] in (["y"], ["z"])
    if is_misnamed or not takes_arguments(function, count + 1):
        raise InputError(rule)
    return True


def term_of(form: Any, role: Role, grid: Grid, torus: Grid, dealias: bool) -> Term | None:
    """Return the potential or source of an equation, for steps on `torus`."""
    if form is None:
        return None
    if isinstance(form, NotStored):
        raise form.refusal()
    if isinstance(form, str):
        try:
            has_time = "t" in variables_in(form)
        except InputError as error:
            raise InputError(f"the {role.name}: {error}") from None
        if has_time:
            return Compiled(form, role, grid, torus)
    if callable(form) and not isinstance(form, Sampled) and _takes_the_time(form, grid, role):
        return Called(form, role, grid, torus)
    return Steady(form, role, grid, torus, dealias)
