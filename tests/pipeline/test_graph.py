"""A result belongs to what really ran, in the workflow and in `run_study` alike."""

import sys
from types import ModuleType, SimpleNamespace

import pandas as pd
import pytest
import yaml
from conftest import ROOT, command, python
from projects import Jobs, snakemake

import lownls
from lownls.analysis.table_files import read_table
from lownls.config.kinds import KINDS
from lownls.pipeline.rules import Pipeline

DATA = "import numpy as np, params\ndef initial(x): return params.A * np.exp(np.cos(x)) / 3"
# It imports its helper in every step, while the other scheme's thread does the same.
STEP = """
import time
import numpy as np

def step(u, tau, grid, equation):
    time.sleep(1e-4)
    import params
    u = u * np.exp(-1j * params.A * tau * abs(u) ** 2)
    return np.fft.ifft(np.exp(-1j * tau * grid.k_squared) * np.fft.fft(u))
"""
COMPILED = """
import lownls
from lownls.notation import free_flow

@lownls.scheme(order=2)
def step(u, tau, equation):
    return free_flow(%s * tau)(equation.flow(free_flow(%s * tau)(u), tau))
"""
SMALL = {"initial": "smooth", "points": 32, "schemes": "strang", "tau": [0.02, 0.01]}


def twins(folder, text):
    """Two files of the same text, whose helpers differ."""
    for name, value in (("weak", 1.0), ("strong", 2.0)):
        (folder / name).mkdir()
        (folder / name / "model.py").write_text(text)
        (folder / name / "params.py").write_text(f"A = {value}")
    return {name: str(folder / name / "model.py") for name in ("weak", "strong")}


def test_files_of_one_text_with_other_helpers_get_their_own_results(tmp_path):
    twins(tmp_path, DATA)
    (tmp_path / "study.yaml").write_text(
        "{figures: {}, points: 32, schemes: strang, tau: [0.02, 0.01],"
        " studies: {weak: {initial: weak/model.py}, strong: {initial: strong/model.py}}}"
    )
    command("run", "study.yaml", "--out", ".", cwd=tmp_path)
    errors = read_table(tmp_path / "results/errors.csv").groupby("study")["error"]
    for name, A in (("weak", 1), ("strong", 2)):
        right = lownls.run_study(**SMALL | {"initial": f"{A} * exp(cos(x)) / 3"})["error"]
        assert errors.get_group(name).tolist() == pytest.approx(right.tolist(), rel=1e-6)


def test_threads_do_not_swap_helpers(tmp_path):
    schemes = [{"name": name, "file": file} for name, file in twins(tmp_path, STEP).items()]
    together = lownls.run_study(**SMALL | {"schemes": schemes}, cores=2)
    alone = [lownls.run_study(**SMALL | {"schemes": [scheme]}, cores=1) for scheme in schemes]
    assert together["error"].tolist() == pd.concat(alone)["error"].tolist()


def test_a_module_of_the_caller_does_not_stand_in_for_a_helper(tmp_path, monkeypatch):
    files = twins(tmp_path, DATA)
    right = lownls.run_study(**SMALL | {"initial": files["strong"]})
    callers = ModuleType("params")
    callers.A, callers.__file__ = 1.0, str(tmp_path / "weak/params.py")
    monkeypatch.setitem(sys.modules, "params", callers)
    monkeypatch.syspath_prepend(tmp_path / "weak")
    pd.testing.assert_frame_equal(lownls.run_study(**SMALL | {"initial": files["strong"]}), right)
    assert sys.modules["params"] is callers


