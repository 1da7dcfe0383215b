"""Connects the rules of the Snakefile to the plan. Only `start` and `run` write anything."""

import os
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from types import MethodType
from typing import Any

from lownls.base.errors import InputError
from lownls.base.paths import EXTRAS, FIELDS
from lownls.base.progress import say
from lownls.config.changes import announcement
from lownls.pipeline import earlier, ownership, receipts
from lownls.pipeline.adapter.workflow import Rule, Workflow, undated
from lownls.pipeline.job import Assignment, Files, Job
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.request import Request
from lownls.pipeline.stopping import stopped_by_signals
from lownls.pipeline.workers import Workers
from lownls.report.summary import notes, summary


@contextmanager
def _refusing() -> Iterator[None]:
    """Exit with one line and status 2, where Snakemake would wrap the message in a traceback.

    A warning about the study file is one line too.
    """
    usual = warnings.formatwarning
    warnings.formatwarning = lambda message, *_, **__: f"lownls: note: {message}\n"
    try:
        yield
    except InputError as error:
        say(f"lownls: {error}")
        sys.exit(2)
    finally:
        warnings.formatwarning = usual


def _name(wildcards: Any) -> str:
    """Return the `Job.name` that the wildcards spell."""
    name = wildcards.get("key") or wildcards.get("name") or wildcards.get("kind") or ""
    name = (wildcards.get("subfolder") or "") + name
    return f"{name}.{wildcards.format}" if wildcards.get("format") else name


class PlannedJobs:
    """Looks up the planned jobs of one rule. Snakemake calls each lookup with a job's wildcards.

    The lookups of parameters also take `output`. Snakemake then keeps no record of their values,
    which the receipts make needless.
    """

    def __init__(self, pipeline: "Pipeline", rule: str) -> None:
        self._pipeline, self.rule = pipeline, rule

    def serves(self, rule: Rule) -> bool:
        """Return whether this is our rule, by whatever name a module has given it.

        Every lookup is a bound method. Its owner may be a twin of this object, since
        `use rule ... with:` reads the Snakefile once more.
        """
        owners = (getattr(value, "__self__", None) for value in rule.values)
        is_ours = [
            isinstance(owner, PlannedJobs)
            and (owner.rule, owner._pipeline.prefix) == (self.rule, self._pipeline.prefix)
            for owner in owners
        ]
        if any(is_ours) and not all(is_ours):
            raise self._altered(rule.name)
        return any(is_ours)

    def _altered(self, name: str) -> InputError:
        return InputError(
            f"rule {name}: lownls takes its `params` and `input` from the study, and they "
            "cannot be replaced; change the study in the `config` instead"
        )

    def _job(self, wildcards: Any) -> Job:
        job = self._pipeline.job(self.rule, wildcards)
        if job is None:
            raise InputError(f"the configuration makes no {self.rule} named {_name(wildcards)}")
        return job

    def input(self, made_by: str) -> Callable[[Any], list[str]]:
        """Return the lookup of those inputs that the rule `made_by` makes."""

        def paths(self: PlannedJobs, wildcards: Any) -> list[str]:
            job = self._pipeline.job(self.rule, wildcards)
            if job is None:  # a user's rule may make the file; if none does, Snakemake says this
                return [f"(the study has no {self.rule} named {_name(wildcards)})"]
            made = (
                path for output in job.inputs if output.rule == made_by for path in output.paths
            )
            found = [wildcards.folder + path for path in dict.fromkeys(made)]
            return found if self._pipeline.is_outdated(job, wildcards) else undated(found)

        return MethodType(paths, self)

    def param(self, name: str) -> Callable[[Any, Any], Any]:
        """Return the lookup of a field of the job's parameters."""

        def value(self: PlannedJobs, wildcards: Any, output: Any) -> Any:
            return getattr(self._job(wildcards).parameters, name)

        return MethodType(value, self)

    def label(self, wildcards: Any, output: Any) -> str:
        return self._job(wildcards).label

    def caption(self, wildcards: Any, output: Any) -> str:
        """Return a figure's caption for Snakemake's report, which reads it as reStructuredText."""
        figure = self._pipeline.plan(wildcards).config.figures.get(wildcards.name)
        caption = figure.caption if figure else ""
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(caption.split()))

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).resources.threads

    def mem_mb(self, wildcards: Any) -> int:
        return self._job(wildcards).resources.mem_mb

    def minutes(self, wildcards: Any) -> int:
        return self._job(wildcards).resources.minutes

    def run(
        self,
        function: Callable[[Any, Assignment], Files],
        wildcards: Any,
        input: Any,
        params: Any,
        threads: int,
        log: Any,
    ) -> None:
        """Have a worker call `function` with the job's parameters.

        The job's key was made from the plan, so a rule that departs from the plan is refused.
        """
        job = self._job(wildcards)
        stated = {name: value for name, value in params.items() if name not in ("label", "caption")}
        if (
            function is not job.function
            or len(input) != len(job.input_paths)
            or any(value is not getattr(job.parameters, name) for name, value in stated.items())
        ):
            raise self._altered(self.rule)
        folder = self._pipeline.plan(wildcards).folder
        self._pipeline.workers.run(Assignment(job, folder, threads, Path(log[0]).absolute()))


