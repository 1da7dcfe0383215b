"""Says which of our code, and which libraries, decide the result of a job.

That is the module of the job's function, the modules of the classes among its parameters, and all
that these import. Three parts are imported by many jobs and used by few, so they count only for
those: the readers of files, the schemes, and the code that measures and checks the runs of a
curve. tests/pipeline/test_keys.py fails if a job calls code that its key leaves out.
"""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any

from lownls.base.code_hash import code_hash, modules_in
from lownls.config.specs import BuiltInScheme, SchemeSpec
from lownls.error_control.step_error import SELF_CHECKING
from lownls.schemes import MODULES
from lownls.studies.keys import ParameterContents
from lownls.studies.tasks import Measurement

_READERS, _SCHEMES = ("lownls.io.",), ("lownls.schemes.",)
_MEASURING = ("lownls.diagnostics.", "lownls.studies.measurements", "lownls.studies.observables")
# A user's code may call anything of the numerical library.
_LIBRARY = (
    "lownls.notation",
    "lownls.solver.solve",
    "lownls.ground_states.solver",
    *modules_in("lownls.initial"),
    "lownls.io.reader",
    *MODULES.values(),
)

version_of = cache(version)


def code_of(
    function: Callable[..., Any], contents: ParameterContents, *libraries: str
) -> list[str]:
    """Return the hashes of a job's code and the versions of its libraries.

    `contents` are those of its parameters. The user's own code is among them, and what that code
    reads is in the job's receipt.
    """
    without: tuple[str, ...] = _SCHEMES
    if not contents.files:
        without += _READERS
    if not contents.user_code and Measurement not in contents.classes:
        without += _MEASURING
    modules = [function.__module__, *sorted({each.__module__ for each in contents.classes})]
    if contents.user_code:
        modules += _LIBRARY
    return [code_hash(*modules, without=without), *map(version_of, libraries)]


def code_of_scheme(scheme: SchemeSpec) -> str:
    """Return the hash of the built-in schemes that a reference or a curve of `scheme` may run."""
    if not isinstance(scheme, BuiltInScheme):
        names = list(MODULES)  # any of ours may be its starter
    elif scheme.name == "auto":
        names = list(SELF_CHECKING)
    else:
        names = [*SELF_CHECKING, scheme.name]  # references use those
    return code_hash(*(MODULES[name] for name in names))
