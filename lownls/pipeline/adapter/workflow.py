"""Reads the settings and the rules of Snakemake's `workflow` object, and steers its run."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.io import ancient, apply_wildcards

from lownls.pipeline.adapter.cluster import Cluster


@dataclass(frozen=True)
class Rule:
    """A rule as it stands after any `use rule ... with:`."""

    name: str
    values: list[Any]  # all that it states under `input:` and `params:`
    outputs: list[str]  # with wildcards
    is_forced: bool

    def files(self, wildcards: Any) -> list[Path]:
        """Return the outputs of its job with these wildcards."""
        values = dict(wildcards.items())
        return [Path(apply_wildcards(output, values)).absolute() for output in self.outputs]


def undated(paths: Iterable[str]) -> list[str]:
    """Return these inputs with the mark that their dates do not count."""
    return list(map(ancient, paths))


class Workflow:
    """Wraps Snakemake's `workflow` object.

    It must be made while the Snakefile is read, when Snakemake knows which module that is in.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._modifier = workflow, workflow.modifier
        self.is_module: bool = workflow.modifier.base_snakefile is not None
        self.folder = Path(str(workflow.current_basedir)).absolute()  # of the Snakefile
        self.has_remote_storage = workflow.storage_settings.default_storage_provider is not None

    @property
    def is_main_process(self) -> bool:
        """Return False in the Snakemake that runs within a cluster's job."""
        return bool(self._workflow.is_main_process)

    @property
    def has_fixed_directory(self) -> bool:
        """Return whether a `workdir:` of ours would be wrong or ignored."""
        return self.is_module or self._workflow.overwrite_workdir is not None

    @property
    def local_cores(self) -> int:
        """Return how many jobs may run at once on this machine; 0 if they run on a cluster."""
        return int(self._workflow.cores) if self._workflow.local_exec else 0

    def command_line(self) -> tuple[list[str], list[Path], dict[str, Any]]:
        """Return the text of --config, the files of --configfile, and --config as it was parsed."""
        settings = self._workflow.config_settings
        files = [Path(file).absolute() for file in self._workflow.configfiles]
        return list(settings.config_args or ()), files, dict(settings.config)

    def prefixed(self, start: str) -> str:
        """Return the start of a path with the prefix that a module puts before it."""
        return str(self._modifier.modify_path(start + "x"))[:-1]  # it takes only whole paths

    def rules(self) -> list[Rule]:
        found = []
        for rule in self._workflow.rules:
            stated, values = rule.ruleinfo, []
            if stated.input:
                values += [*stated.input.paths, *stated.input.kwpaths.values()]
            if stated.params:
                values += [*stated.params[0], *stated.params[1].values()]
            is_forced = rule in self._workflow.dag.forcerules
            found.append(Rule(rule.name, values, list(map(str, rule.output)), is_forced))
        return found

    def forced_files(self) -> set[Path]:
        return {Path(file).absolute() for file in self._workflow.dag.forcefiles}

    def force(self, files: Iterable[str]) -> None:
        """Have the jobs that make these files run, as --forcerun does."""
        self._workflow.dag.forcefiles.update(files)

    def never_incomplete(self, rules: Collection[str]) -> None:
        """Keep the outputs of these rules after an interruption, since they appear whole.

        Snakemake would make them again, and on a cluster those of the job's whole group.
        """
        persistence = self._workflow.persistence
        of_any_job = persistence.incomplete

        async def incomplete(job: Any) -> Any:
            return [] if job.rule.name in rules else await of_any_job(job)

        persistence.incomplete = incomplete

    def prepare_scheduler(self) -> Cluster | None:
        """Return the cluster that the jobs will run on, if any. Call it once the run starts."""
        scheduler = self._workflow.scheduler
        if self._workflow.local_exec:
            # Its limiter starts a timer for each job, and each fires for the rest of the run.
            scheduler.job_rate_limiter = None
        executor = scheduler._executor
        return Cluster(executor) if hasattr(executor, "cancel_jobs") else None
