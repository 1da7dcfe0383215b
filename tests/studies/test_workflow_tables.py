"""Observables and ensembles in the workflow give the tables of `run_study`, and are cached."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import command
from projects import Jobs, edit, snakemake

import lownls
from lownls.analysis.table_files import read_table

SHARED = {"initial": {"kind": "rough", "theta": 5}, "points": 16, "t_end": 0.25, "schemes": "lri"}
ERRORS = {"tau": [1 / 32, 1 / 64], "seed": list(range(120)), "sweep": {"norm": [0, 1]}}
ERRORS |= {"average": "rms", "error_over_time": "max"}
GROWTH = {"kind": "observables", "tau": 1 / 64, "samples": 4, "seed": list(range(10))}
MINE = "from helper import FACTOR\n\ndef peak(u, grid, t):\n    return FACTOR * abs(u).max()\n"


@pytest.mark.slow
def test_ensembles_and_observables(tmp_path):
    observables = {"NA": {"norm": 1}, "peak": "mine.py"}
    studies = {"errors": ERRORS, "growth": GROWTH | {"observables": observables}}
    (study := tmp_path / "study.yaml").write_text(json.dumps(SHARED | {"studies": studies}))
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "helper.py").write_text("FACTOR = 1\n")
    out, jobs = tmp_path / "out", Jobs(tmp_path / "out")
    snakemake("--configfile", study, "--config", f"outdir={out}")
    assert len([job for job in jobs.new() if job.startswith("curve lri of errors")]) == 8

    observables["peak"] = lambda u, grid, t: abs(u).max()
    tables = {name: lownls.run_study(name, **SHARED, **keys) for name, keys in studies.items()}
    ensemble = read_table(out / "results/ensemble.csv")
    for name, file in (("errors", "errors.csv"), ("growth", "observables.csv")):
        found = read_table(out / "results" / file)
        pd.testing.assert_frame_equal(found, tables[name], check_dtype=False, check_exact=True)
        wanted = lownls.average_over_seeds(tables[name])
        found = ensemble[ensemble["study"].str.startswith(name)].reset_index(drop=True)
        pd.testing.assert_frame_equal(found[wanted.columns], wanted, check_dtype=False)

    # A small ensemble has the fields of each seed, and a large one those of its first.
    assert len(list(out.glob("results/fields/*"))) == 10 + 2
    with np.load(out / "results/fields/growth_seed=7.npz") as fields:
        np.testing.assert_array_equal(fields["u0"], lownls.rough_data(lownls.Grid(16), 5, 7))
    with np.load(out / "results/fields/errors_norm=1_seed=0.npz") as fields:
        end = lownls.run_study(**SHARED, tau=ERRORS["tau"], norm=1)
        assert fields["reference_error"] <= end["reference_error"][0]

    edit(tmp_path / "helper.py", "1", "2")
    command("run", study, "--out", out, LOWNLS_MAX_FIELDS="120")
    with np.load(out / "results/fields/errors_norm=1_seed=119.npz") as fields:
        np.testing.assert_array_equal(fields["u0"], lownls.rough_data(lownls.Grid(16), 5, 119))
    assert {job.split()[3] for job in jobs.new() if job.startswith("curve")} == {"growth"}
    peaks = read_table(out / "results/observables.csv").query("name == 'peak'")["value"]
    np.testing.assert_array_equal(peaks, 2 * tables["growth"].query("name == 'peak'")["value"])
    command("verify", out)
