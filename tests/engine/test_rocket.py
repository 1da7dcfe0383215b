"""A transform that finds no memory ends the run with a MemoryError."""

import sys

import pytest
from conftest import python

# A prime length makes the transform ask for several work arrays of over twice that length.
SCRIPT = """
import resource
import numpy as np
import psutil
from lownls import Grid, PowerNLS
from lownls.equations.discretisation import discretise
from lownls.stepping.steppers import make_stepper

stepper = make_stepper("strang", discretise(PowerNLS(), Grid(500_009)))
state = stepper.advance(stepper.begin(np.ones(500_009, complex)), 0.1, 1)
room = psutil.Process().memory_info().vms + 12 * 2**20  # for a result, and no more
resource.setrlimit(resource.RLIMIT_AS, (room, resource.getrlimit(resource.RLIMIT_AS)[1]))
try:
    stepper.advance(state, 0.1, 1)
except MemoryError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_a_memory_error_within_a_transform_is_raised():
    result = python("-c", SCRIPT, MALLOC_MMAP_THRESHOLD_="65536")
    assert "Fourier transform" in result.stdout, result.stderr
    assert result.stderr == ""
