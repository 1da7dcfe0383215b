"""The schema of a study file; docs/configuration.md explains each key."""

from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_serializer,
    model_validator,
)

from lownls.base.errors import InputError, suggestion
from lownls.base.filenames import python_file
from lownls.config.field_schema import INITIAL_KEYS, FieldSection, PotentialSection, SourceSection
from lownls.config.kinds import KINDS, Kind
from lownls.config.specs import (
    BuiltInScheme,
    ClaimSpec,
    EquationSpec,
    OwnFunction,
    OwnScheme,
    SchemeSpec,
    SplittingScheme,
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
    or_formula,
    or_resonant,
)
from lownls.equations import Equation, keys_of
from lownls.equations.dispersion import checked as checked_dispersion
from lownls.equations.potentials import Rough
from lownls.error_control.tuning import FEWEST_STEPS
from lownls.initial.kinds import RANDOM
from lownls.schemes import SCHEMES, find_scheme
from lownls.space.norms import Norm

VERSION = 1
_ALL_DEFAULTS: Any = {}
MARKERS = ("none", *".o*sDd^v<>x+XPph")
USUAL_FORMATS = ("pdf", "png")  # of every figure
EXTRA_FORMATS = ("svg", "eps", "jpg", "tiff")
StepCount = Annotated[Integer, Field(ge=FEWEST_STEPS)]


def _nothing_if_none(given: Any) -> Any:
    return None if isinstance(given, str) and given.strip().lower() == "none" else given


_NoneIsNothing = BeforeValidator(_nothing_if_none)


def _equation_kind(kind: str) -> str:
    keys_of(kind)
    return kind


class EquationSection(Section):
    kind: Annotated[str, Word, AfterValidator(_equation_kind)] = "power"
    mu: OneOrMore[Number] = [1.0]
    p: OneOrMore[Positive] | None = None
    g: str | None = None
    f: Any = None  # a formula, FILE.py, FILE.py:NAME, or in Python a function
    dispersion: Annotated[float | str, BeforeValidator(checked_dispersion)] = 1.0
    potential: Annotated[PotentialSection | None, _NoneIsNothing] = None
    source: Annotated[SourceSection | None, _NoneIsNothing] = None

    @classmethod
    def expand(cls, short: Any) -> Any:
        if isinstance(short, Equation):
            keys = {key: value for key, value in short.spec.items() if value is not None}
            if isinstance(short.potential, Rough):
                keys["potential"] = {"kind": "rough", **vars(short.potential)}
            return keys
        return {"kind": short} if isinstance(short, str) else short

    @property
    def terms(self) -> dict[str, FieldSection]:
        """The potential and the source, as far as it has them."""
        both = {"potential": self.potential, "source": self.source}
        return {name: section for name, section in both.items() if section}

    def number_for(self, purpose: str) -> float:
        """The a of ω = a|k|², for something that needs that dispersion."""
        if isinstance(self.dispersion, str) or self.dispersion == 0:
            raise InputError(f"{purpose} the dispersion as a number other than 0")
        return self.dispersion

    def spec(self, mu: float, p: float | None) -> EquationSpec:
        """The equation of one case, which has one of the values of μ and p."""
        parameters = {key: value for key, value in self if key != "kind"} | {"mu": mu, "p": p}
        for name, section in self.terms.items():
            parameters[name] = section.spec(name)
        if isinstance(self.f, str) and (file := python_file(self.f)):
            parameters["f"] = OwnFunction(file[0], file[1] or "f")
        return EquationSpec(self.kind, parameters)


class InitialSection(FieldSection):
    kinds = INITIAL_KEYS
    theta: OneOrMore[Number] | None = None
    a: Positive = 1.0
    mode: Annotated[list[Integer], Field(min_length=1), Listed] = [1]
    width: Positive | None = None
    mass: Positive | None = None
    chemical_potential: Number | None = None
    equation: EquationSection | None = None  # the keys in which a ground state's differs

    @model_validator(mode="after")
    def _names_one_ground_state(self) -> Self:
        if self.kind == "ground-state" and (self.mass is None) == (self.chemical_potential is None):
            raise InputError("a ground state needs either the key 'mass' or 'chemical_potential'")
        if self.equation and max(len(self.equation.mu), len(self.equation.p or ())) > 1:
            raise InputError("the equation of a ground state takes one value of mu and of p")
        return self

    @field_serializer("equation", mode="wrap")
    def _only_the_keys_given(
        self, equation: EquationSection | None, dump: SerializerFunctionWrapHandler
    ) -> Any:
        """The others are the study's, so their defaults would be a false record."""
        if equation is None:
            return None
        given = equation.model_fields_set
        return {key: value for key, value in dump(equation).items() if key in given}

    @property
    def is_random(self) -> bool:
        return self.kind in RANDOM

    def own_equation(
        self, of_the_study: EquationSection, mu: float, p: float | None
    ) -> EquationSpec:
        """That of a ground state, in the case of the study that has these values of μ and p."""
        own = self.equation or EquationSection()
        keys = {key: getattr(own, key) for key in own.model_fields_set}
        if keys.get("kind", of_the_study.kind) != of_the_study.kind:
            p = None
            foreign = set(keys_of(of_the_study.kind)) - set(keys_of(own.kind))
            keys = dict.fromkeys(foreign) | keys
        changed = of_the_study.model_copy(update=keys)
        return changed.spec(own.mu[0] if "mu" in keys else mu, own.p[0] if own.p else p)


