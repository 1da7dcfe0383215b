"""`lownls run` starts Snakemake in this process, behind a progress bar."""

import json
from argparse import ArgumentParser, Namespace
from contextlib import chdir, nullcontext
from pathlib import Path

from lownls.base.cores import usable_cores
from lownls.base.errors import InputError
from lownls.base.paths import shipped
from lownls.base.progress import progress, say
from lownls.cli.values import as_count
from lownls.config.changes import announcement
from lownls.pipeline import ownership, receipts
from lownls.pipeline.adapter.launch import Events, launch
from lownls.pipeline.job import REFUSED, Job
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.request import Request
from lownls.report.summary import notes, summary


def add_options(command: ArgumentParser) -> None:
    command.set_defaults(target="paper")
    command.add_argument(
        "study",
        type=Path,
        metavar="STUDY.yaml",
        help="the study file; the paths in it start from its folder",
    )
    add_workflow_options(command)


def add_workflow_options(command: ArgumentParser) -> None:
    """Add the options that `lownls run` and `lownls reproduce` have in common."""
    add = command.add_argument
    add(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for figures/ and results/",
    )
    add(
        "--cores",
        type=as_count,
        metavar="N",
        help="how many cores to use (default: all that the machine or the container allows)",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key in every study, as in seed=3 or equation.mu=-1, or in one, as in "
        "studies.mine.t_end=2; this ends a sweep over the key, and may be repeated",
    )
    add(
        "--figure",
        action="append",
        default=[],
        metavar="NAME",
        help="run only this figure's studies; 2 stands for figure2, and the option may be repeated",
    )
    add("--dry-run", action="store_true", help="list the jobs that would run, and write nothing")
    add("--force", action="store_true", help="compute everything again")
    add(
        "--profile",
        metavar="NAME",
        help="a Snakemake profile: slurm, or the folder of your own; $SNAKEMAKE_PROFILE is ignored",
    )
    add(
        "--verbose", action="store_true", help="show Snakemake's messages instead of a progress bar"
    )


def _snakemake_options(arguments: Namespace) -> list[str]:
    profile = arguments.profile
    if profile:
        profile = shipped("profiles/slurm") if profile == "slurm" else Path(profile).absolute()
        if not profile.is_dir():
            raise InputError(
                f"--profile {profile} is not a folder; give slurm or a Snakemake profile"
            )
    options = ["--snakefile", shipped("Snakefile")]
    options += ["--workflow-profile", shipped("profiles/default")]
    options += ["--profile", profile or "none"]  # not the one in $SNAKEMAKE_PROFILE
    if arguments.cores or not profile:
        options += ["--cores", arguments.cores or usable_cores()]
    if arguments.force:
        options.append("--forceall")
    if not arguments.verbose:
        options += ["--quiet", "all"]
    return list(map(str, options))


def _settings(arguments: Namespace) -> tuple[str, ...]:
    if any(setting.partition("=")[0].strip() == "outdir" for setting in arguments.set):
        raise InputError("--set outdir is for Snakemake; here the folder is given by --out")
    if not arguments.figure:
        return tuple(arguments.set)
    figures = json.dumps(list(dict.fromkeys(arguments.figure)), ensure_ascii=False)
    return (*arguments.set, f"figure={figures}")


def _outdated(plan: Plan, out: Path) -> list[Job]:
    """Return the jobs that have to run, as the workflow will find them from within `out`."""
    with chdir(out) if out.is_dir() else nullcontext():
        return list(receipts.outdated(plan.folder, plan.jobs).values())


def run(arguments: Namespace) -> int:
    target = "" if arguments.target == "paper" else arguments.target
    out, options = arguments.out.absolute(), _snakemake_options(arguments)
    request = Request(Path.cwd(), arguments.study, _settings(arguments))
    plan = request.plan(target, out / target)
    ownership.check_free(plan.folder, plan.files())
    for line in (*announcement(plan.experiment.changes), *plan.experiment.read):
        print(line, flush=True)
    if arguments.dry_run:  # without Snakemake, which would write to the folder
        jobs = plan.jobs if arguments.force else _outdated(plan, out)
        print(*(job.label for job in jobs), f"{len(jobs)} jobs would run", sep="\n")
        return 0
    with ownership.locked(plan.folder):
        pass  # the workflow takes it again; this is to refuse early
    options += ["--directory", str(out), "--config", request.as_argument()]
    with nullcontext(lambda *_: None) if arguments.verbose else progress("job") as show:
        events = Events(show)
        succeeded = launch([target or "all", *options], events)
    if not succeeded:
        if not events.failures:
            say("\n".join(events.errors))
        say("lownls: the run is incomplete; the same command goes on with it")
        return 2 if any(cause.startswith(REFUSED) for cause in events.failures) else 1
    if _outdated(plan, out):
        say(f"lownls: the study or {plan.folder} changed during the run; start it again")
        return 1
    for line in notes(plan.folder):
        say(line)
    print(summary(plan.folder))
    return 0
