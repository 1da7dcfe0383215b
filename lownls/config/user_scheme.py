"""The scheme that an entry of a study's `schemes` stands for."""

from dataclasses import replace

from lownls.base.errors import InputError
from lownls.config.specs import BuiltInScheme, SchemeSpec, SplittingScheme, UserFunction
from lownls.config.user_code import Reads, UserFile
from lownls.notation import splitting
from lownls.notation.declaration import Scheme
from lownls.schemes import SCHEMES
from lownls.stepping.steppers import UserStep


def _only_compiled(file: UserFile) -> str | None:
    """Return the name of the file's one compiled scheme, a starter aside."""
    schemes = {key: value for key, value in file.functions.items() if isinstance(value, Scheme)}
    names = [key for key, s in schemes.items() if all(s is not t.starter for t in schemes.values())]
    if len(names) > 1:
        raise InputError(
            f"{file.path} has the schemes {', '.join(names)}; choose one with the key `function`, "
            f"or on the command line as FILE.py:{names[0]}"
        )
    return names[0] if names else None


def _recording(scheme: Scheme, file: UserFile) -> Scheme:
    """Return the scheme with its functions run within their file, which notes what they read."""
    starter = scheme.starter
    if isinstance(starter, Scheme):
        starter = _recording(starter, file)
    steps = {needs: file.recording(step) for needs, step in scheme.steps.items()}
    auxiliary = file.recording(scheme.auxiliary) if scheme.auxiliary else None
    return replace(scheme, starter=starter, auxiliary=auxiliary, steps=steps)


def _from_file(name: str, function: UserFunction, reads: Reads | None) -> UserStep:
    file, wanted = UserFile(str(function.file), reads), function.name
    if wanted == "step" and wanted not in file.functions:
        wanted = _only_compiled(file) or wanted
    if isinstance(compiled := file.functions.get(wanted), Scheme):
        return replace(_recording(compiled, file), name=name)
    step = file.function(wanted, "step(u, tau, grid, equation), or use @lownls.scheme")
    step.__name__ = name
    return step


def load_scheme(spec: SchemeSpec, reads: Reads | None = None) -> str | UserStep:
    """Return the name of a built-in scheme, or the user's scheme, whose file this runs."""
    if isinstance(spec, BuiltInScheme):
        return spec.name
    if isinstance(spec, SplittingScheme):
        return splitting(spec.linear, spec.nonlinear, first=spec.first, name=spec.name)
    if isinstance(spec.function, UserFunction):
        return _from_file(spec.name, spec.function, reads)
    return spec.function


def declared_order(scheme: str | UserStep) -> int | None:
    """Return the order on smooth data. A step in NumPy declares none."""
    if isinstance(scheme, str):
        return SCHEMES[scheme].order
    return scheme.order if isinstance(scheme, Scheme) else None
