"""Runs the benchmarks and writes bench/results.csv and bench/results.png.

Arguments, if any, name the benchmarks to run.
"""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

# The peers get one thread, as lownls does. This has to precede their import.
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pandas as pd
from matplotlib.figure import Figure

from benchmarks import (
    accuracy,
    answers,
    ensembles,
    equations,
    files,
    ground_states,
    runs,
    steps,
    targets,
    wider,
    workflow,
)
from benchmarks.missing import Missing
from lownls.pipeline.provenance import processor
from lownls.plots.style import journal_style, rendered

BENCHMARKS = (
    steps.against_transforms,
    steps.against_peers,
    steps.non_integer_p,
    targets.against_fftw,
    targets.against_rocket_path,
    targets.set_up,
    targets.bytes_a_point,
    steps.second_core,
    steps.growth,
    steps.users_scheme,
    equations.potentials_and_densities,
    equations.boundaries,
    wider.wider_equations,
    wider.kdv_step,
    answers.time_to_an_answer,
    ground_states.against_imaginary_time,
    accuracy.known_solutions,
    accuracy.unseen_problems,
    accuracy.driven_problems,
    accuracy.cost_of_the_grid_check,
    accuracy.cost_of_the_diagnostics,
    runs.memory,
    runs.start_up,
    runs.references,
    runs.estimates,
    files.long_table,
    ensembles.thousand_seeds,
    workflow.small_studies,
    workflow.cold_paper,
    workflow.audit_overhead,
)


def _verdict(result: steps.Result) -> str:
    if not result.target:
        return ""
    relation, bound = result.target.split()
    is_met = result.ratio <= float(bound) if relation == "<=" else result.ratio >= float(bound)
    return "met" if is_met else "MISSED"


def _plot(table: pd.DataFrame) -> bytes:
    groups = list(table.groupby("group", sort=False))[:2]
    with journal_style():
        figure = Figure(figsize=(9, 6.5), layout="constrained")
        for i, (name, rows) in enumerate(groups):
            ax = figure.add_subplot(1, len(groups), i + 1, xlabel=f"time ratio: {name}")
            colours = [
                "#d7191c" if verdict == "MISSED" else "#4a9fe0" for verdict in rows["verdict"]
            ]
            ax.bar_label(
                ax.barh(rows["case"], rows["ratio"], color=colours), fmt=" %.2f", fontsize=8
            )
            ax.axvline(1, color="0.15", linewidth=0.8)
            ax.margins(x=0.15, y=0.01)
            ax.invert_yaxis()
        return rendered(figure, "png")


def _results(benchmark: Callable[[], Iterable[steps.Result]]) -> Iterator[steps.Result]:
    try:
        yield from benchmark()
    except Missing as missing:
        yield steps.skipped(missing)._replace(detail=benchmark.__name__)


def main() -> None:
    print(*processor().values(), sep=", ")
    rows = []
    chosen = [each for each in BENCHMARKS if each.__name__ in sys.argv[1:] or not sys.argv[1:]]
    for benchmark in chosen:
        for result in _results(benchmark):
            rows.append({**result._asdict(), "verdict": _verdict(result)})
            print(
                "{group:<38}{case:<30}{ratio:7.2f} {target:<8}{verdict:<7}{detail}".format(
                    **rows[-1]
                ),
                flush=True,
            )
    if not rows:
        sys.exit(f"choose from {', '.join(benchmark.__name__ for benchmark in BENCHMARKS)}")
    table, folder = pd.DataFrame(rows), Path("bench")
    folder.mkdir(exist_ok=True)
    table.to_csv(folder / "results.csv", index=False, float_format="%.3g")
    (folder / "results.png").write_bytes(_plot(table))
    print(f"Wrote {folder}/results.csv and {folder}/results.png")


main()
