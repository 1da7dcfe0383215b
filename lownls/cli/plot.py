"""`lownls plot` draws or animates a solution, a ground state or any initial data."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lownls.base.storage import stored_metadata
from lownls.cli.grid import add_domain_options
from lownls.cli.outputs import check_plot, reserved
from lownls.cli.reading import add_reading_options, answers_in
from lownls.io.export import exported_run
from lownls.io.reader import read_data
from lownls.plots.frames import Frames, frames_of
from lownls.plots.marks import STILL_OR_MOVING
from lownls.plots.solutions import write_picture
from lownls.solver.solution import Solution


def add_options(command: ArgumentParser) -> None:
    command.epilog = (
        "With --length, --boundary or an option on how to read the file, only the one field that "
        "these select is drawn."
    )
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="a solution, a ground state, or any initial data")
    add(
        "--out",
        type=Path,
        required=True,
        metavar="PICTURE",
        help="the .png or .pdf to write; a .gif animates the snapshots",
    )
    add_domain_options(command)
    add_reading_options(command)


def _frames(arguments: Namespace) -> tuple[Frames, str]:
    """Return all times of a stored run, or else the field that `solve --initial` would read."""
    path: Path = arguments.file
    answers, length, boundary = answers_in(arguments), arguments.length, arguments.boundary
    # A stored run is read too, as this is what refuses a file that is damaged.
    data = read_data(path, length=length, boundary=boundary, **answers)
    if answers or length is not None or boundary is not None:
        frames = None
    elif stored_metadata(path, "solution"):
        frames = frames_of(Solution.load(path))
    else:
        run = exported_run(path)
        frames = Frames.of_a_run(**run) if run else None
    if frames is None:
        return Frames(path.name, data.grid, [data.u]), data.description
    return frames, f"a run on {frames.grid.description}, at {len(frames.times)} times"


def run(arguments: Namespace) -> int:
    check_plot(arguments.out, arguments.file, STILL_OR_MOVING, "--out")
    with reserved(arguments.out):
        frames, description = _frames(arguments)
        write_picture(frames, arguments.out)
    print(f"{arguments.file}: {description}")
    print(f"{arguments.out}: {'u' if frames.is_real else '|u|, the phase'} and the spectrum")
    return 0
