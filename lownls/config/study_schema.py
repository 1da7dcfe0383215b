"""The keys of a study. The docstring under each key is its description in the manual."""

from collections.abc import Iterator, Mapping
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    field_serializer,
    model_validator,
)

from lownls.base.errors import InputError, suggestion
from lownls.base.filenames import python_file
from lownls.config.field_schema import (
    INITIAL_KEYS,
    RANDOM,
    FieldSection,
    PotentialSection,
    SourceSection,
    TermSection,
)
from lownls.config.kinds import KINDS, Average, Kind
from lownls.config.observable_schema import ObservableSection
from lownls.config.specs import (
    BuiltInScheme,
    EquationSpec,
    SchemeSpec,
    SplittingScheme,
    UserFunction,
    UserScheme,
    find_name,
)
from lownls.config.values import (
    AS_IT_IS,
    Integer,
    Lengths,
    Listed,
    Name,
    NonZero,
    Number,
    OneOrMore,
    Points,
    Positive,
    Section,
    Seeds,
    Steps,
    Word,
    listed,
    or_formula,
    or_resonant,
)
from lownls.equations import Equation, keys_of
from lownls.equations.dispersion import checked as checked_dispersion
from lownls.equations.equation import mu_from_formula
from lownls.equations.potentials import RoughField
from lownls.error_control.step_error import FEWEST_STEPS
from lownls.schemes import SCHEMES, find_scheme
from lownls.space.grid import Grid
from lownls.space.norms import Norm

ALL_DEFAULTS: Any = {}
StepCount = Annotated[Integer, Field(ge=FEWEST_STEPS)]


def _nothing_if_none(given: Any) -> Any:
    return None if isinstance(given, str) and given.strip().lower() == "none" else given


_NoneIsNothing = BeforeValidator(_nothing_if_none)


def _equation_kind(kind: str) -> str:
    keys_of(kind)
    return kind


_Mu = Annotated[Number, BeforeValidator(lambda v: mu_from_formula(v) if isinstance(v, str) else v)]


class EquationSection(Section):
    """The equation i u_t = ω(D)u + Vu + μ f(u) + S. A word alone gives its `kind`."""

    kind: Annotated[str, Word, AfterValidator(_equation_kind)] = "power"
    """The nonlinearity f: `power` (the default), `density`, `square`, `abs-square` or `semilinear`.
    """
    mu: OneOrMore[_Mu] = [1.0]
    """The coefficient μ, by default 1. A negative one is focusing if the dispersion is positive. A
    list is a sweep.
    """
    p: OneOrMore[Positive] | None = None
    """The power in f(u) = |u|^(2p) u. The default is 1, the cubic equation. A list is a sweep."""
    g: str | None = None
    """The function g in f(u) = g(|u|²) u of the kind `density`, as a formula in `rho`, such as
    `log(rho)` or `rho / (1 + rho)`.
    """
    f: Any = None
    """The nonlinearity of the kind `semilinear`: a formula in `u`, a Python file with a function
    `f(u)` in the notation, or `FILE.py:NAME`.
    """
    dispersion: Annotated[float | str, BeforeValidator(checked_dispersion)] = 1.0
    """The dispersion: a number a for ω = a|k|², by default 1, or ω as a formula in `k`."""
    potential: Annotated[PotentialSection | None, _NoneIsNothing] = None
    """The potential V, given like initial data. It may be complex and depend on `t`. By default
    there is none.
    """
    source: Annotated[SourceSection | None, _NoneIsNothing] = None
    """The source S: a formula or a Python file, in the coordinates and perhaps `t`. By default
    there is none.
    """

    @classmethod
    def expand(cls, short: Any) -> Any:
        if isinstance(short, Equation):
            keys = {key: value for key, value in short.spec.items() if value is not None}
            if isinstance(short.potential, RoughField):
                keys["potential"] = {"kind": "rough", **vars(short.potential)}
            return keys
        return {"kind": short} if isinstance(short, str) else short

    @property
    def terms(self) -> dict[str, TermSection]:
        """The potential and the source of the equation, by name, if it has them."""
        both = {"potential": self.potential, "source": self.source}
        return {name: section for name, section in both.items() if section}

    def number_for(self, purpose: str) -> float:
        """Return the a of ω = a|k|², for a `purpose` that needs such a dispersion."""
        if isinstance(self.dispersion, str) or self.dispersion == 0:
            raise InputError(f"{purpose} the dispersion as a number other than 0")
        return self.dispersion

    def spec(self, mu: float, p: float | None, grid: Grid) -> EquationSpec:
        """Return the equation of one case, which has one of the values of μ and p."""
        parameters = {key: value for key, value in self if key != "kind"} | {"mu": mu, "p": p}
        for name, section in self.terms.items():
            parameters[name] = section.term(name, grid)
        if isinstance(self.f, str) and (file := python_file(self.f)):
            parameters["f"] = UserFunction(file[0], file[1] or "f")
        return EquationSpec(self.kind, parameters)


