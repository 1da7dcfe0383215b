"""The class of a claim, from its verdicts under several readings."""

import pytest

from lownls.analysis.readings import FAILED, INCONCLUSIVE, REPRODUCED, Reading, classify

READINGS = [
    Reading("coarse", [], {}, convention="the grid"),
    Reading("mean", [], {}, convention="the mean"),
    Reading("mean-wide", [], {}, base="mean", convention="the window"),
    Reading("unnamed", [], {}),
]
VERDICTS = {"y": REPRODUCED, "n": FAILED, "?": INCONCLUSIVE}


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("yyyyy", ("robust", [])),
        ("yyyyn", ("robust", [])),  # the last reading names no convention
        ("nnnny", ("never reproduced", [])),
        ("n?nnn", ("never reproduced", [])),
        ("ynyyy", ("dependent", ["the grid"])),  # a loss counts like a rescue
        ("y?yyy", ("dependent", ["the grid"])),
        ("nnyyn", ("dependent", ["the mean"])),  # the window is compared with its base
        ("nnynn", ("dependent", ["the mean", "the window"])),
        ("nn?yn", ("dependent", ["the mean", "the window"])),
        ("y-y-n", ("robust", [])),  # not every reading judges this claim
        ("y---y", None),  # no convention was tried, so it is not known to be robust
        ("n----", None),
    ],
)
def test_classes(letters, expected):
    """The letters are the verdicts of the run and of each reading."""
    pairs = zip(READINGS, letters[1:], strict=True)
    others = {reading.name: VERDICTS[letter] for reading, letter in pairs if letter != "-"}
    assert classify(VERDICTS[letters[0]], others, READINGS) == expected
