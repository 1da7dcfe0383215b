"""The verdicts, the readings under which claims are judged again, and the classes of claims.

Planning a run and printing its summary need this module, so it must not import pandas.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

REPRODUCED, FAILED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
ROBUST, DEPENDENT, NEVER = "robust", "dependent", "never reproduced"
# A changed experiment reproduces nothing, and its failures are not those of the claim's author.
IF_CHANGED = {REPRODUCED: "holds", FAILED: "does not hold", NEVER: "never holding"}
NO_VALUE = "not measurable, since a run diverged or the errors are at round-off"
MATRIX = "verdict-matrix"  # the name of the figure that shows all verdicts


@dataclass(frozen=True)
class Reading:
    """A variation under which some claims are judged again."""

    name: str
    claims: list[str]
    studies: dict[str, str]  # for each study that those claims name, the varied one
    base: str | None = None  # the reading that it differs from in one convention; else the run
    convention: str | None = None
    has_folder: bool = False  # whether it has tables of its own, in results/NAME/


def classify(
    verdict: str, others: Mapping[str, str], readings: Sequence[Reading]
) -> tuple[str, list[str]] | None:
    """Return a claim's class and the conventions that it depends on, or None if none was tried.

    `verdict` is that of the run itself, and `others` has those under the readings, by name. A claim
    depends on the convention of a reading if its verdict there differs from that under the
    reading's base, unless no reading reproduces it. Readings that name no convention do not count.
    """
    counted = [reading for reading in readings if reading.convention and reading.name in others]
    if not counted:
        return None
    verdicts: dict[str | None, str] = {None: verdict}
    verdicts |= {reading.name: others[reading.name] for reading in counted}
    if REPRODUCED not in verdicts.values():
        return NEVER, []
    conventions = dict.fromkeys(
        str(reading.convention)
        for reading in counted
        if verdicts[reading.name] != verdicts[reading.base]
    )
    return DEPENDENT if conventions else ROBUST, list(conventions)
