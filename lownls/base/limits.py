"""Limits on the size of a request, checked before any work starts."""

import os

from lownls.base.errors import InputError

DEFAULTS = {
    "LOWNLS_MAX_MEMORY_GB": 8.0,
    "LOWNLS_MAX_STEPS": 1e9,
    "LOWNLS_MAX_FILE_MB": 1024.0,
    "LOWNLS_MAX_CASES": 1e4,
    "LOWNLS_MAX_COPY_MB": 50.0,
    "LOWNLS_MAX_ROWS": 1e7,
    "LOWNLS_MAX_FIELDS": 100.0,
}

# Memory in complex arrays of the grid's size. A compiled scheme states what it needs.
LEANEST, SEARCHING = 7, 24  # a Strang run; a search, with its runs and their differences
_SNAPSHOT_BYTES = 256  # beside its values: its time, mass and energy, also as Python objects


def setting(variable: str, default: float) -> float:
    """Return the non-negative number in an environment variable."""
    text = os.environ.get(variable)
    try:
        value = default if text is None else float(text)
    except ValueError:
        value = -1.0
    if not value >= 0:
        raise InputError(f"{variable} must be a number such as {default:g}, not {text!r}")
    return value


def _limit(variable: str) -> float:
    return setting(variable, DEFAULTS[variable])


def _check(what: str, estimate: float, unit: str, variable: str, how: str = "about") -> None:
    if estimate > (limit := _limit(variable)):
        raise InputError(
            f"{what} {how} {estimate:.3g} {unit}, above the limit of {limit:g} {unit}; "
            f"ask for less, or raise the limit with the environment variable {variable}"
        )


def memory_bytes(points: int, arrays: float = SEARCHING) -> int:
    """Return the bytes of so many complex arrays on a grid of so many points."""
    return round(16 * points * arrays)


def fits_memory(points: int, arrays: float = SEARCHING) -> bool:
    """Return whether so many complex arrays stay within LOWNLS_MAX_MEMORY_GB."""
    return memory_bytes(points, arrays) / 2**30 <= _limit("LOWNLS_MAX_MEMORY_GB")


def check_memory(points: int, arrays: float = LEANEST, snapshots: int = 0) -> None:
    """Refuse a run whose arrays and snapshots would exceed LOWNLS_MAX_MEMORY_GB."""
    what = f"a run on {points} points" + (f" with {snapshots} snapshots" if snapshots else "")
    # A run holds its snapshots once. Writing a .mat, or adding them to earlier ones, copies them.
    needed = (memory_bytes(points, arrays + 2 * snapshots) + _SNAPSHOT_BYTES * snapshots) / 2**30
    _check(f"{what} needs", needed, "GB", "LOWNLS_MAX_MEMORY_GB")


def check_steps(steps: float) -> None:
    """Refuse a request that would take more steps than LOWNLS_MAX_STEPS."""
    _check("the request takes", steps, "steps", "LOWNLS_MAX_STEPS")


def check_cases(cases: int) -> None:
    """Refuse sweeps that unfold into more cases than LOWNLS_MAX_CASES."""
    _check("the sweeps unfold into", cases, "cases", "LOWNLS_MAX_CASES", "at least")


def check_rows(rows: int) -> None:
    """Refuse studies whose seeds, schemes, step sizes and samples are too much to measure."""
    _check("the studies would measure", rows, "rows", "LOWNLS_MAX_ROWS", "at least")


def most_seeds_with_fields() -> float:
    """Return the size of the largest ensemble that publishes the fields of every seed."""
    return _limit("LOWNLS_MAX_FIELDS")


def fits_file(size: float) -> bool:
    """Return whether so many bytes stay within LOWNLS_MAX_FILE_MB."""
    return size / 2**20 <= _limit("LOWNLS_MAX_FILE_MB")


def check_file(name: object, size: float) -> None:
    """Refuse an input of more bytes than LOWNLS_MAX_FILE_MB allows."""
    _check(f"{name} holds", size / 2**20, "MB", "LOWNLS_MAX_FILE_MB")


def most_copied_bytes() -> float:
    """Return the size of the largest input that is copied into a run's folder."""
    return _limit("LOWNLS_MAX_COPY_MB") * 2**20
