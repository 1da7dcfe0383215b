"""`lownls ground-state` finds the state of least energy and stores it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lownls.base.errors import InputError
from lownls.cli.equation import add_equation_options, equation_of
from lownls.cli.grid import add_grid_options, grid_of
from lownls.cli.outputs import reserved
from lownls.cli.values import as_number
from lownls.ground_states.solver import ground_state
from lownls.ground_states.state import check_replaceable


def add_options(command: ArgumentParser) -> None:
    wanted = command.add_mutually_exclusive_group(required=True).add_argument
    wanted("--mass", type=as_number, metavar="M", help="the integral of |u|^2")
    wanted(
        "--chemical-potential",
        type=as_number,
        metavar="LAMBDA",
        help="in place of --mass; the state evolves as exp(-i LAMBDA t)",
    )
    command.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="the .npz file to write"
    )
    add_equation_options(command)
    add_grid_options(command, needs_points=True)


def run(arguments: Namespace) -> int:
    out = arguments.out
    if out.suffix.lower() != ".npz":
        raise InputError(f"--out must end in .npz, not {out}")
    check_replaceable(out)
    grid = grid_of(arguments)
    read: list[str] = []
    equation = equation_of(arguments, grid=grid, read=read)
    with reserved(out):
        state = ground_state(
            equation, grid, mass=arguments.mass, chemical_potential=arguments.chemical_potential
        )
        state.save(out)
    for line in read:
        print(line)
    print(f"{out}: a ground state on {grid.description}, with the residual {state.residual:.1e}")
    print(
        f"mass {state.mass:.10g}, energy {state.energy:.10g}, "
        f"chemical potential {state.chemical_potential:.10g}"
    )
    return 0
