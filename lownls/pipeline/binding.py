"""Binds the rules of the Snakefile to the plan. Only `start` and `run` have side effects."""

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from lownls.base.errors import InputError
from lownls.base.progress import say
from lownls.config.changes import announcement
from lownls.pipeline import ownership, receipts
from lownls.pipeline.cluster import Cluster
from lownls.pipeline.job import Assignment, Job
from lownls.pipeline.paths import EXTRAS
from lownls.pipeline.plan import Plan
from lownls.pipeline.request import Request
from lownls.pipeline.stopping import stopped_by_signals
from lownls.pipeline.workers import Workers
from lownls.report.summary import notes, summary


@contextmanager
def _refusing() -> Iterator[None]:
    """One line and status 2, where Snakemake would wrap the message in a traceback."""
    try:
        yield
    except InputError as error:
        say(f"lownls: {error}")
        sys.exit(2)


class Planned:
    """What one rule looks up about its jobs. Snakemake calls each method with the wildcards."""

    def __init__(self, pipeline: "Pipeline", rule: str) -> None:
        self.pipeline, self.rule = pipeline, rule

    def _job(self, wildcards: Any) -> Job:
        return self.pipeline.job(self.rule, wildcards)

    def inputs(self, wildcards: Any) -> list[str]:
        job = self._job(wildcards)
        paths = [wildcards.folder + path for path in job.input_paths]
        return paths if self.pipeline.is_outdated(job, wildcards) else list(map(ancient, paths))

    def label(self, wildcards: Any) -> str:
        return self._job(wildcards).label

    def caption(self, wildcards: Any) -> str:
        """Of a figure, for Snakemake's report, which reads it as reStructuredText."""
        caption = self.pipeline.plan(wildcards).config.figures[self._job(wildcards).name].caption
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(caption.split()))

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).resources.threads

    def mem_mb(self, wildcards: Any) -> int:
        return self._job(wildcards).resources.mem_mb

    def minutes(self, wildcards: Any) -> int:
        return self._job(wildcards).resources.minutes

    def run(self, wildcards: Any, threads: int, log: Any) -> None:
        """Have a worker do the job."""
        folder = self.pipeline.plan(wildcards).folder
        assignment = Assignment(self._job(wildcards), folder, threads, Path(log[0]).absolute())
        self.pipeline.workers.run(assignment)


def _planned_of(rule: Any) -> Planned | None:
    """The `Planned` that a rule's body calls. Its name will not do: a module may rename rules."""
    if rule.run_func is None:
        return None
    used = map(rule.run_func.__globals__.get, rule.run_func.__code__.co_names)
    return next((value for value in used if isinstance(value, Planned)), None)


def _check_unaltered(rule: Any, planned: Planned) -> None:
    """A job runs as it was planned, so other parameters or inputs would be ignored in silence."""
    stated = rule.ruleinfo
    values = [*stated.input.paths, *stated.input.kwpaths.values()]
    values += [*stated.params[0], *stated.params[1].values()]
    if any(getattr(value, "__self__", None) is not planned for value in values):
        raise InputError(
            f"rule {rule.name}: lownls takes its `params` and `input` from the study, and they "
            "cannot be replaced; change the study in the module's `config` instead"
        )


