"""`lownls plot`."""

from argparse import Namespace
from pathlib import Path

from lownls.base.storage import stored_facts
from lownls.cli.outputs import check_plot, reserved
from lownls.data.contents import Answers
from lownls.data.export import exported_run
from lownls.data.files import read_data
from lownls.integrate.solution import Solution
from lownls.plots.frames import Frames
from lownls.plots.marks import STILL_OR_MOVING
from lownls.plots.solutions import frames_of, write_picture


def _frames(arguments: Namespace) -> tuple[Frames, str]:
    """All times of a stored run, or else the one field that `solve --initial` would read."""
    path: Path = arguments.file
    answers = {key: getattr(arguments, key) for key in (*vars(Answers()), "length", "boundary")}
    is_answered = any(value not in (None, "auto") for value in answers.values())
    answers["header"] = arguments.header and arguments.header == "yes"
    data = read_data(path, **answers)  # which also refuses a file that is damaged
    if is_answered:
        frames = None
    elif stored_facts(path, "solution"):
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
    print(f"{arguments.out}: |u|, the phase and the spectrum")
    return 0
