"""The collection of jobs that the other modules of this folder add to."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from lownls.analysis.curves import StudyCurves
from lownls.base.outputs import Output
from lownls.config.experiment import Experiment
from lownls.config.variations import varied
from lownls.pipeline import receipts
from lownls.pipeline.job import Assignment, Files, Job, Resources
from lownls.pipeline.planning.code import code_of
from lownls.plots.options import Layout
from lownls.studies.keys import contents_of, digest

Parameters = TypeVar("Parameters")


class Plan:
    """All jobs of a run into one output folder."""

    def __init__(self, experiment: Experiment, folder: Path) -> None:
        self.experiment, self.config, self.folder = experiment, experiment.config, folder
        self.computing: dict[str, Job] = {}  # by the key of the task; they write to .lownls/
        self.published: list[Job] = []  # they write to figures/ and results/
        self.studies: dict[str, StudyCurves] = {}
        self.initial: dict[str, Output] = {}  # the data of each study's first case
        self.fields: dict[str, str] = {}  # the published file that holds those data, if any
        self.layouts: dict[str, Layout] = {}  # of each figure
        # A variation with figures publishes into a subfolder of figures/ and of results/. For each
        # subfolder, such as "mean-kept/" or "", this maps the names that the studies have there to
        # their names in the configuration.
        names = self.config.studies
        subfolders = {
            f"{name}/": {s: varied(s, name) for s in names if varied(s, name) in names}
            for name, variation in self.config.variations.items()
            if variation.figures
        }
        apart = {study for studies in subfolders.values() for study in studies.values()}
        self.subfolders = {"": {s: s for s in names if s not in apart}, **subfolders}

    @property
    def jobs(self) -> list[Job]:
        """Return all jobs, each after those that it reads from."""
        return [*self.computing.values(), *self.published]

    @property
    def outputs(self) -> list[str]:
        """Return the published files that the rules list."""
        return [path for job in self.published for path in job.outputs]

    def files(self) -> set[str]:
        """Return the outputs, and the further files that their jobs wrote when they last ran."""
        return receipts.files_of(self.folder, (job.output for job in self.published))

    def publish(
        self,
        rule: str,
        name: str,
        label: str,
        function: Callable[[Parameters, Assignment], Files],
        parameters: Parameters,
        outputs: list[str],
        libraries: tuple[str, ...] = ("pandas",),
        *,
        also: tuple[str, ...] = (),
        mem_mb: int = 0,
    ) -> Output:
        """Add a job that publishes `outputs`. Each `Output` among its parameters is an input.

        The versions of `libraries` go into its key, and so does `also`.
        """
        contents = contents_of(parameters)
        key = digest(contents.digest, outputs, code_of(function, contents, *libraries), also)
        inputs = contents.dependencies
        resources = Resources(mem_mb=max(mem_mb, 500 + len(inputs)))
        job = Job(
            rule, name, label, key, function, parameters, contents, inputs, outputs, resources
        )
        self.published.append(job)
        return job.output