class SchemeSection(Section):
    """A built-in scheme has only a name; the user's has a file, or in Python a function.

    A splitting has its weights.
    """

    name: Name
    file: str | None = None
    function: Any = "step"
    linear: list[Number] | None = None
    nonlinear: list[Number] | None = None
    first: Annotated[Literal["linear", "nonlinear"], Word] | None = None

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
        if self.linear and self.nonlinear:
            return SplittingScheme(self.name, self.linear, self.nonlinear, self.first)
        if callable(self.function):
            return OwnScheme(self.name, self.function)
        if self.file:
            return OwnScheme(self.name, OwnFunction(Path(self.file), str(self.function)))
        return BuiltInScheme(find_scheme(self.name).name)


def _reference_scheme(name: str) -> str:
    """Any name but ours stays as it is, to be looked for among the study's own schemes."""
    return find_name(name, ["auto", "self", *SCHEMES]) or name


class ReferenceSection(Section):
    scheme: Annotated[str, AfterValidator(_reference_scheme)] = "auto"
    steps: StepCount | None = None
    tau: Positive | None = None
    points: Points | None = None
    cut: bool = False
    exact: str | None = None
    tolerance: Annotated[Number, Field(gt=0, lt=1)] = 0.05
    budget: StepCount = 1_048_573  # the largest prime below 2^20

    @classmethod
    def expand(cls, short: Any) -> Any:
        return {"scheme": short} if isinstance(short, str) else short


class SweepSection(Section):
    theta: OneOrMore[Number] | None = None
    p: OneOrMore[Positive] | None = None
    mu: OneOrMore[Number] | None = None
    points: OneOrMore[Points] | None = None
    seed: Seeds | None = None
    t_end: OneOrMore[NonZero] | None = None


def _kind_of_study(name: str) -> str:
    if name not in KINDS:
        raise InputError(f"{name!r} is unknown; {suggestion(name, KINDS)}")
    return name


class Study(Section):
    kind: Annotated[str, Word, AfterValidator(_kind_of_study)] = "convergence"
    title: str | None = None
    equation: EquationSection = _ALL_DEFAULTS
    initial: InitialSection
    points: Points | None = None
    length: Lengths | None = None
    domain: list[Number] | list[list[Number]] | None = None
    boundary: str | list[str] | None = None  # periodic, unless a stored solution says otherwise
    seed: Seeds = [0]
    t_end: Annotated[NonZero, or_formula("mu"), AS_IT_IS] = 1.0
    schemes: OneOrMore[SchemeSection]
    grids: OneOrMore[Points] | None = None
    tau: Annotated[Steps, or_formula("h"), or_resonant, AS_IT_IS] | None = None
    norm: Annotated[Any, AfterValidator(lambda given: Norm.of(given).spec)] = 0.0
    reference: ReferenceSection = _ALL_DEFAULTS
    sweep: SweepSection = _ALL_DEFAULTS
    normalise: Annotated[Literal["auto", "l2", "mean", "sum", "max", "none"], Word] = "auto"
    noise: Annotated[Literal["auto", "grid", "fourier", "nested", "matlab"], Word] = "auto"
    cut_from: Points | None = None
    zero_mean: bool = False
    true_regularity: bool = False
    last_step: Annotated[Literal["shorten", "equalise", "skip"], Word] = "shorten"
    dealias: bool = False
    fit_below: Positive = 0.1
    samples: Annotated[Integer, Field(ge=1, le=100_000)] = 200
    slopes: list[Number] | None = None
    expected: str | None = None

    @property
    def kind_class(self) -> type[Kind]:
        return KINDS[self.kind]

    @property
    def scheme_names(self) -> list[str]:
        return [scheme.name for scheme in self.schemes]


