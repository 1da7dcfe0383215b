"""The tests that judge a claim, on made-up curves."""

import numpy as np
import pandas as pd
import pytest

from lownls.analysis.claims import FittedCurve, judge
from lownls.config.specs import ClaimSpec


def verdict(test, curves):
    """Judge made-up curves: scheme -> for each seed (error, error against the witness)."""
    tau = np.geomspace(0.001, 0.1, 20)

    def lookup(study, scheme):
        rows = {
            seed: pd.DataFrame(
                {"tau": tau, "error": error(tau), "witness_error": other(tau)}
            ).assign(status=np.where(np.isnan(error(tau)), "diverged", "ok"))
            for seed, (error, other) in enumerate(curves.get(scheme, []))
        }
        return FittedCurve(scheme, 1, rows)

    return judge(ClaimSpec("c", "f", test, ["s"], ["a"], than=["b"]), lookup)[0]


def power(q, factor=1.0, witness=None):
    return (lambda tau: factor * tau**q), (lambda tau: factor * tau ** (witness or q))


def diverging(curve):
    """Return the curve with its longest steps lost."""
    return (lambda tau: np.where(tau < 0.05, curve[0](tau), np.nan),) * 2


ZIGZAG = (lambda tau: tau * 1.2 ** (-1.0) ** np.arange(20),) * 2


@pytest.mark.parametrize(
    ("test", "curves", "expected"),
    [
        ("order", {"a": [power(0.86)]}, "reproduced"),
        ("order", {"a": [power(0.84)]}, "not reproduced"),
        ("order", {"a": [power(1.16)]}, "not reproduced"),
        ("order", {"a": [power(0.86, witness=0.84)]}, "inconclusive"),
        ("order", {"a": [power(q) for q in (0.82, 0.9, 0.88)]}, "inconclusive"),
        ("order", {}, "inconclusive"),
        ("reduction", {"a": [power(0.84)]}, "reproduced"),
        ("reduction", {"a": [power(0.86)]}, "not reproduced"),
        ("no-convergence", {"a": [power(0.14)]}, "reproduced"),
        ("no-convergence", {"a": [power(0.16)]}, "not reproduced"),
        ("smaller", {"a": [power(1)], "b": [power(1, 3.1)]}, "reproduced"),
        ("smaller", {"a": [power(1)], "b": [power(1, 2.9)]}, "not reproduced"),
        ("zig-zag", {"a": [ZIGZAG]}, "reproduced"),
        ("zig-zag", {"a": [power(1)]}, "not reproduced"),
        ("order", {"a": [diverging(power(1))]}, "inconclusive"),
        ("zig-zag", {"a": [diverging(ZIGZAG)]}, "inconclusive"),
        ("smaller", {"a": [diverging(power(1))], "b": [power(1, 10)]}, "inconclusive"),
        ("smaller", {"a": [power(1)], "b": [diverging(power(1))]}, "inconclusive"),
    ],
)
def test_verdicts(test, curves, expected):
    assert verdict(test, curves)["verdict"] == expected


def test_a_claim_without_a_value_says_why():
    assert "a run diverged" in verdict("order", {"a": [diverging(power(1))]})["measured"]


def test_interval_and_fraction_over_seeds():
    row = verdict("order", {"a": [power(q) for q in (0.8, 0.9, 1.0)]})
    assert row["measured"] == "s a: 0.9 [0.652, 1.15]"  # 0.9 ± 4.303 · 0.1/√3
    assert row["share"] == pytest.approx(2 / 3)
