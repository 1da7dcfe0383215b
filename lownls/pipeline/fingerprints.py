"""Hashes of the code behind a result, so that an edit reruns what it touches and no more."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# Parsing would take ten times as long. The linter allows no other form of import.
_IMPORT = re.compile(r"^ *(?:from|import) (lownls[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_NO_CODE = re.compile(r"^ *(#.*)?\n", re.MULTILINE)
# Lists of names. Following them would make everything depend on everything.
_INDEXES = (_ROOT / "lownls/__init__.py", _ROOT / "lownls/schemes/__init__.py")


@cache
def _files(module: str) -> list[Path]:
    stem = _ROOT.joinpath(*module.split("."))
    return [path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()]


@cache
def _module(path: Path) -> tuple[str, list[Path]]:
    """The hash of a module without its blank and comment lines, and the files that it imports."""
    source = path.read_text(encoding="utf-8")
    names = []
    for module, imported in _IMPORT.findall(source):
        names += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", imported))]
    digest = hashlib.sha256(_NO_CODE.sub("", source).encode()).hexdigest()
    return digest, [file for name in names for file in _files(name)]


@cache
def of_module(module: str) -> str:
    """A module of lownls and all of lownls that it imports."""
    hashes: dict[Path, str] = {}
    waiting = list(_files(module))
    while waiting:
        if (path := waiting.pop()) not in hashes and path not in _INDEXES:
            hashes[path], imported = _module(path)
            waiting += imported
    return hashlib.sha256("".join(sorted(hashes.values())).encode()).hexdigest()[:16]


@cache
def of_libraries(*names: str) -> list[str]:
    return list(map(version, names))


def of_job(module: str, *libraries: str) -> list[str]:
    return [of_module(f"lownls.pipeline.jobs.{module}"), *of_libraries(*libraries)]