class Style(Section):
    label: str | None = None  # in legends
    colour: str | None = None
    marker: str | None = None
    line: Literal["solid", "dashed", "dotted", "dashdot", "none"] | None = None

    @model_validator(mode="after")
    def _is_drawable(self) -> Self:
        if self.marker not in (None, *MARKERS):
            raise InputError(f"unknown marker {self.marker!r}; choose from {' '.join(MARKERS)}")
        if self.colour is not None:
            from matplotlib.colors import is_color_like

            if not is_color_like(self.colour):
                raise InputError(
                    f"unknown colour {self.colour!r}; use a name such as red, or '#d7191c' in "
                    "quotes"
                )
        return self


def _ascending(limits: list[float | None]) -> list[float | None]:
    low, high = limits
    if low is not None and high is not None and low >= high:
        raise InputError(f"{low:g} is not below {high:g}; give the lower limit first")
    return limits


_PAIR = Field(min_length=2, max_length=2)
Inches = Annotated[Number, Field(ge=1, le=40)]
Limits = Annotated[list[Number | None], _PAIR, AfterValidator(_ascending)]


def _file_format(name: str) -> str:
    if name not in (*USUAL_FORMATS, *EXTRA_FORMATS):
        raise InputError(f"{name!r} is unknown; {suggestion(name, EXTRA_FORMATS)}")
    return name


class FigureSection(Section):
    kind: Annotated[Literal["curves", "initial", "regularity"], Word] = "curves"
    studies: OneOrMore[Name]
    title: str | None = None  # of its section in the report
    titles: list[str] = []  # in place of those of the first studies
    caption: str = ""
    beside: list[Name] = []  # a second study for each panel, drawn in black
    styles: dict[str, Style] = {}
    dotted_guides: bool = False  # for all but the first
    size: Annotated[list[Inches], _PAIR] | None = None
    font_size: Annotated[Number, Field(ge=4, le=40)] | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None
    formats: Annotated[list[Annotated[str, Word, AfterValidator(_file_format)]], Listed] = []
    math: bool | None = None  # that of the file, if left out

    @property
    def all_studies(self) -> list[str]:
        return list(dict.fromkeys([*self.studies, *self.beside]))


class Claim(Section):
    figure: Name
    says: str
    test: Literal[
        "order", "at-least", "reduction", "no-convergence", "smaller", "zig-zag", "less-regular"
    ]
    studies: OneOrMore[Name]
    schemes: OneOrMore[str]
    value: Positive | None = None  # the order, or the factor; the classical order if left out
    than: OneOrMore[str] | None = None  # schemes for `smaller`, one study for `less-regular`

    @property
    def curves(self) -> list[tuple[str, str]]:
        """The (study, scheme) pairs that it looks at."""
        studies, schemes = list(self.studies), list(self.schemes)
        if self.test == "less-regular":
            studies += self.than or []
        if self.test == "smaller":
            schemes += self.than or []
        return [(study, scheme) for study in studies for scheme in schemes]

    def spec(self, name: str) -> ClaimSpec:
        return ClaimSpec(name, **self.model_dump(exclude={"says"}))


class Variation(Section):
    """Studies again with some keys changed: those named, and the curves that `claims` need."""

    set: dict[str, Any]
    studies: list[Name] = []
    claims: list[Name] = []


class Outline(Section):
    """A study file whose studies have yet to be checked, since only some of them may run."""

    version: Annotated[Integer, Field(ge=1)] = VERSION
    title: str = "lownls"
    introduction: str = ""
    studies: Annotated[dict[Name, Any], Field(min_length=1)]
    figures: dict[Name, FigureSection] | None = None
    figure: OneOrMore[Annotated[str, BeforeValidator(str)]] | None = None  # the only ones to make
    styles: dict[str, Style] = {}
    math: bool = False
    claims: dict[Name, Claim] = {}
    variations: dict[Name, Variation] = {}


class Config(Outline):
    """What runs."""

    studies: dict[Name, Study]
    figures: dict[Name, FigureSection]

    def has_math(self, figure: FigureSection | None) -> bool:
        """Whether $...$ in its titles and labels is mathematics."""
        return self.math if figure is None or figure.math is None else figure.math

    def figure_of(self, study: str) -> FigureSection | None:
        """The first figure that shows the study's curves."""
        showing = (f for f in self.figures.values() if f.kind != "initial" and study in f.studies)
        return next(showing, None)

    def style_of(self, scheme: str, figure: FigureSection | None) -> Style:
        """The file's style for a scheme, with that of the figure laid over it."""
        keys: dict[str, Any] = {}
        for styles in (self.styles, figure.styles if figure else {}):
            if name := find_name(scheme, styles):
                keys |= styles[name].model_dump(exclude_none=True)
        return Style.model_construct(**keys)

    def labels_of(self, study: str) -> dict[str, str]:
        """What the legend of the study's figure calls each of its schemes."""
        figure, schemes = self.figure_of(study), self.studies[study].scheme_names
        return {scheme: self.style_of(scheme, figure).label or scheme for scheme in schemes}
