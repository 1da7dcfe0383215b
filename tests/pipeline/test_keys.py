"""A job's key covers the code that decides its result, and no more."""

import shutil
import sys
import warnings
from pathlib import Path

import pytest
from conftest import ROOT
from projects import edit

import lownls
from lownls.base import code_hash
from lownls.pipeline.execution import execute
from lownls.pipeline.job import Assignment
from lownls.pipeline.planning import make_plan
from lownls.pipeline.request import Request

STUDIES = """
points: 32
tau: [0.02, 0.01]
schemes: strang
studies:
  rough: {initial: {kind: rough, theta: 3}, schemes: [strang, lri], reference: self}
  read: {initial: {kind: file, path: u0.txt}}
figures: {f: {studies: rough}}
"""
MORE = """
include: study.yaml
new_experiment: true
studies:
  finer: {initial: smooth, reference: {points: 64}, equation: {potential: cos(x - t)}}
  exact: {initial: exp(i*x), reference: {exact: exp(i*x - 2i*t)}, schemes: lri-two-step}
  drift: {initial: noise, kind: drift, samples: 2}
  ground: {initial: {kind: ground-state, mass: 1}, equation: {potential: cos(x)}}
claims:
  two: {figure: f, says: Order two., test: order, studies: rough, schemes: strang}
"""


def forget_hashes():
    code_hash._read.cache_clear()
    code_hash.code_hash.cache_clear()


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A copy of the package, which is hashed in place of the one that runs."""
    shutil.copytree(ROOT / "lownls", tmp_path / "lownls", ignore=shutil.ignore_patterns("__py*"))
    (tmp_path / "study.yaml").write_text(STUDIES)
    (tmp_path / "u0.txt").write_text("0.5\n" + "0.25\n" * 30 + "0.125\n")
    monkeypatch.setattr(code_hash, "_ROOT", tmp_path)
    forget_hashes()
    yield tmp_path
    forget_hashes()


def plan_of(folder, name="study.yaml"):
    return Request(folder, folder / name).plan("", folder / "out", try_out=False)


def changed_by(folder, change):
    """The labels of the jobs that compute or draw, and whose keys the change alters."""
    before = plan_of(folder).jobs
    change()
    forget_hashes()
    pairs = zip(before, plan_of(folder).jobs, strict=True)
    rules = ("initial", "reference", "curve", "figure")
    return {a.label for a, b in pairs if a.key != b.key and a.rule in rules}


def append(path, text="\nEDITED = True\n"):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


READ = {"initial of read", "reference auto of read", "curve strang of read"}
LRI = {"reference lri of rough", "curve lri of rough", "figure f"}
CURVES = {"curve strang of read", "curve strang of rough", "curve lri of rough", "figure f"}


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("io/formats/workbook.py", READ),
        ("schemes/pairs.py", LRI),  # which lri imports
        ("schemes/relaxation.py", set()),
        ("diagnostics/monitor.py", CURVES),  # their warnings are a part of their result
        ("plots/style.py", {"figure f"}),
        ("ground_states/solver.py", set()),
        ("config/loading.py", set()),
        ("cli/solve.py", set()),
    ],
)
def test_an_edit_changes_the_keys_of_the_jobs_that_use_the_code(file, expected, copy):
    assert changed_by(copy, lambda: append(copy / "lownls" / file)) == expected


def test_the_choice_of_a_scheme_for_references_counts(copy):
    file = copy / "lownls/schemes/__init__.py"
    changed = changed_by(
        copy, lambda: edit(file, "def first_applicable(", "def first_applicable(_, ")
    )
    assert {"reference auto of read", "reference strang of rough"} <= changed


def test_docstrings_and_comments_count_for_nothing(copy):
    def reword():
        for path in (copy / "lownls").rglob("*.py"):
            text = path.read_text(encoding="utf-8").replace('"""Return', '"""Give')
            text = text.replace("-> None:\n", "-> None:  # why\n")
            path.write_text(f"# A remark.\n\n{text}", encoding="utf-8")

    assert changed_by(copy, reword) == set()


def called_modules(job, folder):
    """The modules of lownls in which the job's function calls anything, apart from imports."""
    files, package = set(), str(Path(lownls.__file__).parent)

    def note(frame, event, _):
        file = frame.f_code.co_filename
        if event == "call" and file.startswith(package) and file not in files:
            callers = frame
            while callers and callers.f_code is not job.function.__code__:
                callers = None if callers.f_code.co_name == "<module>" else callers.f_back
            if callers:
                files.add(file)

    sys.setprofile(note)
    try:
        execute(Assignment(job, folder, 1, folder / "log"))
    finally:
        sys.setprofile(None)
    names = (
        "lownls" + file.removeprefix(package).removesuffix(".py")
        for file in files
        if file.endswith(".py")
    )
    modules = {name.replace("/", ".").removesuffix(".__init__") for name in names}
    return modules - {"lownls.pipeline.execution"}  # which takes down the warnings


@pytest.mark.slow
def test_a_key_covers_all_code_that_its_job_calls(copy, monkeypatch):
    (copy / "more.yaml").write_text(MORE)
    with warnings.catch_warnings(action="ignore"):
        plan = plan_of(copy, "more.yaml")
        called = [called_modules(job, plan.folder) for job in plan.jobs]
        read, left_out = code_hash._read, []
        assert "lownls.engine.machine" in set().union(*called)
        for module in sorted(set().union(*called)):
            edited = ("edited", read(module)[1])
            with monkeypatch.context() as patch:
                patch.setattr(
                    code_hash, "_read", lambda m, e=edited, n=module: e if m == n else read(m)
                )
                code_hash.code_hash.cache_clear()
                after = make_plan(plan.experiment, plan.folder, copy).jobs
            for job, modules, again in zip(plan.jobs, called, after, strict=True):
                if module in modules and again.key == job.key:
                    left_out.append((job.label, module))
    assert not left_out, str(left_out)
