"""Runs a user's Python file, and notes all that the result may depend on.

That is each module of theirs that it imports, each file that it opens or names in a string,
and the version of each installed library that it imports.
"""

import ast
import os
import pkgutil
import site
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, wraps
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from lownls.base.errors import InputError, suggestion
from lownls.base.storage import checksum

LIBRARY = "library:"
_SYSTEM = tuple(
    os.path.join(os.path.abspath(place), "")
    for place in (
        *site.getsitepackages(),
        site.getusersitepackages(),
        os.path.dirname(os.__file__),
        str(Path(__file__).parents[1]),
        "/proc",
        "/sys",
        "/dev",
    )
)


def _is_of_the_system(path: str) -> bool:
    return os.path.abspath(path).startswith(_SYSTEM)


def state_of(name: str, folder: Path) -> str | None:
    """Return the checksum of a file or the version of a library, or None if it is absent."""
    if name.startswith(LIBRARY):
        with suppress(metadata.PackageNotFoundError):
            return metadata.version(name.removeprefix(LIBRARY))
        return None
    return checksum(folder / name) if os.path.isfile(folder / name) else None


class Reads:
    """The files and libraries that the code in `folder` has read, with their state at that time."""

    def __init__(self, folder: Path, on_change: Callable[[], None] = lambda: None) -> None:
        self.folder, self._on_change = folder.resolve(), on_change
        self.states: dict[str, str | None] = {}
        self._written: set[str] = set()

    def note(self, name: str) -> None:
        """Record the state of a file or a library, unless it is known."""
        if name not in self.states and name not in self._written:
            with _recorded_in(None):
                self.states[name] = state_of(name, self.folder)
                self._on_change()

    def note_file(self, path: str, is_written: bool = False) -> None:
        """Record a file that the user's code opens, unless it belongs to the system."""
        if _is_of_the_system(path) or "__pycache__" in os.path.abspath(path):
            return
        name = os.path.relpath(path, self.folder)
        if is_written:  # the code's own log or cache
            self._written.add(name)
            self.states.pop(name, None)
        else:
            self.note(name)

    def note_source(self, path: str, tree: ast.AST) -> None:
        """Record a source file, its imports and the files that it names, which C code may open."""
        self.note_file(path)
        for node in ast.walk(tree):
            match node:
                case ast.Constant(value=str() as text) if "\0" not in text:
                    for folder in (os.path.dirname(path), os.getcwd()):
                        if os.path.isfile(named := os.path.join(folder, text)):
                            self.note_file(named)
                case ast.Import(names=aliases):
                    for alias in aliases:
                        self.note(LIBRARY + alias.name.partition(".")[0])
                case ast.ImportFrom(module=str() as module, level=0):
                    self.note(LIBRARY + module.partition(".")[0])


_recorder: ContextVar[Reads | None] = ContextVar("recorder", default=None)


class _ModuleScope:
    """The modules that one file has imported. Two folders may each have a `helper.py`."""

    def __init__(self, folder: Path) -> None:
        self.folder = str(folder)
        # By name; None for one that is not loaded. They are in `sys.modules` only while this
        # file's code runs, and then hide any other module of that name.
        self.modules: dict[str, ModuleType | None] = dict.fromkeys(_shadowed_modules(folder))
        self._hidden: dict[str, ModuleType] = {}
        self._is_added = False  # to sys.path, by us

    def activate(self) -> None:
        """Put this file's modules into `sys.modules`, and its folder on the path."""
        self._hidden = {name: sys.modules.pop(name) for name in self.modules if name in sys.modules}
        sys.modules.update({name: module for name, module in self.modules.items() if module})
        self._is_added = self.folder not in sys.path
        if self._is_added:
            sys.path.append(self.folder)

    def deactivate(self) -> None:
        """Take them out again, and restore the modules that they hid."""
        self.modules = {name: sys.modules.pop(name, None) for name in self.modules}
        sys.modules.update(self._hidden)
        if self._is_added and self.folder in sys.path:
            sys.path.remove(self.folder)


def _place_of(spec: ModuleSpec) -> str:
    return spec.origin or next(iter(spec.submodule_search_locations or ()), "")


def _shadowed_modules(folder: Path) -> list[str]:
    """Return the caller's modules that came from elsewhere and are named like one in `folder`."""
    found = []
    for _, name, _ in pkgutil.iter_modules([str(folder)]):
        file = getattr(sys.modules.get(name), "__file__", None)
        if file is None or _is_of_the_system(file) or name == "__main__":
            continue
        if Path(file).resolve().parent not in (folder.resolve(), folder.resolve() / name):
            found += [other for other in list(sys.modules) if other.partition(".")[0] == name]
    return found