class Pipeline:
    """What the Snakefile knows of lownls.

    Each path of a rule starts with the wildcard `folder`, which is an output folder or nothing.
    A target is one of `EXTRAS`, or "" for the study itself; each has its own plan and folder.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = Workflow(workflow)
        self.is_module = self._workflow.is_module
        with _refusing():
            if self._workflow.has_remote_storage:
                raise InputError(
                    "--default-storage-provider is not supported, since the checksums of local "
                    "files decide what is out of date; write to a folder, and copy that"
                )
            if self.is_module:
                request = Request.of_module(config)
            else:
                request = Request.of_command_line(*self._workflow.command_line())
        self._request = replace(request, project=self._workflow.folder)
        outdir = os.path.normpath(self._request.outdir)
        # Where Snakemake's working directory is not ours to choose, `outdir` starts each path.
        is_fixed = self._workflow.has_fixed_directory
        self.workdir = outdir if outdir != "." and not is_fixed else None
        self._root = f"{outdir}/" if outdir != "." and is_fixed else ""
        self.prefix = self._workflow.prefixed(self._root)
        self.folders = re.escape(self._root) + f"({'|'.join(f'{name}/' for name in EXTRAS)})?"
        self.workers = Workers()
        self._planned: list[PlannedJobs] = []
        self._rules: dict[str, list[Rule]] = {}  # Snakemake's, by our name for them
        self._plans: dict[str, Plan] = {}  # by target, like the next two
        self._jobs: dict[str, dict[tuple[str, str], Job]] = {}  # and then by rule and name
        self._outdated: dict[str, dict[str, Job]] = {}  # and then by key
        self._whole: set[str] = set()  # the targets that were asked for as a whole
        self._held = ExitStack()

    def jobs_of(self, rule: str) -> PlannedJobs:
        self._planned.append(PlannedJobs(self, rule))
        return self._planned[-1]

    def everything(self, target: str = "") -> Callable[[Any], list[str]]:
        """Return the input function of a target rule."""

        def outputs(wildcards: Any) -> list[str]:
            self._whole.add(target)
            return [os.path.join(self._root, target, path) for path in self._plan(target).outputs]

        return outputs

    def plan(self, wildcards: Any) -> Plan:
        return self._plan(self._target(wildcards))

    def job(self, rule: str, wildcards: Any) -> Job | None:
        """Return the planned job, or None if the file is not for lownls to make."""
        plan, name = self.plan(wildcards), _name(wildcards)
        if job := self._jobs[self._target(wildcards)].get((rule, name)):
            return job
        with _refusing():
            if wildcards.get("key") and not self._workflow.is_main_process:
                raise InputError("the study or a file of it changed during the run; start it again")
            # Snakemake would take a file of an earlier run for a finished one.
            paths = (path for ours in self._rules[rule] for path in ours.files(wildcards))
            written = ownership.WrittenFiles(plan.folder)
            if any(path.relative_to(plan.folder).as_posix() in written for path in paths):
                raise InputError(f"the configuration makes no {rule} named {name}")
        return None

    def is_outdated(self, job: Job, wildcards: Any) -> bool:
        return job.key in self._outdated[self._target(wildcards)]

    def _target(self, wildcards: Any) -> str:
        return str(wildcards.folder).removeprefix(self._root).rstrip("/")

    def _find_rules(self) -> None:
        rules = self._workflow.rules()
        self._rules = {jobs.rule: list(filter(jobs.serves, rules)) for jobs in self._planned}
        self._workflow.never_incomplete({r.name for ours in self._rules.values() for r in ours})

    def _plan(self, target: str) -> Plan:
        if target in self._plans:
            return self._plans[target]
        folder, is_main = Path(self.prefix, target).absolute(), self._workflow.is_main_process
        with _refusing():
            if not self._rules:
                self._find_rules()
            plan = self._request.plan(target, folder, try_out=is_main)
            if is_main:
                ownership.check_free(folder, plan.files())
        self._plans[target] = plan
        self._jobs[target] = {(job.rule, job.name): job for job in plan.jobs}
        self._outdated[target] = self._find_outdated(plan) if is_main else {}
        # Snakemake would go by dates and by its own records, which a copy can lack.
        self._workflow.force(
            os.path.join(self.prefix, target, output)
            for job in self._outdated[target].values()
            for output in job.outputs
            if (folder / output).exists()
        )
        return plan

    def _find_outdated(self, plan: Plan) -> dict[str, Job]:
        """Return the jobs that have to run: by their receipts, or because the user forces them."""
        rules = {name for name, ours in self._rules.items() if any(r.is_forced for r in ours)}
        files = self._workflow.forced_files()
        forced = {
            job.key
            for job in plan.jobs
            if job.rule in rules or any(plan.folder / name in files for name in job.outputs)
        }
        return receipts.outdated(plan.folder, plan.jobs, forced)

    def _take_folder(self, target: str, plan: Plan) -> None:
        """Lock the folder, and clear it of what has no place in it any more."""
        folder, config = plan.folder, plan.config
        self._held.enter_context(ownership.locked(folder))
        if receipts.outdated(folder, plan.jobs).keys() - self._outdated[target]:
            raise InputError(f"another lownls run has just changed {folder}; try again")
        if not self._request.from_command:
            for line in (*announcement(plan.experiment.changes), *plan.experiment.read):
                say(line)
        if config.figure:
            copy = earlier.keep_tables(folder, config.figures, config.studies)
            if copy:
                say(f"the tables and the report of the run before are kept in {copy}")
        if target in self._whole:
            files, figures = plan.files(), config.figures if config.figure else None
            old = earlier.leftovers(folder, files, figures, config.studies)
            for name, path in earlier.set_aside(folder, old, files).items():
                # Further files, such as the copies of the inputs, are mostly written again.
                if name.startswith(("figures/", FIELDS)) or name.count("/") == 1:
                    say(f"no longer part of this run, so moved to {path}")

    def start(self) -> None:
        """Take the folders, and get ready for jobs and for signals."""
        cluster = self._workflow.prepare_scheduler()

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
        if self._workflow.local_cores > 1:
            self.workers.warm_up(j for jobs in self._outdated.values() for j in jobs.values())

    def end(self, succeeded: bool) -> None:
        """Let go of the folders, and print the outcome."""
        self._held.close()
        if not succeeded or self._request.from_command:
            return
        for target in sorted(self._whole):
            plan = self._plans[target]
            if not receipts.outdated(plan.folder, plan.jobs):  # as they are after --until
                for line in (*notes(plan.folder), *announcement(plan.experiment.changes)):
                    say(line)
                print(summary(plan.folder), flush=True)
