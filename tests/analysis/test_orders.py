"""Fitted orders of made-up curves."""

import numpy as np
import pandas as pd
import pytest

from lownls import AccuracyWarning, fit_orders
from lownls.analysis.orders import bend_of
from lownls.analysis.rates import with_rates

TAU = 2.0 ** -np.arange(4, 13)


def table_of(error, **columns):
    shared = {"study": "s", "scheme": "a", "seed": 0, "reference_error": 0.0, "status": "ok"}
    return pd.DataFrame({"tau": TAU, "error": error, "witness_error": error, **shared, **columns})


def test_errors_at_round_off_are_left_out_of_orders_and_rates():
    table = table_of(np.maximum(TAU**4, 2e-10), at_round_off=TAU**4 < 2e-10)
    [order] = fit_orders(table).itertuples()
    assert (order.order, order.fitted, order.at_round_off) == (pytest.approx(4), 5, 4)
    assert order.fit_from == 2.0**-8
    np.testing.assert_allclose(with_rates(table)["rate"], [np.nan, 4, 4, 4, 4, *[np.nan] * 4])


def test_a_bent_curve_gets_a_warning():
    with pytest.warns(AccuracyWarning) as caught:
        fit_orders(table_of(np.minimum(TAU, TAU**2 * 2**8)))
    [warning] = (each.message for each in caught)
    assert (warning.kind, warning.schemes, warning.bends) == ("step", ["a"], [pytest.approx(-1)])


def test_a_zig_zag_and_a_slight_bend_have_one_order():
    assert bend_of(TAU, TAU + 3 * TAU**2) == 0
    noisy = TAU * np.random.default_rng(0).lognormal(sigma=1.0, size=(400, len(TAU)))
    assert np.mean([bend_of(TAU, error) != 0 for error in noisy]) < 0.05


def test_swept_keys_keep_their_columns():
    tables = [table_of(TAU**n, study=f"s norm={n}", norm=n) for n in (1, 2)]
    orders = fit_orders(pd.concat(tables).assign(mine=range(2 * len(TAU))))
    np.testing.assert_allclose(orders["order"], orders["norm"])
    assert "mine" not in orders


@pytest.mark.parametrize(
    "options", [{"below": 0}, {"below": "1"}, {"average": "mode"}, {"average": []}]
)
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        fit_orders(table_of(TAU), **options)
