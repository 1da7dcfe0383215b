"""Seeds in batches, and runs that several measurements share. Neither may change a number."""

import numpy as np
import pandas as pd
import pytest
from plain import strang

from lownls import run_study
from lownls.config.cases import cases_of
from lownls.config.study_schema import Study
from lownls.studies.graph import Graph

ROUGH = {"initial": {"kind": "rough", "theta": 5}, "points": 32, "tau": [1 / 16, 1 / 32]}
ROUGH |= {"t_end": 0.25}
MEASURED = ["tau", "error", "reference_error", "witness_error", "reference_steps"]


def assert_same(found, wanted):
    pd.testing.assert_frame_equal(
        *(t[MEASURED].reset_index(drop=True) for t in (found, wanted)), check_exact=True
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"reference": "self"},
        {"reference": {"points": 64}, "noise": "nested"},
        {"error_over_time": "max", "norm": "max"},
    ],
)
def test_each_seed_and_norm_gets_the_numbers_that_it_gets_alone(keys):
    keys = ROUGH | {"schemes": ["lri", "strang"]} | keys
    sweep = {"error_over_time": ["end", "max"]} if "norm" in keys else {"norm": [0, 1]}
    [(key, values)] = sweep.items()
    table = run_study(**keys, seed=list(range(17)), sweep=sweep)
    for seed in (0, 7, 16):
        for value in values:
            alone = run_study(**keys | {key: value}, seed=seed)
            assert_same(table[(table["seed"] == seed) & (table[key] == value)], alone)


def test_several_norms_take_no_more_steps_than_one():
    taken = []

    def mine(u, tau, grid, equation):
        taken.append(tau)
        return strang(u, tau)

    def steps(**keys):
        taken.clear()
        run_study(**ROUGH, schemes=mine, reference={"scheme": "mine", "steps": 211}, **keys)
        return np.sum(np.array(taken) != 1 / 32), taken.count(1 / 32)

    (others, finest), (shared, shared_finest) = steps(), steps(sweep={"norm": [0, 1, 2]})
    assert shared == others >= 211
    assert shared_finest <= finest + 2  # each case tries a user's scheme for one step


def test_a_large_ensemble_has_few_tasks_and_more_seeds_reuse_them():
    def tasks(seeds):
        graph = Graph()
        graph.add(cases_of("s", Study(**ROUGH, schemes="lri", seed=list(range(seeds)))))
        return set(graph.tasks)

    assert len(tasks(8)) == len(tasks(1000)) == 3 * 8
    assert tasks(640) < tasks(1000)
