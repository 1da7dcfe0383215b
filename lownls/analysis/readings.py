"""The verdicts, the readings under which claims are judged again, and the classes of claims.

Planning a run and printing its summary need this module, so it must not import pandas.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

REPRODUCED, FAILED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
ROBUST, DEPENDENT, NEVER = "robust", "dependent", "never reproduced"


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
) -> tuple[str, list[str]]:
    """Return the class of a claim, and the conventions that it depends on.

    `verdict` is that of the run itself, and `others` has those under the readings, by name. A claim
    depends on the convention of a reading if it is reproduced under that reading and not under its
    base, or the other way round. Readings that name no convention do not count.
    """
    counted = [reading for reading in readings if reading.convention and reading.name in others]
    holds: dict[str | None, bool] = {None: verdict == REPRODUCED}
    holds |= {reading.name: others[reading.name] == REPRODUCED for reading in counted}
    conventions = dict.fromkeys(
        str(reading.convention)
        for reading in counted
        if holds[reading.name] != holds.get(reading.base, holds[None])
    )
    if conventions:
        return DEPENDENT, list(conventions)
    return ROBUST if holds[None] else NEVER, []
