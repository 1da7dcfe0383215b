"""`lownls check`."""

from argparse import Namespace

from lownls.base.errors import InputError
from lownls.base.storage import write_bytes
from lownls.cli.equation import equation_of
from lownls.cli.outputs import check_plot
from lownls.cli.problem import scheme_of
from lownls.equations.discretisation import discretise
from lownls.laboratory.check import Findings, Laboratory, default_equation
from lownls.schemes import SCHEMES
from lownls.space.grid import Grid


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
        from lownls.plots.regularity import worst_case_figure
        from lownls.plots.style import journal_style, rendered

        problem = discretise(equation, Grid((4,) * arguments.dimension))
        others = (s for s in ("lri", "strang") if s not in schemes)
        beside = [laboratory.check(s) for s in others if SCHEMES[s].step_for(problem)]
        lines = [(f.scheme, f.exponents, f.derivatives) for f in findings + beside if f.converges]
        with journal_style():
            picture = rendered(worst_case_figure(lines), arguments.plot.suffix[1:].lower())
        write_bytes(arguments.plot, picture)
    return 0 if all(found.converges for found in findings) else 1
