"""Averages over seeds, against NumPy and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lownls import average_over_seeds, fit_orders
from lownls.analysis.ensembles import averaged
from lownls.analysis.intervals import mean_interval, median_interval, median_rank
from lownls.analysis.rates import for_print, with_rates

TAUS = [0.01, 0.02, 0.04]


def table_of(errors):
    """Return a table for errors with one row for each seed and one column for each step."""
    rows = [
        {
            "seed": seed,
            "tau": tau,
            "error": error,
            "status": "diverged" if np.isnan(error) else "ok",
        }
        for seed, row in enumerate(errors)
        for tau, error in zip(TAUS, row, strict=True)
    ]
    table = pd.DataFrame(rows).assign(study="s", scheme="a", reference_error=0.0)
    return table.assign(witness_error=table["error"])


@pytest.fixture
def errors():
    return np.random.default_rng(1).lognormal(size=(40, 3)) * np.array(TAUS)


def test_the_three_averages_and_their_intervals(errors):
    found = average_over_seeds(table_of(errors).sample(frac=1, random_state=0))
    assert list(found)[:7] == ["study", "scheme", "tau", "seeds", "median", "mean", "rms"]
    assert (found["tau"].tolist(), found["seeds"].tolist()) == (TAUS, [40] * 3)

    def student(values):
        return stats.t.interval(0.95, 39, values.mean(axis=0), stats.sem(values))

    rank = int(stats.binom.ppf(0.025, 40, 0.5))
    wanted = {
        "median": [np.median(errors, axis=0), *np.sort(errors, axis=0)[[rank - 1, -rank]]],
        "mean": [errors.mean(axis=0), *student(errors)],
        "rms": np.sqrt(np.maximum([np.mean(errors**2, axis=0), *student(errors**2)], 0)),
    }
    for name, values in wanted.items():
        np.testing.assert_allclose(found[[name, f"{name}_low", f"{name}_high"]].T, values)


def test_the_intervals_cover_as_often_as_they_say():
    samples = np.random.default_rng(2).normal(size=(4000, 17))
    _, low, high = mean_interval(samples)
    assert np.mean((low < 0) & (high > 0)) == pytest.approx(0.95, abs=0.012)
    low, high = np.transpose([median_interval(sample) for sample in samples])
    assert np.mean((low < 0) & (high > 0)) == pytest.approx(0.951, abs=0.012)
    assert [median_rank(n) for n in (1, 5, 6, 10_000)] == [0, 0, 1, 4902]


def test_a_diverged_seed_is_counted_and_does_not_flatter_the_average(errors):
    errors[3, 2] = np.nan
    found = average_over_seeds(table_of(errors))
    assert found["diverged"].tolist() == [0, 0, 1]
    assert found["mean"].isna().tolist() == found["rms"].isna().tolist() == [False, False, True]
    assert found["median"][2] == np.median(np.nan_to_num(errors[:, 2], nan=np.inf))


def test_a_run_that_ends_early_counts_at_all_later_times():
    rows = [(0, 1, 1.0, "ok"), (0, 2, 3.0, "ok"), (1, 1, 2.0, "ok"), (1, 1.5, np.nan, "diverged")]
    table = pd.DataFrame(rows, columns=["seed", "t", "value", "status"])
    line = averaged(table, "t", "value", "mean")
    np.testing.assert_equal(
        line[["t", "value", "diverged"]].to_numpy(), [[1, 1.5, 0], [2, np.nan, 1]]
    )


def test_a_median_of_few_seeds_is_drawn_with_their_range(errors):
    line = averaged(table_of(errors[:3]), "tau")
    np.testing.assert_equal(
        line[["error", "low", "high"]].to_numpy().T, np.sort(errors[:3], 0)[[1, 0, 2]]
    )
    assert average_over_seeds(table_of(errors[:3]))["median_low"].isna().all()


@pytest.mark.parametrize("average", ["median", "mean", "rms"])
def test_orders_and_rates_follow_the_average(errors, average):
    lines = {
        "median": np.median(errors, 0),
        "mean": errors.mean(0),
        "rms": (errors**2).mean(0) ** 0.5,
    }
    line = lines[average]
    slopes = np.polyfit(np.log(TAUS), np.log(errors.T if average == "median" else line), 1)[0]
    orders = fit_orders(table_of(errors), average=average)
    np.testing.assert_allclose(orders["average_order"], np.median(slopes))
    [printed] = for_print(with_rates(table_of(errors), average))
    assert printed.rows[-1] == ["1/100", f"{line[0]:.2e}", f"{np.log2(line[1] / line[0]):.2f}"]


@pytest.mark.parametrize("table", [None, [1], pd.DataFrame({"tau": [1]})])
def test_anything_but_a_table_is_refused(table):
    for function in (average_over_seeds, fit_orders):
        with pytest.raises(ValueError, match=r"DataFrame|lacks the columns"):
            function(table)


@pytest.mark.parametrize("undefined", [np.nan, np.inf, -np.inf])
def test_an_undefined_observable_has_no_average_and_has_not_diverged(undefined):
    table = pd.DataFrame({"seed": range(7), "value": [1, 2, 3, 4, 5, 6, undefined]})
    table = table.assign(study="a", scheme="lri", tau=0.1, t=1.0, name="log", status="ok")
    (row,) = average_over_seeds(table).to_dict("records")
    assert row["diverged"] == 0
    assert np.isnan([row[key] for key in ("median", "median_low", "mean", "rms")]).all()