class InitialSection(FieldSection):
    """The initial data. A kind, a formula or a path is enough: `noise`, `exp(-x^2)`, `u0.csv`."""

    kinds = INITIAL_KEYS
    theta: OneOrMore[Number] | None = None
    """The exponent ϑ of `rough` data, which are noise with mode k scaled by |k|^(-ϑ). A list is a
    sweep.
    """
    background: Annotated[str, BeforeValidator(str)] | None = None
    """A formula B, such as `1` or `exp(i*x)`, which `rough` data R then perturb. The data are
    √(1 - f) B + √f R, where f is `rough_fraction`, and B and R are each normalised in L².
    """
    rough_fraction: Annotated[Number, Field(gt=0, le=1)] | None = None
    """The fraction f of the mass that the rough perturbation of a `background` has."""
    a: Positive = 1.0
    """The parameter of the `soliton` a √(-2/μ) sech(ax), by default 1."""
    mode: Annotated[list[Integer], Field(min_length=1), Listed] = [1]
    """The mode of a `plane-wave`, or one for each axis. The wavenumber is 2π `mode`/L. The default
    is 1.
    """
    width: Positive | None = None
    """The side of the central cube outside which a `step` is 0. The default is L/2."""
    mass: Positive | None = None
    """The mass of a `ground-state`. Give either this or `chemical_potential`."""
    chemical_potential: Number | None = None
    """The chemical potential of a `ground-state`. Give either this or `mass`."""
    equation: EquationSection | None = None
    """The keys in which the equation of a `ground-state` differs from that of the study."""

    @model_validator(mode="after")
    def _has_matching_keys(self) -> Self:
        if self.kind == "ground-state" and (self.mass is None) == (self.chemical_potential is None):
            raise InputError("a ground state needs either the key 'mass' or 'chemical_potential'")
        if (self.background is None) != (self.rough_fraction is None):
            raise InputError("the keys 'background' and 'rough_fraction' need each other")
        if self.equation and max(len(self.equation.mu), len(self.equation.p or ())) > 1:
            raise InputError("the equation of a ground state takes one value of mu and of p")
        return self

    @field_serializer("equation", mode="wrap")
    def _only_the_keys_given(
        self, equation: EquationSection | None, dump: SerializerFunctionWrapHandler
    ) -> Any:
        """Write only the keys that were given, since the others follow the study's equation."""
        if equation is None:
            return None
        given = equation.model_fields_set
        return {key: value for key, value in dump(equation).items() if key in given}

    @property
    def is_random(self) -> bool:
        return self.kind in RANDOM

    def ground_state_equation(
        self, of_the_study: EquationSection, mu: float, p: float | None, grid: Grid
    ) -> EquationSpec:
        """Return the equation of a ground state, in the case with these values of μ and p."""
        given = self.equation or EquationSection()
        keys = {key: getattr(given, key) for key in given.model_fields_set}
        if keys.get("kind", of_the_study.kind) != of_the_study.kind:
            p = None
            foreign = set(keys_of(of_the_study.kind)) - set(keys_of(given.kind))
            keys = dict.fromkeys(foreign) | keys
        changed = of_the_study.model_copy(update=keys)
        return changed.spec(given.mu[0] if "mu" in keys else mu, given.p[0] if given.p else p, grid)


