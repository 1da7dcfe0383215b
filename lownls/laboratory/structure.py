"""Measures the symmetries and invariants of a scheme, and the cost of its step."""

import math
import sys
import time
from types import FrameType
from typing import Any

import numpy as np

from lownls.base.errors import DivergenceError
from lownls.space.grid import Array
from lownls.stepping.steppers import CompiledStepper, State, Stepper

_FRACTION_OF_THE_RUN = 0.125  # a step so long that a defect of high order still shows
_ROUND_OFF = 1e-11
_TRANSFORMS = {f"{way}fft{axes}" for way in ("", "i", "r", "ir") for axes in ("", "2", "n")}


def _is_same(u: Array, v: Array) -> bool:
    return bool(np.abs(u - v).max() <= _ROUND_OFF * np.abs(u).max())


def _after(stepper: Stepper, u: Array, steps: int, tau: float) -> State:
    return stepper.advance(stepper.begin(u), tau, steps)


def _is_symmetric(stepper: Stepper, u: Array, tau: float) -> bool:
    """Return whether a step back from the first step undoes it.

    What a scheme carries from before a step, it takes from after it on the way back.
    """
    first = _after(stepper, u, 1, tau)
    second = stepper.advance(first, tau, 1, origin=tau)
    previous = None if second.previous is None else second.current
    try:
        back = stepper.advance(
            State(first.current, previous, second.auxiliary), -tau, 1, origin=tau
        )
    except DivergenceError:
        return False
    return _is_same(stepper.begin(u).current, back.current)


def structure(stepper: Stepper, u: Array, duration: float) -> tuple[bool, bool, bool]:
    """Return whether a scheme is symmetric, keeps the mass, and commutes with a constant phase."""
    turn, tau = np.exp(2j), _FRACTION_OF_THE_RUN * duration
    linear = stepper.discretisation.linear
    if not linear.is_real:  # a step back must not blow round-off up
        tau = min(tau, 1 / np.abs(linear.at_every_mode(stepper.torus).imag).max())
    try:
        plain, turned = (stepper.values(_after(stepper, v, 3, tau)) for v in (u, turn * u))
        is_symmetric = _is_symmetric(stepper, u, tau)
    except DivergenceError:
        return False, False, False
    keeps_mass = _is_same(*(np.array(np.linalg.norm(v)) for v in (u, plain)))
    return is_symmetric, keeps_mass, _is_same(turn * plain, turned)


def transforms(stepper: Stepper, u: Array) -> int:
    """Return the number of transforms in a step. An implicit one counts a single iteration."""
    if isinstance(stepper, CompiledStepper):
        return stepper.transforms
    calls, within = 0, list[FrameType]()

    def count(frame: FrameType, event: str, _: Any) -> None:
        nonlocal calls
        if event == "call" and not within and frame.f_code.co_name in _TRANSFORMS:
            calls += 1
            within.append(frame)
        elif event == "return" and frame in within:
            within.clear()

    before = sys.getprofile()
    sys.setprofile(count)
    try:
        stepper.advance(stepper.begin(u), 1e-3, 1)
    finally:
        sys.setprofile(before)
    return calls


def seconds(stepper: Stepper, u: Array) -> float:
    """Return the CPU time of one short step, without what a run spends only once."""

    def timed(steps: int) -> float:
        start = time.thread_time()
        stepper.advance(state, 2.0**-12, steps)
        return time.thread_time() - start

    state, steps = stepper.advance(stepper.begin(u), 2.0**-12, 2), 4
    try:
        while timed(steps) < 0.01 and steps < 2**11:
            steps *= 2
        return min(timed(steps + 1) for _ in range(3)) / steps - min(timed(1), timed(1)) / steps
    except DivergenceError:
        return math.nan