# `sys.modules` is one for all threads, so they take turns to run a user's file.
_lock = threading.RLock()
_entered: list[_ModuleScope] = []  # several if one file's function calls another's


@contextmanager
def _within(scope: _ModuleScope) -> Iterator[None]:
    with _lock:
        if _entered:
            _entered[-1].deactivate()
        _entered.append(scope)
        scope.activate()
        try:
            yield
        finally:
            _entered.pop().deactivate()
            if _entered:
                _entered[-1].activate()


@contextmanager
def _recorded_in(reads: Reads | None) -> Iterator[None]:
    token = _recorder.set(reads)
    try:
        yield
    finally:
        _recorder.reset(token)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and (reads := _recorder.get()) and not isinstance(arguments[0], int):
        reads.note_file(os.fsdecode(arguments[0]), bool(arguments[2] & os.O_WRONLY))


def _compiled(path: str) -> CodeType:
    """Compile a file from its source, since Python trusts cached bytecode by its date."""
    tree = ast.parse(decode_source(Path(path).read_bytes()), path)
    if reads := _recorder.get():
        reads.note_source(path, tree)
    return compile(tree, path, "exec", dont_inherit=True)


class _UserModules(SourceFileLoader):
    """Finds and loads the modules that the user's code imports and that are not installed."""

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (reads := _recorder.get()) or not (spec := PathFinder.find_spec(name, path)):
            return None
        if _is_of_the_system(_place_of(spec)) or name in sys.stdlib_module_names:
            return None
        if path is None:  # the file's own folder comes before the caller's
            beside = PathFinder.find_spec(name, [_entered[-1].folder])
            spec = beside if beside and beside.origin else spec
        place = _place_of(spec)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = cls(name, place)
        reads.note_file(place)
        _entered[-1].modules[name] = None
        return spec

    def get_code(self, fullname: str) -> CodeType:
        return _compiled(self.path)


@cache
def _install() -> None:
    sys.addaudithook(_on_event)
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _UserModules)


class UserFile:
    """A user's file, once it has run. Its faults become input errors that name the line."""

    def __init__(self, path: str, reads: Reads | None = None) -> None:
        self.path, self._reads = path, reads or Reads(Path(path).parent)
        with _lock:
            self._scope = _ModuleScope(Path(path).parent)
            _install()
        PathFinder.invalidate_caches()
        module = self._scope.modules["lownls_user_code"] = ModuleType("lownls_user_code")
        module.__file__ = path
        try:
            self.recording(lambda: exec(_compiled(path), vars(module)))()
        except FileNotFoundError as error:
            raise InputError(
                f"cannot read {error.filename or error}: {error.strerror}; check the path"
            ) from None
        except (Exception, SystemExit) as error:
            raise InputError(self._error_message(error)) from None
        # For the key of a checkpoint. A caller with its own `reads` discards stale ones itself.
        self._dependencies = {} if reads else dict(self._reads.states)
        self.functions = {key: value for key, value in vars(module).items() if callable(value)}

    def _error_message(self, error: BaseException) -> str:
        if isinstance(error, InputError) and str(error).startswith(self.path):
            return str(error)
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        where = f"{self.path}, line {lines[-1]}" if lines else self.path
        if type(error) is InputError:
            return f"{where}: {error}"
        return f"{where}: {type(error).__name__}: {error}"

    def recording(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function that runs among this file's modules, and whose reads are recorded."""

        @wraps(function)
        def call(*arguments: Any) -> Any:
            with _within(self._scope), _recorded_in(self._reads):
                return function(*arguments)

        return call

    def function(self, name: str, signature: str) -> Callable[..., Any]:
        """Return a function of the file. `signature` says in messages what it must look like."""
        if name not in self.functions:
            advice = suggestion(name, self.functions) if self.functions else "define it"
            raise InputError(f"{self.path} has no function '{name}'; {advice}")
        function = self.recording(self.functions[name])

        @wraps(function)  # its parameters say whether it takes the time
        def call(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except (Exception, SystemExit) as error:
                raise InputError(
                    f"{self._error_message(error)}; the function must be {signature}"
                ) from None

        vars(call)["dependencies"] = self._dependencies
        return call