class SchemeSection(Section):
    """A scheme. A built-in name in any letter case, or a file such as `mine.py`, is enough."""

    name: Name
    """The name in tables and legends. For a file, the default is the name of the file."""
    file: str | None = None
    """The Python file that holds your scheme."""
    function: Any = "step"
    """Your scheme in that file: a compiled scheme, or `step(u, tau, grid, equation)` in NumPy. The
    default is the function `step`, or the file's only compiled scheme.
    """
    linear: list[Number] | None = None
    """The weights of the linear flows of a splitting."""
    nonlinear: list[Number] | None = None
    """The weights of the nonlinear flows of a splitting."""
    first: Annotated[Literal["linear", "nonlinear"], Word] | None = None
    """The flow that a splitting starts with, if both lists of weights have the same length."""

    @classmethod
    def expand(cls, short: Any) -> Any:
        if callable(short):
            return {"name": getattr(short, "__name__", "own").strip("<_>"), "function": short}
        if isinstance(short, str):
            short = {"file": short} if short.endswith(".py") else {"name": short}
        if isinstance(short, dict) and isinstance(short.get("file"), str):
            return {"name": PurePath(short["file"]).stem, **short}
        if isinstance(short, dict) and set(short) == {"name"}:
            return {"name": find_scheme(short["name"]).name}
        return short

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if (self.linear or self.nonlinear or self.first) and (
            self.file or not (self.linear and self.nonlinear)
        ):
            raise InputError("a splitting has the keys name, linear and nonlinear, and no file")
        return self

    def spec(self) -> SchemeSpec:
        """Return the scheme as plain values."""
        if self.linear and self.nonlinear:
            return SplittingScheme(self.name, self.linear, self.nonlinear, self.first)
        if callable(self.function):
            return UserScheme(self.name, self.function)
        if self.file:
            return UserScheme(self.name, UserFunction(Path(self.file), str(self.function)))
        return BuiltInScheme(find_scheme(self.name).name)


def _reference_scheme(name: str) -> str:
    """Return a built-in name as it is spelt. Any other may be one of the study's schemes."""
    return find_name(name, ["auto", "self", *SCHEMES]) or name


class ReferenceSection(Section):
    """The solution that errors are measured against. A word alone gives its `scheme`."""

    scheme: Annotated[str, AfterValidator(_reference_scheme)] = "auto"
    """The scheme that computes the reference: a built-in one, or the `name` of one of the study's.
    `self` uses each scheme for its own curve, and `auto`, the default, takes the cheapest.
    """
    steps: StepCount | None = None
    """A fixed number of steps for the reference. Its error is still measured, and `auto` then means
    `splitting4`. By default the steps are refined until `tolerance` is met.
    """
    tau: Positive | None = None
    """A fixed step size for the reference, in place of `steps`."""
    points: Points | None = None
    """A finer grid for the reference, so that errors include that of the grid. The default is the
    study's grid; in a `space` study it is 4 times the finest, or twice in 2D and 3D.
    """
    cut: bool = False
    """With a finer grid, `true` counts only the modes that a run's grid holds. The default is
    `false`.
    """
    exact: str | None = None
    """The exact solution, as a formula in x and t. It is refused if it does not solve the problem.
    """
    tolerance: Annotated[Number, Field(gt=0, lt=1)] = 0.05
    """The largest error of the reference, as a fraction of the curve's smallest error. The default
    is 0.05.
    """
    budget: StepCount = 1_048_573
    """The largest number of steps in one run of the reference. The default is 1048573, the largest
    prime below 2^20.
    """

    @classmethod
    def expand(cls, short: Any) -> Any:
        return {"scheme": short} if isinstance(short, str) else short


_DOTTED = {"theta": "initial.theta", "p": "equation.p", "mu": "equation.mu"}


