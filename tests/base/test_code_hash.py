"""The hash reads modules as text. Python's own parser says whether it reads them rightly."""

import ast
import io
import tokenize

import pytest
from conftest import ROOT

from lownls.base.code_hash import code_hash, reached, without_prose

SOURCES = sorted((ROOT / "lownls").rglob("*.py"))


def code_tokens(text):
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    kinds = (tokenize.NAME, tokenize.NUMBER, tokenize.OP, tokenize.STRING)
    return [token.string for token in tokens if token.type in kinds]


def test_nothing_but_prose_is_left_out():
    for path in SOURCES:
        source = path.read_text(encoding="utf-8")
        lines = source.splitlines()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", 0), str):
                lines[node.lineno - 1 : node.end_lineno] = [""] * (
                    node.end_lineno - node.lineno + 1
                )
        assert code_tokens(without_prose(source)) == code_tokens("\n".join(lines)), path


def test_every_import_is_followed():
    for path in SOURCES[1:]:  # but for the package's front page, which only lists names
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        tree = ast.parse(path.read_text(encoding="utf-8"))
        tree.body = [
            n for n in tree.body if getattr(getattr(n, "test", 0), "id", 0) != "TYPE_CHECKING"
        ]
        names = set()
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        stems = {
            name: ROOT / name.replace(".", "/") for name in names if name.startswith("lownls.")
        }
        modules = {
            n for n, stem in stems.items() if stem.is_dir() or stem.with_suffix(".py").exists()
        }
        assert modules <= reached(module).keys(), path


def test_a_string_that_is_no_docstring_counts():
    source = 'A = """one\n"""\nB = f(\n    """two"""\n)\nC = "three  # four"\n'
    assert without_prose(f'"""Prose."""\n{source}').strip() == source.strip()


def test_a_mistyped_module_is_an_error():
    with pytest.raises(ModuleNotFoundError):
        code_hash("lownls.base.absent")
