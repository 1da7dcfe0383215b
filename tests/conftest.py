import os
import shutil
import subprocess
import sys
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from lownls import AccuracyWarning
from lownls.cli import main

ROOT = Path(__file__).parents[1]
os.environ["LOWNLS_PROGRESS_SECONDS"] = "inf"  # or what is printed would depend on the speed


def random_values(shape, seed=0):
    generator = np.random.default_rng(seed)
    return generator.random(shape) + 1j * generator.random(shape) - 0.3


@contextmanager
def warns(kind, **numbers):
    """Expect an AccuracyWarning of this kind, with these attributes."""
    with pytest.warns(AccuracyWarning) as caught:
        yield
    found = [each.message for each in caught if each.category is AccuracyWarning]
    assert any(w.kind == kind and numbers.items() <= w.numbers.items() for w in found), found


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Let the kinds of AccuracyWarning pass that a test is marked to tolerate, and no others."""
    kinds = {kind for mark in item.iter_markers("tolerates") for kind in mark.args}
    if not kinds:
        return (yield)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        result = yield
    for each in caught:
        if each.category is not AccuracyWarning or each.message.kind not in kinds:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return result


pytest_runtest_setup = pytest_runtest_call  # for the test's fixtures


def python(*arguments, cwd=None, **environment):
    """Run a new interpreter and return what it did."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )


def command(*arguments, status=0, **options):
    """Run `lownls` in a process of its own."""
    result = python("-m", "lownls", *arguments, **options)
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    return result


@pytest.fixture
def cli(capsys):
    """Run `lownls` in this process; gives the status and everything printed."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or name it in the variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