def _sweep_entries(keys: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, values in keys.items():
        if isinstance(values, Mapping) and (prefix or key != "seed"):
            yield from _sweep_entries(values, f"{prefix}{key}.")
        else:
            yield SweepSection.short(f"{prefix}{key}"), values


class SweepSection(Section):
    """Lists of values for any keys of the study, under dotted names such as `equation.dispersion`.

    The keys below have short names.
    """

    model_config = ConfigDict(extra="allow")

    theta: OneOrMore[Number] | None = None
    """The values of `initial.theta`."""
    p: OneOrMore[Positive] | None = None
    """The values of `equation.p`."""
    mu: OneOrMore[_Mu] | None = None
    """The values of `equation.mu`."""
    points: OneOrMore[Points] | None = None
    """The grids, each given like the study's `points`."""
    seed: Seeds | None = None
    """The seeds, as a list or a range. They share a panel, and are averaged."""
    t_end: OneOrMore[NonZero] | None = None
    """The end times."""

    @staticmethod
    def dotted(key: str) -> str:
        """Return the full name of a swept key."""
        return _DOTTED.get(key, key)

    @staticmethod
    def short(key: str) -> str:
        """Return the name of a swept key in tables."""
        return next((short for short, dotted in _DOTTED.items() if dotted == key), key)

    @classmethod
    def expand(cls, short: Any) -> Any:
        if not isinstance(short, Mapping):
            return short
        keys: dict[str, Any] = {}
        for key, values in _sweep_entries(short):
            if keys.get(key) is not None and values is not None:
                raise InputError(f"{cls.dotted(key)} is swept twice; keep one of the lists")
            if key not in cls.model_fields and values is not None:
                values = listed(values)
            if isinstance(values, list) and not values:
                raise InputError(f"{key} has no values; list at least one")
            keys[key] = keys.get(key) if values is None else values
        return keys

    @property
    def others(self) -> dict[str, list[Any]]:
        """The unchecked values of the keys that have no short name."""
        return {key: values for key, values in (self.model_extra or {}).items() if values}


class NormKeys(Section):
    """The norm of the error. A number or `max` alone gives its `index`."""

    index: Any = 0
    """The Sobolev index r, by default 0, or `max` for the largest value at the grid points."""
    weight: Literal["linear", "bessel", "max", "sum", "homogeneous"] = "linear"
    """The weight of mode k in the squared norm: `linear`, (1 + |k|)^(2r), is the default; `bessel`
    is (1 + |k|²)^r, `max` is max(1, |k|)^(2r), `sum` is 1 + |k|^(2r), and `homogeneous` is
    |k|^(2r).
    """
    scale: Literal["integral", "mean"] = "integral"
    """`integral`, the default, includes the volume of the domain, and `mean` leaves it out."""

    @classmethod
    def expand(cls, short: Any) -> Any:
        return {"index": short} if isinstance(short, str | int | float) else short


def _kind_of_study(name: str) -> str:
    if name not in KINDS:
        raise InputError(f"{name!r} is unknown; {suggestion(name, KINDS)}")
    return name


class Study(Section):
    """One experiment: an equation, initial data, schemes, and what is measured."""

    kind: Annotated[str, Word, AfterValidator(_kind_of_study)] = "convergence"
    """What the study measures. The default is `convergence`, the error against the step size."""
    title: str | None = None
    """The title of the study's panels. The default is its name. A key in braces, such as
    `{theta}` or `{equation.dispersion}`, stands for its value.
    """
    equation: EquationSection = ALL_DEFAULTS
    """The equation. The default is the cubic equation with μ = 1."""
    initial: InitialSection
    """The initial data. A kind, a formula or a path is enough: `noise`, `exp(-x^2)`, `u0.csv` or
    `mine.py`.
    """
    points: Points | None = None
    """The number of grid points, as `256`, `[64, 64]` or `[32, 32, 32]`. Dirichlet and Neumann
    boundaries count as points. It is required unless the data come from a file.
    """
    length: Lengths | None = None
    """The length of the domain, which is centred at 0, or one length for each axis. The default is
    `2*pi`, or that of the data file.
    """
    domain: list[Number] | list[list[Number]] | None = None
    """The ends of the domain, such as `[0, 10]`, or a pair for each axis. It takes the place of
    `length`.
    """
    boundary: str | list[str] | None = None
    """The boundary condition, or one for each axis: `periodic`, `dirichlet` or `neumann`. The
    default is `periodic`, or that of a stored solution.
    """
    seed: Seeds = [0]
    """The seed of random data: one number (by default 0), a list, or `{start: 0, stop: 99}` with
    both ends included. Data that are not random run once.
    """
    t_end: Annotated[NonZero, or_formula("mu"), AS_IT_IS] = 1.0
    """The end time, by default 1. A negative one runs backwards. It may be a formula in `mu`."""
    schemes: OneOrMore[SchemeSection]
    """The schemes to measure."""
    grids: OneOrMore[Points] | None = None
    """The `points` of each run in a `space` study."""
    tau: Annotated[Steps, or_formula("h"), or_resonant, AS_IT_IS] | None = None
    """The step sizes: a number, a list or a range. In a `space` study it is one number or a formula
    in the spacing `h`, and if it is left out the error in time is made negligible.
    """
    norm: Annotated[Any, AfterValidator(lambda given: Norm.of(given).spec)] = 0.0
    """The norm of the error: a Sobolev index (by default 0), `max`, or a mapping with `index`,
    `weight` and `scale`.
    """
    reference: ReferenceSection = ALL_DEFAULTS
    """What the errors are measured against. By default lownls chooses a scheme and refines its
    step.
    """
    sweep: SweepSection = ALL_DEFAULTS
    """Lists of values for any keys of the study, under their dotted names. Each combination is a
    case, with its own panel.
    """
    normalise: Annotated[Literal["auto", "l2", "mean", "sum", "max", "none"], Word] = "auto"
    """What is scaled to 1 in the initial data: ∫|u|² (`l2`), the `mean` or the `sum` of |u_j|², the
    `max` of |u_j|, or `none`. The default, `auto`, is `l2` for random data and otherwise `none`.
    The data of the kind `smooth` have ∫|u|² = 1 by their definition.
    """
    noise: Annotated[Literal["auto", "grid", "fourier", "nested", "matlab"], Word] = "auto"
    """How random data are drawn: at the `grid` points, as `fourier` coefficients, `nested` so that
    all grids share one function, or as in `matlab` codes. The default, `auto`, is `nested` if the
    study has several grids and no `cut_from`, and otherwise `grid`.
    """
    cut_from: Points | None = None
    """The points of a finer grid on which the data are made and normalised. Each run then takes the
    modes that its grid holds. By default the data are made on the run's grid.
    """
    zero_mean: bool = False
    """`true` subtracts the mean from the data before they are normalised. It needs a periodic
    domain. The default is `false`.
    """
    true_regularity: bool = False
    """`true` adds d/2 to `theta`, so that rough data lie in H^s for every s < `theta`. The default
    is `false`.
    """
    keep_mean: bool = False
    """`true` keeps the mean of the noise in rough data, which the smoothing otherwise removes. If
    it is set for a whole file, studies with other data ignore it. The default is `false`.
    """
    last_step: Annotated[Literal["shorten", "equalise", "skip"], Word] = "shorten"
    """What happens if τ does not divide T: `shorten` the last step (the default), `equalise` all
    steps to T/round(T/τ), or `skip` that τ.
    """
    dealias: bool = False
    """`true` pads the grid against aliasing, and projects the potential. The default is `false`."""
    fit_below: Positive = 0.1
    """Orders are fitted over the step sizes up to this one, by default 0.1, or over all if fewer
    than two are that small. Each order is printed with its range.
    """
    samples: Annotated[Integer, Field(ge=1, le=100_000)] = 200
    """The largest number of times at which a run is sampled, by default 200. It applies to the
    kinds `history`, `drift` and `observables`, and to `error_over_time: max`.
    """
    error_over_time: Annotated[Literal["end", "max"], Word] = "end"
    """The error of a run in a study that fits an order: that at the `end` (the default), or the
    `max` over its steps. If a run has more steps than `samples`, the error is taken at that many
    evenly spaced steps.
    """
    average: Annotated[Average, Word] = "median"
    """How the seeds are combined in figures, rates and orders: by their `median` (the default),
    their `mean`, or their root mean square, `rms`. `ensemble.csv` has all three.
    """
    observables: dict[Name, ObservableSection] = {}
    """What a study of the kind `observables` records over time, by name. An example is
    `{H1: {norm: 1}, mass: mass, momentum: "mine.py:momentum"}`.
    """
    slopes: list[Number] | None = None
    """The slopes of the guide lines. The default is the orders of the schemes."""
    expected: str | None = None
    """A CSV table of errors, such as a paper's, to compare the results with."""

    @property
    def kind_class(self) -> type[Kind]:
        return KINDS[self.kind]

    @property
    def settled_noise(self) -> str:
        """How random data are drawn, with `auto` decided."""
        has_several_grids = self.grids or self.reference.points or self.reference.exact
        usual = "nested" if has_several_grids and not self.cut_from else "grid"
        return usual if self.noise == "auto" else self.noise

    @property
    def settled_normalise(self) -> str:
        """What is scaled to 1 in the initial data, with `auto` decided."""
        usual = "l2" if self.initial.is_random else "none"
        return usual if self.normalise == "auto" else self.normalise

    @property
    def draws_on_its_grid(self) -> bool:
        """Whether other `points` give another random function."""
        return self.initial.is_random and self.settled_noise != "nested" and not self.cut_from

    @property
    def scheme_names(self) -> list[str]:
        return [scheme.name for scheme in self.schemes]
