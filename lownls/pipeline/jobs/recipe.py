"""The job that writes results/inputs, from which the run can be made again anywhere."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from lownls.base.errors import AccuracyWarning, InputError
from lownls.base.outputs import Output
from lownls.base.paths import INPUTS, OMITTED, RECIPE, REQUIREMENTS
from lownls.base.storage import checksum
from lownls.config.documents import as_yaml
from lownls.config.loading import paths_in, with_paths
from lownls.config.specs import UserFunction
from lownls.config.user_code import LIBRARY
from lownls.pipeline import receipts
from lownls.pipeline.job import Assignment

_HEADING = """\
# The study of this run, with all defaults, included files and settings worked in. To run it again:
#     lownls run study.yaml --out NEW
"""


@dataclass(frozen=True)
class RecipeParameters:
    """The resolved study file, and the files and versions that it depends on."""

    study: dict[str, Any]  # a study file that needs no other; its paths are absolute
    files: list[Path]  # that its studies name
    versions: dict[str, str]
    most_bytes: float  # of a file that is copied
    user_code: list[tuple[UserFunction, Output]]  # each job that ran any, after the first it ran
    after: Output  # the table of errors: the recipe is not to be newer than the results


def _real(path: Path) -> Path:
    """Return the path from its real folder. A link at its end keeps its name."""
    return path.parent.resolve() / path.name


def _read_by_code(
    parameters: RecipeParameters, folder: Path
) -> tuple[dict[Path, dict[Path, str]], dict[str, str]]:
    """Return the files and checksums that the code of each folder read, and its libraries."""
    files: dict[Path, dict[Path, str]] = {}
    libraries = {}
    for function, output in parameters.user_code:
        receipt, as_named = receipts.read(folder, output.key), os.path.abspath(function.file.parent)
        assert receipt and receipt.reads
        home = function.file.parent.resolve()
        for name, state in receipt.reads["states"].items():
            if state and name.startswith(LIBRARY):
                libraries[name.removeprefix(LIBRARY)] = state
            elif state:
                path = Path(os.path.normpath(home / name))
                if path.is_relative_to(as_named):  # the folder may have been named by a link
                    path = home / path.relative_to(as_named)
                files.setdefault(home, {})[path] = state
    return files, libraries


def _is_of_the_project(path: Path, code_folder: Path) -> bool:
    """Return False for hidden files and for files of the system, which may hold secrets."""
    common = Path(os.path.commonpath([path, code_folder]))
    is_hidden = any(part.startswith(".") for part in path.relative_to(common).parts)
    return not is_hidden and (common != Path(path.anchor) or common == code_folder)


class _Layout:
    """Gives each file a place under files/. Within each of `folders` they keep their relation."""

    def __init__(self, folders: Iterable[Path]) -> None:
        folders = set(folders)
        outermost = sorted(folder for folder in folders if folders.isdisjoint(folder.parents))
        self._places: dict[Path, str] = {}
        for folder in outermost:
            name = folder.name if len(outermost) > 1 else ""
            while name.casefold() in map(str.casefold, self._places.values()):
                name += "_"
            self._places[folder] = name

    def place_of(self, path: Path) -> str:
        folder = next(parent for parent in path.parents if parent in self._places)
        return str(PurePosixPath("files", self._places[folder], path.relative_to(folder)))


def _warn(text: str) -> None:
    warnings.warn(AccuracyWarning(text, "input"), stacklevel=1)


def _copy(path: Path, digest: str, place: str, most_bytes: float) -> dict[str, bytes]:
    """Return a copy of the file under its place, or for a large file its checksum."""
    if checksum(path) != digest:
        raise InputError(f"{path} changed during the run; start it again")
    if path.stat().st_size <= most_bytes:
        return {f"{INPUTS}/{place}": path.read_bytes()}
    _warn(
        f"{path.name} is larger than {most_bytes / 2**20:g} MB (LOWNLS_MAX_COPY_MB), so only its "
        f"checksum is kept; to run the recipe, put the file at {INPUTS}/{place}"
    )
    return {f"{INPUTS}/{place}{OMITTED}": f"{digest}  {path.name}\n".encode()}


def _requirements(versions: dict[str, str]) -> bytes:
    pins = (f"{name}=={version}\n" for name, version in versions.items() if name != "python")
    return "".join(
        [f"# The versions of this run, on Python {versions['python']}.\n", *pins]
    ).encode()


def write_recipe(parameters: RecipeParameters, assignment: Assignment) -> dict[str, bytes]:
    """Return the study file, the pinned versions, and the user's code and data."""
    named = list(map(_real, paths_in(parameters.study)))
    folders = [path.parent for path in named]
    wanted = {_real(path): digest for path, digest in assignment.job.contents.files.items()}
    read, libraries = _read_by_code(parameters, assignment.folder)
    outside: dict[Path, str] = {}
    for home, files in read.items():
        near = {path: digest for path, digest in files.items() if _is_of_the_project(path, home)}
        outside |= {path: digest for path, digest in files.items() if path not in near}
        folders.append(Path(os.path.commonpath([home, *(path.parent for path in near)])))
        wanted |= near
        for path in near:  # so that this job is done again if one of them changes
            assert assignment.reads
            assignment.reads.note_file(str(path))

    layout, copies = _Layout(folders), dict[str, bytes]()
    for path, digest in sorted(wanted.items()):
        copies |= _copy(path, digest, layout.place_of(path), parameters.most_bytes)
    code = b"".join(content for name, content in copies.items() if name.endswith(".py"))
    for path in sorted(wanted.keys() - set(named)):
        if path.suffix != ".py" and (b"__file__" not in code or os.fsencode(path.parent) in code):
            _warn(
                f"the code does not find {path.name} from Path(__file__).parent, so a run of "
                f"{RECIPE} will not read the copy"
            )
    heading = _HEADING
    for path, digest in sorted(outside.items()):
        _warn(f"the code reads {path.name}, which is hidden or lies elsewhere and is not copied")
        heading += f"# The code also read {path.name!r}, with the SHA-256 checksum {digest}.\n"
    study = with_paths(parameters.study, lambda path: layout.place_of(_real(path)))
    return {
        RECIPE: (heading + as_yaml(study)).encode(),
        REQUIREMENTS: _requirements(libraries | parameters.versions),
        **copies,
    }
