"""The keys of claims and variations, each with its description for the manual."""

from typing import Any, Literal

from lownls.config.specs import (
    ClaimSpec,
)
from lownls.config.values import (
    Name,
    OneOrMore,
    Positive,
    Section,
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
    """The test that judges it."""
    studies: OneOrMore[Name]
    """The studies that it is about."""
    schemes: OneOrMore[str]
    """The schemes that it is about."""
    value: Positive | None = None
    """The order or the factor that the test asks for. The default is the order that the scheme
    declares, or the factor 3. A step in NumPy declares none, and is then held to order 1, with a
    note.
    """
    than: OneOrMore[str] | None = None
    """The schemes to compare with in the test `smaller`, or the study in `less-regular`."""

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
    """Studies that run again with some keys changed, under the name `STUDY+VARIATION`."""

    set: dict[str, Any]
    """The keys to change, with their new values."""
    studies: list[Name] = []
    """The studies to run again in full."""
    claims: list[Name] = []
    """The claims to judge again, in `readings.csv`. The curves that they need are run too."""
