"""The tasks that compute: initial data, references and curves.

Each result has its key in its name. So studies share what they have in common, and going
back to earlier parameters is free.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lownls.base import limits
from lownls.integrate.tuning import SELF_CHECKING
from lownls.pipeline import fingerprints, receipts
from lownls.pipeline.paths import CASES
from lownls.pipeline.tasks import Task, digest, files_in, with_checksums
from lownls.schemes import MODULES
from lownls.studies.cases import Case, Spec
from lownls.studies.references import PROBES, base_scheme, reference_scheme

_SECONDS_A_POINT = 1e-7  # for one step; far above the truth, as a cluster's time limit must be


def _scheme_code(scheme: Spec) -> list[str]:
    names = [*SELF_CHECKING, *[scheme["name"]] * (scheme["name"] != "auto")]  # references use those
    if scheme["file"] or scheme.get("linear"):
        # A file's checksum is among the parameters, and all that it reads in the receipt.
        names = list(MODULES)  # any of them may be its starter
    return [fingerprints.of_module(MODULES[name]) for name in names]


def _without_paths(spec: Any) -> Any:
    """Files count by their content, so that moving a project recomputes nothing."""
    if isinstance(spec, dict):
        return {
            key: _without_paths(value) for key, value in spec.items() if key not in ("path", "file")
        }
    return spec


def paths(*tasks: Task | None) -> list[str]:
    return [output for task in tasks if task for output in task.outputs]


@dataclass(frozen=True)
class Curve:
    labels: Spec
    task: Task
    initial: Task
    reference: Task | None


class Computing:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.tasks: dict[str, Task] = {}

    def _add(
        self,
        rule: str,
        case: Case,
        name: str,
        params: Spec,
        inputs: dict[str, Task | None],
        steps: float = 0,
    ) -> Task:
        """The task with these parameters and inputs; it is named after the first to ask."""
        params = with_checksums(params)
        scheme = params.get("scheme")
        code = fingerprints.of_job(rule, "numpy")
        if scheme:
            code = [
                *fingerprints.of_job(rule, "numpy", "numba", "rocket-fft"),
                *_scheme_code(scheme),
            ]
        key = digest(_without_paths(params), [task and task.key for task in inputs.values()], code)
        if key not in self.tasks:
            stem = f"{rule}-{scheme['name'].replace(' ', '_')}" if scheme else rule
            earlier = receipts.read(self._folder, key)
            is_threaded = scheme and case.size >= 2**17 and case.steps["kind"] != "work"
            self.tasks[key] = Task(
                rule,
                f"{rule} {scheme['name']} of {case.name}" if scheme else f"initial of {case.name}",
                key,
                {role: paths(task) for role, task in inputs.items()},
                list(earlier["outputs"]) if earlier else [f"{CASES}/{name}/{stem}.{key}.npz"],
                params,
                threads=4 if is_threaded else 1,
                mem_mb=400 + 2 * limits.memory_bytes(case.size) // 2**20,
                minutes=5 + math.ceil(steps * max(case.size, 1024) * _SECONDS_A_POINT / 60),
                own_code=next((file for key, file, _ in files_in(params) if key == "file"), None),
            )
        return self.tasks[key]

    def curves(self, case: Case, name: str) -> list[Curve]:
        """All tasks of a case, whose files lie in a folder of this `name`."""
        data, settings, curves = case.initial, case.reference, []
        initial = self._add("initial", case, name, {"data": data}, {})

        posed = {"problem": case.problem, "data": data}

        def reference_by(scheme: Spec, settings: Spec, anchor: Task | None) -> Task:
            params = {**posed, "scheme": scheme, "settings": settings}
            params["probes"] = case.steps["tau"][:PROBES]
            inputs = {"initial": initial, "anchor": anchor}
            return self._add("reference", case, name, params, inputs, 2 * settings["budget"])

        base = {"name": base_scheme(settings), "file": None, "function": "step"}
        steps = sum(abs(case.problem["t_end"]) / tau for tau in case.steps["tau"])
        runs = 3 if case.steps["kind"] in ("space", "history") else 1  # as long as a reference
        for scheme in case.schemes:
            reference = anchor = None
            if case.has_reference:
                reference = reference_by(base, {**settings, "scheme": base["name"]}, None)
                if own := reference_scheme(settings, scheme):
                    reference, anchor = reference_by(own, settings, reference), reference
            params = {**posed, "scheme": scheme, "settings": settings}
            params["steps"] = case.steps
            inputs = {"initial": initial, "reference": reference, "anchor": anchor}
            task = self._add(
                "curve", case, name, params, inputs, 2 * (steps + settings["budget"] * runs)
            )
            curves.append(
                Curve({**case.labels, "scheme": scheme["name"]}, task, initial, reference)
            )
        return curves
