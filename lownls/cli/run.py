"""`lownls run` starts Snakemake in this process, behind a progress bar."""

import io
import json
import logging
import tempfile
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from lownls.base.cores import usable_cores
from lownls.base.errors import InputError
from lownls.base.progress import progress, say
from lownls.cli.events import Events
from lownls.cli.values import as_count
from lownls.config.changes import announcement
from lownls.pipeline import ownership, receipts
from lownls.pipeline.job import REFUSED
from lownls.pipeline.paths import shipped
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
    options = ["--snakefile", shipped("Snakefile"), "--drop-metadata"]
    options += ["--workflow-profile", shipped("profiles/default")]
    options += ["--profile", profile or "none"]  # not the one in $SNAKEMAKE_PROFILE
    if arguments.cores or not profile:
        options += ["--cores", arguments.cores or usable_cores()]
    if arguments.force:
        options.append("--forceall")
    if arguments.dry_run:
        options.append("--dry-run")
    if not arguments.verbose:
        options += ["--quiet", "all"]
    return list(map(str, options))


def _snakemake(options: list[str], events: Events, is_verbose: bool) -> bool:
    from snakemake.cli import args_to_api, parse_args

    with redirect_stderr(io.StringIO()):  # it names the profiles
        parser, parsed = parse_args(options)
    with ExitStack() as stack:
        logging.getLogger("snakemake").addHandler(events)
        stack.callback(logging.getLogger("snakemake").removeHandler, events)
        if not is_verbose:  # a dry run is never quiet
            stack.enter_context(redirect_stdout(io.StringIO()))
        return bool(args_to_api(parsed, parser))


def _settings(arguments: Namespace) -> tuple[str, ...]:
    if any(setting.partition("=")[0].strip() == "outdir" for setting in arguments.set):
        raise InputError("--set outdir is for Snakemake; here the folder is given by --out")
    if not arguments.figure:
        return tuple(arguments.set)
    figures = json.dumps(list(dict.fromkeys(arguments.figure)), ensure_ascii=False)
    return (*arguments.set, f"figure={figures}")


def run(arguments: Namespace) -> int:
    target = "" if arguments.target == "paper" else arguments.target
    out, options = arguments.out.absolute(), _snakemake_options(arguments)
    request = Request(Path.cwd(), arguments.study, _settings(arguments))
    plan = request.plan(target, out / target)
    ownership.check_free(plan.folder, plan.outputs)
    for line in (*announcement(plan.experiment.changes), *plan.experiment.read):
        print(line, flush=True)
    with ExitStack() as stack:
        if not arguments.dry_run:
            with ownership.taken(plan.folder):
                pass  # the workflow takes it again; this is to refuse early
        elif not out.exists():
            out = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        is_plain = arguments.verbose or arguments.dry_run
        events = Events((lambda *_: None) if is_plain else stack.enter_context(progress("job")))
        options += ["--directory", str(out), "--config", request.as_argument()]
        succeeded = _snakemake([target or "all", *options], events, arguments.verbose)
        with chdir(out):
            is_whole = not receipts.outdated(plan.folder, plan.jobs)
    if not succeeded:
        if not events.failures:
            say("\n".join(events.errors))
        say("lownls: the run is incomplete; the same command goes on with it")
        return 2 if any(cause.startswith(REFUSED) for cause in events.failures) else 1
    if arguments.dry_run:
        print(*events.started.values(), f"{len(events.started)} jobs would run", sep="\n")
    elif not is_whole:
        say(f"lownls: the study or {plan.folder} changed during the run; start it again")
        return 1
    else:
        for line in notes(plan.folder):
            say(line)
        print(summary(plan.folder))
    return 0