def test_every_kind_gives_the_same_table_in_the_workflow_and_in_the_library(tmp_path):
    special = {
        "space": {"points": None, "grids": [8, 16], "tau": 0.01},
        "mu": {"equation": {"mu": [1, 2]}, "tau": 0.01},
        "response": {"points": 256, "tau": {"resonant": [4, 5]}},
        "observables": {"observables": {"H1": {"norm": 1}, "mass": "mass"}},
    }
    studies = {k: SMALL | {"kind": k, "samples": 3} | special.get(k, {}) for k in KINDS}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump({"studies": studies}))
    command("run", "study.yaml", "--out", ".", cwd=tmp_path)
    for kind, keys in studies.items():
        stored = read_table(tmp_path / f"results/{'errors' if kind == 'convergence' else kind}.csv")
        pd.testing.assert_frame_equal(
            stored[stored["study"] == kind].drop(columns="seconds", errors="ignore"),
            lownls.run_study(kind, **keys).drop(columns="seconds", errors="ignore"),
            check_dtype=False,
            check_exact=True,
        )


def test_a_claim_holds_a_users_scheme_to_the_order_that_it_declares(tmp_path):
    (tmp_path / "My_Strang.py").write_text(COMPILED % (0.5, 0.5))
    (tmp_path / "boastful.py").write_text(COMPILED % (0.1, 0.9))
    twins(tmp_path, STEP)
    schemes = ["My_Strang.py", "boastful.py", "weak/model.py"]
    claim = {"figure": "f", "says": "Its order.", "test": "order", "studies": "s"}
    claims = {
        name: claim | {"schemes": name} for name in ("My_Strang", "my-strang", "boastful", "model")
    }
    file = {"figures": {}, "studies": {"s": SMALL | {"schemes": schemes}}, "claims": claims}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(file, sort_keys=False))
    notes = command("run", "study.yaml", "--out", ".", cwd=tmp_path).stderr
    verdicts = read_table(tmp_path / "results/claims.csv")["verdict"].tolist()
    assert verdicts == ["reproduced", "reproduced", "not reproduced", "reproduced"]
    assert "model declares no order, so it is held to order 1" in notes


def as_a_module(folder, more):
    config = {"studies": {"mine": SMALL}, "figures": {}}
    (folder / "Snakefile").write_text(
        "rule all:\n    default_target: True\n    input: 'nls/results/errors.csv', 'mine.txt'\n"
        "rule my_curve:\n    output: touch('mine.txt')\n"
        f"module nls:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n"
        f"    config: {config!r}\n    prefix: 'nls'\nuse rule * from nls as nls_*\n{more}"
    )


@pytest.mark.slow
def test_only_our_own_rules_force_our_jobs(tmp_path):
    as_a_module(tmp_path, "use rule curve from nls as nls_curve with:\n    resources: runtime=7\n")
    jobs = Jobs(tmp_path / "nls")
    snakemake("--force-use-threads", cwd=tmp_path)
    jobs.new()
    snakemake("--force-use-threads", "--forcerun", "my_curve", cwd=tmp_path)
    assert jobs.new() == []
    snakemake("--force-use-threads", "--forcerun", "nls_curve", cwd=tmp_path)
    assert jobs.new() == ["curve strang of mine", "table of errors"]


@pytest.mark.parametrize("override", ["params: steps={'tau': [0.5]}", "input: 'mine.txt'"])
def test_a_rule_with_other_parameters_is_refused(override, tmp_path):
    as_a_module(tmp_path, f"use rule curve from nls as nls_curve with:\n    {override}\n")
    printed = snakemake("--force-use-threads", cwd=tmp_path, status=2).stderr
    assert "rule nls_curve: lownls takes its `params` and `input` from the study" in printed
    assert not (tmp_path / "nls").exists()


def test_remote_storage_is_refused(capsys):
    """Snakemake takes the option only with a plugin, so this stands in for its workflow."""
    workflow = SimpleNamespace(
        modifier=SimpleNamespace(base_snakefile=None),
        current_basedir=".",
        storage_settings=SimpleNamespace(default_storage_provider="fs"),
    )
    with pytest.raises(SystemExit, match="2"):
        Pipeline(workflow, {})
    assert "--default-storage-provider is not supported" in capsys.readouterr().err


def test_planning_a_run_loads_no_library_that_only_jobs_need():
    code = (
        "import sys, lownls.cli.run, lownls.pipeline.rules\n"
        "print({'scipy', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert python("-c", code).stdout == "set()\n"
