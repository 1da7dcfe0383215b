"""The manual against the code. `make test-docs` also runs its commands and its notebook."""

import inspect
import os
import re
import runpy
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import jsonschema
import pytest
import yaml
from conftest import ROOT

import lownls
from lownls.base.limits import DEFAULTS
from lownls.cli.parser import parser

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "figures/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]
SCHEMA = runpy.run_path(str(ROOT / "workflow/scripts/schema.py"))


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


def test_every_function_and_argument_is_documented():
    manual = (ROOT / "docs/library.md").read_text() + (ROOT / "docs/notation.md").read_text()
    code = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", manual))))
    for module in (lownls, lownls.notation):
        for name in module.__all__:
            value = getattr(module, name)
            has_arguments = inspect.isfunction(value) or name == "Grid" or name.endswith("NLS")
            assert {name, *(inspect.signature(value).parameters if has_arguments else ())} <= code


def test_every_option_and_limit_is_documented():
    manual = (ROOT / "docs/commands.md").read_text()
    for name, command in parser()._subparsers._group_actions[0].choices.items():
        assert f"lownls {name}" in manual
        for option in (a.option_strings[0] for a in command._actions[1:] if a.option_strings):
            assert re.search(rf"{option}\b", manual), option
    assert all(name in (ROOT / "docs/configuration.md").read_text() for name in DEFAULTS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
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


@pytest.mark.docs
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/how-to.md"])
def test_commands_and_code_blocks(page, tmp_path):
    """A block whose first line is `# NAME.py` or `# NAME.yaml` is that file."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "MPLBACKEND": "agg"}}

    def run(command, **more):
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options, **more
        )
        assert done.returncode == 0, done.stdout
        return done.stdout

    blocks = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text())
    assert len(blocks) > 3
    for language, block in blocks:
        if file := re.match(r"# (\S+\.(py|yaml|csv))\n", block):
            (tmp_path / file[1]).write_text(block)
        elif language == "python":
            run([sys.executable, "-c", block])
        elif language == "sh":  # these build and install, and .ci/run does so itself
            for line in block.splitlines():
                assert line.partition("#")[0].strip() in (ROOT / ".ci/run").read_text()
        else:
            assert language == "console"
            for command, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block):
                printed = run(command, shell=True)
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
