"""A long run saves itself now and then, under a name that only the very same run has."""

import hashlib
import inspect
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.code_hash import code_hash, modules_in
from lownls.base.errors import InputError
from lownls.base.progress import say
from lownls.base.storage import checksum, load_arrays, save_arrays
from lownls.equations.terms import Called
from lownls.space.grid import Array
from lownls.stepping.observer import Observer
from lownls.stepping.problem import Problem
from lownls.stepping.runs import Position, Run
from lownls.stepping.steppers import State

_SAMPLED_TIMES = 101  # a user's function of t is evaluated so often, to see if it has changed


def _code(observer: Observer | None) -> str:
    """Return a hash of the code that takes steps, since no other version may resume a run."""
    modules = ["lownls.stepping.runner", *modules_in("lownls.equations")]
    modules += modules_in("lownls.schemes")
    if type(observer).__module__.startswith("lownls."):  # its state is saved too
        modules.append(type(observer).__module__)
    return code_hash(*modules)


def _instructions(code: CodeType) -> object:
    constants = [_instructions(c) if isinstance(c, CodeType) else c for c in code.co_consts]
    # The order of a set differs from one process to the next.
    ordered = [sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in constants]
    return code.co_code, code.co_names, ordered


def _source_of(function: Any) -> object:
    """Return what defines a user's function: its code, its file, and what that file has read.

    Its values at some times do not, since an edit may add a pulse between them.
    """
    dependencies = sorted(getattr(function, "dependencies", {}).items())
    function = inspect.unwrap(function)
    for wrapped in ("func", "pyfunc", "py_func"):  # by functools.partial, NumPy and Numba
        function = getattr(function, wrapped, function)
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    if code is None:
        return dependencies
    file = checksum(Path(code.co_filename)) if os.path.isfile(code.co_filename) else None
    return dependencies, file, _instructions(code)


class Checkpoint:
    """Saves and restores one run, which is sampled at `times`. Without a folder it does nothing."""

    def __init__(
        self,
        folder: Path | None,
        problem: Problem,
        run: Run,
        times: Sequence[float],
        keep: Callable[[Array, float], Array] | None,
        resumed: Position | None,
        observer: Observer | None,
    ) -> None:
        self._folder, self._problem, self._run, self._resumed = folder, problem, run, resumed
        self._observer, kept = observer, getattr(keep, "__name__", None)
        recorded = kept, observer is not None, run.peaks is not None
        self._request = (run.schedule.segments, problem.t_start, list(times), recorded)
        self._interval = limits.setting("LOWNLS_CHECKPOINT_SECONDS", 10.0)
        self._began = self._saved = time.monotonic()

    @cached_property
    def _path(self) -> Path:
        """The file. Its hash can take longer than a short run, so it waits until it is needed."""
        assert self._folder is not None
        problem, run = self._problem, self._run
        sampled = np.linspace(problem.t_start, problem.t_end, _SAMPLED_TIMES).tolist()
        equation, scheme = (
            problem.discretisation.fingerprint(sampled),
            run.stepper.fingerprint(run.schedule.tau(0)),
        )
        digest = hashlib.sha256(
            repr((_code(self._observer), equation, scheme, self._request)).encode()
        )
        for term in problem.discretisation.terms:
            if isinstance(term, Called):
                digest.update(repr(_source_of(term.form)).encode())
        digest.update(problem.u0.tobytes())
        if self._resumed is not None:
            digest.update(repr((self._resumed.origin, self._resumed.taken)).encode())
            for part in self._resumed.state.parts.values():
                digest.update(part.tobytes())
        return self._folder / f"checkpoint-{digest.hexdigest()[:24]}.npz"

    def restore(self) -> Array | None:
        """Move the run and its observer to where they were saved, and return the samples so far."""
        if self._folder is None or not self._folder.is_dir() or not self._path.exists():
            return None
        try:
            metadata, arrays = load_arrays(self._path, "checkpoint")
        except InputError:  # its name says that it is ours, whatever is left of its content
            self._path.unlink(missing_ok=True)
            say(f"lownls: dropped the damaged checkpoint {self._path}; this run starts again")
            return None
        self._run.state = State(**{name: arrays[name] for name in metadata["state"]})
        self._run.taken, self._run.peaks = metadata["taken"], arrays.get("peaks")
        say(f"lownls: resuming at t = {self._run.t:.6g} from the checkpoint {self._path}")
        if self._observer:
            self._observer.restore(arrays)
        samples: Array = arrays["samples"]
        return samples

    def _save(self, samples: Array) -> None:
        if self._folder is not None:
            run = self._run
            arrays = {**run.state.parts, "samples": samples}
            if run.peaks is not None:
                arrays["peaks"] = run.peaks
            if self._observer:
                arrays |= self._observer.saved()
            metadata = {"taken": run.taken, "state": list(run.state.parts)}
            save_arrays(self._path, "checkpoint", metadata, arrays)
        self._saved = time.monotonic()

    def save_if_due(self, samples: Array) -> None:
        if time.monotonic() - self._saved >= self._interval:
            self._save(samples)

    def save_if_costly(self, samples: Array) -> None:
        """Save a long run at its end, since a job or a search may be cut off in its next one."""
        if time.monotonic() - self._began >= self._interval / 10:
            self._save(samples)


def discard_checkpoints(folder: Path | None) -> None:
    """Delete the checkpoints in a folder, once the result that they lead to is stored."""
    if folder and folder.is_dir():
        for path in (*folder.glob("checkpoint-*.npz"), *folder.glob(".*.lownls-draft")):
            path.unlink()
        with suppress(OSError):
            folder.rmdir()
