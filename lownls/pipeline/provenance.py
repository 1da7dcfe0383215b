"""The software, the processor and the files that a run used."""

import os
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lownls import __version__
from lownls.base.filenames import python_file
from lownls.base.storage import checksum

_PACKAGES = (
    "numpy",
    "numba",
    "llvmlite",
    "rocket-fft",
    "scipy",
    "pandas",
    "matplotlib",
    "snakemake",
)
_SWITCHES = (
    "NUMBA_CPU_NAME",
    "NUMBA_CPU_FEATURES",
    "NPY_DISABLE_CPU_FEATURES",
    "ROCKET_FFT_SIMD",
    "LOWNLS_TRANSFORM",
)


@cache
def versions() -> dict[str, str]:
    """Return the versions of lownls, of Python and of the libraries that decide the results."""
    return {
        "lownls": __version__,
        "python": platform.python_version(),
        **{p: version(p) for p in _PACKAGES},
    }


def processor() -> dict[str, str]:
    """Return what is known of this machine's processor, and the switches that narrow its use."""
    from llvmlite import binding

    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    features = binding.get_host_cpu_features()
    return {
        "model": model[1] if model else platform.processor(),
        "architecture": f"{platform.machine()} ({binding.get_host_cpu_name()})",
        "vectors": " ".join(
            name for name in ("sse2", "avx2", "fma", "avx512f", "neon") if features.get(name)
        ),
        "system": platform.system(),
        **{name: os.environ[name] for name in _SWITCHES if name in os.environ},
    }


def without_places(configuration: Any, home: Path) -> tuple[Any, dict[str, str]]:
    """Return the configuration without any path of this machine, and its files' checksums.

    A path starts from `home`; of a file elsewhere only the name is kept.
    """
    sources: dict[str, str] = {}

    def shown(path: Path) -> str:
        name, digest = os.path.relpath(path, home), checksum(path)
        if name.startswith(os.pardir + os.sep):
            name = f".../{path.name}"
        if sources.setdefault(name, digest) != digest:
            name = f"{name} ({digest[:8]})"  # another file has the same name
            sources[name] = digest
        return name

    def walk(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: walk(value) for key, value in data.items()}
        if isinstance(data, list):
            return [walk(value) for value in data]
        if not isinstance(data, str):
            return data
        file, function = python_file(data) or (Path(data), None)
        if not (os.path.isabs(file) and os.path.isfile(file)):
            return data
        return f"{shown(file)}:{function}" if function else shown(file)

    return walk(configuration), sources
