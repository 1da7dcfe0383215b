"""results/inputs redoes a run, wherever the folder has gone and whatever became of the project."""

import json
import shutil

import numpy as np
import pytest
import yaml
from conftest import ROOT, command, python
from projects import edit, results

from lownls.base.storage import checksum, write_bytes
from lownls.pipeline.job import Assignment
from lownls.pipeline.request import Request

FILES = {
    "project/base.yaml": "points: 32\ntau: [0.125, 0.0625]\n",
    "project/study.yaml": """
include: base.yaml
figures: {}
studies:
  mine: {initial: {kind: file, path: ../../elsewhere/u0.txt}, schemes: [lie, code/mine.py]}
""",
    "project/code/mine.py": """
from pathlib import Path
import mpmath, numpy as np
from helpers.flows import free

def step(u, tau, grid, equation):
    weight = float((Path(__file__).parents[1] / "data" / f"w{int(tau > 0.1)}.txt").read_text())
    return free(u * np.exp(-1j * weight * tau * equation.mu * abs(u) ** 2), tau, grid)
""",
    "project/code/helpers/__init__.py": "",
    "project/code/helpers/flows.py": """
import numpy as np
def free(u, t, grid): return np.fft.ifft(np.exp(-1j * t * grid.k_squared) * np.fft.fft(u))
""",
    "project/data/w0.txt": "1.0",
    "project/data/w1.txt": "0.9",
    "project/unused.py": "",
    "../elsewhere/u0.txt": "\n".join(map(str, np.exp(np.cos(np.arange(32) * np.pi / 16)) / 3)),
}


