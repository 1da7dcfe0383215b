"""Counts the cores that this process may keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path


def _quota(folder: Path) -> float:
    """Return the CPU time, in cores, that the control group in this folder allows."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # cgroups 2 and 1
        with suppress(OSError, ValueError):  # no such file, or "max"
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
            if quota > 0:
                return quota / period
    return math.inf


def usable_cores(root: Path = Path("/")) -> int:
    """Return the cores that this process is bound to, or fewer if a container limits its time."""
    cores: float = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                mount, path = root / "sys/fs/cgroup" / controllers, Path(group.lstrip("/"))
                cores = min(cores, *(_quota(mount / folder) for folder in (path, *path.parents)))
    return max(1, math.floor(cores))
