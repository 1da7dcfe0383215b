"""The manual against the code. `make test-docs` also runs its commands and its notebook."""

import inspect
import io
import os
import re
import runpy
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from decimal import Decimal
from pathlib import Path

import jsonschema
import pytest
import yaml
from conftest import ROOT

import lownls.notation

PAGES = [
    *("README.md", "CONTRIBUTING.md", "config/README.md", "figures/README.md"),
    *sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("docs/**/*.md")),
]
SCHEMA = runpy.run_path(str(ROOT / "workflow/scripts/schema.py"))
REFERENCE = runpy.run_path(str(ROOT / "docs/site/reference.py"))
API = [name for names in REFERENCE["API"].values() for name in names]
MEMBERS = [f"{name}.{member}" for name in API for member in REFERENCE["members_of"](name)]


def test_the_schema_is_current_and_every_key_is_documented():
    assert SCHEMA["TARGET"].read_text() == SCHEMA["text"](), "run `make schema`"
    schema = yaml.safe_load(SCHEMA["text"]())
    for name, section in {"the file": schema, **schema["definitions"]}.items():
        for key, entry in section["properties"].items():
            assert key == "<<" or "$ref" in entry or entry["description"].endswith("."), (name, key)


def test_the_schema_takes_our_studies_and_no_misspelt_key():
    schema = yaml.safe_load(SCHEMA["text"]())
    for path in ROOT.glob("config/**/*.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    for study in ({"pionts": 4}, {"equation": {"nu": 1}}, {"schemes": [{"flie": "a.py"}]}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"studies": {"mine": study}}, schema)


def test_the_generated_pages_are_current():
    for path, text in REFERENCE["pages"]().items():
        assert path.read_text() == text, "run `make reference`"


def test_every_public_name_is_in_the_api_reference():
    listed = [REFERENCE["named"](name) for name in API]
    for module in (lownls, lownls.notation):
        for name in module.__all__:
            assert any(getattr(module, name) is value for value in listed), name


def sections_of(value):
    """Return the text under each heading of a docstring in NumPy's style."""
    _, *parts = re.split(r"(?m)^(\w+)\n-{3,}$", inspect.getdoc(value))
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", [name for name in API if not name.split(".")[-1].isupper()])
def test_help_is_enough_for_a_public_name(name):
    value = REFERENCE["named"](name)
    sections = sections_of(value)
    assert ">>> " in sections["Examples"]
    is_constructed = name in lownls.__all__ and name != "Solution"
    if inspect.isfunction(value) or is_constructed:
        described = re.findall(
            r"\w+", " ".join(re.findall(r"(?m)^\S[^:\n]*", sections["Parameters"]))
        )
        assert sorted(described) == sorted(inspect.signature(value).parameters)
        assert "Raises" in sections or issubclass(value, Exception)
        assert "Returns" in sections or inspect.isclass(value)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_public_method_describes_its_parameters(name):
    value = REFERENCE["named"](name)
    parameters = inspect.signature(value).parameters if callable(value) else ()
    assert {*parameters} - {"self"} <= {*re.findall(r"\w+", inspect.getdoc(value))}


def test_every_environment_variable_is_documented():
    code = "".join(path.read_text() for path in ROOT.glob("lownls/**/*.py"))
    manual = (ROOT / "docs/limits.md").read_text()
    assert {*re.findall(r"LOWNLS_\w+", code)} == {*re.findall(r"LOWNLS_\w+", manual)}


def test_the_contents_list_every_page():
    links = re.findall(r"(?m)^- \[.+?\]\((\S+\.md)\)", (ROOT / "docs/README.md").read_text())
    listed = [os.path.normpath(f"docs/{link}") for link in links]
    assert sorted([*listed, "README.md", "docs/README.md"]) == sorted(PAGES)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|\$\$.*?\$\$", "", (ROOT / page).read_text())
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text().lower())
            assert anchor in [re.sub(r"[^a-z0-9 _-]", "", h).replace(" ", "-") for h in headings]


NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?")
ROUND_OFF = 1e-8  # errors and drifts below it differ from one processor to the next


def words_of(line):
    """Without its numbers."""
    return re.sub(r"\s+", " ", NUMBER.sub("#", line)).strip()


def is_near(shown, printed):
    """Counts are equal. Other numbers agree to two units of the last digit that is shown."""
    if not re.search("[.e]", shown + printed):
        return shown == printed
    if max(abs(float(shown)), abs(float(printed))) < ROUND_OFF:
        return True
    unit = min(10.0 ** Decimal(text).as_tuple().exponent for text in (shown, printed))
    return abs(float(shown) - float(printed)) <= 2.001 * unit


def says_the_same(shown, printed):
    """Folders and measured times aside."""
    shown, printed = (re.sub(r"(?<!\S)\S*/(?=[a-z])", "", line) for line in (shown, printed))
    if words_of(shown) != words_of(printed):
        return False
    is_a_time = "µs" in shown
    return is_a_time or all(map(is_near, NUMBER.findall(shown), NUMBER.findall(printed)))


@pytest.mark.parametrize(
    ("printed", "is_same"),
    [
        ("order  1.98 in 439 steps, error 3.1e-07, drift -2e-12", True),
        ("order 1.97 in 439 steps, error 3e-07, drift 4e-13", False),
        ("order 2.00 in 443 steps, error 3e-07, drift 4e-13", False),
        ("order 2.00 in 439 steps, error 3.4e-07, drift 4e-13", False),
        ("order 2.00 in 439 steps, error 3e-07, drift 4e-06", False),
    ],
)
def test_printed_numbers_are_held_to_their_digits(printed, is_same):
    assert says_the_same("order 2.00 in 439 steps, error 3e-07, drift 4e-13", printed) == is_same


def blocks_of(page):
    """Return the language and the text of each block, and the `text` block that follows it."""
    pattern = r"(?ms)^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(pattern, (ROOT / page).read_text())


def shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(
        command, shell=True, env=os.environ | {"PATH": path}, check=False, **output
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def examples_of(page):
    """Run a page in the working directory, and yield each output as shown and as printed."""
    for part in ("workflow", "profiles", "config"):  # all of a clone that Snakemake needs
        shutil.copytree(ROOT / part, part)
    shutil.copy(ROOT / "Snakefile", "Snakefile")
    names = {}
    for language, block, output in blocks_of(page):
        if file := re.match(r"# (\S+\.(py|yaml|csv|smk))\n", block):
            Path(file[1]).write_text(block)
        elif language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(block, names)
            yield output, printed.getvalue()
        elif language == "console":
            for command, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block):
                yield shown, shell(command)


@pytest.mark.docs
@pytest.mark.parametrize(
    "page", [p for p in PAGES if {"console", "python"} & {block[0] for block in blocks_of(p)}]
)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for shown, printed in examples_of(page):
        for line in set(shown.splitlines()) - {"...", ""}:
            is_found = any(says_the_same(line, each) for each in printed.splitlines())
            assert is_found, f"{line}\nis not in\n{printed}"


@pytest.mark.docs
def test_the_notebook(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs/tour.ipynb", 4)
    kinds = [[o.output_type for o in cell.get("outputs", ())] for cell in notebook.cells]
    nbclient.execute(notebook, cwd=tmp_path)
    assert kinds == [[o.output_type for o in cell.get("outputs", ())] for cell in notebook.cells]
