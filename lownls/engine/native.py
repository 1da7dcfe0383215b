"""Compiles with Numba and keeps the machine code on disk.

Numba's own cache will not do: it overlooks edits to a callee in another file, and opening
it imports half of SciPy. Here an entry is named by a hash of all that went into it.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from lownls.base.code_hash import code_hash, modules_in
from lownls.base.errors import InputError
from lownls.base.locks import exclusive
from lownls.base.storage import write_bytes

_OPTIONS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "DEBUGINFO_DEFAULT")
_libraries: list[Any] = []  # machine code lives as long as its library object


def _codegen() -> Any:
    return cpu_target.target_context.codegen()


@cache
def cpu_features() -> frozenset[str]:
    """Return the features that Numba compiles for, as NUMBA_CPU_FEATURES narrows them."""
    names = _codegen().magic_tuple()[2].split(",")
    return frozenset(name[1:] for name in names if name.startswith("+"))


@cache
def _environment() -> bytes:
    # A kernel's instructions are in its name, so the code that recorded them does not count.
    code = code_hash(*modules_in("lownls.engine"), without=("lownls",))
    options = [getattr(numba.config, name, None) for name in _OPTIONS]
    versions = (
        sys.version,
        numba.__version__,
        llvmlite.__version__,
        _codegen().magic_tuple(),
        options,
    )
    return hashlib.sha256(repr((code, versions)).encode()).digest()


def _places() -> list[Path]:
    """Return the folders in which compiled code may lie."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    places = [Path(__file__).parent / "__pycache__" / "kernels", Path(home) / "lownls"]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places.insert(0, Path(chosen) / "lownls")
    return places


@cache
def _folders() -> tuple[list[Path], Path | None]:
    """Return the read-only folders before the first one that can be written, and that one."""
    places = _places()
    for i, place in enumerate(places):
        with contextlib.suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            if os.access(place, os.W_OK):
                return places[:i], place
    return places, None


def _load(path: Path) -> tuple[Any, str] | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[32:]).digest() != content[:32]:
        return None
    state, symbol = pickle.loads(content[32:])
    return _codegen().unserialize_library(state), symbol


def _load_or_build(path: Path, build: Callable[[str], tuple[Any, str]]) -> tuple[Any, str]:
    if found := _load(path):
        return found
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # the lock only spares a second process the work
            stack.enter_context(exclusive(path.with_suffix(".lock")))
        if found := _load(path):
            return found
        library, symbol = build(path.stem)
        content = pickle.dumps((library.serialize_using_object_code(), symbol))
        with contextlib.suppress(OSError):  # a full disk costs time, not the run
            write_bytes(path, hashlib.sha256(content).digest() + content)
        return library, symbol


def _address(identity: tuple[object, ...], build: Callable[[str], tuple[Any, str]]) -> int:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, and lownls has only compiled steps; unset it. To debug a "
            "scheme, call it on plain arrays"
        )
    with global_compiler_lock:
        digest = hashlib.sha256(_environment() + repr(identity).encode()).hexdigest()
        name, (read_only, folder) = f"{identity[0]}_{digest[:24]}", _folders()
        found = next(filter(None, (_load(place / f"{name}.bin") for place in read_only)), None)
        if found is None:
            found = _load_or_build(folder / f"{name}.bin", build) if folder else build(name)
        library, symbol = found
        _libraries.append(library)
        return int(library.get_pointer_to_function(symbol))


@cache
def kernel(write: Callable[..., None], *options: object) -> int:
    """Return the address of the function that `write(module, name, *options)` puts into LLVM IR."""

    def build(name: str) -> tuple[Any, str]:
        library = _codegen().create_library(name)
        library.enable_object_caching()
        module = library.create_ir_module(name)
        write(module, name, *options)
        library.add_ir_module(module)
        library.finalize()
        return library, name

    return _address((write.__name__, *options), build)


@cache
def function(source: Callable[..., Any], signature: str, version: str = "") -> int:
    """Return the address of a Python function compiled by Numba with the C calling convention."""

    def build(name: str) -> tuple[Any, str]:
        renamed = types.FunctionType(source.__code__, source.__globals__, name)
        renamed.__qualname__ = name
        compiled = numba.cfunc(signature, error_model="numpy")(renamed)
        return compiled._library, compiled.native_name

    return _address((source.__name__, signature, version), build)
