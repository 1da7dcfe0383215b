"""Hashes of lownls's own code, so that nothing stored outlives the code that made it.

The keys of jobs, the names of checkpoints and the names of compiled kernels all contain one.
Modules are read as text, since parsing them would take a tenth of a small study's time. The
formatter and the linter keep them regular enough for that, and a test compares with the parser.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"\n *(?:from|import) (lownls\.[\w.]+)(?: import (\([^)]*\)|.*))?")
_COMMENT = re.compile(r'\n *(?:#.*)?(?=\n)|  # [^"\n]*(?=\n)')  # or a blank line
_FOR_TYPE_CHECKERS = re.compile(r"\nif TYPE_CHECKING:(?:\n    .*)+")


def without_prose(source: str) -> str:
    """Return the source without its docstrings, comments and blank lines."""
    pieces = f"\n{source}".split('"""')  # code and triple-quoted strings in turn
    kept, code = [], pieces[0]
    for text, after in zip(pieces[1::2], pieces[2::2], strict=True):
        before, _, indent = code.rpartition("\n")
        is_alone = indent.strip() in ("", "r") and after.startswith("\n")
        if is_alone and not before.endswith(("(", ",")):
            code = before + after
        else:
            kept += [_COMMENT.sub("", code), text]
            code = after
    return '"""'.join([*kept, _COMMENT.sub("", code)])


@cache
def _read(module: str) -> tuple[str, list[str]] | None:
    """Return the hash of a module and the names that it imports, or None if it is no module."""
    stem = f"{_ROOT}/{module.replace('.', '/')}"
    for path in (f"{stem}.py", f"{stem}/__init__.py"):
        try:
            with open(path, encoding="utf-8") as file:
                code = _FOR_TYPE_CHECKERS.sub("", without_prose(file.read()))
        except FileNotFoundError:
            continue
        imported = []
        for source, names in _IMPORT.findall(code):
            imported.append(source)
            if (_ROOT / source.replace(".", "/")).is_dir():  # the names may be modules
                imported += [f"{source}.{name}" for name in re.findall(r"\b[a-z_]\w*", names)]
        return hashlib.sha256(code.encode()).hexdigest(), imported
    return None


def modules_in(package: str) -> list[str]:
    """Return the names of the modules in the folder of a package."""
    paths = _ROOT.joinpath(*package.split(".")).glob("*.py")
    return sorted(f"{package}.{path.stem}".removesuffix(".__init__") for path in paths)


def reached(*modules: str, without: tuple[str, ...] = ()) -> dict[str, str]:
    """Return the hash of each of these modules, and of all that they import, by name.

    An import is not followed if its name starts with one of `without`.
    """
    if unknown := [module for module in modules if _read(module) is None]:
        raise ModuleNotFoundError(f"there is no source of {', '.join(unknown)}")
    hashes, waiting = {}, list(modules)
    while waiting:
        if (module := waiting.pop()) not in hashes and (found := _read(module)):
            hashes[module], imported = found
            waiting += [name for name in imported if not name.startswith(without)]
    return hashes


@cache
def code_hash(*modules: str, without: tuple[str, ...] = ()) -> str:
    """Return one hash of all the code that `reached` finds."""
    hashes = sorted(reached(*modules, without=without).values())
    return hashlib.sha256("".join(hashes).encode()).hexdigest()[:16]
