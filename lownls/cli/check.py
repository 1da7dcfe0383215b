"""`lownls check` measures the order of schemes, and the derivatives that they need."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.storage import write_bytes
from lownls.cli.equation import add_equation_options, equation_of, scheme_of
from lownls.cli.outputs import check_plot
from lownls.cli.values import as_count
from lownls.equations.discretisation import discretise
from lownls.laboratory.check import Findings, Laboratory, default_equation
from lownls.schemes import SCHEMES
from lownls.space.grid import Grid


def add_options(command: ArgumentParser) -> None:
    command.epilog = (
        "V and S must have the period 2π. The exit status is 1 if a scheme does not converge to "
        "the solution."
    )
    add = command.add_argument
    add(
        "schemes",
        nargs="+",
        metavar="NAME|FILE.py",
        help="the schemes to measure; FILE.py:NAME picks one of several in a file",
    )
    add("--dimension", type=as_count, default=1, metavar="D", help="1 (default) or 2")
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the order against the regularity into a .png or .pdf",
    )
    add_equation_options(command)


def run(arguments: Namespace) -> int:
    check_plot(arguments.plot)
    schemes = list(map(scheme_of, arguments.schemes))
    equation = equation_of(arguments, before={"kind": default_equation(schemes[0]).kind})
    laboratory = Laboratory(equation, arguments.dimension)
    if arguments.plot and not laboratory.measures_derivatives:
        raise InputError(
            "--plot shows the derivatives that a scheme needs, and for this equation they cannot "
            "be measured; leave it out"
        )
    findings: list[Findings] = []
    for scheme in schemes:
        found = laboratory.check(scheme)
        if findings:
            print()
        print(found, flush=True)
        findings.append(found)
    if arguments.plot:
        from lownls.plots.figures import panel_grid
        from lownls.plots.regularity import draw_checked_schemes
        from lownls.plots.style import journal_style, rendered

        discretisation = discretise(equation, Grid((4,) * arguments.dimension))
        others = (s for s in ("lri", "strang") if s not in schemes)
        beside = [laboratory.check(s) for s in others if SCHEMES[s].step_for(discretisation)]
        lines = [(f.scheme, f.exponents, f.derivatives) for f in findings + beside if f.converges]
        with journal_style():
            figure, (ax,) = panel_grid(1)
            draw_checked_schemes(ax, lines)
            picture = rendered(figure, arguments.plot.suffix[1:].lower())
        write_bytes(arguments.plot, picture)
    return 0 if all(found.converges for found in findings) else 1
