"""The package as users install it, run far from the checkout."""

import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

pytestmark = pytest.mark.installed


def run(*arguments, cwd):
    result = subprocess.run(
        list(map(str, arguments)), cwd=cwd, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def installed(source, folder):
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run(folder / "env/bin/pip", "install", "-c", ROOT / "requirements.lock", source, cwd=folder)
    return folder / "env/bin/lownls"


def test_from_a_wheel(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
    lownls = installed(next(tmp_path.glob("*.whl")), tmp_path)
    run(lownls, "examples", "mine", cwd=tmp_path)
    for name in ("soliton", "rough-2d", "own-data", "own-scheme"):
        assert "order" in run(lownls, "run", f"mine/{name}.yaml", "--out", name, cwd=tmp_path)
        assert "match the manifest" in run(lownls, "verify", name, cwd=tmp_path)
    run(
        lownls,
        "solve",
        "--initial",
        "mine/u0.csv",
        "--t-end",
        1,
        "--tau",
        0.01,
        "--out",
        "u.npz",
        cwd=tmp_path,
    )
    assert (tmp_path / "u.npz").exists()


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs a clone")
def test_from_a_git_url(tmp_path):
    lownls = installed(f"git+{ROOT.as_uri()}", tmp_path)
    settings = ["--set", "points=64", "--set", "tau={start: 1/64, stop: 1}"]
    assert "35 claims" in run(lownls, "reproduce", "--out", "paper", *settings, cwd=tmp_path)
    assert len(list(tmp_path.glob("paper/figures/figure?.p[dn][fg]"))) == 18
