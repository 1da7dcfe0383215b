"""`lownls ground-state`."""

from argparse import Namespace

from lownls.base.errors import InputError
from lownls.cli.equation import equation_of
from lownls.cli.outputs import reserved
from lownls.ground_states.solver import ground_state
from lownls.ground_states.state import check_replaceable
from lownls.space.grid import Grid


def _grid(arguments: Namespace) -> Grid:
    boundary = arguments.boundary or "periodic"
    return Grid(arguments.points, arguments.length, boundary=boundary, domain=arguments.domain)


def run(arguments: Namespace) -> int:
    out = arguments.out
    if out.suffix.lower() != ".npz":
        raise InputError(f"--out must end in .npz, not {out}")
    check_replaceable(out)
    grid = _grid(arguments)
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
