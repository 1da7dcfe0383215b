"""`lownls verify`, and the record that it holds a run against."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import lownls
from lownls.config.experiment import prepare

STORED = ROOT / "tests/stored/v1"


def test_version_1_files_still_open(cli):
    assert cli("verify", STORED / "run", "--against", STORED / "run")[0] == 0
    config = prepare(STORED / "study.yaml", (), STORED).config
    assert config.studies["stored"].tau == [0.025, 0.05, 0.1]
    table = pd.read_csv(STORED / "run/results/errors.csv")
    assert lownls.fit_orders(table)["order"].tolist() == pytest.approx(
        pd.read_csv(STORED / "run/results/orders.csv")["order"].tolist()
    )


def test_verify_names_each_file(cli, tmp_path):
    run = shutil.copytree(STORED / "run", tmp_path / "run")
    (run / "results/orders.csv").write_text("edited")
    (run / "figures/stored.pdf").unlink()
    assert cli("verify", run) == (1, "missing: figures/stored.pdf\nchanged: results/orders.csv\n")
    manifest = json.loads((run / "results/manifest.json").read_text())
    (run / "results/manifest.json").write_text(json.dumps({**manifest, "version": 99}))
    assert "upgrade lownls" in cli("verify", run)[1]
    assert cli("verify", tmp_path) == (1, "missing: results/manifest.json\n")


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-9, 0), (1.001, 1)])
def test_verify_against_another_run(cli, tmp_path, factor, status):
    other = shutil.copytree(STORED / "run", tmp_path / "other")
    table = pd.read_csv(other / "results/errors.csv")
    table.loc[0, "error"] *= factor
    table.to_csv(other / "results/errors.csv", index=False)
    result = cli("verify", STORED / "run", "--against", other)
    assert (result[0], "errors.csv: stored lri 0 0.025: error" in result[1]) == (
        status,
        bool(status),
    )
    assert cli("verify", STORED / "run", "--against", "paper")[0] == 1


@pytest.mark.parametrize("reading", ["", "mean-kept"])
def test_the_record_is_what_the_code_computes(reading):
    record = pd.read_csv(ROOT / "config/record/results" / reading / "errors.csv")
    record = record.query("study == 'cubic-theta5'")
    study = prepare(ROOT / "config/config.yaml", (), ROOT).config.studies["cubic-theta5"]
    table = lownls.run_study(
        initial={"kind": "rough", "theta": 5}, points=2048, norm=1, reference="strang",
        schemes=[scheme.name for scheme in study.schemes], keep_mean=bool(reading),
        tau=sorted({*study.tau[:3], *record["tau"]}),
    )  # fmt: skip
    both = record.merge(table, on=["scheme", "tau"])
    assert len(both) == len(record) > 0
    np.testing.assert_allclose(both["error_x"], both["error_y"], rtol=1e-8, atol=1e-10)
