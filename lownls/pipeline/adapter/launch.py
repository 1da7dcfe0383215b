"""Runs Snakemake in this process, and turns its log into progress and short failure messages."""

import io
import logging
from contextlib import ExitStack, redirect_stderr, suppress
from pathlib import Path

from lownls.base.progress import Show, say
from lownls.pipeline.job import FAILED, REFUSED
from lownls.pipeline.workers import FAILURES


class Events(logging.Handler):
    """Follows the events that Snakemake logs."""

    def __init__(self, show: Show) -> None:
        super().__init__()
        self._show = show
        self._done = self._total = 0
        self.started: dict[int, str] = {}  # the labels of the jobs that have not finished
        self.failures: list[str] = []  # the cause of each failed job
        self.errors: list[str] = []  # of Snakemake itself
        self._reasons: dict[int, str] = {}  # that the cluster gave for a job's failure
        self._causes: dict[str, str] = {}  # that a local worker gave, by the label of the job

    def emit(self, record: logging.LogRecord) -> None:
        metadata = vars(record)
        if "failed_label" in metadata:
            self._causes[metadata["failed_label"]] = record.getMessage()
            return
        if "failed_jobs" in metadata:
            self._reasons |= dict.fromkeys(
                metadata["failed_jobs"], " ".join(record.getMessage().split())
            )
        match str(metadata.get("event")):
            case "run_info":
                self._total = metadata["stats"]["total"]
            case "job_info" if metadata["rule_msg"]:
                self.started[metadata["jobid"]] = metadata["rule_msg"]
            case "job_finished":
                self.started.pop(metadata["job_id"], None)
                self._done += 1
            case "job_error" if metadata["jobid"] in self.started:
                self._report(metadata["jobid"], [Path(p) for p in metadata["log"]])
            case _ if record.levelno >= logging.ERROR:
                self.errors.append(record.getMessage())
        self._show(self._done, self._total, next(iter(self.started.values()), ""))

    def _report(self, job: int, logs: list[Path]) -> None:
        label, last = self.started.pop(job), ""
        with suppress(OSError, IndexError):
            last = self._causes.get(label) or logs[0].read_text("utf-8", "replace").splitlines()[-1]
        if last.startswith((FAILED, REFUSED)):
            cause = last
        elif last.startswith("done in"):
            return  # it only shared a cluster job with the one that failed
        else:
            cause = FAILED + self._reasons.get(job, "it did not finish")
            if job in self._reasons and cause in self.failures:
                return  # the cluster's reason holds for many jobs, and is given once
        self.failures.append(cause)
        say(f"lownls: {label}: {cause}")
        for log in filter(Path.exists, logs):
            say(f"  log: {log.absolute()}")
        others = [other for other in self.started if other not in self._reasons]
        if others and len(self.failures) == 1:
            say("  waiting for the jobs that are running; Ctrl-C stops them")


def launch(options: list[str], events: Events) -> bool:
    """Run Snakemake with these options of its command line, and return whether it succeeded."""
    from snakemake.cli import args_to_api, parse_args

    with redirect_stderr(io.StringIO()):  # it names the profiles
        parser, parsed = parse_args(options)
    with ExitStack() as stack:
        for logger in (logging.getLogger("snakemake"), FAILURES):
            logger.addHandler(events)
            stack.callback(logger.removeHandler, events)
        # On a full disk, `logging` would print a traceback for each line of Snakemake's log file.
        stack.callback(setattr, logging, "raiseExceptions", logging.raiseExceptions)
        logging.raiseExceptions = False
        return bool(args_to_api(parsed, parser))