class Pipeline:
    """Each path of a rule starts with the wildcard `folder`: an output folder, or nothing."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = workflow
        self.is_module = workflow.modifier.base_snakefile is not None
        with _refusing():
            if workflow.storage_settings.default_storage_provider is not None:
                raise InputError(
                    "--default-storage-provider is not supported, since the checksums of local "
                    "files decide what is out of date; write to a folder, and copy that"
                )
            self._request = (
                Request.of_module(config) if self.is_module else Request.of_command_line(workflow)
            )
        outdir = os.path.normpath(self._request.outdir)
        # Where Snakemake's working directory is not ours to choose, `outdir` starts each path.
        is_fixed = self.is_module or workflow.overwrite_workdir is not None
        self.workdir = outdir if outdir != "." and not is_fixed else None
        self._root = f"{outdir}/" if outdir != "." and is_fixed else ""
        # A module may put a prefix before each path. The name x is there only to find that out.
        self.prefix = str(workflow.modifier.modify_path(self._root + "x"))[:-1]
        self.folders = re.escape(self._root) + f"({'|'.join(f'{name}/' for name in EXTRAS)})?"
        self.workers = Workers()
        # These are by target: one of `EXTRAS`, or "" for the study itself.
        self._plans: dict[str, Plan] = {}
        self._jobs: dict[str, dict[tuple[str, str], Job]] = {}  # and then by rule and name
        self._outdated: dict[str, dict[str, Job]] = {}  # and then by key
        self._whole: set[str] = set()  # the targets that were asked for as a whole
        self._held = ExitStack()

    def planned(self, rule: str) -> Planned:
        return Planned(self, rule)

    def everything(self, target: str = "") -> Callable[[Any], list[str]]:
        """The input function of a target rule."""

        def outputs(wildcards: Any) -> list[str]:
            self._whole.add(target)
            return [os.path.join(self._root, target, path) for path in self._plan(target).outputs]

        return outputs

    def plan(self, wildcards: Any) -> Plan:
        return self._plan(self._target(wildcards))

    def job(self, rule: str, wildcards: Any) -> Job:
        target = self._target(wildcards)
        self._plan(target)  # which enters its jobs
        name = wildcards.get("key") or wildcards.get("name") or wildcards.get("kind") or ""
        if form := wildcards.get("format"):
            name += f".{form}"
        if job := self._jobs[target].get((rule, name)):
            return job
        error = InputError(f"the configuration makes no {rule} named {name}")
        if not self._workflow.is_main_process:
            error = InputError("the study or a file of it changed during the run; start it again")
        if self.is_module:
            raise error  # a rule of the main workflow may yet make the file
        with _refusing():
            raise error

    def is_outdated(self, job: Job, wildcards: Any) -> bool:
        return job.key in self._outdated[self._target(wildcards)]

    def _target(self, wildcards: Any) -> str:
        return str(wildcards.folder).removeprefix(self._root).rstrip("/")

    def _plan(self, target: str) -> Plan:
        if target in self._plans:
            return self._plans[target]
        folder, is_main = Path(self.prefix, target).absolute(), self._workflow.is_main_process
        with _refusing():
            for rule in self._workflow.rules:
                if planned := _planned_of(rule):
                    _check_unaltered(rule, planned)
            plan = self._request.plan(target, folder, try_out=is_main)
            if is_main:
                ownership.check_free(folder, plan.outputs)
        self._plans[target] = plan
        self._jobs[target] = {(job.rule, job.name): job for job in plan.jobs}
        self._outdated[target] = self._find_outdated(plan) if is_main else {}
        # Snakemake would go by dates and by its own records, which a copy can lack.
        self._workflow.dag.forcefiles.update(
            os.path.join(self.prefix, target, output)
            for job in self._outdated[target].values()
            for output in job.outputs
            if (folder / output).exists()
        )
        return plan

    def _find_outdated(self, plan: Plan) -> dict[str, Job]:
        """What the user forces counts too, so that it is passed on to the jobs after it."""
        ours = filter(None, map(_planned_of, self._workflow.dag.forcerules))
        rules = {planned.rule for planned in ours if planned.pipeline.prefix == self.prefix}
        files = {Path(file).absolute() for file in self._workflow.dag.forcefiles}
        forced = {
            job.key
            for job in plan.jobs
            if job.rule in rules or any(plan.folder / name in files for name in job.outputs)
        }
        return receipts.outdated(plan.folder, plan.jobs, forced)

    def _take_folder(self, target: str, plan: Plan) -> None:
        """Lock it, and clear it of what has no place in it any more."""
        folder, config = plan.folder, plan.config
        self._held.enter_context(ownership.taken(folder))
        if receipts.outdated(folder, plan.jobs).keys() - self._outdated[target]:
            raise InputError(f"another lownls run has just changed {folder}; try again")
        if not self._request.from_command:
            for line in (*announcement(plan.experiment.changes), *plan.experiment.read):
                say(line)
        if config.figure:
            copy = ownership.keep_earlier_tables(folder, config.figures, config.studies)
            if copy:
                say(f"the tables and the report of the run before are kept in {copy}")
        if target in self._whole:
            for path in ownership.set_aside(folder, plan.outputs, config.figure, config.studies):
                say(f"no longer part of this run, so moved to {path}")

    def start(self) -> None:
        """Take the folders, and get ready for jobs and for signals."""
        workflow = self._workflow
        executor = workflow.scheduler._executor
        cluster = Cluster(executor) if hasattr(executor, "cancel_jobs") else None

        def end_jobs() -> None:
            self.workers.kill()
            if cluster:
                cluster.cancel()

        if threading.current_thread() is threading.main_thread():
            self._held.enter_context(stopped_by_signals(end_jobs))
        self._held.callback(self.workers.close)
        with _refusing(), self._held:  # which lets go of all if a folder cannot be had
            for target, plan in self._plans.items():
                self._take_folder(target, plan)
            held = self._held.pop_all()
        self._held = held
        if workflow.local_exec:
            # Its limiter starts a timer for each job, and each fires for the rest of the run.
            workflow.scheduler.job_rate_limiter = None
            if workflow.cores > 1:
                self.workers.warm_up(j for jobs in self._outdated.values() for j in jobs.values())

    def end(self, succeeded: bool) -> None:
        self._held.close()
        if not succeeded or self._request.from_command:
            return
        for target in sorted(self._whole):
            plan = self._plans[target]
            if not receipts.outdated(plan.folder, plan.jobs):  # as they are after --until
                for line in (*notes(plan.folder), *announcement(plan.experiment.changes)):
                    say(line)
                print(summary(plan.folder), flush=True)
