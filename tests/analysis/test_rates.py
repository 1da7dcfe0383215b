"""The tables for print."""

import numpy as np
import pandas as pd
import pytest

from lownls.analysis.rates import for_print, in_one_notation, with_rates


def rates(taus, schemes=("a",)):
    """Of errors τ²."""
    rows = [{"scheme": scheme, "tau": tau, "error": tau**2} for scheme in schemes for tau in taus]
    return with_rates(pd.DataFrame(rows).assign(study="my_study", seed=0, reference_error=0.0))


@pytest.mark.parametrize(
    ("taus", "texts"),
    [
        ([1 / 8, 1 / 16, 1 / 32], ["1/8", "1/16", "1/32"]),
        ([0.3, 1 / 32, 1e-5], ["3.00e-01", "3.12e-02", "1.00e-05"]),
        ([0.30001, 0.3], ["3.0001e-01", "3.0000e-01"]),
        ([5, 1], ["5.00e+00", "1.00e+00"]),
    ],
)
def test_a_column_has_one_notation(taus, texts):
    assert in_one_notation(taus) == texts


def test_the_steps_of_the_paper_give_its_powers_of_two():
    [table] = for_print(rates(np.arange(1, 513) / 512))
    assert [row[0] for row in table.rows] == [f"1/{2**n}" for n in range(10)]
    assert [row[2] for row in table.rows] == ["--", *["2.00"] * 9]


def test_many_schemes_get_several_tables():
    assert [table.schemes for table in for_print(rates([0.5, 0.25], "abcde"))] == [
        [*"abc"],
        [*"de"],
    ]
