"""The keys of claims and variations, each with its description for the manual."""

from typing import Annotated, Any, Literal

from lownls.config.specs import ClaimSpec
from lownls.config.values import Listed, Name, OneOrMore, Positive, Section

# A claim is about particular data and a particular nonlinearity, and says nothing of others.
SUBJECT_KEYS = (
    *("equation.kind", "equation.p"),
    *("initial.kind", "initial.theta", "initial.formula", "initial.path", "initial.file"),
)


class Claim(Section):
    """A statement about some curves, which lownls judges."""

    figure: Name
    """The figure under which the report shows the claim."""
    says: str
    """The statement in words."""
    test: Literal[
        "order", "at-least", "reduction", "no-convergence", "smaller", "zig-zag", "less-regular"
    ]
    """The test that judges it. `order` asks for the order `value`, `at-least` for that or more, and
    `reduction` for less. `no-convergence` asks for an order near 0, and `smaller` for errors that
    are smaller by the factor `value`. `zig-zag` and `less-regular` are about a curve's scatter.
    """
    studies: OneOrMore[Name]
    """The studies that it is about. They may have several seeds, but no sweep."""
    schemes: OneOrMore[str]
    """The schemes that it is about."""
    value: Positive | None = None
    """The order or the factor that the test asks for. The default is the order that the scheme
    declares, or the factor 3. A step in NumPy declares none, and is then held to order 1, with a
    note.
    """
    than: OneOrMore[str] | None = None
    """The schemes to compare with in the test `smaller`, or the study in `less-regular`."""
    section: str = ""
    """Where the claim is made, such as `Section 5.1`. The report shows it beside the claim."""
    explanation: str = ""
    """Why the claim fails. The report opens with it if the claim does fail and the experiment is
    unchanged. Claims with the same explanation are listed together.
    """

    @property
    def curves(self) -> list[tuple[str, str]]:
        """Return the (study, scheme) pairs that its test needs."""
        studies, schemes = list(self.studies), list(self.schemes)
        if self.test == "less-regular":
            studies += self.than or []
        if self.test == "smaller":
            schemes += self.than or []
        return [(study, scheme) for study in studies for scheme in schemes]

    def spec(self, name: str) -> ClaimSpec:
        """Return what decides the verdict, without the prose."""
        return ClaimSpec(name, **self.model_dump(exclude={"says", "section", "explanation"}))


class Variation(Section):
    """Studies that run again with some keys changed, under the name `STUDY+VARIATION`.

    A variation that judges claims is a *reading*: another way to understand the experiment.
    """

    set: dict[str, Any]
    """The keys to change, with their new values."""
    base: Name | None = None
    """Another variation, whose changes are made first. The verdicts are then compared with
    those of that variation, so if this one has a `convention`, the base needs one too.
    """
    unchanged: list[Name] = []
    """The studies that `set` does not apply to. By default it applies to all."""
    studies: list[Name] = []
    """The studies to run again in full."""
    claims: Annotated[list[Name], Listed] = []
    """The claims to judge again, or `all`. The curves that they need are run too. The verdicts go
    into `readings.csv`, or with `figures` into the variation's own `claims.csv`.
    """
    figures: list[Name] = []
    """The figures to draw again, into `figures/VARIATION/`. The tables of such a variation go into
    `results/VARIATION/`, and not into those of the run. It is left out of a changed experiment.
    """
    compare: list[Name] = []
    """Those of its `figures` that the report shows side by side with the originals. The others are
    folded away.
    """
    title: str | None = None
    """What the report calls it, such as `mean kept`. The default is its name."""
    description: str = ""
    """A paragraph on it for the opening of the report. The terminal prints its first sentence."""
    convention: str | None = None
    """The convention that it varies, such as `the fit window`. If any variation has one, the run
    writes `classes.csv`, which says what each verdict depends on, and draws
    `figures/verdict-matrix.pdf`.
    """