@pytest.fixture
def study(tmp_path):
    for name, text in FILES.items():
        path = (tmp_path / "home" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "home/project/study.yaml"


def tables(out):
    return {name: content for name, content in results(out).items() if name.endswith(".csv")}


def test_an_unzipped_folder_gives_the_same_tables(study, tmp_path, cli):
    out = tmp_path / "out"
    command("run", study, "--out", out, "--set", "equation.mu=-2")
    first = results(out)
    assert not [name for name, content in first.items() if bytes(tmp_path) in content]
    assert not [name for name in first if "unused" in name]
    pins = first["results/inputs/requirements.txt"].decode().splitlines()
    assert f"numpy=={np.__version__}" in pins
    assert any(line.startswith("mpmath==") for line in pins)
    manifest = json.loads(first["results/manifest.json"])
    assert (manifest["version"], set(manifest["files"])) == (
        4,
        set(first) - {"results/manifest.json"},
    )

    shutil.unpack_archive(
        shutil.make_archive(tmp_path / "run", "zip", out / "results"), tmp_path / "far"
    )
    for folder in ("home", "elsewhere", "out"):
        shutil.move(tmp_path / folder, tmp_path / f"gone-{folder}")
    command("run", tmp_path / "far/inputs/study.yaml", "--out", tmp_path / "new")
    again = results(tmp_path / "new")
    assert tables(tmp_path / "new") == tables(tmp_path / "gone-out")
    inputs = [name for name in first if name.startswith("results/inputs")]
    assert [again.get(name) for name in inputs] == [first[name] for name in inputs]

    # The manifest stands for the recipe beside it, which no run may overwrite.
    dry = cli("run", tmp_path / "far/manifest.json", "--out", tmp_path / "new", "--dry-run")
    assert dry[1].endswith("\n0 jobs would run\n")
    status, printed = cli(
        "run", tmp_path / "new/results/inputs/study.yaml", "--out", tmp_path / "new"
    )
    assert (status, "would be overwritten" in printed) == (2, True)


@pytest.mark.slow
def test_the_copies_follow_the_files_that_the_code_reads(study, tmp_path):
    out, project = tmp_path / "out", study.parent
    command("run", study, "--out", out)
    (project / "code/.secret").write_text("1.0")
    edit(project / "code/mine.py", '"data" / f"w{int(tau > 0.1)}.txt"', '"code/.secret"')
    edit(project / "code/helpers/flows.py", "import", "# A remark.\nimport")
    assert ".secret, which is hidden" in command("run", study, "--out", out).stderr
    copies = {path.name: path for path in (out / "results/inputs").rglob("*") if path.is_file()}
    assert copies.keys().isdisjoint({"w0.txt", "w1.txt", ".secret"})
    assert "A remark" in copies["flows.py"].read_text()
    assert checksum(project / "code/.secret") in copies["study.yaml"].read_text()
    command("verify", out)


def test_of_a_large_file_only_the_checksum_is_kept(study, tmp_path, cli):
    data, out = tmp_path / "elsewhere/u0.txt", tmp_path / "out"
    options = ("--out", out, "--set", "schemes=lie")
    notes = command("run", study, *options, LOWNLS_MAX_COPY_MB="0.0001").stderr
    assert "only its checksum is kept" in notes
    (mark,) = (out / "results/inputs").rglob("u0.txt*")
    assert mark.read_text() == f"{checksum(data)}  u0.txt\n"

    def again():
        return cli("run", out / "results/inputs/study.yaml", "--out", tmp_path / "new", "--dry-run")

    status, printed = again()
    assert (status, "too large to be copied" in printed) == (2, True)
    mark.with_suffix("").write_text(data.read_text().replace("9", "8"))
    status, printed = again()
    assert (status, "not the file that the recorded run read" in printed) == (2, True)
    shutil.copy(data, mark.with_suffix(""))
    status, printed = again()
    assert (status, "schemes from" in printed) == (0, True), printed


def test_the_manifest_of_the_first_release_runs_as_its_study_does(tmp_path, cli):
    stored = ROOT / "tests/stored/v1"
    manifest = stored / "run/results/manifest.json"
    (tmp_path / "cut.yaml").write_text(
        yaml.safe_dump(json.loads(manifest.read_text())["configuration"])
    )
    sources = (stored / "study.yaml", manifest, tmp_path / "cut.yaml")
    planned = [cli("run", source, "--out", tmp_path / "out", "--dry-run") for source in sources]
    assert planned[0][0] == 0
    assert planned[0] == planned[1] == planned[2]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("config", ()),
        ("config", ("equation.mu=-2", "figure=[2, 7]")),
        ("config", ("keep_mean=true",)),
        ("field/semiclassical", ()),
    ],
)
def test_the_recipe_of_a_shipped_study_has_the_same_jobs(name, settings, tmp_path):
    """Equal keys mean equal results, so nothing has to be computed."""
    plan = Request(ROOT, ROOT / f"config/{name}.yaml", settings).plan(
        "", tmp_path / "out", try_out=False
    )
    (job,) = (job for job in plan.jobs if job.rule == "recipe")
    for name, content in job.function(
        job.parameters, Assignment(job, plan.folder, 1, None)
    ).items():
        write_bytes(tmp_path / "far" / name, content)
    recipe = tmp_path / "far/results/inputs/study.yaml"
    again = Request(tmp_path, recipe).plan("", tmp_path / "new", try_out=False)
    first, second = (
        {(job.label, job.key) for job in each.jobs if job.rule not in ("recipe", "report")}
        for each in (plan, again)
    )
    assert first == second


def test_a_folder_of_version_4_opens_and_runs_again(tmp_path, cli):
    """The sample was written by lownls 0.4.0. It must never be regenerated."""
    stored = ROOT / "tests/stored/v4/run"
    assert cli("verify", stored) == (0, "all 22 files match the manifest\n")
    command("run", stored / "results/inputs/study.yaml", "--out", tmp_path)
    status, printed = cli("verify", tmp_path, "--against", stored)
    assert (status, "equation.mu from 1 to -1" in printed) == (0, True), printed


def test_lownls_is_not_the_users_code_if_its_path_has_two_dots(tmp_path):
    """Such is its path under `snakemake -s ../clone/Snakefile`."""
    (tmp_path / "mine.py").write_text("import lownls\nopen(lownls.__file__).close()")
    code = (
        f"import sys; sys.path.insert(0, {str(ROOT / 'tests' / '..')!r})\n"
        "from pathlib import Path; from lownls.config.user_code import Reads, UserFile\n"
        "UserFile('mine.py', reads := Reads(Path())); print(*reads.states)"
    )
    assert python("-c", code, cwd=tmp_path).stdout.split() == ["mine.py", "library:lownls"]
